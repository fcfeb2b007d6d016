// Writes down what each agent saw and chose, for comparing the back ends.

@compute @workgroup_size(WORKGROUP)
fn probe(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= body_count() {
        return;
    }
    let me = bodies(thread.x);
    var nearest: Nearest;
    if (me.flags & (PRESENT | UNYIELDING)) == PRESENT {
        nearest = find_neighbours(thread.x, profiles(me.slot), states[me.slot].search_radius);
    }
    sightings[me.slot].choice = choices(thread.x);
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
        sightings[me.slot].neighbours[k] = select(NONE, bodies(nearest.indices[k]).slot, k < nearest.count);
    }
}
