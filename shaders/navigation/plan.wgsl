// Updates the routes of the agents whose turn it is, notices their arrivals, and chooses their desired velocities.

#import common/geometry
#import common/handling
#import common/member_goal
#import common/motion
#import common/random
#import common/status
#import common/work_list_type
#import navigation/desired_velocity
#import navigation/destinations
#import navigation/mesh
#import navigation/plan_schedule
#import navigation/route
#import navigation/walls
#often edges, words
#read current_goals, edges, follow_targets, formations, routes, words
#write states

@compute @workgroup_size(WORKGROUP)
fn plan(@builtin(global_invocation_id) thread: vec3u) {
    let now = current_step();
    if thread.x >= list_length(PLANNER_LIST) {
        return;
    }
    let slot = list_entry(thread.x);
    state = states[slot];
    profile = current_profile(slot, state.flags);
    let located = find_triangle();
    // Edges and queues from an earlier mesh mean nothing on this one.
    if state.mesh_epoch != globals.mesh_epoch {
        state.detour = NONE;
        state.bottleneck = NONE;
        state.flags &= ~QUEUEING;
    }
    state.flags &= ~STALE_PLAN;
    let follows = has(profile.traits, IS_FOLLOWER);
    if follows || (profile.route != NONE && has(profile.traits, GOAL_KIND)) {
        var route = routes(profile.route);
        var goal = profile.goal;
        var given = CurrentGoal(ZERO, 0u, NONE, 0.0, NONE, EVENT_ARRIVED, NONE);
        if HAS_BEHAVIOURS && has(profile.traits, RUNS_BEHAVIOUR) {
            given = current_goals(slot);
        }
        if follows {
            // Its field changes as the other walks, and a detour is good for one field only.
            route = route_to(route, follow_targets(slot).triangle);
            goal = follow_targets(slot).position;
            state.detour = NONE;
            state.flags &= ~QUEUEING;
        } else if given.triangle != NONE {
            route = route_to(route, given.triangle);
        } else if route.outlines != NONE {
            goal = nearest_target(route.outlines, state.position);
        }
        if follows || !has(state.flags, SETTLED) {
            take_aim(route, goal, located && route.field != NONE, now);
        }
        if !follows {
            arrive(route, given, slot, now);
        }
    }
    states[slot].aim = state.aim;
    states[slot].beyond = state.beyond;
    states[slot].triangle = state.triangle;
    states[slot].bottleneck = state.bottleneck;
    states[slot].detour = state.detour;
    states[slot].mesh_epoch = globals.mesh_epoch;
    states[slot].flags = state.flags;
    choose_desired_velocity(slot, now);
}

fn find_triangle() -> bool {
    if globals.edge_count == 0u {
        return false;
    }
    let location = locate(on_mesh(state.position), state.triangle, MAX_LOCATE_STEPS);
    state.triangle = location.triangle;
    return location.found;
}

// The route to a point in `triangle`, out of the route to `anywhere`, which has a field for each triangle.
fn route_to(anywhere: Route, triangle: u32) -> Route {
    var field = NONE;
    if anywhere.field != NONE && triangle != NONE {
        field = words(anywhere.field + triangle);
    }
    return Route(field, triangle, NONE, 0u);
}

// Chooses the point on the route to walk towards, and any detour round a queue.
fn take_aim(route: Route, goal: vec2f, located: bool, now: u32) {
    let old_detour = state.detour;
    let old_bottleneck = state.bottleneck;
    state.detour = NONE;
    state.bottleneck = NONE;
    state.flags &= ~(LAST_LEG | TURN_AHEAD);
    if globals.edge_count == 0u {
        state.aim = goal;
        state.beyond = 0.0;
        state.flags |= LAST_LEG;
        return;
    }
    // Without a way the agent stands, and so plans again in the next step.
    state.aim = state.position;
    state.beyond = RANK_IDLE;
    if !located {
        return;
    }
    finder = RouteFinder(
        route, on_mesh(state.position), state.triangle, profile.radius,
        select(corner_margin(), -FAR, has(state.flags, STALLED)), state.facing * crowdedness(profile, state), goal,
        state.impatience < BORDER_IMPATIENCE, !has(state.flags, STALLED) || any(goal != on_mesh(goal)),
    );
    var way = NO_PLAN;
    if old_detour != NONE {
        way = plan_detour(old_detour, old_bottleneck);
    }
    if !way.found {
        way = plan_route();
    }
    // The fringe of a queue may be nearer to another door. That is no reason to change doors.
    if has(profile.traits, GOAL_KIND) && old_detour == NONE && leaves_a_queue(old_bottleneck, way.bottleneck) {
        way.bottleneck = old_bottleneck;
        way.detour = waypoint_on(old_bottleneck, 0u);
    }
    if has(state.flags, QUEUEING) && has_turn(profile, now, 1u) && way.wait * DETOUR_GAIN > bearable_wait() {
        way = seek_detour(way, random_bits(globals.seed, profile.id, now));
    }
    // An agent that is stuck at the mouth of its shortest way takes that after all. Otherwise two who have each
    // chosen the gate at which the other stands would lock.
    if way.detour != NONE && state.impatience > STUCK_IMPATIENCE {
        let shortest = plan_route();
        if is_near_edge(shortest.bottleneck) {
            way = shortest;
        }
    }
    if way.found {
        state.aim = way.aim;
        state.beyond = select(max(way.length - distance(way.aim, finder.position), 0.0), 0.0, way.last_leg);
        state.detour = way.detour;
        state.bottleneck = way.bottleneck;
        state.flags |= select(turn_flags(way.aim - finder.position, way.after - way.aim), LAST_LEG, way.last_leg);
    }
}

// `TURN_AHEAD` between two legs of a route. Any turn beyond a right angle counts as one.
fn turn_flags(leg: vec2f, next: vec2f) -> u32 {
    let turn = in_frame(direction_or(next, ZERO), direction_or(leg, ZERO));
    let sine = select(abs(turn.y), 1.0, turn.x < 0.0);
    return u32(sine * f32(TURN_AHEAD / TURN_UNIT) + 0.5) * TURN_UNIT;
}

// The leader of a block leaves room for the columns on the inside, and so do the leaders of a herd.
fn corner_margin() -> f32 {
    if HAS_FORMATIONS && (profile.traits & (IS_HERDED | IS_FOLLOWER)) == IS_HERDED {
        return (HERD_REACH - 1.0) * formations(profile.group).radius;
    }
    if HAS_FORMATIONS && has(profile.traits, IS_MARCHER) && formations(profile.group).leader_id == profile.id {
        return formations(profile.group).half_width + BLOCK_MARGIN;
    }
    return 0.0;
}

// The wait, in metres of walking, beyond which an agent looks for another way. Only some look soon.
fn bearable_wait() -> f32 {
    let share = f32(random_bits(globals.seed, profile.id, NONE) & 255u) / 256.0;
    return select(LONG_WAIT, NEAR_AIM, share < RESTLESS_SHARE);
}

// Settles or removes an agent that is at its goal, and reports that.
fn arrive(route: Route, given: CurrentGoal, slot: u32, now: u32) {
    if !has(state.flags, PRESENT) {
        return;
    }
    let to_aim = distance(state.aim, state.position);
    let halted = HAS_FORMATIONS && has(state.flags, HALTED);
    var destination = NONE;
    let kept_off = has(profile.traits, IS_LEAVER) && state.impatience > STUCK_IMPATIENCE;
    let scale = scale_of(profile.radius);
    let near_enough = HAS_HANDLING && !has(state.flags, SETTLED)
        && state.beyond + to_aim < handling(slot, profile).arrival_radius;
    let at_point = (state.flags & (LAST_LEG | SETTLED)) == LAST_LEG
        && to_aim < profile.radius + select(0.0, LEAVING_REACH * scale, kept_off);
    var there = at_point || near_enough;
    var place = select(halting_place(), profile.goal, at_point);
    if route.outlines != NONE {
        // Where no centre can get into an area, touching it is enough.
        let beside = (state.flags & (LAST_LEG | SETTLED)) == LAST_LEG && to_aim < 2.0 * profile.radius;
        var margin = select(0.0, profile.radius + ARRIVAL_SLACK, beside && !has_room_at(state.aim, profile.radius));
        if halted || near_enough {
            margin = distance(nearest_target(route.outlines, state.position), state.position) + ARRIVAL_SLACK;
        }
        destination = destination_at(route.outlines, state.position, margin);
        there = destination != NONE;
        place = select(state.position, halting_place(), near_enough);
    }
    if !there && !halted && !(has(state.flags, CROWDED_OUT) && may_stop_short()) {
        // An agent that was pushed far from its place takes its route again.
        if has(state.flags, SETTLED) && to_aim > SETTLED_RANGE * scale {
            state.flags = (state.flags & ~(SETTLED | LAST_LEG)) | STALE_PLAN;
            state.aim = state.position;
            state.beyond = RANK_IDLE;
        }
        return;
    }
    let leaves = has(profile.traits, IS_LEAVER);
    if leaves || (!has(state.flags, ARRIVED) && given.event != NONE) {
        let kind = select(given.event, EVENT_LEFT, leaves);
        raise(EventRecord(now, profile.id, slot, kind, min(destination, given.destination)));
    }
    state.aim = select(select(state.position, place, there), state.aim, halted);
    state.bottleneck = NONE;
    state.detour = NONE;
    state.flags = select(state.flags | ARRIVED | SETTLED, 0u, leaves);
}

// Where the agent comes to rest on its way to its aim, if it brakes from now on.
fn halting_place() -> vec2f {
    let braking = dot(state.velocity, state.velocity) / (2.0 * BRAKING_SHARE * profile.max_acceleration);
    return state.position + limit_length(state.aim - state.position, braking);
}

fn has_room_at(point: vec2f, radius: f32) -> bool {
    return !HAS_WALLS || nearest_walls(walls_near(point), point, radius, 0.0)[0].gap >= -TOUCHING_SLACK;
}

// Whether an agent who meets others that have settled at its goal is with them. It is not while a wall hides the
// goal. Outside a door, it is only once it has failed to get in. In a narrow place, one with a behaviour waits
// for the others to move on.
fn may_stop_short() -> bool {
    var at_door = false;
    if state.bottleneck != NONE {
        let edge = edges(state.bottleneck);
        at_door = edge.width < DOOR_RADII * profile.radius && edge.start_berth + edge.end_berth > 0.0;
    }
    let awaits_turn = HAS_BEHAVIOURS && has(profile.traits, RUNS_BEHAVIOUR) && !has(state.flags, STUCK)
        && is_confined(state.position, profile.radius);
    return has(state.flags, SETTLED)
        || (has(state.flags, LAST_LEG) && !awaits_turn && (!at_door || has(state.flags, STALLED)));
}
