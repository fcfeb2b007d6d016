// Counts for each edge of the mesh those who are held up before it, or are on their way round to it.

#import common/geometry
#read states
#write queues

@compute @workgroup_size(WORKGROUP)
fn count_queues(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count {
        return;
    }
    let state = states[thread.x];
    let on_this_mesh = has(state.flags, PRESENT) && state.mesh_epoch == globals.mesh_epoch;
    if on_this_mesh && state.bottleneck != NONE && (has(state.flags, QUEUEING) || state.detour != NONE) {
        atomicAdd(&queues[state.bottleneck], 1u);
    }
}
