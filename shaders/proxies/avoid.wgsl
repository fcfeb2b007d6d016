// The defer pass: those who are near a proxy keep out of its way (Yeh et al., §3.2 and 5).

#import common/geometry
#import common/motion
#import common/status
#import common/work_list_type
#import grid/search
#import proxies/kinds
#import proxies/layer
#read connection_settings, profiles, seen_proxies
#write bodies, intentions, listed, states

// The nearest proxies that an agent sees, nearest first. An unused gap is `FAR`.
struct NearProxies {
    gaps: array<f32, SEEN_PROXIES>,
    indices: array<u32, SEEN_PROXIES>,
    crowded: bool,
}

// The velocity obstacle of a proxy, in the frame of `normal`. The Rust twin explains the fields.
struct Cone {
    normal: vec2f,
    sine: f32,
    cosine: f32,
    apex: vec2f,
    cutoff: f32,
    walks_round: bool,
    side: f32,
    weight: f32,
}

// Unused entries have no weight.
var<private> cones: array<Cone, SEEN_PROXIES>;

@compute @workgroup_size(WORKGROUP)
fn avoid_proxies(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= list_length(NEAR_PROXY_LIST) {
        return;
    }
    let index = list_entry(thread.x);
    // The body and the intention are written below, so they cannot be read from their textures.
    let slot = atomicExchange(&listed[index], 0u) - 1u;
    let state = states[slot];
    var me = body_of(state);
    let near = find_proxies(me, slot, profiles(slot), in_party(state));
    let now = current_step();
    // The pass skips an agent while no proxy is near, so the forgetting of those steps is made up for here.
    let away = f32(max(now - state.waited_until, 1u) - 1u) * globals.time_step;
    let waited = max(state.waited - FORGETTING_RATE * away, 0.0);
    var way_out = ZERO;
    var escape_share = 0.0;
    // Whether one of the proxies shows aggression or priority.
    var is_driven = false;
    for (var k = 0u; k < SEEN_PROXIES; k++) { // unrolled
        if near.gaps[k] < FAR {
            let seen = seen_proxies(near.indices[k]);
            let heading = unpack2x16snorm(seen.heading);
            let gap = near.gaps[k] - select(0.0, TRAIL_MARGIN, seen.kind == PROXY_TRAIL);
            cones[k] = proxy_obstacle(seen, seen.position - me.position, gap, waited);
            is_driven |= seen.kind <= PROXY_DOOR_PRIORITY;
            // Inside a proxy it heads for the edge, and out of the path of one that sweeps.
            let inside = cones[k].weight * ramp(gap, 0.0, -PROXY_DEPTH);
            let side = select(PROXY_ASIDE, -PROXY_ASIDE, perp_dot(heading, cones[k].normal) > 0.0);
            way_out += (perp(heading) * side - cones[k].normal) * inside;
            escape_share = max(escape_share, inside);
        }
    }
    let desired = mix(avoid_cones(state.desired), direction_or(way_out, ZERO) * GIVE_WAY_SPEED, escape_share);
    tell_neighbours(desired, escape_share, state.desired, &me);
    // One who only stood about stays where it is driven to.
    if (me.flags & (SETTLED | ARRIVED | AVOIDING_PROXY)) == (SETTLED | AVOIDING_PROXY) && is_driven {
        states[slot].aim = me.position;
    }
    set_bodies(index, me);
    set_intentions(index, Intention(desired, state.search_radius, slot));
    // The time waited grows while it is blocked beside a proxy, and wears out its patience.
    let waiting = select(-FORGETTING_RATE, blockage(state.velocity, state.desired), near.gaps[0] < FAR);
    states[slot].desired = desired;
    states[slot].waited = max(waited + waiting * globals.time_step, 0.0);
    states[slot].waited_until = now;
    if near.crowded {
        count_crowded_search();
    }
}

// Lets the neighbours, and the agent's own connections, know that it is making way.
fn tell_neighbours(desired: vec2f, escape_share: f32, wish: vec2f, body: ptr<function, Body>) {
    body.flags |= select(0u, AVOIDING_PROXY, distance(desired, wish) > PROXY_NOTICED_CHANGE);
    if escape_share > LENDING_ONSET {
        body.rank = min(body.rank, RANK_LEAVING_PROXY);
        body.intent = pack2x16snorm(direction_or(desired, ZERO));
    }
}

fn find_proxies(me: Body, slot: u32, profile: Profile, with_party: bool) -> NearProxies {
    var own: ConnectionSettings;
    if has(profile.traits, FILTERS_PROXIES) {
        own = connection_settings(slot);
    }
    // Only an agent that is aggressive, or has a priority, can outrank an aggression proxy.
    let own_claim = select(FAR, me.rank, has(profile.traits, IS_AGGRESSIVE) || own.priority > 0u);
    var near: NearProxies;
    for (var k = 0u; k < SEEN_PROXIES; k++) { // unrolled
        near.gaps[k] = FAR;
    }
    // The proxies follow the bodies in the grid's order.
    let first = body_count();
    var runs = runs_in(proxy_layer(), me.position, me.radius + globals.proxy_range);
    while next_run(&runs) {
        for (var index = runs.first - first; index < runs.end - first; index++) {
            let seen = seen_proxies(index);
            let apart = distance(seen.position, me.position) - seen.radius - me.radius;
            let counts = sees_proxy(slot, own, own_claim, seen) & !ignores_as_member(profile, with_party, seen);
            let gap = select(FAR, apart, (apart < sight_of(seen.kind, seen.radius)) & counts);
            // An insertion sort without branches, so that the list stays in registers.
            var key = gap;
            var moving = index;
            for (var k = 0u; k < SEEN_PROXIES; k++) { // unrolled
                let held_key = near.gaps[k];
                let held = near.indices[k];
                near.gaps[k] = min(held_key, key);
                near.indices[k] = select(held, moving, gap < held_key);
                key = max(held_key, key);
                moving = select(moving, held, gap < held_key);
            }
        }
    }
    near.crowded = runs.crowded;
    return near;
}

fn in_party(state: State) -> bool {
    return has(state.flags, ARRANGEMENT) && (state.flags & ARRANGEMENT) <= CONVERSING;
}

// Members ignore the proxies with which their group keeps others off. A party passes a group space as a whole.
fn ignores_as_member(profile: Profile, with_party: bool, seen: SeenProxy) -> bool {
    if HAS_FORMATIONS && seen.kind == PROXY_SPACE {
        return with_party || profile.group == seen.key;
    }
    let belongs = (HAS_GROUPS || HAS_FORMATIONS) && has(profile.traits, IS_CONNECTED | IS_MARCHER);
    return belongs && seen.kind <= PROXY_PROTECTION && profile.group != NONE
        && profile.group == profiles(seen.parent).group;
}

// The conditional neighbours of Yeh et al., §5. Of two aggressive agents only one sees the other's proxy, or each
// would wait for the other.
fn sees_proxy(slot: u32, own: ConnectionSettings, own_claim: f32, seen: SeenProxy) -> bool {
    let hidden = (is_aggression(seen.kind) & ((own_claim < seen.rank) | ((own.trail != 0u) & (own.trail == seen.key))))
        | (is_priority(seen.kind) & (own.priority >= seen.key))
        | ((seen.kind == PROXY_TRAIL) & (own.trail == seen.key))
        | ((seen.kind == PROXY_PROTECTION) & (slot == seen.key))
        | ((seen.kind == PROXY_GUIDANCE) & (slot != seen.key));
    return !hidden & (seen.parent != slot) & ((seen.seen_by == NONE) | has(seen.seen_by, own.tags));
}

fn proxy_obstacle(seen: SeenProxy, offset: vec2f, gap: f32, waited: f32) -> Cone {
    // Whoever is inside a proxy that sweeps is swept on, and not let out at the back.
    let sweep = unpack2x16snorm(seen.heading) * select(0.0, seen.radius, gap < 0.0);
    let normal = direction_or(offset - sweep, EAST);
    // The two radii, added, over the distance: the sine of half the cone's angle.
    let sine = min(1.0 - gap / max(length(offset), TINY), 1.0);
    let walks_round = seen.kind >= PROXY_PROTECTION && gap > -PROXY_DEPTH;
    return Cone(
        normal, sine, sqrt(max(1.0 - sine * sine, 0.0)),
        // A priority proxy comes towards each agent as fast as it grows (§5).
        select(in_frame(seen.velocity, normal), -seen.velocity, is_priority(seen.kind)),
        gap / select(PROXY_HORIZON, PROXY_LEAVING_TIME, gap < 0.0),
        walks_round,
        select(0.0, select(-1.0, 1.0, waited >= TRY_LEFT), walks_round && waited > TRY_RIGHT),
        ramp(waited, seen.patience, PROXY_FADING_ONSET * seen.patience),
    );
}

// How far a velocity is inside the cone's legs (x), and beyond its near end (y). Both are positive in the cone.
fn cone_depths(cone: Cone, relative: vec2f) -> vec2f {
    return vec2f(relative.x * cone.sine - abs(relative.y) * cone.cosine, relative.x - cone.cutoff);
}

// How deep a velocity is in the cone that it is deepest in, in metres per second.
fn depth_in_cones(velocity: vec2f) -> f32 {
    var deepest = 0.0;
    for (var k = 0u; k < SEEN_PROXIES; k++) { // unrolled
        let depths = cone_depths(cones[k], in_frame(velocity, cones[k].normal) - cones[k].apex);
        deepest = max(deepest, cones[k].weight * min(depths.x, depths.y));
    }
    return deepest;
}

// Moves `velocity` onto the nearer leg, or back to the near end. Straight at a proxy, it takes the right leg.
fn leave_cone(cone: Cone, velocity: vec2f) -> vec2f {
    let relative = in_frame(velocity, cone.normal) - cone.apex;
    let depths = cone_depths(cone, relative);
    let leg = vec2f(cone.cosine, select(-cone.sine, cone.sine, relative.y + FAR * cone.side > 1e-3));
    // One who walks round keeps some of its speed, even if its wish points straight at the proxy.
    let along_leg = select(dot(relative, leg), max(dot(relative, leg), PROXY_ROUNDING_SHARE * length(relative)),
        cone.walks_round);
    var change = select(vec2f(-depths.y, 0.0), leg * along_leg - relative, cone.walks_round || depths.x < depths.y);
    change *= select(0.0, cone.weight, min(depths.x, depths.y) > 0.0);
    return velocity + rotate(cone.normal, change);
}

// Leaving one cone may enter another, so it goes through them twice, the nearest last. If that fails, it stands.
fn avoid_cones(wish: vec2f) -> vec2f {
    var moved = wish;
    for (var k = 0u; k < SEEN_PROXIES; k++) { // unrolled
        moved = leave_cone(cones[SEEN_PROXIES - 1u - k], moved);
    }
    for (var k = 0u; k < SEEN_PROXIES; k++) { // unrolled
        moved = leave_cone(cones[SEEN_PROXIES - 1u - k], moved);
    }
    return moved * ramp_over(depth_in_cones(moved) - depth_in_cones(ZERO), PROXY_HARMLESS_DEPTH);
}
