//! Turns an agent's goal, and its aim on the route there, into its desired velocity.

use glam::Vec2;
use rayon::prelude::*;

use super::QUEUES;
use super::constants::*;
use super::plan::Planner;
use super::plan_schedule::{is_due, is_time_to_plan};
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, in_frame, limit_length, pack_direction, ramp};
use crate::common::records::{Profile, State};
use crate::common::shared_records::FollowTarget;
use crate::host::current_goal::{Context, current_profile};
use crate::host::shared_arrays::{FOLLOW_TARGETS, STATES};

pub(super) fn run(cpu: &CpuStage) {
    let (context, step, states) = (cpu.context(), cpu.step(), &mut *cpu.array(STATES));
    let (queues, follow_targets) = (&*cpu.array(QUEUES), &*cpu.array(FOLLOW_TARGETS));
    let (planner, chooser) = (
        Planner { context, step, queues, follow_targets },
        Chooser { context, step, follow_targets },
    );
    let plans = context.scene.needs_plans();
    let navigate = |(slot, state): (usize, &mut State)| {
        let profile = &current_profile(context, slot as u32, state.flags);
        let arrival_radius = context.scene.handling(slot as u32, profile).arrival_radius;
        let plans = plans && is_time_to_plan(context.globals, step, profile, arrival_radius, state);
        let event = if plans { planner.plan(slot as u32, profile, state) } else { None };
        chooser.choose_desired_velocity(slot, profile, state);
        event
    };
    cpu.raise(states.par_iter_mut().enumerate().with_min_len(CHUNK).filter_map(navigate).collect());
}

struct Chooser<'a> {
    context: Context<'a>,
    step: u32,
    follow_targets: &'a [FollowTarget],
}

impl Chooser<'_> {
    fn choose_desired_velocity(&self, slot: usize, profile: &Profile, state: &mut State) {
        if is_due(profile, state, self.step) {
            state.flags |= DUE;
        }
        if state.flags & (PRESENT | DUE) == 0 {
            return;
        }
        (state.desired, state.rank) = (Vec2::ZERO, RANK_IDLE);
        state.flags &= !FOLLOWING;
        match profile.traits & GOAL_KIND {
            _ if profile.traits & IS_HOST_MOVED != 0 => state.flags &= !STARTING,
            GOAL_NONE if profile.traits & IS_FOLLOWER != 0 => {
                follow(profile, &self.follow_targets[slot], state)
            }
            GOAL_NONE => keep_place(profile, state),
            GOAL_VELOCITY => {
                state.desired =
                    if profile.traits & IS_STEERED != 0 { state.aim } else { profile.goal };
                // Among those who go the same way, the one ahead has the right of way.
                let progress = state.position.dot(direction_or(state.desired, Vec2::ZERO));
                let rank =
                    if state.flags & CLOSING_IN != 0 { RANK_CLOSING_IN } else { RANK_DRIFTING };
                state.rank = if profile.speed > 0.0 { rank - progress } else { RANK_IDLE };
            }
            _ if state.flags & SETTLED == 0 => self.walk_route(profile, state),
            _ => {}
        }
        if state.flags & SETTLED != 0 {
            state.desired = self.stopping_velocity(profile, state);
        }
        if profile.traits & (IS_PACED | IS_MARCHER) != 0 {
            state.desired = limit_length(state.desired, self.follow_targets[slot].pace);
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
            state.desired =
                limit_length(self.stopping_velocity(profile, state), braked_speed(profile, state));
        } else {
            let landing_speed =
                if last_leg { offset.length() / self.context.globals.time_step } else { FAR };
            let speed = profile.speed.min(landing_speed).min(braked_speed(profile, state));
            state.desired = direction_or(offset, Vec2::ZERO) * speed;
        }
    }

    /// The velocity that brings an agent to rest at its aim.
    fn stopping_velocity(&self, profile: &Profile, state: &State) -> Vec2 {
        let offset = state.aim - state.position;
        let distance = (offset.length() - STOPPING_SLACK).max(0.0);
        let braking = (2.0 * STOPPING_SHARE * profile.max_acceleration * distance).sqrt();
        let easing = distance / STOPPING_TIME.max(2.0 * self.context.globals.time_step);
        direction_or(offset, Vec2::ZERO) * profile.speed.min(braking).min(easing)
    }
}

/// The highest speed from which an agent can slow down for its next turn, and for its goal.
fn braked_speed(profile: &Profile, state: &State) -> f32 {
    let (away, overshoot) = (state.aim.distance(state.position), OVERSHOOT_RADII * profile.radius);
    // Only the part of its velocity that is across the next leg has to be lost at a turn.
    let sine = (state.flags & TURN_AHEAD) as f32 / TURN_AHEAD as f32;
    let to_turn = BRAKING_SHARE * away + overshoot / (sine * sine).max(TINY);
    let to_goal = BRAKING_SHARE * (away + state.beyond) + overshoot;
    // After a turn it speeds up gently at first, or no acceleration would be left to end its drift.
    let velocity = in_frame(state.velocity, direction_or(state.aim - state.position, Vec2::X));
    let passing = 2.0 * profile.max_acceleration * overshoot;
    let drifting = velocity.x + DRIFTING_SHARE * passing / velocity.y.abs().max(TINY);
    (2.0 * profile.max_acceleration * to_turn.min(to_goal)).sqrt().min(drifting.max(passing.sqrt()))
}

/// A follower moves as the one whom it follows does, and catches up from beyond their formation.
fn follow(profile: &Profile, followed: &FollowTarget, state: &mut State) {
    state.flags &= !SETTLED;
    if followed.triangle == NONE || state.beyond >= RANK_IDLE {
        return;
    }
    state.flags |= FOLLOWING;
    let in_sight = state.flags & LAST_LEG != 0;
    let offset = if in_sight { followed.position } else { state.aim } - state.position;
    let (towards, distance) = (direction_or(offset, Vec2::ZERO), state.beyond + offset.length());
    let speed = followed.velocity.length();
    // From farther off it heads for the other, and not along with it.
    let along = if in_sight {
        let after = towards * followed.velocity.dot(towards).max(0.0);
        followed.velocity.lerp(
            after,
            ramp(distance, followed.crowd_radius, HEADING_FOR_RADII * followed.crowd_radius),
        )
    } else {
        towards * speed
    };
    let time = if state.flags & MARCHING != 0 { SLOT_TIME } else { CATCH_UP_TIME };
    let catching_up = towards * (distance - followed.extent).max(0.0) / time;
    let usual = profile.speed.max(CATCH_UP_PACE * speed);
    let straggles = f32::from(profile.traits & IS_HERDED != 0)
        * ramp(distance, followed.crowd_radius, STRAGGLER_RADII * followed.crowd_radius);
    let hurried = (usual / HERD_HURRY).max(HERD_HURRY * profile.max_speed);
    let top_speed = (usual + (hurried - usual) * straggles).min(profile.max_speed);
    state.desired = limit_length(along + catching_up, top_speed);
    state.rank = (followed.rank + distance).min(RANK_IDLE);
}

/// An agent with neither a goal nor anyone to keep near keeps the place where it stands.
fn keep_place(profile: &Profile, state: &mut State) {
    if state.flags & HALTED != 0 {
        state.flags |= SETTLED;
    } else if profile.traits & (IS_CONNECTED | IS_SOCIAL) == IS_CONNECTED {
        state.flags &= !SETTLED;
    } else if state.flags & (CROWDED_OUT | OVERLAPPED) != 0 || state.flags & SETTLED == 0 {
        state.aim = state.position;
        state.flags |= SETTLED;
    }
}
