// Follows a field through the mesh.

#import common/geometry
#import common/random
#import navigation/destinations
#import navigation/funnel
#import navigation/mesh
#read edges, words
#write queues

struct Plan {
    found: bool,
    aim: vec2f,
    last_leg: bool,
    length: f32,
    bottleneck: u32,
    wait: f32,
    detour: u32,
}

const NO_PLAN = Plan(false, ZERO, false, FAR, NONE, 0.0, NONE);

struct RouteFinder {
    route: Route,
    position: vec2f,
    triangle: u32,
    radius: f32,
    margin: f32,
    lane: vec2f,
    goal: vec2f,
    minds_borders: bool,
}

var<private> finder: RouteFinder;

struct Entry {
    bits: u32,
    own: bool,
}

fn entry_length(entry: u32) -> f32 {
    return bitcast<f32>(entry & ~ENTRY_LINK);
}

fn waypoint_position(waypoint: u32) -> vec2f {
    return node_position(waypoint >> 3u, waypoint & 7u);
}

fn entry_at(waypoint: u32) -> Entry {
    let node = edges(waypoint >> 3u).first_node + (waypoint & 7u);
    let field = finder.route.field;
    let capacity = words(field) % FIELD_REACH;
    if capacity == 0u {
        return Entry(words(field + 2u + node), true);
    }
    let reach = f32(words(field) / FIELD_REACH);
    let offset = edges(waypoint >> 3u).start - edges(3u * finder.route.triangle).start;
    let near = reach == 0.0 || dot(offset, offset) < reach * reach;
    var place = scramble(node) % capacity;
    for (var tried = 0u; near && tried < capacity; tried++) {
        let key = words(field + 2u + 2u * place);
        if key == node {
            return Entry(words(field + 3u + 2u * place), true);
        }
        if key == NONE {
            break;
        }
        place = select(place + 1u, 0u, place + 1u == capacity);
    }
    return Entry(words(words(field + 1u) + 2u + node), false);
}

fn leads_across(waypoint: u32, entry: u32) -> bool {
    let index = waypoint >> 3u;
    return entry != NONE && has(entry, LINK_SIDE) == (edges(index).twin > index);
}

fn linked_waypoint(triangle: u32, entry: u32) -> u32 {
    let waypoint = ((3u * triangle + (entry & 3u)) << 3u) | ((entry >> 2u) & 7u);
    return select(waypoint, NONE, (entry & 3u) == LINK_END);
}

struct GoalPoint {
    found: bool,
    point: vec2f,
}

fn goal_in(triangle: u32, origin: vec2f) -> GoalPoint {
    if finder.route.outlines == NONE {
        return GoalPoint(triangle == finder.route.triangle, finder.goal);
    }
    let list = words(finder.route.field + 2u + globals.node_count + triangle);
    if list == NONE {
        return GoalPoint(false, origin);
    }
    return GoalPoint(true, nearest_on_list(list, origin));
}

fn best_waypoint(here: GoalPoint) -> u32 {
    var best = NONE;
    let pace = edges(3u * finder.triangle).pace;
    var least = select(FAR, distance(here.point, finder.position) / pace, here.found);
    var best_is_own = here.found;
    for (var index = 3u * finder.triangle; index < 3u * finder.triangle + 3u; index++) {
        let end = (index << 3u) + edges(index).node_count;
        for (var waypoint = index << 3u; waypoint < end; waypoint++) {
            let entry = entry_at(waypoint);
            if !leads_across(waypoint, entry.bits) {
                continue;
            }
            let total = distance(waypoint_position(waypoint), finder.position) / pace + entry_length(entry.bits);
            if (entry.own && !best_is_own) || (entry.own == best_is_own && total < least) {
                best = waypoint;
                least = total;
                best_is_own = entry.own;
            }
        }
    }
    return best;
}

struct Sight {
    free: bool,
    last: u32,
}

fn sight(funnel: ptr<function, Funnel>, end: vec2f, stop: u32) -> Sight {
    var triangle = finder.triangle;
    var last = NONE;
    for (var hop = 0u; hop < MAX_SIGHT_EDGES; hop++) {
        if triangle == stop / 3u {
            return Sight(true, last);
        }
        let index = exit_towards(triangle, finder.position, end);
        if index == NONE || edges(index).twin == NONE {
            return Sight(stop == NONE, last);
        }
        let edge = edges(index);
        if (finder.minds_borders && stop == NONE && (edge.border != 0u || edge.pace < 1.0)) || edge.width < 2.0 * finder.radius + GAP_MARGIN {
            break;
        }
        cross_edge(funnel, index, edge, atomicLoad(&queues[index]));
        triangle = edge.twin / 3u;
        last = index;
    }
    return Sight(false, last);
}

fn finish(funnel: Funnel, end: vec2f, at_goal: bool, total: f32) -> Plan {
    var aim = aim_through(funnel, end, finder.lane);
    if total < 0.5 * NEAR_AIM {
        aim = Aim(end, true);
    }
    return Plan(true, aim.point, at_goal && aim.direct, total, funnel.bottleneck, funnel.wait, NONE);
}

fn plan_by(first: u32, is_detour: bool) -> Plan {
    var funnel = open_funnel(finder.position, finder.radius, finder.margin, finder.goal);
    var end = waypoint_position(first);
    if !sight(&funnel, end, first >> 3u).free {
        return NO_PLAN;
    }
    let total = distance(end, finder.position) + entry_length(entry_at(first).bits);
    var waypoint = first;
    var triangle = (first >> 3u) / 3u;
    var passed = first;
    for (var hop = 0u; hop < LOOK_AHEAD_EDGES && waypoint != NONE; hop++) {
        let entry = entry_at(waypoint).bits;
        if leads_across(waypoint, entry) {
            let edge = edges(waypoint >> 3u);
            cross_edge(&funnel, waypoint >> 3u, edge, atomicLoad(&queues[waypoint >> 3u]));
            triangle = edge.twin / 3u;
            if is_detour && triangle == finder.triangle {
                return NO_PLAN;
            }
            passed = waypoint;
            if edge.border != 0u && finder.minds_borders && length(finder.lane) < 0.5 && distance(waypoint_position(waypoint), finder.position) > NEAR_AIM {
                break;
            }
        }
        waypoint = linked_waypoint(triangle, entry);
    }
    end = waypoint_position(passed);
    var goal = GoalPoint(false, end);
    if waypoint == NONE {
        goal = goal_in(triangle, select(finder.position, end, funnel.closed));
    }
    return finish(funnel, select(end, goal.point, goal.found), goal.found, total);
}

fn plan_route() -> Plan {
    var funnel = open_funnel(finder.position, finder.radius, finder.margin, finder.goal);
    if sight(&funnel, finder.goal, NONE).free {
        return finish(funnel, finder.goal, true, distance(finder.goal, finder.position));
    }
    let here = goal_in(finder.triangle, finder.position);
    let waypoint = best_waypoint(here);
    if waypoint != NONE {
        return plan_by(waypoint, false);
    }
    return Plan(here.found, here.point, true, distance(here.point, finder.position), NONE, 0.0, NONE);
}

fn plan_detour(first: u32, bottleneck: u32) -> Plan {
    var detour = first;
    for (var hop = 0u; ; hop++) {
        let edge = edges(detour >> 3u);
        if perp_dot(edge.end - edge.start, finder.position - edge.start) >= 0.0 {
            break;
        }
        let entry = entry_at(detour).bits;
        let ends = (detour >> 3u) == bottleneck || !leads_across(detour, entry) || (entry & 3u) == LINK_END;
        if ends || hop + 1u == LOOK_AHEAD_EDGES {
            return NO_PLAN;
        }
        detour = linked_waypoint(edge.twin / 3u, entry);
    }
    var plan = plan_by(detour, true);
    plan.detour = select(NONE, detour, plan.found);
    return plan;
}

fn is_at(index: u32) -> bool {
    return index != NONE && length(offset_to_segment(finder.position, edges(index).start, edges(index).end)) < NEAR_AIM;
}

fn leaves_a_queue(old: u32, next: u32) -> bool {
    return old != NONE && next != NONE && atomicLoad(&queues[old]) > LEAST_QUEUE && distance(edges(old).start, edges(next).start) > OTHER_DOOR;
}

fn seek_detour(plan: Plan, bits: u32) -> Plan {
    let reach = DETOUR_SIGHT * f32((scramble(bits) & 255u) + 1u) / 256.0;
    var funnel = open_funnel(finder.position, finder.radius, finder.margin, finder.goal);
    let index = sight(&funnel, finder.position + random_direction(bits) * reach, NONE).last;
    if index == NONE {
        return plan;
    }
    let waypoint = (index << 3u) | ((scramble(bits) >> 8u) % edges(index).node_count);
    let entry = entry_at(waypoint);
    if !entry.own || !leads_across(waypoint, entry.bits) {
        return plan;
    }
    var other = plan_by(waypoint, true);
    other.detour = waypoint;
    let cost = max(other.length - plan.length, 0.0) + other.wait + NEAR_AIM;
    if other.found && cost < DETOUR_GAIN * plan.wait {
        return other;
    }
    return plan;
}
