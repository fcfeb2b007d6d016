//! The advance pass: moves each agent by the velocity that it chose.

use glam::Vec2;
use rayon::prelude::*;

use super::grid::Grid;
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Choice, State};
use crate::world::geometry::{direction_or, ramp};

pub(super) fn run(context: Context, grid: &Grid, choices: &[Choice], states: &mut [State]) {
    states.par_chunks_mut(CHUNK).zip(grid.places.par_chunks(CHUNK)).for_each(|(states, places)| {
        // The choices are scattered in memory. In a loop of their own, the cache misses overlap.
        let chosen: Vec<Choice> = places
            .iter()
            .map(|&place| choices.get(place as usize).copied().unwrap_or_default())
            .collect();
        for (state, choice) in
            states.iter_mut().zip(&chosen).filter(|(state, _)| state.flags & PRESENT != 0)
        {
            advance(context.globals.time_step, choice, state);
        }
    });
}

fn advance(time_step: f32, choice: &Choice, state: &mut State) {
    state.position += choice.velocity * time_step;
    state.velocity = choice.velocity;
    state.intent = choice.intent;
    state.lent_rank = choice.lent_rank;
    state.search_radius = choice.search_radius;
    state.flags = state.flags & !STEER_FLAGS | choice.flags & STEER_FLAGS;
    let blocked = blockage(state);
    state.impatience += (blocked - state.impatience) * easing(PATIENCE_TIME, time_step);
    // When it shuffles, it faces the way that it wants to go.
    state.facing = turn_to_face(time_step, state.facing, state.velocity + 0.3 * state.desired);
}

/// The share of the way to its target that a smoothed value goes in one step.
pub(super) fn easing(time_constant: f32, time_step: f32) -> f32 {
    time_step / (time_constant + time_step)
}

/// 1 for an agent that makes no headway, and 0 for one that makes some or wants none.
pub(super) fn blockage(state: &State) -> f32 {
    let wanted = state.desired.length_squared();
    if wanted < 1e-4 { 0.0 } else { ramp(state.velocity.dot(state.desired) / wanted, 0.3, 0.05) }
}

/// `facing`, turned towards `heading`; at the full rate if that is at least 0.5 long.
pub(super) fn turn_to_face(time_step: f32, facing: Vec2, heading: Vec2) -> Vec2 {
    let wanted = direction_or(heading, facing);
    let sine = facing.perp_dot(wanted);
    // Beyond a right angle it turns at the full rate, to the right if it is exactly reversed.
    let lag = if facing.dot(wanted) >= 0.0 {
        sine
    } else if sine > 1e-3 {
        1.0
    } else {
        -1.0
    };
    let turn = lag * ramp(heading.length(), 0.05, 0.5) * easing(FACING_TIME, time_step);
    if turn == 0.0 { facing } else { (facing + facing.perp() * turn).normalize() }
}

/// Counts for each edge those who are held up before it, or are on their way round to it.
pub(super) fn count_queues(states: &[State], mesh_epoch: u32, queues: &mut [u32]) {
    if queues.is_empty() {
        return;
    }
    queues.fill(0);
    for state in
        states.iter().filter(|state| state.flags & PRESENT != 0 && state.mesh_epoch == mesh_epoch)
    {
        if state.bottleneck != NONE && (state.flags & QUEUEING != 0 || state.detour != NONE) {
            queues[state.bottleneck as usize] += 1;
        }
    }
}
