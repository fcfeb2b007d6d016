// Writes down what each agent saw and chose, for comparing the back ends.

#import grid/search
#import steering/perception/search
#read bodies, choices, intentions, profiles
#write probes

@compute @workgroup_size(WORKGROUP)
fn probe(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= body_count() {
        return;
    }
    let me = bodies(thread.x);
    let intention = intentions(thread.x);
    var nearest: Nearest;
    if (me.flags & (PRESENT | UNYIELDING)) == PRESENT {
        nearest = find_neighbours(thread.x, profiles(intention.slot), intention.search_radius);
    }
    probes[intention.slot].choice = choices(thread.x);
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
        probes[intention.slot].neighbours[k] = select(NONE, intentions(nearest.indices[k]).slot, k < nearest.count);
    }
}
