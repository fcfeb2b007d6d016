// Notices that an agent can come no nearer to its goal, because others who have arrived stand there.

#import common/geometry
#import common/member_goal
#import common/motion
#import steering/perception/neighbours
#read intentions, states

fn is_settled_ahead(other: Neighbour, desired: vec2f) -> bool {
    return has(other.body.flags, SETTLED) & (other.gap * other.shrink < SETTLING_GAP)
        & (dot(other.normal, desired) > 0.0);
}

fn current_profile_at(index: u32) -> Profile {
    let slot = intentions(index).slot;
    return current_profile(slot, states[slot].flags);
}

// Whether one who has settled in the agent's way did so at the agent's own goal.
fn crowds_out(profile: Profile, theirs: Profile) -> bool {
    let kind = profile.traits & GOAL_KIND;
    // In an area the others first make room, and only then is it full.
    let same_area = theirs.route == profile.route && impatience_of(me) > FULL_AREA_IMPATIENCE;
    // One with a behaviour may move on, so the farther the agent is from the point, the longer it waits.
    let beyond = distance(me.position, profile.goal) - TAKEN_POINT_RANGE;
    let tried = !has(theirs.traits, RUNS_BEHAVIOUR)
        || impatience_of(me) >= min(TAKEN_POINT_SLOPE * beyond, TAKEN_POINT_IMPATIENCE);
    let same_point = tried && distance(theirs.goal, profile.goal) < me.radius + theirs.radius;
    let stays = !has(profile.traits, IS_LEAVER) && kind != GOAL_VELOCITY;
    return stays && (theirs.traits & GOAL_KIND) == kind && select(same_point, same_area, kind == GOAL_AREA);
}
