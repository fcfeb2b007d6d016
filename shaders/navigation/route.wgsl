// Follows a field through the mesh; `src/world/routes/field.rs` gives its format.

#import common/geometry
#import common/motion
#import common/random
#import navigation/destinations
#import navigation/funnel
#import navigation/mesh
#import navigation/plan_schedule
#read edges, words
#write queues

struct Plan {
    found: bool,
    aim: vec2f,
    // A point of the route some way beyond the aim, if there is any.
    after: vec2f,
    last_leg: bool,
    // The whole way to the goal.
    length: f32,
    bottleneck: u32,
    wait: f32,
    detour: u32,
}

const NO_PLAN = Plan(false, ZERO, ZERO, false, FAR, NONE, 0.0, NONE);

struct RouteFinder {
    route: Route,
    position: vec2f,
    triangle: u32,
    radius: f32,
    margin: f32,
    // The agent's facing, times how crowded it is.
    lane: vec2f,
    goal: vec2f,
    // Whether it crosses onto slow ground where its route does. An agent that is held up need not.
    keeps_to_borders: bool,
    // Whether it makes straight for a goal that is in sight. The Rust twin says when it does not.
    cuts_across: bool,
}

var<private> finder: RouteFinder;

struct Entry {
    bits: u32,
    // Whether it is from the goal's own field, and not from that field's parent.
    own: bool,
}

fn entry_length(entry: u32) -> f32 {
    return bitcast<f32>(entry & ~ENTRY_LINK);
}

// The low bits of an entry say where the route goes on: by which edge of the next triangle, and by which node.
fn link_edge(entry: u32) -> u32 {
    return entry & 3u;
}

fn link_node(entry: u32) -> u32 {
    return (entry >> 2u) & 7u;
}

// A waypoint is a node and the way that it is crossed: the edge to leave a triangle by, and the node on it.
fn waypoint_on(edge: u32, node: u32) -> u32 {
    return (edge << 3u) | node;
}

fn edge_of(waypoint: u32) -> u32 {
    return waypoint >> 3u;
}

fn node_of(waypoint: u32) -> u32 {
    return waypoint & 7u;
}

fn waypoint_position(waypoint: u32) -> vec2f {
    return node_position(edge_of(waypoint), node_of(waypoint));
}

fn entry_at(waypoint: u32) -> Entry {
    let node = edges(edge_of(waypoint)).first_node + node_of(waypoint);
    let field = finder.route.field;
    let capacity = words(field) % FIELD_REACH;
    if capacity == 0u {
        return Entry(words(field + 2u + node), true);
    }
    // A local field is a hash table of the nodes near its goal. Its parent serves for the rest.
    let reach = f32(words(field) / FIELD_REACH);
    let offset = edges(edge_of(waypoint)).start - edges(3u * finder.route.triangle).start;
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

// Whether the route in `entry` crosses the waypoint's edge the same way as the waypoint.
fn leads_across(waypoint: u32, entry: u32) -> bool {
    let index = edge_of(waypoint);
    return entry != NONE && has(entry, LINK_SIDE) == (edges(index).twin > index);
}

// The waypoint that `entry` links to in `triangle`, or `NONE` if the goal is there.
fn linked_waypoint(triangle: u32, entry: u32) -> u32 {
    let waypoint = waypoint_on(3u * triangle + link_edge(entry), link_node(entry));
    return select(waypoint, NONE, link_edge(entry) == LINK_END);
}

struct GoalPoint {
    found: bool,
    point: vec2f,
}

// The goal's point in `triangle` that is nearest to `origin`, if it has any there.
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

// The waypoint by which to leave the agent's triangle, or `NONE` to stay in it.
fn best_waypoint(here: GoalPoint) -> u32 {
    var best = NONE;
    let pace = edges(3u * finder.triangle).pace;
    var least = select(FAR, distance(here.point, finder.position) / pace, here.found);
    var best_is_own = here.found;
    for (var index = 3u * finder.triangle; index < 3u * finder.triangle + 3u; index++) {
        let end = waypoint_on(index, 0u) + edges(index).node_count;
        for (var waypoint = waypoint_on(index, 0u); waypoint < end; waypoint++) {
            let entry = entry_at(waypoint);
            if !leads_across(waypoint, entry.bits) {
                continue;
            }
            let total = distance(waypoint_position(waypoint), finder.position) / pace + entry_length(entry.bits);
            // A parent field leads to another goal, so its lengths do not compare with those of the goal's own.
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

// Takes the funnel straight towards `end`, as far as the edge `stop`. Says whether the way was free, and which
// edge it crossed last.
fn trace_line(funnel: ptr<function, Funnel>, end: vec2f, stop: u32) -> Sight {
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
        // Whether to cross slow ground, or to stay on it, is for the field to say.
        let slow = edge.border == PACE_BORDER || edge.pace < 1.0;
        if (finder.keeps_to_borders && stop == NONE && slow) || edge.width < 2.0 * finder.radius + GAP_MARGIN {
            break;
        }
        cross_edge(funnel, index, edge, atomicLoad(&queues[index]));
        triangle = edge.twin / 3u;
        last = index;
    }
    return Sight(false, last);
}

fn plan_through(funnel: Funnel, end: vec2f, at_goal: bool, total: f32) -> Plan {
    var aim = aim_through(funnel, end, finder.lane);
    // A berth could keep it circling a goal that is right beside a corner.
    if total < LEAST_AIM * scale_of(finder.radius) {
        aim = Aim(end, true);
    }
    let after = select(end, funnel.after, funnel.turned);
    let last_leg = at_goal && aim.direct && !passes_shut_door(total, distance(end, finder.position));
    return Plan(true, aim.point, after, last_leg, total, funnel.bottleneck, funnel.wait, NONE);
}

// The plan that goes straight to `first`, and follows the field from there.
fn plan_via(first: u32, is_detour: bool) -> Plan {
    var funnel = open_funnel(finder.position, finder.radius, finder.margin, finder.goal);
    var end = waypoint_position(first);
    if !trace_line(&funnel, end, edge_of(first)).free {
        return NO_PLAN;
    }
    let total = distance(end, finder.position) + entry_length(entry_at(first).bits);
    var waypoint = first;
    var triangle = edge_of(first) / 3u;
    var passed = first;
    for (var hop = 0u; hop < LOOK_AHEAD_EDGES && waypoint != NONE; hop++) {
        let entry = entry_at(waypoint).bits;
        // Where a local field takes over from its parent, the route may turn back.
        if leads_across(waypoint, entry) {
            let edge = edges(edge_of(waypoint));
            cross_edge(&funnel, edge_of(waypoint), edge, atomicLoad(&queues[edge_of(waypoint)]));
            triangle = edge.twin / 3u;
            // A detour that comes back through the agent's own triangle would circle for ever.
            if is_detour && triangle == finder.triangle {
                return NO_PLAN;
            }
            passed = waypoint;
            pass_point(&funnel, waypoint_position(waypoint));
            // A shorter way across the border of slow ground need not be a quicker one. But a crowd cannot all
            // cross at one point.
            if edge.border == PACE_BORDER && finder.keeps_to_borders && length(finder.lane) < BORDER_CROWDEDNESS
                && distance(waypoint_position(waypoint), finder.position) > NEAR_AIM * scale_of(finder.radius) {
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
    return plan_through(funnel, select(end, goal.point, goal.found), goal.found, total);
}

// The shortest way: straight to the goal if that is in sight, and otherwise by the field.
fn plan_route() -> Plan {
    var funnel = open_funnel(finder.position, finder.radius, finder.margin, finder.goal);
    if finder.cuts_across && trace_line(&funnel, finder.goal, NONE).free {
        return plan_through(funnel, finder.goal, true, distance(finder.goal, finder.position));
    }
    let here = goal_in(finder.triangle, finder.position);
    let waypoint = best_waypoint(here);
    if waypoint != NONE {
        return plan_via(waypoint, false);
    }
    return Plan(here.found, here.point, ZERO, true, distance(here.point, finder.position), NONE, 0.0, NONE);
}

// The way by the waypoint `first`, which moves on as the agent passes it and ends at `bottleneck`.
fn plan_detour(first: u32, bottleneck: u32) -> Plan {
    var detour = first;
    for (var hop = 0u; ; hop++) {
        let edge = edges(edge_of(detour));
        if perp_dot(edge.end - edge.start, finder.position - edge.start) >= 0.0 {
            break;
        }
        let entry = entry_at(detour).bits;
        let ends = edge_of(detour) == bottleneck || !leads_across(detour, entry) || link_edge(entry) == LINK_END;
        if ends || hop + 1u == LOOK_AHEAD_EDGES {
            return NO_PLAN;
        }
        detour = linked_waypoint(edge.twin / 3u, entry);
    }
    var plan = plan_via(detour, true);
    plan.detour = select(NONE, detour, plan.found);
    return plan;
}

fn is_near_edge(index: u32) -> bool {
    let near = NEAR_AIM * scale_of(finder.radius);
    return index != NONE && length(offset_to_segment(finder.position, edges(index).start, edges(index).end)) < near;
}

// Whether many wait for the bottleneck `old`, and `next` is at another place.
fn leaves_a_queue(old: u32, next: u32) -> bool {
    return old != NONE && next != NONE && atomicLoad(&queues[old]) > LEAST_QUEUE
        && distance(edges(old).start, edges(next).start) > OTHER_DOOR;
}

// Looks in one random direction for a way that is clearly quicker than the queue of `plan`.
fn seek_detour(plan: Plan, bits: u32) -> Plan {
    let reach = DETOUR_SIGHT * f32((scramble(bits) & 255u) + 1u) / 256.0;
    var funnel = open_funnel(finder.position, finder.radius, finder.margin, finder.goal);
    let index = trace_line(&funnel, finder.position + random_direction(bits) * reach, NONE).last;
    if index == NONE {
        return plan;
    }
    let waypoint = waypoint_on(index, (scramble(bits) >> 8u) % edges(index).node_count);
    let entry = entry_at(waypoint);
    if !entry.own || !leads_across(waypoint, entry.bits) {
        return plan;
    }
    var other = plan_via(waypoint, true);
    other.detour = waypoint;
    let cost = max(other.length - plan.length, 0.0) + other.wait + NEAR_AIM;
    if other.found && cost < DETOUR_GAIN * plan.wait {
        return other;
    }
    return plan;
}
