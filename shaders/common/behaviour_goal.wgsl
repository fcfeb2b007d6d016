// What its behaviour makes of an agent's profile.

#import common/geometry
#read current_goals

// `own`, with the target and the speed of the agent's state, if it has a behaviour.
fn with_behaviour_goal(slot: u32, own: Profile) -> Profile {
    var changed = own;
    if HAS_BEHAVIOURS && has(own.traits, RUNS_BEHAVIOUR) {
        let given = current_goals(slot);
        if !has(given.traits, IS_OWN_GOAL) {
            changed.traits &= ~(GOAL_KIND | IS_LEAVER | IS_STEERED);
            changed.goal = given.goal;
            changed.route = given.route;
        }
        changed.traits |= given.traits;
        changed.speed = given.speed;
        if (changed.traits & GOAL_KIND) == GOAL_VELOCITY {
            changed.goal = direction_or(changed.goal, ZERO) * changed.speed;
        }
    }
    return changed;
}
