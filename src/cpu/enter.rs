//! The enter pass: lets in the agents who are due, once the others have moved.

use rayon::prelude::*;

use super::grid::Grid;
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Body, Notice, Profile, State};

/// Returns who entered, and how many searches were cut short.
pub(super) fn run(
    context: Context,
    step: u32,
    grid: &Grid,
    states: &mut [State],
) -> (Vec<Notice>, u32) {
    let due = grid
        .bodies
        .par_iter()
        .zip(&grid.minds)
        .with_min_len(CHUNK)
        .filter(|(body, _)| body.flags & DUE != 0);
    let entering: Vec<(u32, bool)> = due
        .filter_map(|(body, mind)| {
            let (room, crowded) =
                has_room(context, grid, states, body, &context.scene.profiles[mind.slot as usize]);
            room.then_some((mind.slot, crowded))
        })
        .collect();
    let enter = |&(slot, _): &(u32, bool)| {
        let state = &mut states[slot as usize];
        state.flags = state.flags & !(WAITING | DUE) | PRESENT;
        Notice {
            step,
            id: context.scene.profiles[slot as usize].id,
            slot,
            kind: NOTICE_ENTERED,
            destination: NONE,
        }
    };
    (
        entering.iter().map(enter).collect(),
        entering.iter().filter(|(_, crowded)| *crowded).count() as u32,
    )
}

/// Whether `me` would overlap nobody who is there and nobody who has waited longer, and whether
/// the search for them was cut short.
fn has_room(
    Context { scene, globals, .. }: Context,
    grid: &Grid,
    states: &[State],
    me: &Body,
    profile: &Profile,
) -> (bool, bool) {
    let turn = |profile: &Profile| (profile.start_step, profile.id);
    let is_clear_of = |index: usize| {
        let (other, slot) = (&grid.bodies[index], grid.minds[index].slot as usize);
        let counts = other.flags & PRESENT != 0 || turn(&scene.profiles[slot]) < turn(profile);
        !counts || states[slot].position.distance(me.position) >= me.radius + other.radius
    };
    let reach = me.radius + globals.largest_radius + globals.highest_speed * globals.time_step;
    let mut room = true;
    let crowded = grid
        .for_each_run(globals, me.position, reach, |mut run| room = room && run.all(is_clear_of));
    (room, crowded)
}
