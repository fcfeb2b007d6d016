//! Checks whether each agent, or the queue that it stands in, has made progress.

use rayon::prelude::*;

use super::*;
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::records::{EventRecord, Globals, Profile, State};
use crate::host::current_goal::{Context, current_profile};
use crate::host::shared_arrays::STATES;
use crate::systems::navigation::constants::FREE_IMPATIENCE;
use crate::systems::navigation::plan_schedule::passes_shut_door;

pub(super) fn run(cpu: &CpuStage) {
    let (context, now, states) = (cpu.context(), cpu.step(), &mut *cpu.array(STATES));
    let (records, passed_at) = (&mut *cpu.array(PROGRESS), &mut *cpu.array(PASSED_AT));
    for ((state, record), profile) in states.iter().zip(&*records).zip(&*context.scene.profiles) {
        if has_passed(context, profile, state, record) {
            passed_at[record.bottleneck as usize] = now;
        }
    }
    let check = |(slot, (state, record)): (usize, (&mut State, &mut Progress))| {
        let (slot, profile) = (slot as u32, current_profile(context, slot as u32, state.flags));
        let queue_moves = state.mesh_epoch == cpu.globals.mesh_epoch
            && passed_at.get(state.bottleneck as usize) == Some(&now);
        let kinds = check_progress(cpu.globals, now, queue_moves, &profile, state, record);
        let event =
            move |kind| EventRecord { step: now, id: profile.id, slot, kind, destination: NONE };
        kinds.into_iter().flatten().map(event)
    };
    let each = states.par_iter_mut().zip(records).enumerate().with_min_len(CHUNK);
    cpu.raise(each.flat_map_iter(check).collect());
}

/// Whether an agent has gone through the edge that was ahead of it at the last check.
fn has_passed(context: Context, profile: &Profile, state: &State, record: &Progress) -> bool {
    let known = state.flags & PRESENT != 0
        && record.owner == profile.id + 1
        && record.mesh_epoch == context.globals.mesh_epoch;
    let edge = context.scene.terrain.mesh.edges.get(record.bottleneck as usize);
    known
        && state.bottleneck != record.bottleneck
        && state.rank < record.least
        && edge.is_some_and(|it| (it.end - it.start).perp_dot(state.position - it.start) < 0.0)
}

/// Brings `record` up to date, and returns the kinds of any events to raise.
fn check_progress(
    globals: &Globals,
    now: u32,
    queue_moves: bool,
    profile: &Profile,
    state: &mut State,
    record: &mut Progress,
) -> [Option<u32>; 2] {
    let (was_stuck, before) = (state.flags & STUCK != 0, *record);
    state.flags &= !(STALLED | STUCK);
    let follows = profile.traits & (GOAL_KIND | IS_FOLLOWER) == IS_FOLLOWER;
    let has_end = matches!(profile.traits & GOAL_KIND, GOAL_POINT | GOAL_AREA);
    let on_its_way =
        if follows { state.flags & (FOLLOWING | LAST_LEG) == FOLLOWING } else { has_end };
    if !on_its_way || state.flags & (PRESENT | SETTLED) != PRESENT {
        *record = Progress::default();
        return [None; 2];
    }
    let length = state.beyond + state.aim.distance(state.position);
    let anchor = if follows { state.position } else { profile.goal };
    let moved = anchor.distance(before.anchor);
    let afresh = before.owner != profile.id + 1
        || before.route != profile.route
        || moved > if follows { WALK_RADII * profile.radius } else { 0.0 };
    let cut_off = !follows && passes_shut_door(length, state.position.distance(profile.goal));
    let needed = if cut_off { WALK_RADII } else { PROGRESS_RADII };
    let jostles = cut_off && state.impatience > FREE_IMPATIENCE;
    let nearer = !follows && !jostles && length < before.least - needed * profile.radius;
    // One who chooses to wait, as for a companion, is not stuck.
    let pauses =
        state.desired == Vec2::ZERO && state.beyond < RANK_IDLE && state.flags & TAKING_TURNS == 0;
    let detoured = u32::from(state.detour != NONE);
    // Another way is measured from its own length, but taking it is not yet progress.
    let rerouted = before.mesh_epoch != state.mesh_epoch || detoured > before.detoured;
    *record = Progress {
        anchor: if afresh { anchor } else { before.anchor },
        owner: profile.id + 1,
        route: profile.route,
        least: if afresh || nearer || rerouted { length } else { before.least },
        since: if afresh || (nearer && !rerouted) || pauses || (queue_moves && !cut_off) {
            now
        } else {
            before.since
        },
        bottleneck: state.bottleneck,
        mesh_epoch: state.mesh_epoch,
        detoured,
        cut_off: u32::from(cut_off),
    };
    let seconds = ((now - record.since) as f32 + 0.5) * globals.time_step;
    let stuck = seconds > STUCK_TIME;
    state.flags |= bit(seconds > STALL_TIME && !cut_off, STALLED) | bit(stuck, STUCK);
    let newly_cut_off = cut_off && (afresh || before.cut_off == 0);
    [newly_cut_off.then_some(EVENT_UNREACHABLE), (stuck && !was_stuck).then_some(EVENT_STUCK)]
}
