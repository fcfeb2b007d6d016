// The goal that an agent has for now.

#import common/behaviour_goal
#import common/geometry
#read member_goals, profiles

fn with_member_goal(own: Profile, member_goal: MemberGoal) -> Profile {
    var changed = own;
    changed.traits = (own.traits & ~(GOAL_KIND | IS_LEAVER)) | member_goal.traits;
    changed.route = member_goal.route;
    changed.goal = member_goal.goal;
    changed.speed = member_goal.speed;
    return changed;
}

// The goal of a member of a formation, as its behaviour changes it.
fn member_goal_of(slot: u32) -> MemberGoal {
    let member_goal = member_goals(slot);
    if !HAS_BEHAVIOURS || !has(profiles(slot).traits, RUNS_BEHAVIOUR) {
        return member_goal;
    }
    let changed = with_behaviour_goal(slot, with_member_goal(profiles(slot), member_goal));
    let own_goal = select(OWN_GOAL_SAME, member_goal.own_goal, has(changed.traits, IS_OWN_GOAL));
    return MemberGoal(
        changed.goal, changed.traits & (GOAL_KIND | IS_LEAVER), changed.route,
        member_goal.anywhere, member_goal.place, own_goal, changed.speed,
    );
}

// The profile with the goal that counts now: the agent's own, its group's, its state's, or to follow another.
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
