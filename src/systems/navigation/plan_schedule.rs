//! When an agent plans its route, and how crowded it is. To spread the cost, agents take turns.

use super::constants::*;
use crate::common::constants::*;
use crate::common::geometry::ramp_over;
use crate::common::motion::scale_of;
use crate::common::records::{Globals, Profile, State};
use crate::world::mesh::constants::*;

/// Whether a waiting agent may be in the frame that `step` makes.
pub(crate) fn is_due(profile: &Profile, state: &State, step: u32) -> bool {
    state.flags & WAITING != 0 && step + 1 >= profile.start_step
}

/// `flags`, for an agent that must plan anew because its goal has changed.
pub(crate) fn replanning(flags: u32) -> u32 {
    flags & !(ARRIVED | SETTLED | LAST_LEG | CROWDED_OUT) | STALE_PLAN
}

/// Only a shut door, or the lack of any way, makes a route that much longer than the straight line.
pub(crate) fn passes_shut_door(route: f32, straight: f32) -> bool {
    route > straight + SHUT_OUT_SHARE * SHUT_DOOR_COST
}

/// The people per square metre within the agent's farthest neighbour, or 0 if it has few in range.
#[inline]
pub(crate) fn density_round(profile: &Profile, state: &State) -> f32 {
    let radius = (state.search_radius / scale_of(profile.radius)).max(LEAST_CROWDED_RADIUS);
    let count = bit(state.search_radius < profile.neighbour_range, profile.neighbour_count);
    count as f32 / (std::f32::consts::PI * radius * radius)
}

/// From 0 alone to 1 in a crowd.
#[inline]
pub(crate) fn crowdedness(profile: &Profile, state: &State) -> f32 {
    ramp_over(density_round(profile, state), CROWDED_DENSITIES)
}

/// From 0 to 1: how much an agent would hold others up by waiting.
#[inline]
pub(crate) fn obstructiveness(profile: &Profile, state: &State) -> f32 {
    if state.flags & TAILED != 0 { 1.0 } else { crowdedness(profile, state) }
}

/// One who walks freely towards an aim that is far off has little to learn from looking again.
fn turns_between_plans(profile: &Profile, state: &State) -> u32 {
    let is_free = profile.traits & (IS_FOLLOWER | IS_MARCHER | IS_HERDED) == 0
        && state.flags & QUEUEING == 0
        && state.impatience < FREE_IMPATIENCE;
    let seconds = state.aim.distance(state.position) / profile.max_speed.max(FAR_AIM_SPEED);
    let doublings = [1.0, 2.0, 4.0].iter().filter(|&&it| is_free && seconds > it * FAR_AIM).count();
    1 << doublings
}

/// Agents take turns, except near a turn of their route or its end.
pub(super) fn is_time_to_plan(
    globals: &Globals,
    step: u32,
    profile: &Profile,
    arrival_radius: f32,
    state: &State,
) -> bool {
    let following = state.flags & LAST_LEG == 0 && state.beyond < RANK_IDLE;
    let routed = match profile.traits & GOAL_KIND {
        GOAL_NONE => profile.traits & IS_FOLLOWER != 0 && following,
        _ => profile.route != NONE && state.flags & SETTLED == 0,
    };
    let near = NEAR_AIM * scale_of(profile.radius) + profile.max_speed * globals.time_step;
    let stale =
        state.flags & (STALE_PLAN | CROWDED_OUT) != 0 || state.mesh_epoch != globals.mesh_epoch;
    let turn = has_turn(globals, step, profile, turns_between_plans(profile, state))
        && (profile.route != NONE || profile.group != NONE);
    let active = state.flags & PRESENT != 0 || is_due(profile, state, step);
    let away = state.aim.distance(state.position) + (state.beyond - arrival_radius).min(0.0);
    active && (stale || turn || (routed && away < near))
}

pub(super) fn has_turn(globals: &Globals, step: u32, profile: &Profile, turns: u32) -> bool {
    step.wrapping_add(profile.id / TURN_SHARERS).is_multiple_of(turns * globals.plan_period)
}
