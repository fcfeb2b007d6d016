// Gathers what a frame holds of each slot. Twin of `cpu/publish.rs`.

@compute @workgroup_size(WORKGROUP)
fn publish(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count {
        return;
    }
    let profile = profiles(thread.x);
    let state = states[thread.x];
    instances[thread.x] = Instance(
        state.position, state.velocity, state.facing,
        profile.radius, profile.id, profile.group, state.flags,
    );
}
