// The proxies that an agent sees, and how it defers to them (Yeh et al., §3.2 and 5).
// Twin of `cpu/deference.rs`.

struct NearProxies {
    indices: array<u32, PROXIES>,
    count: u32,
    crowded: bool,
}

struct Deference {
    urge: f32,
    way: vec2f,
}

fn sees(slot: u32, marks: Bond, own_claim: f32, shade: Shade) -> bool {
    let grows = (shade.kind == PROXY_PRIORITY) | (shade.kind == PROXY_DOOR_PRIORITY);
    let sweeps = (shade.kind == PROXY_AGGRESSION) | (shade.kind == PROXY_TEMPER);
    let hidden = (sweeps & ((own_claim < shade.rank) | ((marks.trail != 0u) & (marks.trail == shade.key))))
        | (grows & (marks.priority >= shade.key))
        | ((shade.kind == PROXY_TRAIL) & (marks.trail == shade.key))
        | ((shade.kind == PROXY_PROTECTION) & (slot == shade.key))
        | ((shade.kind == PROXY_GUIDANCE) & (slot != shade.key));
    return !hidden & (shade.parent != slot) & ((shade.seen_by == NONE) | has(shade.seen_by, marks.tags));
}

fn find_proxies(me: Body, slot: u32, profile: Profile) -> NearProxies {
    var marks: Bond;
    if has(profile.traits, IS_MARKED) {
        marks = bonds(slot);
    }
    var gaps: array<f32, PROXIES>;
    var near: NearProxies;
    for (var k = 0u; k < PROXIES; k++) { // unrolled
        gaps[k] = PROXY_SIGHT;
    }
    let own_claim = select(FAR, me.rank, has(profile.traits, IS_PUSHY));
    let first = body_count();
    var runs = runs_in(proxy_layer(), me.position, me.radius + globals.largest_proxy + PROXY_SIGHT);
    while next_run(&runs) {
        for (var index = runs.first - first; index < runs.end - first; index++) {
            let shade = shades(index);
            let gap = select(FAR, distance(shade.position, me.position) - shade.radius - me.radius, sees(slot, marks, own_claim, shade));
            var key = gap;
            var moving = index;
            for (var k = 0u; k < PROXIES; k++) { // unrolled
                let held_key = gaps[k];
                let held = near.indices[k];
                gaps[k] = min(held_key, key);
                near.indices[k] = select(held, moving, gap < held_key);
                key = max(held_key, key);
                moving = select(moving, held, gap < held_key);
            }
        }
    }
    for (var k = 0u; k < PROXIES; k++) { // unrolled
        near.count += u32(gaps[k] < PROXY_SIGHT);
    }
    near.crowded = runs.crowded;
    return near;
}

// Also gives the preference their obstacles.
fn defer(me: Body, near: NearProxies, waited: f32) -> Deference {
    var deference: Deference;
    for (var k = 0u; k < PROXIES; k++) { // unrolled
        if k < near.count {
            let shade = shades(near.indices[k]);
            let offset = shade.position - me.position;
            let gap = length(offset) - shade.radius - me.radius;
            let heading = unpack2x16snorm(shade.heading);
            let normal = direction_or(offset - heading * select(0.0, shade.radius, gap < 0.0), EAST);
            let heed = ramp(waited, shade.patience, 0.9 * shade.patience);
            preference.proxies[k] = proxy_obstacle(shade, normal, length(offset), gap);
            preference.proxy_weights[k] = PROXY_WEIGHT * heed;

            let urge = heed * ramp(gap, 0.0, -PROXY_DEPTH);
            let side = select(PROXY_ASIDE, -PROXY_ASIDE, perp_dot(heading, normal) > 0.0);
            deference.way += (perp(heading) * side - normal) * urge;
            deference.urge = max(deference.urge, urge);
        }
    }
    return deference;
}

fn proxy_obstacle(shade: Shade, normal: vec2f, away: f32, gap: f32) -> Obstacle {
    let grows = (shade.kind == PROXY_PRIORITY) | (shade.kind == PROXY_DOOR_PRIORITY);
    let apex = select(in_frame(shade.velocity, normal), -shade.velocity, grows);
    let sine = min(1.0 - gap / max(away, TINY), 1.0);
    let cut = gap / select(PROXY_HORIZON, PROXY_LEAVING_TIME, gap < 0.0);
    return Obstacle(normal, sine, sqrt(max(1.0 - sine * sine, 0.0)), apex, cut, FAR);
}
