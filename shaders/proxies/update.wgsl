// The proxies pass: P-UPDATE of Yeh et al., §4, for each kind of proxy.

#import common/geometry
#import grid/take_ticket
#import proxies/layer
#read edges, member_states, profiles, proxy_rules, region_corners, states
#write proxies

var<private> rule: ProxyRule;
var<private> proxy: ProxyState;
var<private> parent: State;

@compute @workgroup_size(WORKGROUP)
fn update_proxy(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.proxy_count {
        return;
    }
    rule = proxy_rules(thread.x);
    proxy = proxies[thread.x];
    // A new serial means a new or changed proxy, which starts afresh.
    if proxy.serial != rule.serial {
        proxy = ProxyState(rule.place, ZERO, 0.0, rule.serial, -rule.delay, FAR, ZERO, NONE, 0u, ZERO);
    }
    let before = proxy.radius;
    // A proxy with no radius is not there. Each kind gives it one only if it applies now.
    proxy.radius = 0.0;
    if rule.kind != PROXY_NONE && is_present_or_none(rule.parent) && is_present_or_none(rule.child) {
        parent = states[select(rule.parent, 0u, rule.parent == NONE)];
        switch rule.kind {
            case PROXY_AGGRESSION: { aggression(rule.urgency); }
            case PROXY_BLENDED_AGGRESSION: { aggression(blended_urgency()); }
            case PROXY_PRIORITY, PROXY_DOOR_PRIORITY: { priority(before); }
            case PROXY_TRAIL: { trail(); }
            case PROXY_PROTECTION: { protection(states[rule.child]); }
            case PROXY_GUIDANCE: { guidance(states[rule.child]); }
            case PROXY_SPACE: {
                let member_state = member_states[rule.parent];
                place_at(member_state.centre, member_state.velocity);
                proxy.radius = member_state.space * f32(has(parent.flags, IN_FORMATION));
            }
            case PROXY_OFFSET: {
                place_at(parent.position + rotate(parent.facing, rule.place), parent.velocity);
            }
            default: {
                place_at(rule.place + rule.velocity * proxy.age, rule.velocity);
                proxy.age += globals.time_step;
            }
        }
    }
    proxies[thread.x] = proxy;
    if proxy.radius > 0.0 {
        take_ticket(globals.slot_count + thread.x, rule.serial, proxy_layer(), proxy.position);
    }
}

fn is_present_or_none(slot: u32) -> bool {
    return slot == NONE || has(states[slot].flags, PRESENT);
}

fn place_at(position: vec2f, velocity: vec2f) {
    proxy.position = position;
    proxy.velocity = velocity;
    proxy.radius = rule.radius;
}

// §4.1. The proxy's distance and its size both grow with urgency. It is gone once its parent wants to stand.
fn aggression(felt: f32) {
    let wish = select(parent.desired, parent.velocity, has(parent.flags, UNYIELDING));
    let urgency = felt * ramp(length(wish), URGENCY_LEAST_SPEED, URGENCY_FULL_SPEED) * f32(!has(parent.flags, SETTLED));
    proxy.heading = direction_or(wish, ZERO);
    place_at(parent.position + proxy.heading * rule.reach * urgency, parent.velocity);
    proxy.radius *= urgency;
    proxy.rank = parent.rank;
}

// §4.1: x is by how far the velocity is from the desired one, and y by whether the goal gets nearer.
fn blended_urgency() -> f32 {
    let time_step = globals.time_step;
    let wanted = max(length(parent.desired), URGENCY_LEAST_SPEED);
    let deviation = min(distance(parent.velocity, parent.desired) / wanted, 1.0);
    proxy.urgency.x += (deviation - proxy.urgency.x) * time_step / (URGENCY_TIME + time_step);
    // A rank is mostly the route that is left, so this is the share of the desired speed that goes into progress.
    let progress = (proxy.rank - parent.rank) / (wanted * time_step);
    let growth = clamp(1.0 - URGENCY_PROGRESS_WEIGHT * progress, -1.0, 1.0);
    proxy.urgency.y = saturate(proxy.urgency.y + growth * time_step / PROGRESS_URGENCY_TIME);
    return mix(proxy.urgency.y, proxy.urgency.x, rule.urgency);
}

// §4.2. A door's proxy moves to the nearest narrow edge on the route; its age says whether it has found one.
fn priority(radius_before: f32) {
    let has_place = rule.kind == PROXY_PRIORITY || proxy.age > 0.0;
    var away = select(FAR, distance(proxy.position, parent.position), has_place);
    if rule.kind == PROXY_DOOR_PRIORITY && parent.bottleneck != NONE && parent.mesh_epoch == globals.mesh_epoch {
        let edge = edges(parent.bottleneck);
        let middle = 0.5 * (edge.start + edge.end);
        if abs(edge.width) < CONTESTED_WIDTH && distance(middle, parent.position) < away {
            proxy.position = middle;
            proxy.age = 1.0;
            away = distance(middle, parent.position);
        }
    }
    proxy.radius = rule.radius * ramp(away, rule.reach, PRIORITY_FULL_SHARE * rule.reach)
        * f32(!has(parent.flags, SETTLED));
    // §5: agents see it as coming towards them at the rate of its growth.
    proxy.velocity = vec2f(saturate((proxy.radius - radius_before) / globals.time_step), 0.0);
    proxy.rank = parent.rank;
}

// §4.3. Each mark shrinks over its lifetime, and then starts again where the parent is.
fn trail() {
    let time_step = globals.time_step;
    if proxy.age > rule.lifetime - TRAIL_STEP_SLACK * time_step {
        proxy.age = min(proxy.age - rule.lifetime, 0.0);
    }
    if proxy.age > -TRAIL_STEP_SLACK * time_step {
        if proxy.age < TRAIL_FIRST_STEP * time_step {
            proxy.position = parent.position;
        }
        let radius = rule.radius * ramp(proxy.age, rule.lifetime, 0.0);
        // Behind a parent who stands, older marks lie within the newest, and add nothing.
        let newest = rule.radius * ramp(rule.reach + TRAIL_STEP_SLACK * time_step, rule.lifetime, 0.0);
        proxy.radius = select(radius, 0.0, distance(proxy.position, parent.position) + radius < newest);
    }
    proxy.age += time_step;
}

// §4.4. `find_threat` chose the stranger in the step before, so its slot may have a new owner.
fn protection(child: State) {
    if proxy.stranger != NONE && is_present_or_none(proxy.stranger)
        && profiles(proxy.stranger).id == proxy.stranger_id
    {
        place_at(0.5 * (child.position + states[proxy.stranger].position), parent.velocity);
    }
}

// §4.4: just outside the region, where the child is about to leave it. Near the edge, the nearest point counts.
fn guidance(child: State) {
    let foreseen = child.position + child.velocity * FORESIGHT;
    var edge = nearest_edge(child.position);
    if edge.depth > child.radius + PROXY_SIGHT {
        let ahead = nearest_edge(foreseen);
        if ahead.depth > 0.0 {
            return;
        }
        // The depth changes sign about where the child's path crosses the edge.
        edge = nearest_edge(mix(child.position, foreseen, edge.depth / (edge.depth - ahead.depth)));
    }
    let lost = rule.corner_count == 0u && edge.depth < -LOST_CHILD;
    if lost || (edge.depth < 0.0 && dot(child.desired, edge.outwards) < -CHILD_RETURNING_SPEED) {
        return;
    }
    // It stays beyond a child who is outside, so that the child turns back.
    let beyond = rule.radius + max(-edge.depth - 0.5 * rule.radius, 0.0);
    place_at(edge.point + edge.outwards * beyond, parent.velocity * f32(rule.corner_count == 0u));
}

// The point of a region's edge that is nearest to another point, whose depth is negative outside.
struct RegionEdge {
    point: vec2f,
    outwards: vec2f,
    depth: f32,
}

// A region without corners is the disc within reach of the parent.
fn nearest_edge(point: vec2f) -> RegionEdge {
    if rule.corner_count == 0u {
        let outwards = direction_or(point - parent.position, EAST);
        return RegionEdge(parent.position + outwards * rule.reach, outwards,
            rule.reach - distance(point, parent.position));
    }
    var nearest = vec2f(FAR, 0.0);
    var normal = EAST;
    var inside = false;
    for (var index = 0u; index < rule.corner_count; index++) {
        let start = region_corners(rule.first_corner + index);
        let end = region_corners(rule.first_corner + (index + 1u) % rule.corner_count);
        let offset = offset_to_segment(point, start, end);
        if length(offset) < length(nearest) {
            nearest = offset;
            normal = -perp(direction_or(end - start, EAST));
        }
        inside = inside != is_crossed(point, start, end);
    }
    let side = select(-1.0, 1.0, inside);
    return RegionEdge(point + nearest, select(normal, direction_or(nearest, EAST) * side, length(nearest) > 1e-3),
        side * length(nearest));
}
