// What a frame holds of a slot. Twin of the function in `cpu/publish.rs`.

fn portray(slot: u32) -> Portrait {
    let profile = profiles(slot);
    let state = states[slot];
    var phase = select(NONE, 0u, has(profile.traits, IS_DRIVEN));
    var stamina = 1.0;
    if phase == 0u && agendas[slot].serial == parts(slot).serial {
        phase = agendas[slot].resolve.phase;
        stamina = agendas[slot].stamina;
    }
    return Portrait(state.position, state.velocity, state.facing, profile.radius, profile.id, profile.group, state.flags, phase, stamina);
}
