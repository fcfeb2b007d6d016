// Writes down what each agent saw and chose, for comparing the back ends.

@compute @workgroup_size(WORKGROUP)
fn probe(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= body_count() {
        return;
    }
    let me = bodies(thread.x);
    let mind = minds(thread.x);
    var nearest: Nearest;
    if (me.flags & (PRESENT | UNYIELDING)) == PRESENT {
        nearest = find_neighbours(thread.x, profiles(mind.slot), mind.search_radius);
    }
    sightings[mind.slot].choice = choices(thread.x);
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
        sightings[mind.slot].neighbours[k] = select(NONE, minds(nearest.indices[k]).slot, k < nearest.count);
    }
}
