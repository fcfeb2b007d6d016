//! The advance pass: moves each agent by the velocity that it chose.

use fearless_simd::{Level, dispatch, prelude::*};
use glam::Vec2;
use rayon::prelude::*;

use super::constants::*;
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::lanes::{
    LANES, Lanes, Vectors, Words, blockage, choose, has, ramp_over, scale_of,
};
use crate::common::motion::easing;
use crate::common::records::{Choice, State};
use crate::host::shared_arrays::STATES;
use crate::systems::grid::sort::Grid;

pub(super) fn run(cpu: &CpuStage) {
    let (grid, choices) = (&*cpu.workspace::<Grid>(), &cpu.workspace::<Vec<Choice>>()[..]);
    let (time_step, states) = (cpu.globals.time_step, &mut *cpu.array(STATES));
    states.par_chunks_mut(CHUNK).zip(grid.places.par_chunks(CHUNK)).for_each(|(states, places)| {
        // The choices are scattered in memory. In a loop of their own, the cache misses overlap.
        let chosen: Vec<Choice> = places
            .iter()
            .map(|&place| choices.get(place as usize).copied().unwrap_or_default())
            .collect();
        advance_all(time_step, &chosen, states);
    });
}

fn advance_all(time_step: f32, choices: &[Choice], states: &mut [State]) {
    let (batches, rest) = states.as_chunks_mut::<LANES>();
    let (chosen, chosen_by_rest) = choices.as_chunks();
    dispatch!(Level::new(), simd => for (states, choices) in batches.iter_mut().zip(chosen) {
        advance(simd, time_step, choices, states);
    });
    if !rest.is_empty() {
        let (mut states, mut choices) = ([State::default(); LANES], [Choice::default(); LANES]);
        states[..rest.len()].copy_from_slice(rest);
        choices[..rest.len()].copy_from_slice(chosen_by_rest);
        advance_all(time_step, &choices, &mut states);
        rest.copy_from_slice(&states[..rest.len()]);
    }
}

#[inline(always)]
fn advance<S: Simd>(
    simd: S,
    time_step: f32,
    choices: &[Choice; LANES],
    states: &mut [State; LANES],
) {
    let velocity = Vectors::from_fn(simd, |lane| choices[lane].velocity);
    let desired = Vectors::from_fn(simd, |lane| states[lane].desired);
    let in_line = has(Words::from_fn(simd, |lane| choices[lane].flags), IN_LINE);
    let blocked = blockage(velocity, desired).min(choose(in_line, IN_LINE_IMPATIENCE, 1.0));
    // When it shuffles, it faces the way that it wants to go.
    let scale = scale_of(Lanes::from_fn(simd, |lane| states[lane].radius));
    let heading = (velocity + desired * FACING_DESIRE_SHARE) / scale.min(1.0);
    let facing =
        turn_to_face(time_step, Vectors::from_fn(simd, |lane| states[lane].facing), heading);
    for (lane, (state, choice)) in states.iter_mut().zip(choices).enumerate() {
        if state.flags & PRESENT == 0 {
            continue;
        }
        state.position += choice.velocity * time_step;
        state.velocity = choice.velocity;
        state.intent = choice.intent;
        state.lent_rank = choice.lent_rank;
        state.search_radius = choice.search_radius;
        state.flags = state.flags & !STEER_FLAGS | choice.flags & STEER_FLAGS;
        state.impatience += (blocked[lane] - state.impatience) * easing(PATIENCE_TIME, time_step);
        state.facing =
            if choice.turn < FAR { turned(state.facing, choice.turn) } else { facing.at(lane) };
    }
}

#[cold]
fn turned(facing: Vec2, angle: f32) -> Vec2 {
    Vec2::from_angle(angle).rotate(facing).normalize()
}

/// `facing`, turned towards `heading`; the shorter that is, the more slowly.
#[inline(always)]
fn turn_to_face<S: Simd>(time_step: f32, facing: Vectors<S>, heading: Vectors<S>) -> Vectors<S> {
    let Vectors { x: cosine, y: sine } = heading.direction_or(facing).in_frame(facing);
    // Beyond a right angle it turns at the full rate, to the right if it is exactly reversed.
    let lag = choose(cosine.simd_ge(0.0), sine, choose(sine.simd_gt(REVERSED_SINE), 1.0, -1.0));
    let turn = lag * ramp_over(heading.length(), FACING_SPEEDS) * easing(FACING_TIME, time_step);
    let turned = facing + facing.perp() * turn;
    facing.if_else(turn.simd_eq(0.0), turned * turned.length().recip())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An agent that faces east and wants to go west, after ten seconds at `velocity`.
    fn after_moving_at(velocity: Vec2) -> State {
        let (facing, radius) = (Vec2::X, USUAL_RADIUS);
        let mut states =
            [State { facing, desired: -facing, radius, flags: PRESENT, ..State::default() }];
        for _ in 0..100 {
            advance_all(0.1, &[Choice { velocity, turn: FAR, ..Choice::default() }], &mut states);
        }
        states[0]
    }

    #[test]
    fn an_agent_that_walks_as_it_wants_turns_round_and_stays_patient() {
        let state = after_moving_at(-Vec2::X);
        assert!(state.position.abs_diff_eq(Vec2::X * -10.0, 1e-4));
        assert!(state.facing.abs_diff_eq(-Vec2::X, 1e-3));
        assert_eq!(state.impatience, 0.0);
    }

    #[test]
    fn an_agent_that_is_held_up_grows_impatient_and_faces_where_it_wants_to_go() {
        let state = after_moving_at(Vec2::ZERO);
        assert!(state.impatience > 0.99 && state.facing.abs_diff_eq(-Vec2::X, 1e-3));
    }
}
