// The goal that an agent has for now.

#import common/behaviour_goal
#import common/geometry
#read member_goals, profiles

fn with_member_goal(own: Profile, shared: MemberGoal) -> Profile {
    var changed = own;
    changed.traits = (own.traits & ~(GOAL_KIND | IS_LEAVER)) | shared.traits;
    changed.route = shared.route;
    changed.goal = shared.goal;
    changed.speed = shared.speed;
    return changed;
}

fn member_goal_of(slot: u32) -> MemberGoal {
    let shared = member_goals(slot);
    if !HAS_BEHAVIOURS || !has(profiles(slot).traits, RUNS_BEHAVIOUR) {
        return shared;
    }
    let changed = with_behaviour_goal(slot, with_member_goal(profiles(slot), shared));
    let own_goal = select(OWN_GOAL_SAME, shared.own_goal, has(changed.traits, IS_OWN_GOAL));
    return MemberGoal(changed.goal, changed.traits & (GOAL_KIND | IS_LEAVER), changed.route, shared.anywhere, shared.place, own_goal, changed.speed);
}

fn current_profile(slot: u32, flags: u32) -> Profile {
    var changed = profiles(slot);
    if HAS_FORMATIONS && has(flags, MARCHING | SHARING) {
        changed = with_member_goal(changed, member_goals(slot));
    }
    changed = with_behaviour_goal(slot, changed);
    if HAS_FORMATIONS && has(flags, MARCHING) {
        changed.traits = (changed.traits & ~(GOAL_KIND | IS_LEAVER)) | IS_FOLLOWER;
        changed.route = member_goals(slot).anywhere;
    }
    return changed;
}
