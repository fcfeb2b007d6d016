// What a frame holds of a slot.

#import common/geometry
#read extras, machine_states, profiles, states

fn frame_record(slot: u32) -> FrameRecord {
    let profile = profiles(slot);
    let state = states[slot];
    var rule = select(NONE, 0u, has(profile.traits, RUNS_BEHAVIOUR));
    var stamina = 1.0;
    // With another serial, the behaviour has yet to start.
    if rule == 0u && machine_states[slot].serial == extras(slot).serial {
        rule = machine_states[slot].decision.rule;
        stamina = machine_states[slot].stamina;
    }
    return FrameRecord(
        state.position, state.velocity, state.facing, profile.radius,
        profile.id, profile.group, state.flags, rule, stamina,
    );
}
