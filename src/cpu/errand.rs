//! The goal that an agent has for now: its own, its group's, or to follow its cue.

use crate::model::constants::*;
use crate::model::layout::Profile;
use crate::world::scene::Scene;

/// The profile of `slot`, with the goal that the `flags` of its state give it.
#[inline]
pub(super) fn on_errand(scene: &Scene, slot: usize, flags: u32) -> Profile {
    let mut profile = scene.profiles[slot];
    if flags & (MARCHING | SHARING) != 0 {
        let duty = &scene.duties[slot];
        let (traits, route) = match flags & MARCHING {
            0 => (duty.traits, duty.route),
            _ => (IS_FOLLOWER, duty.anywhere),
        };
        let traits = profile.traits & !(GOAL_KIND | IS_LEAVER) | traits;
        profile = Profile { goal: duty.goal, speed: duty.speed, traits, route, ..profile };
    }
    profile
}

/// `flags`, for an agent that must plan anew because its errand has changed.
pub(super) fn replanning(flags: u32) -> u32 {
    flags & !(ARRIVED | SETTLED | LAST_LEG | CROWDED_OUT) | STALE_PLAN
}
