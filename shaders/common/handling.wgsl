// An agent's mass, arrival radius and limit on turning.

#import common/geometry
#import common/motion
#read handlings

// The record of the agent in `slot`, or the defaults for its radius.
fn handling(slot: u32, profile: Profile) -> Handling {
    if HAS_HANDLING && has(profile.traits, IS_HANDLED) {
        return handlings(slot);
    }
    return Handling(scale_of(profile.radius), 0.0, FAR, 0u);
}
