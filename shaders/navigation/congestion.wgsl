// Counts for each edge of the mesh those who are held up before it, or are on their way round to it.

#import common/geometry
#import grid/search
#read intentions, states
#write queues

// A thread for each body, so that it can follow `advance` in one dispatch.
@compute @workgroup_size(WORKGROUP)
fn count_queues(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < body_count() {
        count_in_queue(states[intentions(thread.x).slot]);
    }
}

// A thread for each slot, because a crowd that has just been restored has no grid.
@compute @workgroup_size(WORKGROUP)
fn restore_queues(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < globals.slot_count {
        count_in_queue(states[thread.x]);
    }
}

fn count_in_queue(state: State) {
    let on_this_mesh = has(state.flags, PRESENT) && state.mesh_epoch == globals.mesh_epoch;
    if on_this_mesh && state.bottleneck != NONE && (has(state.flags, QUEUEING) || state.detour != NONE) {
        atomicAdd(&queues[state.bottleneck], 1u);
    }
}
