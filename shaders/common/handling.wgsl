// An agent's mass, arrival radius and limit on turning.

#import common/geometry
#read handlings

// The record of the agent in `slot`, or the defaults for its radius.
fn handling(slot: u32, profile: Profile) -> Handling {
    if HAS_HANDLING && has(profile.traits, IS_HANDLED) {
        return handlings(slot);
    }
    return Handling(profile.radius / USUAL_RADIUS, 0.0, FAR, 0u);
}
