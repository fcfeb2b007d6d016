// The start of the grid pass: counts each bucket's agents or proxies. A ticket is a bucket, and a
// place in it. Those of the proxies follow those of the slots.

fn ticket_for(layer: Layer, position: vec2f) -> vec2u {
    let bucket = bucket_at(layer, position);
    return vec2u(bucket, atomicAdd(&counts[bucket], 1u));
}

@compute @workgroup_size(WORKGROUP)
fn count(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count {
        return;
    }
    var ticket = vec2u(NONE);
    if has(states[thread.x].flags, PRESENT | DUE) {
        ticket = ticket_for(agent_layer(), states[thread.x].position);
    }
    set_tickets(thread.x, ticket);
}

@compute @workgroup_size(WORKGROUP)
fn count_proxies(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.proxy_count {
        return;
    }
    var ticket = vec2u(NONE);
    if proxies[thread.x].radius > 0.0 {
        ticket = ticket_for(proxy_layer(), proxies[thread.x].position);
    }
    set_tickets(globals.slot_count + thread.x, ticket);
}
