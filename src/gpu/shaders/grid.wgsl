// The grid pass: a counting sort of the agents by the bucket of their cell, and then by id.
// Twin of `cpu/grid.rs`. `count.wgsl` and `scan.wgsl` run before this.

@compute @workgroup_size(WORKGROUP)
fn scatter(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count {
        return;
    }
    let ticket = tickets(thread.x);
    if ticket.x != NONE {
        order[starts(ticket.x) + ticket.y] = vec2u(profiles(thread.x).id, thread.x);
    }
}

fn body_of(slot: u32, profile: Profile, state: State) -> Body {
    let unyielding = has(profile.traits, IS_HOST_MOVED);
    return Body(
        state.position, state.velocity, state.intent, profile.radius,
        select(min(state.rank, state.lent_rank), -FAR, unyielding),
        state.impatience, profile.id, slot, state.flags | select(0u, UNYIELDING, unyielding),
    );
}

// Orders each bucket by id, so that the order of the tickets does not reach the result.
@compute @workgroup_size(WORKGROUP)
fn gather(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= body_count() {
        return;
    }
    let slot = order[thread.x].y;
    let body = body_of(slot, profiles(slot), states[slot]);
    let bucket = bucket_of(cell_of(body.position));
    let first = starts(bucket);
    let end = starts(bucket + 1u);
    var place = thread.x;
    if end - first <= MAX_VISITS {
        place = first;
        for (var other = first; other < end; other++) {
            place += u32(order[other].x < body.id);
        }
    } else {
        atomicAdd(&status.counters.crowded_searches, 1u);
    }
    set_bodies(place, body);
    set_points(place, vec2f(select(FAR, body.position.x, has(body.flags, PRESENT)), body.position.y));
}
