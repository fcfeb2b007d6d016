// When an agent plans its route, and how crowded it is. To spread the cost, agents take turns.

#import common/geometry
#import common/motion

// Whether a waiting agent may be in the frame that this step makes.
fn is_due(profile: Profile, state: State, now: u32) -> bool {
    return has(state.flags, WAITING) && now + 1u >= profile.start_step;
}

fn has_turn(profile: Profile, now: u32, turns: u32) -> bool {
    return (now + profile.id / TURN_SHARERS) % (turns * globals.plan_period) == 0u;
}

// An agent that walks freely towards a distant aim has little to learn from planning again.
fn turns_between_plans(profile: Profile, state: State) -> u32 {
    let is_free = !has(profile.traits, IS_FOLLOWER | IS_MARCHER | IS_HERDED) && !has(state.flags, QUEUEING)
        && state.impatience < FREE_IMPATIENCE;
    let seconds = f32(is_free) * distance(state.aim, state.position) / max(profile.max_speed, FAR_AIM_SPEED);
    return 1u << (u32(seconds > FAR_AIM) + u32(seconds > 2.0 * FAR_AIM) + u32(seconds > 4.0 * FAR_AIM));
}

// Agents take turns, except near a corner of their route or its end.
fn is_time_to_plan(profile: Profile, arrival_radius: f32, state: State, now: u32) -> bool {
    let following = has(profile.traits, IS_FOLLOWER) && !has(state.flags, LAST_LEG) && state.beyond < RANK_IDLE;
    let routed = select(following, profile.route != NONE && !has(state.flags, SETTLED), has(profile.traits, GOAL_KIND));
    let near = NEAR_AIM * scale_of(profile.radius) + profile.max_speed * globals.time_step;
    let stale = has(state.flags, STALE_PLAN | CROWDED_OUT) || state.mesh_epoch != globals.mesh_epoch;
    let turn = has_turn(profile, now, turns_between_plans(profile, state))
        && (profile.route != NONE || profile.group != NONE);
    let takes_part = has(state.flags, PRESENT) || is_due(profile, state, now);
    let away = distance(state.aim, state.position) + min(state.beyond - arrival_radius, 0.0);
    return takes_part && (stale || turn || (routed && away < near));
}

// The people per square metre within the agent's farthest neighbour, or 0 if it has few in range.
fn density_round(profile: Profile, state: State) -> f32 {
    let radius = max(state.search_radius / scale_of(profile.radius), LEAST_CROWDED_RADIUS);
    let count = select(0u, profile.neighbour_count, state.search_radius < profile.neighbour_range);
    return f32(count) / (PI * radius * radius);
}

// From 0 alone to 1 in a crowd.
fn crowdedness(profile: Profile, state: State) -> f32 {
    return ramp_over(density_round(profile, state), CROWDED_DENSITIES);
}

// From 0 to 1: how much an agent would hold others up by waiting.
fn obstructiveness(profile: Profile, state: State) -> f32 {
    return select(crowdedness(profile, state), 1.0, has(state.flags, TAILED));
}

// `flags`, for an agent that must plan anew because its goal has changed.
fn replanning(flags: u32) -> u32 {
    return (flags & ~(ARRIVED | SETTLED | LAST_LEG | CROWDED_OUT)) | STALE_PLAN;
}

// Only a shut door, or the lack of any way, makes a route that much longer than the straight line.
fn passes_shut_door(route: f32, straight: f32) -> bool {
    return route > straight + SHUT_OUT_SHARE * SHUT_DOOR_COST;
}
