// Who decides, and for whom.

#import common/geometry
#import navigation/plan_schedule
#read state_rules

// An agent that is due decides before it enters, so that it enters with a goal.
fn decides_now(profile: Profile, state: State, now: u32) -> bool {
    return has(profile.traits, RUNS_BEHAVIOUR) && (has(state.flags, PRESENT) || is_due(profile, state, now));
}

// A member decides with its group, unless its state is apart.
fn decides_with_group(profile: Profile, extra: Extras, machine: MachineState) -> bool {
    return profile.group != NONE && !has(state_rules(extra.script + machine.decision.rule).traits, STATE_APART);
}

// The greatest decides for its group: one who was with it before, then the widest, whose way is open to all, and then
// the lowest id. The radius is in whole centimetres.
fn right_to_decide(profile: Profile, machine: MachineState) -> u32 {
    let narrowness = 511u - u32(100.0 * profile.radius + 0.95);
    return ~((machine.fresh << 31u) | (narrowness << 22u) | (profile.id & 0x3fffffu));
}

// The metres to the end of its goal: 0 once it has arrived, and `FAR` if it does not know.
fn way_left(profile: Profile, state: State, machine: MachineState) -> f32 {
    let kind = select(machine.traits, profile.traits, has(machine.traits, IS_OWN_GOAL)) & GOAL_KIND;
    let known = (kind == GOAL_POINT || kind == GOAL_AREA) && !has(state.flags, STALE_PLAN | MARCHING);
    let metres = select(FAR, max(state.beyond + distance(state.aim, state.position), TINY), known);
    return select(metres, 0.0, has(state.flags, ARRIVED));
}
