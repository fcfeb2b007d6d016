// The start of the grid pass: counts each bucket's agents. A ticket is a bucket, and a place in it.

@compute @workgroup_size(WORKGROUP)
fn count(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count {
        return;
    }
    var ticket = vec2u(NONE);
    if has(states[thread.x].flags, PRESENT | DUE) {
        ticket.x = bucket_of(cell_of(states[thread.x].position));
        ticket.y = atomicAdd(&counts[ticket.x], 1u);
    }
    set_tickets(thread.x, ticket);
}
