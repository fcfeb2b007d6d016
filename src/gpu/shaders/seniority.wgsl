// Who decides, and for whom. Twins of the same functions in `cpu/census.rs`.

fn decides(profile: Profile, state: State, now: u32) -> bool {
    return has(profile.traits, IS_DRIVEN) && (has(state.flags, PRESENT) || is_due(profile, state, now));
}

fn goes_along(profile: Profile, part: Part, agenda: Agenda) -> bool {
    return profile.group != NONE && !has(phases(part.script + agenda.resolve.phase).traits, PHASE_APART);
}

fn seniority(profile: Profile, agenda: Agenda) -> u32 {
    let narrowness = 511u - u32(100.0 * profile.radius + 0.95);
    return ~((agenda.fresh << 31u) | (narrowness << 22u) | (profile.id & 0x3fffffu));
}

fn way_left(profile: Profile, state: State, agenda: Agenda) -> f32 {
    let kind = select(agenda.traits, profile.traits, has(agenda.traits, IS_OWN_ERRAND)) & GOAL_KIND;
    let known = (kind == GOAL_POINT || kind == GOAL_AREA) && !has(state.flags, STALE_PLAN | MARCHING);
    return select(select(FAR, max(state.beyond + distance(state.aim, state.position), TINY), known), 0.0, has(state.flags, ARRIVED));
}
