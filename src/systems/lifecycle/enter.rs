//! The enter pass: lets in the agents who are due, once the others have moved.

use rayon::prelude::*;

use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::records::{Body, EventRecord, Profile, State};
use crate::host::current_goal::Context;
use crate::host::shared_arrays::STATES;
use crate::systems::grid::sort::Grid;
use crate::systems::right_of_way::{LOOMING, is_barred};

pub(super) fn run(cpu: &CpuStage) {
    let (context, step) = (cpu.context(), cpu.step());
    let (grid, states) = (&*cpu.workspace::<Grid>(), &mut *cpu.array(STATES));
    let looming = &*cpu.array(LOOMING);
    let due = grid.bodies.par_iter().zip(&grid.intentions).enumerate().with_min_len(CHUNK).filter(
        |(index, (body, _))| {
            body.flags & DUE != 0 && !looming.get(*index).is_some_and(|&key| is_barred(key))
        },
    );
    let entering: Vec<(u32, bool)> = due
        .filter_map(|(_, (body, intention))| {
            let (room, crowded) = has_room(
                context,
                grid,
                states,
                body,
                &context.scene.profiles[intention.slot as usize],
            );
            room.then_some((intention.slot, crowded))
        })
        .collect();
    let enter = |&(slot, _): &(u32, bool)| {
        let state = &mut states[slot as usize];
        state.flags = state.flags & !(WAITING | DUE) | PRESENT;
        EventRecord {
            step,
            id: context.scene.profiles[slot as usize].id,
            slot,
            kind: EVENT_ENTERED,
            destination: NONE,
        }
    };
    cpu.raise(entering.iter().map(enter).collect());
    cpu.count_crowded(entering.iter().filter(|(_, crowded)| *crowded).count() as u32);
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
        let (other, slot) = (&grid.bodies[index], grid.intentions[index].slot as usize);
        let counts = other.flags & PRESENT != 0 || turn(&scene.profiles[slot]) < turn(profile);
        !counts || states[slot].position.distance(me.position) >= me.radius + other.radius
    };
    let reach = me.radius + globals.largest_radius + globals.highest_speed * globals.time_step;
    let mut room = true;
    let crowded = grid
        .for_each_run(globals, me.position, reach, |mut run| room = room && run.all(is_clear_of));
    (room, crowded)
}
