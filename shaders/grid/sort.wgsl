// The grid pass: a counting sort of the agents by the bucket of their cell, and then by id.
// Each has taken a ticket in the intent pass, and `scan` runs before this.

#import common/geometry
#import common/motion
#import grid/cells
#import grid/order_by_id
#read states
#write block_sums, bodies, intentions, places, points

@compute @workgroup_size(WORKGROUP)
fn gather_bodies(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if slot >= globals.slot_count || !has(states[slot].flags, PRESENT | DUE) {
        return;
    }
    let state = states[slot];
    let body = body_of(state);
    let place = place_in_bucket(slot, bucket_at(agent_layer(), body.position));
    places[slot] = place;
    set_bodies(place, body);
    set_intentions(place, Intention(state.desired, state.search_radius, slot));
    // An agent that waits to enter is put `FAR` away, so that nobody has it as a neighbour.
    set_points(place, vec2f(select(FAR, body.position.x, has(body.flags, PRESENT)), body.position.y));
}

// For the tickets of the next step.
@compute @workgroup_size(WORKGROUP)
fn clear_block_sums(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < (globals.bucket_count + globals.proxy_buckets) / SCAN_BLOCK {
        atomicStore(&block_sums[thread.x], 0u);
    }
}
