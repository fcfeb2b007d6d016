//! The intent pass: from an agent's goal to its desired velocity.

use glam::Vec2;
use rayon::prelude::*;

use super::plan::{Planner, is_due};
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Notice, Profile, State};
use crate::world::geometry::{direction_or, pack_direction};

pub(super) fn run(
    context: Context,
    step: u32,
    queues: &[u32],
    states: &mut [State],
) -> Vec<Notice> {
    let (planner, pass) = (Planner { context, step, queues }, Intent { context, step });
    let plans = context.scene.needs_plans();
    let intend = |(slot, (state, profile)): (usize, (&mut State, &Profile))| {
        let plans = plans && planner.is_time_to_plan(profile, state);
        let notice = if plans { planner.plan(slot as u32, profile, state) } else { None };
        pass.intent(profile, state);
        notice
    };
    let agents =
        states.par_iter_mut().zip(&context.scene.profiles[..]).enumerate().with_min_len(CHUNK);
    agents.filter_map(intend).collect()
}

struct Intent<'a> {
    context: Context<'a>,
    step: u32,
}

impl Intent<'_> {
    fn intent(&self, profile: &Profile, state: &mut State) {
        if is_due(profile, state, self.step) {
            state.flags |= DUE;
        }
        if state.flags & (PRESENT | DUE) == 0 {
            return;
        }
        (state.desired, state.rank) = (Vec2::ZERO, RANK_IDLE);
        match profile.traits & GOAL_KIND {
            _ if profile.traits & IS_HOST_MOVED != 0 => state.flags &= !STARTING,
            GOAL_NONE => keep_place(profile, state),
            GOAL_VELOCITY => {
                state.desired = profile.goal;
                // Among those who go the same way, the one ahead has the right of way.
                let progress = state.position.dot(direction_or(profile.goal, Vec2::ZERO));
                state.rank = if profile.speed > 0.0 { RANK_DRIFTING - progress } else { RANK_IDLE };
            }
            _ if state.flags & SETTLED == 0 => self.walk_route(profile, state),
            _ => {}
        }
        if state.flags & SETTLED != 0 {
            state.desired = self.stopping_velocity(profile, state);
        }
        if state.flags & STARTING != 0 {
            state.velocity = state.desired;
            state.facing = direction_or(state.desired, state.facing);
            state.intent = pack_direction(direction_or(state.desired, Vec2::ZERO));
        }
        state.flags &= !STARTING;
    }

    fn walk_route(&self, profile: &Profile, state: &mut State) {
        let offset = state.aim - state.position;
        state.rank = (state.beyond + offset.length()).min(RANK_IDLE);
        let last_leg = state.flags & LAST_LEG != 0;
        if last_leg && profile.traits & (GOAL_KIND | IS_LEAVER) == GOAL_POINT {
            state.desired = self.stopping_velocity(profile, state);
        } else {
            let landing_speed =
                if last_leg { offset.length() / self.context.globals.time_step } else { FAR };
            state.desired = direction_or(offset, Vec2::ZERO) * profile.speed.min(landing_speed);
        }
    }

    /// The velocity that brings an agent to rest at its aim.
    fn stopping_velocity(&self, profile: &Profile, state: &State) -> Vec2 {
        let offset = state.aim - state.position;
        let distance = (offset.length() - 0.005).max(0.0);
        let braking = (2.0 * STOPPING_SHARE * profile.max_acceleration * distance).sqrt();
        let easing = distance / STOPPING_TIME.max(2.0 * self.context.globals.time_step);
        direction_or(offset, Vec2::ZERO) * profile.speed.min(braking).min(easing)
    }
}

/// A lone agent without a goal keeps the place where it stands.
fn keep_place(profile: &Profile, state: &mut State) {
    let moved_on = state.flags & (CROWDED_OUT | OVERLAPPED) != 0 || state.flags & SETTLED == 0;
    if profile.group == NONE && moved_on {
        state.aim = state.position;
        state.flags |= SETTLED;
    }
}
