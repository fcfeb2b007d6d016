// The intent pass: from an agent's goal to its desired velocity, and its arrival.
// Twin of `cpu/intent.rs`.

var<private> profile: Profile;
var<private> state: State;

@compute @workgroup_size(WORKGROUP)
fn intent(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if slot >= globals.slot_count {
        return;
    }
    profile = profiles[slot];
    state = states[slot];
    let now = status.counters.step;
    if has(state.flags, WAITING) && now + 1u >= profile.start_step {
        state.flags |= DUE;
    }
    if !has(state.flags, PRESENT | DUE) {
        return;
    }
    let plans = is_time_to_plan(now);
    var located = false;
    if plans {
        located = find_triangle();
    }
    if state.mesh_epoch != globals.mesh_epoch {
        state.mesh_epoch = globals.mesh_epoch;
        state.detour = NONE;
        state.bottleneck = NONE;
        state.flags &= ~QUEUEING;
    }
    state.desired = ZERO;
    state.rank = RANK_IDLE;
    let kind = profile.traits & GOAL_KIND;
    if has(profile.traits, IS_HOST_MOVED) {
        state.desired = state.velocity;
    } else if kind == GOAL_NONE {
        keep_place();
    } else if kind == GOAL_VELOCITY {
        state.desired = profile.goal;
        let progress = dot(state.position, direction_or(profile.goal, ZERO));
        state.rank = select(RANK_IDLE, RANK_DRIFTING - progress, profile.speed > 0.0);
    } else {
        let route = routes[profile.route];
        if plans && !has(state.flags, SETTLED) {
            plan(route, located, now);
        }
        arrive(route, slot, now);
        if !has(state.flags, SETTLED) {
            walk_route();
        }
    }
    if has(state.flags, SETTLED) {
        state.desired = stopping_velocity();
    }
    store_state(slot, plans);
}

// Writes only what can have changed.
fn store_state(slot: u32, planned: bool) {
    if has(state.flags, STARTING) {
        states[slot].velocity = state.desired;
        states[slot].facing = direction_or(state.desired, state.facing);
        states[slot].intent = direction_or(state.desired, ZERO);
    }
    if planned || has(state.flags, SETTLED | STALE_PLAN) {
        states[slot].aim = state.aim;
        states[slot].beyond = state.beyond;
        states[slot].triangle = state.triangle;
        states[slot].bottleneck = state.bottleneck;
        states[slot].detour = state.detour;
        states[slot].mesh_epoch = state.mesh_epoch;
    }
    states[slot].desired = state.desired;
    states[slot].rank = state.rank;
    states[slot].flags = state.flags & ~(STARTING | STALE_PLAN);
}

fn is_time_to_plan(now: u32) -> bool {
    let routed = profile.route != NONE && !has(state.flags, SETTLED);
    let near = NEAR_AIM + profile.max_speed * globals.time_step;
    return has_turn(now)
        || has(state.flags, STALE_PLAN)
        || state.mesh_epoch != globals.mesh_epoch
        || (routed && distance(state.aim, state.position) < near);
}

fn has_turn(now: u32) -> bool {
    return (now + profile.id / PLAN_BLOCK) % globals.plan_period == 0u;
}

fn find_triangle() -> bool {
    if globals.edge_count == 0u {
        return false;
    }
    let location = locate(on_mesh(state.position), state.triangle, MAX_LOCATE_STEPS);
    state.triangle = location.triangle;
    return location.found;
}

fn plan(route: Route, located: bool, now: u32) {
    var goal = profile.goal;
    if route.outlines != NONE {
        goal = nearest_target(route.outlines, state.position);
    }
    let old_detour = state.detour;
    let old_bottleneck = state.bottleneck;
    state.detour = NONE;
    state.bottleneck = NONE;
    state.flags &= ~LAST_LEG;
    if globals.edge_count == 0u {
        state.aim = goal;
        state.beyond = 0.0;
        state.flags |= LAST_LEG;
        return;
    }
    state.aim = state.position;
    state.beyond = RANK_IDLE;
    if !located {
        return;
    }
    wayfarer = Wayfarer(route, on_mesh(state.position), state.triangle, profile.radius, goal);
    var way = NO_PLAN;
    if old_detour != NONE {
        way = plan_detour(old_detour, old_bottleneck);
    }
    if !way.found {
        way = plan_route();
    }
    if has(state.flags, QUEUEING) && has_turn(now) && way.wait * DETOUR_GAIN > NEAR_AIM {
        way = seek_detour(way, random_bits(globals.seed, profile.id, now));
    }
    if way.found {
        state.aim = way.aim;
        state.beyond = select(max(way.length - distance(way.aim, wayfarer.position), 0.0), 0.0, way.last_leg);
        state.detour = way.detour;
        state.bottleneck = way.bottleneck;
        state.flags |= select(0u, LAST_LEG, way.last_leg);
    }
}

fn arrive(route: Route, slot: u32, now: u32) {
    if !has(state.flags, PRESENT) {
        return;
    }
    let to_aim = distance(state.aim, state.position);
    var destination = NONE;
    var there = (state.flags & (LAST_LEG | SETTLED)) == LAST_LEG && to_aim < profile.radius;
    var place = profile.goal;
    if route.outlines != NONE {
        let stopped = (state.flags & (LAST_LEG | WALL_AHEAD)) == (LAST_LEG | WALL_AHEAD);
        let margin = select(0.0, profile.radius + 0.02, stopped && to_aim < 2.0 * profile.radius);
        destination = destination_at(route.outlines, state.position, margin);
        there = destination != NONE;
        place = state.position;
    }
    if !there && !has(state.flags, CROWDED_OUT) {
        if has(state.flags, SETTLED) && to_aim > SETTLED_RANGE {
            state.flags = (state.flags & ~(SETTLED | LAST_LEG)) | STALE_PLAN;
            state.aim = state.position;
            state.beyond = RANK_IDLE;
        }
        return;
    }
    let leaves = has(profile.traits, IS_LEAVER);
    if leaves || !has(state.flags, ARRIVED) {
        raise(Notice(now, profile.id, slot, select(NOTICE_ARRIVED, NOTICE_LEFT, leaves), destination));
    }
    state.aim = select(state.position, place, there);
    state.bottleneck = NONE;
    state.detour = NONE;
    state.flags = select(state.flags | ARRIVED | SETTLED, 0u, leaves);
}

fn walk_route() {
    let offset = state.aim - state.position;
    state.rank = min(state.beyond + length(offset), RANK_IDLE);
    let last_leg = has(state.flags, LAST_LEG);
    if last_leg && (profile.traits & (GOAL_KIND | IS_LEAVER)) == GOAL_POINT {
        state.desired = stopping_velocity();
    } else {
        let landing_speed = select(FAR, length(offset) / globals.time_step, last_leg);
        state.desired = direction_or(offset, ZERO) * min(profile.speed, landing_speed);
    }
}

fn stopping_velocity() -> vec2f {
    let offset = state.aim - state.position;
    let away = max(length(offset) - 0.005, 0.0);
    let braking = sqrt(2.0 * STOPPING_SHARE * profile.max_acceleration * away);
    let easing = away / max(STOPPING_TIME, 2.0 * globals.time_step);
    return direction_or(offset, ZERO) * min(profile.speed, min(braking, easing));
}

fn keep_place() {
    let moved_on = has(state.flags, CROWDED_OUT | OVERLAPPED) || !has(state.flags, SETTLED);
    if profile.group == NONE && moved_on {
        state.aim = state.position;
        state.flags |= SETTLED;
    }
}
