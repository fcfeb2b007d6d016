// Whose turn it is, and how crowded an agent is.

#import common/geometry

fn is_due(profile: Profile, state: State, now: u32) -> bool {
    return has(state.flags, WAITING) && now + 1u >= profile.start_step;
}

fn has_turn(profile: Profile, now: u32, turns: u32) -> bool {
    return (now + profile.id / TURN_SHARERS) % (turns * globals.plan_period) == 0u;
}

fn turns_between_plans(profile: Profile, state: State) -> u32 {
    let is_free = !has(profile.traits, IS_FOLLOWER | IS_MARCHER | IS_HERDED) && !has(state.flags, QUEUEING) && state.impatience < FREE_IMPATIENCE;
    let seconds = f32(is_free) * distance(state.aim, state.position) / max(profile.max_speed, 1.0);
    return 1u << (u32(seconds > FAR_AIM) + u32(seconds > 2.0 * FAR_AIM) + u32(seconds > 4.0 * FAR_AIM));
}

fn is_time_to_plan(profile: Profile, state: State, now: u32) -> bool {
    let following = has(profile.traits, IS_FOLLOWER) && !has(state.flags, LAST_LEG) && state.beyond < RANK_IDLE;
    let routed = select(following, profile.route != NONE && !has(state.flags, SETTLED), has(profile.traits, GOAL_KIND));
    let near = NEAR_AIM + profile.max_speed * globals.time_step;
    let stale = has(state.flags, STALE_PLAN | CROWDED_OUT) || state.mesh_epoch != globals.mesh_epoch;
    let turn = has_turn(profile, now, turns_between_plans(profile, state)) && (profile.route != NONE || profile.group != NONE);
    let takes_part = has(state.flags, PRESENT) || is_due(profile, state, now);
    return takes_part && (stale || turn || (routed && distance(state.aim, state.position) < near));
}

fn crowdedness(profile: Profile, state: State) -> f32 {
    let radius = max(state.search_radius, 0.1);
    let density = f32(profile.neighbour_count) / (PI * radius * radius);
    return select(0.0, ramp(density, 0.4, 1.0), state.search_radius < profile.neighbour_range);
}

fn in_the_way(profile: Profile, state: State) -> f32 {
    return select(crowdedness(profile, state), 1.0, has(state.flags, TAILED));
}

fn replanning(flags: u32) -> u32 {
    return (flags & ~(ARRIVED | SETTLED | LAST_LEG | CROWDED_OUT)) | STALE_PLAN;
}
