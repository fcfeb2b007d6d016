// The proxies pass: P-UPDATE of Yeh et al., §4, for each kind of proxy.

#import common/geometry
#import proxies/kinds
#read edges, member_states, profiles, proxy_rules, region_corners
#write proxies, states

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
    if proxy.serial != rule.serial {
        proxy = ProxyState(rule.place, ZERO, 0.0, rule.serial, -rule.delay, FAR, ZERO, NONE, 0u, ZERO);
    }
    let before = proxy.radius;
    proxy.radius = 0.0;
    if rule.kind != PROXY_NONE && is_there(rule.parent) && is_there(rule.child) {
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
                put(member_state.centre, member_state.velocity);
                proxy.radius = member_state.space * f32(has(parent.flags, IN_FORMATION));
            }
            case PROXY_OFFSET: {
                put(parent.position + rotate(parent.facing, rule.place), parent.velocity);
            }
            default: {
                put(rule.place + rule.velocity * proxy.age, rule.velocity);
                proxy.age += globals.time_step;
            }
        }
    }
    proxies[thread.x] = proxy;
    // One proxy of a parent does this, and none depends on what it writes.
    if rule.leads != 0u && proxy.radius > 0.0 {
        states[rule.parent].lent_rank = min(parent.lent_rank, claimed_rank(rule, proxy));
    }
}

fn is_there(slot: u32) -> bool {
    return slot == NONE || has(states[slot].flags, PRESENT);
}

fn put(position: vec2f, velocity: vec2f) {
    proxy.position = position;
    proxy.velocity = velocity;
    proxy.radius = rule.radius;
}

// §4.1.
fn aggression(felt: f32) {
    let wish = select(parent.desired, parent.velocity, has(parent.flags, UNYIELDING));
    let urgency = felt * ramp(length(wish), 0.05, 0.3) * f32(!has(parent.flags, SETTLED));
    proxy.heading = direction_or(wish, ZERO);
    put(parent.position + proxy.heading * rule.reach * urgency, parent.velocity);
    proxy.radius *= urgency;
    proxy.rank = parent.rank;
}

fn blended_urgency() -> f32 {
    let time_step = globals.time_step;
    let wanted = max(length(parent.desired), 0.05);
    let deviation = min(distance(parent.velocity, parent.desired) / wanted, 1.0);
    proxy.urgency.x += (deviation - proxy.urgency.x) * time_step / (URGENCY_TIME + time_step);
    let progress = (proxy.rank - parent.rank) / (wanted * time_step);
    let growth = clamp(1.0 - 3.0 * progress, -1.0, 1.0);
    proxy.urgency.y = saturate(proxy.urgency.y + growth * time_step / PROGRESS_URGENCY_TIME);
    return mix(proxy.urgency.y, proxy.urgency.x, rule.urgency);
}

// §4.2.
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
    proxy.radius = rule.radius * ramp(away, rule.reach, 0.3 * rule.reach) * f32(!has(parent.flags, SETTLED));
    proxy.velocity = vec2f(saturate((proxy.radius - radius_before) / globals.time_step), 0.0);
    proxy.rank = parent.rank;
}

// §4.3.
fn trail() {
    let time_step = globals.time_step;
    if proxy.age > rule.lifetime - 0.501 * time_step {
        proxy.age = min(proxy.age - rule.lifetime, 0.0);
    }
    if proxy.age > -0.501 * time_step {
        if proxy.age < 0.499 * time_step {
            proxy.position = parent.position;
        }
        let radius = rule.radius * ramp(proxy.age, rule.lifetime, 0.0);
        let newest = rule.radius * ramp(rule.reach + 0.501 * time_step, rule.lifetime, 0.0);
        proxy.radius = select(radius, 0.0, distance(proxy.position, parent.position) + radius < newest);
    }
    proxy.age += time_step;
}

// §4.4.
fn protection(child: State) {
    if proxy.stranger != NONE && is_there(proxy.stranger) && profiles(proxy.stranger).id == proxy.stranger_id {
        put(0.5 * (child.position + states[proxy.stranger].position), parent.velocity);
    }
}

fn guidance(child: State) {
    let foreseen = child.position + child.velocity * FORESIGHT;
    var edge = edge_near(child.position);
    if edge.depth > child.radius + PROXY_SIGHT {
        let ahead = edge_near(foreseen);
        if ahead.depth > 0.0 {
            return;
        }
        edge = edge_near(mix(child.position, foreseen, edge.depth / (edge.depth - ahead.depth)));
    }
    let lost = rule.corner_count == 0u && edge.depth < -LOST_CHILD;
    if lost || (edge.depth < 0.0 && dot(child.desired, edge.outwards) < -0.1) {
        return;
    }
    let beyond = rule.radius + max(-edge.depth - 0.5 * rule.radius, 0.0);
    put(edge.point + edge.outwards * beyond, parent.velocity * f32(rule.corner_count == 0u));
}

struct RegionEdge {
    point: vec2f,
    outwards: vec2f,
    depth: f32,
}

fn edge_near(point: vec2f) -> RegionEdge {
    if rule.corner_count == 0u {
        let outwards = direction_or(point - parent.position, EAST);
        return RegionEdge(parent.position + outwards * rule.reach, outwards, rule.reach - distance(point, parent.position));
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
        let crosses = (start.y > point.y) != (end.y > point.y);
        inside = inside != (crosses && (perp_dot(end - start, point - start) > 0.0) == (end.y > start.y));
    }
    let side = select(-1.0, 1.0, inside);
    return RegionEdge(point + nearest, select(normal, direction_or(nearest, EAST) * side, length(nearest) > 1e-3), side * length(nearest));
}
