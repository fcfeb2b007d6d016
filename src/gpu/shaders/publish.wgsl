// Gathers what a frame holds of each slot. Twin of `cpu/publish.rs`.

@compute @workgroup_size(WORKGROUP)
fn publish(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < globals.slot_count {
        portraits[thread.x] = portray(thread.x);
    }
}
