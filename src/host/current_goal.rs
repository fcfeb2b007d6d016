//! What nearly every CPU pass reads, and the goal that an agent has for now: its own, its group's, its
//! state's, or to follow another. Twin of `behaviour_goal.wgsl` and `member_goal.wgsl` in `shaders/common/`.

use glam::Vec2;

use super::scene::Scene;
use crate::common::constants::*;
use crate::common::geometry::direction_or;
use crate::common::records::{Globals, Profile};
use crate::common::shared_records::{CurrentGoal, MemberGoal};

/// What nearly every CPU pass reads.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub scene: &'a Scene,
    pub globals: &'a Globals,
    /// Empty in the pass that writes them.
    pub current_goals: &'a [CurrentGoal],
}

/// `profile`, with the target and the speed of its state, if it has a behaviour.
#[inline]
pub(crate) fn with_behaviour_goal(context: Context, slot: u32, mut profile: Profile) -> Profile {
    if profile.traits & RUNS_BEHAVIOUR != 0 {
        let current_goal = &context.current_goals[slot as usize];
        if current_goal.traits & IS_OWN_GOAL == 0 {
            profile.traits &= !(GOAL_KIND | IS_LEAVER | IS_STEERED);
            (profile.goal, profile.route) = (current_goal.goal, current_goal.route);
        }
        (profile.traits, profile.speed) =
            (profile.traits | current_goal.traits, current_goal.speed);
        if profile.traits & GOAL_KIND == GOAL_VELOCITY {
            profile.goal = direction_or(profile.goal, Vec2::ZERO) * profile.speed;
        }
    }
    profile
}

fn with_member_goal(profile: Profile, member_goal: &MemberGoal) -> Profile {
    let traits = profile.traits & !(GOAL_KIND | IS_LEAVER) | member_goal.traits;
    Profile {
        goal: member_goal.goal,
        speed: member_goal.speed,
        traits,
        route: member_goal.route,
        ..profile
    }
}

/// The member goal of a member of a formation, as its behaviour changes it.
pub(crate) fn member_goal_of(context: Context, slot: u32) -> MemberGoal {
    let (member_goal, profile) =
        (context.scene.member_goals[slot as usize], context.scene.profiles[slot as usize]);
    if profile.traits & RUNS_BEHAVIOUR == 0 {
        return member_goal;
    }
    let Profile { goal, traits, route, speed, .. } =
        with_behaviour_goal(context, slot, with_member_goal(profile, &member_goal));
    let own_goal = if traits & IS_OWN_GOAL != 0 { member_goal.own_goal } else { OWN_GOAL_SAME };
    MemberGoal {
        goal,
        traits: traits & (GOAL_KIND | IS_LEAVER),
        route,
        speed,
        own_goal,
        ..member_goal
    }
}

/// The profile of `slot`, with the goal that the `flags` of its state give it.
#[inline]
pub(crate) fn current_profile(context: Context, slot: u32, flags: u32) -> Profile {
    let profile = context.scene.profiles[slot as usize];
    if flags & (MARCHING | SHARING) == 0 {
        return with_behaviour_goal(context, slot, profile);
    }
    let member_goal = &context.scene.member_goals[slot as usize];
    let profile = with_behaviour_goal(context, slot, with_member_goal(profile, member_goal));
    match flags & MARCHING {
        0 => profile,
        _ => Profile {
            traits: profile.traits & !(GOAL_KIND | IS_LEAVER) | IS_FOLLOWER,
            route: member_goal.anywhere,
            ..profile
        },
    }
}
