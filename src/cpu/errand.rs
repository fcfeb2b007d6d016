//! The goal that an agent has for now: its own, its group's, its state's, or to follow its cue.

use glam::Vec2;

use super::Context;
use crate::model::constants::*;
use crate::model::layout::{Duty, Profile};
use crate::world::geometry::direction_or;

/// `profile`, with the target and the speed of its state, if it has a behaviour.
#[inline]
pub(super) fn as_driven(context: Context, slot: u32, mut profile: Profile) -> Profile {
    if profile.traits & IS_DRIVEN != 0 {
        let errand = &context.errands[slot as usize];
        if errand.traits & IS_OWN_ERRAND == 0 {
            profile.traits &= !(GOAL_KIND | IS_LEAVER | IS_STEERED);
            (profile.goal, profile.route) = (errand.goal, errand.route);
        }
        (profile.traits, profile.speed) = (profile.traits | errand.traits, errand.speed);
        if profile.traits & GOAL_KIND == GOAL_VELOCITY {
            profile.goal = direction_or(profile.goal, Vec2::ZERO) * profile.speed;
        }
    }
    profile
}

fn on_duty(profile: Profile, duty: &Duty) -> Profile {
    let traits = profile.traits & !(GOAL_KIND | IS_LEAVER) | duty.traits;
    Profile { goal: duty.goal, speed: duty.speed, traits, route: duty.route, ..profile }
}

/// The duty of a member of a formation, as its behaviour changes it.
pub(super) fn duty_of(context: Context, slot: u32) -> Duty {
    let (duty, profile) =
        (context.scene.duties[slot as usize], context.scene.profiles[slot as usize]);
    if profile.traits & IS_DRIVEN == 0 {
        return duty;
    }
    let Profile { goal, traits, route, speed, .. } =
        as_driven(context, slot, on_duty(profile, &duty));
    let own_goal = if traits & IS_OWN_ERRAND != 0 { duty.own_goal } else { OWN_GOAL_SAME };
    Duty { goal, traits: traits & (GOAL_KIND | IS_LEAVER), route, speed, own_goal, ..duty }
}

/// The profile of `slot`, with the goal that the `flags` of its state give it.
#[inline]
pub(super) fn on_errand(context: Context, slot: u32, flags: u32) -> Profile {
    let profile = context.scene.profiles[slot as usize];
    if flags & (MARCHING | SHARING) == 0 {
        return as_driven(context, slot, profile);
    }
    let duty = &context.scene.duties[slot as usize];
    let profile = as_driven(context, slot, on_duty(profile, duty));
    match flags & MARCHING {
        0 => profile,
        _ => Profile {
            traits: profile.traits & !(GOAL_KIND | IS_LEAVER) | IS_FOLLOWER,
            route: duty.anywhere,
            ..profile
        },
    }
}
