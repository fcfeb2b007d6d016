// Empties the queues once the routes have been planned by them, so that `congestion` can count them anew.

#write queues

@compute @workgroup_size(WORKGROUP)
fn clear_queues(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < globals.edge_count {
        atomicStore(&queues[thread.x], 0u);
    }
}
