// The grid pass: a counting sort of the agents by the bucket of their cell, and then by id.
// `count`, `scan` and `scatter` run before this.

#import common/geometry
#import common/motion
#import grid/cells
#import grid/order_by_id
#import grid/search
#read order, states
#write bodies, intentions, points

@compute @workgroup_size(WORKGROUP)
fn gather_bodies(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= body_count() {
        return;
    }
    let slot = order(thread.x).y;
    let state = states[slot];
    let body = body_of(state);
    let place = place_in_bucket(thread.x, bucket_at(agent_layer(), body.position));
    set_bodies(place, body);
    set_intentions(place, Intention(state.desired, state.search_radius, slot));
    // An agent that waits to enter is put `FAR` away, so that nobody has it as a neighbour.
    set_points(place, vec2f(select(FAR, body.position.x, has(body.flags, PRESENT)), body.position.y));
}
