// What its behaviour makes of an agent's profile. Twin of the function in `cpu/errand.rs`.

fn as_driven(slot: u32, own: Profile) -> Profile {
    var driven = own;
    if HAS_BEHAVIOURS && has(own.traits, IS_DRIVEN) {
        let given = errands(slot);
        if !has(given.traits, IS_OWN_ERRAND) {
            driven.traits &= ~(GOAL_KIND | IS_LEAVER | IS_STEERED);
            driven.goal = given.goal;
            driven.route = given.route;
        }
        driven.traits |= given.traits;
        driven.speed = given.speed;
        if (driven.traits & GOAL_KIND) == GOAL_VELOCITY {
            driven.goal = direction_or(driven.goal, ZERO) * driven.speed;
        }
    }
    return driven;
}
