// Forgets the large bodies that `announce` made known in the last step.

#write looming

@compute @workgroup_size(WORKGROUP)
fn clear_looming(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < globals.slot_count {
        atomicStore(&looming[thread.x], 0u);
    }
}
