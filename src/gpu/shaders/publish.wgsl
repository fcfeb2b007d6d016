// Gathers what a frame holds of each slot. Twin of `cpu/publish.rs`.

@compute @workgroup_size(WORKGROUP)
fn publish(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count {
        return;
    }
    let profile = profiles(thread.x);
    let state = states[thread.x];
    var phase = select(NONE, 0u, has(profile.traits, IS_DRIVEN));
    var stamina = 1.0;
    if phase == 0u && agendas[thread.x].serial == parts(thread.x).serial {
        phase = agendas[thread.x].resolve.phase;
        stamina = agendas[thread.x].stamina;
    }
    instances[thread.x] = Instance(
        state.position, state.velocity, state.facing,
        profile.radius, profile.id, profile.group, state.flags, phase, stamina,
    );
}
