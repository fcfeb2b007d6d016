// Writes down the slots of each agent's neighbours, for comparing the back ends.

@compute @workgroup_size(WORKGROUP)
fn probe(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= body_count() {
        return;
    }
    let me = bodies[thread.x];
    var nearest: Nearest;
    if (me.flags & (PRESENT | UNYIELDING)) == PRESENT {
        nearest = find_neighbours(thread.x, profiles[me.slot], states[me.slot].search_radius);
    }
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
        found[NEIGHBOURS * thread.x + k] = select(NONE, bodies[nearest.indices[k]].slot, k < nearest.count);
    }
}
