//! The advance pass: moves each agent by the velocity that it chose.

use glam::Vec2;
use rayon::prelude::*;

use super::constants::*;
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::motion::{blockage, easing, scale_of, turn_to_face};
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
        for (state, choice) in
            states.iter_mut().zip(&chosen).filter(|(state, _)| state.flags & PRESENT != 0)
        {
            advance(time_step, choice, state);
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
    let blocked =
        blockage(state).min(if state.flags & IN_LINE != 0 { IN_LINE_IMPATIENCE } else { 1.0 });
    state.impatience += (blocked - state.impatience) * easing(PATIENCE_TIME, time_step);
    // When it shuffles, it faces the way that it wants to go.
    let heading = state.velocity + FACING_DESIRE_SHARE * state.desired;
    state.facing = if choice.turn < FAR {
        Vec2::from_angle(choice.turn).rotate(state.facing).normalize()
    } else {
        turn_to_face(time_step, state.facing, heading / scale_of(state.radius).min(1.0))
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An agent that faces east and wants to go west, after ten seconds at `velocity`.
    fn after_moving_at(velocity: Vec2) -> State {
        let mut state =
            State { facing: Vec2::X, desired: -Vec2::X, radius: USUAL_RADIUS, ..State::default() };
        (0..100).for_each(|_| {
            advance(0.1, &Choice { velocity, turn: FAR, ..Choice::default() }, &mut state)
        });
        state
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
