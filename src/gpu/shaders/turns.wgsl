// Whose turn it is to do what. Twin of the same functions in `cpu/plan.rs`.

fn is_due(profile: Profile, state: State, now: u32) -> bool {
    return has(state.flags, WAITING) && now + 1u >= profile.start_step;
}

fn has_turn(profile: Profile, now: u32) -> bool {
    return (now + profile.id) % globals.plan_period == 0u;
}

fn is_time_to_plan(profile: Profile, state: State, now: u32) -> bool {
    let routed = profile.route != NONE && !has(state.flags, SETTLED);
    let near = NEAR_AIM + profile.max_speed * globals.time_step;
    let stale = has(state.flags, STALE_PLAN | CROWDED_OUT) || state.mesh_epoch != globals.mesh_epoch;
    let turn = has_turn(profile, now) && (profile.route != NONE || profile.group != NONE);
    let takes_part = has(state.flags, PRESENT) || is_due(profile, state, now);
    return takes_part && (stale || turn || (routed && distance(state.aim, state.position) < near));
}
