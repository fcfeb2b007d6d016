//! Finds a subleader for each member of a block who has left its slot, to follow in the next step.

use glam::Vec2;
use rayon::prelude::*;

use super::BLOCK_FRONTS;
use super::constants::*;
use super::records::BlockFront;
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::geometry::direction_or;
use crate::common::records::State;
use crate::common::shared_records::MemberState;
use crate::host::current_goal::Context;
use crate::host::shared_arrays::{MEMBER_STATES, STATES};
use crate::systems::formations::members::constants::*;
use crate::systems::grid::sort::Grid;
use crate::systems::groups::constants::*;
use crate::systems::navigation::line_of_sight::Viewpoint;

pub(super) fn run(cpu: &CpuStage) {
    let (context, grid, states) = (cpu.context(), &*cpu.workspace::<Grid>(), &*cpu.array(STATES));
    let (fronts, member_states) = (&*cpu.array(BLOCK_FRONTS), &mut *cpu.array(MEMBER_STATES));
    let wanted = PRESENT | IN_FORMATION | TO_SUBLEADER;
    let each = member_states.par_iter_mut().enumerate().with_min_len(CHUNK);
    let seekers = each
        .filter(|&(slot, _)| states[slot].flags & (PRESENT | IN_FORMATION | ARRANGEMENT) == wanted);
    let crowded = seekers
        .map(|(slot, own)| u32::from(find_subleader(context, grid, (states, fronts), slot, own)));
    cpu.count_crowded(crowded.sum());
}

/// The nearest member in sight ahead who is nearer to the leader (Salehi and Sung, Algorithm 1). That
/// goes by ranks, which count the way round walls. Says whether the search was cut short.
fn find_subleader(
    context @ Context { scene, globals, .. }: Context,
    grid: &Grid,
    (states, block_fronts): (&[State], &[BlockFront]),
    slot: usize,
    member_state: &mut MemberState,
) -> bool {
    let (state, group) = (&states[slot], scene.profiles[slot].group);
    let formation = &scene.formations[group as usize];
    let way = |it: &State| {
        (it.rank - block_fronts[formation.state_index as usize].rank.min(RANK_MARCHING)).max(0.0)
    };
    let (viewpoint, own) = (Viewpoint::of(context, state), way(state));
    let heading = direction_or(state.desired, Vec2::ZERO);
    let mut nearest = (SUBLEADER_RANGE * formation.spacing).min(GROUP_SEARCH_RANGE);
    (member_state.subleader, member_state.shape) = (NONE, 0);
    grid.for_each_run(globals, state.position, nearest, |run| {
        for index in run {
            let away = Vec2::new(grid.xs[index], grid.ys[index]).distance(state.position);
            let slot = grid.intentions[index].slot;
            let (theirs, other) = (&scene.profiles[slot as usize], &states[slot as usize]);
            let halted = other.flags & HALTED;
            let leads =
                halted != 0 || formation.subleader_ratio.sqrt() * way(other) < own - SUBLEADER_LEAD;
            if away < nearest - 1e-3
                && (other.position - state.position).dot(heading) > SUBLEADER_COSINE * away
                && theirs.group == group
                && leads
                && viewpoint.sees(context, other.position)
            {
                (nearest, member_state.subleader, member_state.subleader_id, member_state.shape) =
                    (away, slot, theirs.id, halted);
            }
        }
    })
}
