//! The enter pass: lets in the agents who are due, once the others have moved.

use std::sync::atomic::{AtomicU32, Ordering};

use rayon::prelude::*;

use super::grid::Grid;
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Body, Notice, State};

/// Returns who entered, and how many searches were cut short.
pub(super) fn run(context: Context, step: u32, grid: &Grid, states: &mut [State]) -> (Vec<Notice>, u32) {
    let due = grid.bodies.par_iter().with_min_len(CHUNK).filter(|body| body.flags & DUE != 0);
    let crowded_searches = AtomicU32::new(0);
    let entering: Vec<&Body> = due.filter(|body| has_room(context, grid, states, body, &crowded_searches)).collect();
    let enter = |body: &Body| {
        let state = &mut states[body.slot as usize];
        state.flags = state.flags & !(WAITING | DUE) | PRESENT;
        Notice { step, id: body.id, slot: body.slot, kind: NOTICE_ENTERED, destination: NONE }
    };
    (entering.into_iter().map(enter).collect(), crowded_searches.into_inner())
}

/// Whether `me` would overlap nobody who is there, and nobody who has waited longer.
fn has_room(Context { scene, globals }: Context, grid: &Grid, states: &[State], me: &Body, crowded_searches: &AtomicU32) -> bool {
    let turn = |body: &Body| (scene.profiles[body.slot as usize].start_step, body.id);
    let reach = me.radius + globals.largest_radius + globals.highest_speed * globals.time_step;
    let mut room = true;
    let crowded = grid.for_each_run(globals, me.position, reach, |run| {
        room = room
            && grid.bodies[run].iter().all(|other| {
                let counts = other.flags & PRESENT != 0 || turn(other) < turn(me);
                !counts || states[other.slot as usize].position.distance(me.position) >= me.radius + other.radius
            });
    });
    if room && crowded {
        crowded_searches.fetch_add(1, Ordering::Relaxed);
    }
    room
}
