//! Who has which slot of a block.
//!
//! In each step newcomers take the places behind the last, the last moves to the first vacancy, and
//! pairs swap if that shortens their squared ways. So ranks close up, and no paths cross needlessly.

use super::constants::*;
use super::records::{BlockFront, BlockSlot};
use super::track::Track;
use crate::common::constants::*;
use crate::common::geometry::ramp;
use crate::common::random::scramble;
use crate::common::records::State;
use crate::common::shared_records::{FormationRule, MemberGoal, MemberState};
use crate::host::current_goal::{Context, member_goal_of};
use crate::systems::groups::constants::*;

/// The place that a member claims. A newcomer has none yet, and tries one behind all that are taken.
pub(super) fn claimed_place(
    formation: &FormationRule,
    front: &BlockFront,
    member_state: &MemberState,
    member_goal: &MemberGoal,
) -> u32 {
    let taken = if formation.earlier_members > 0 || front.serial == formation.serial {
        front.end
    } else {
        0
    };
    let place =
        if member_state.place == NONE { member_goal.place.max(taken) } else { member_state.place };
    place.min(formation.block_slot_count - 1)
}

/// Gives each place to the lowest id that claims it, and sets the leader's pace. Returns the agent's
/// slot for each place, as far as the last that is taken.
pub(super) fn grant_places(
    context: Context,
    formation: &FormationRule,
    members: &[u32],
    front: &mut BlockFront,
    states: &mut [State],
    member_states: &mut [MemberState],
) -> Vec<u32> {
    let scene = context.scene;
    let mut claims: Vec<(u32, u32, u32)> = Vec::with_capacity(members.len());
    for &slot in members {
        let (state, member_state) = (&mut states[slot as usize], &mut member_states[slot as usize]);
        let id = scene.profiles[slot as usize].id;
        if state.flags & IN_FORMATION == 0 || id == formation.leader_id {
            *member_state = MemberState { place: NONE, subleader: NONE, ..MemberState::default() };
            state.flags |= IN_FORMATION;
        }
        let place =
            claimed_place(formation, front, member_state, &scene.member_goals[slot as usize]);
        if id != formation.leader_id && state.flags & (PRESENT | APART) == PRESENT {
            claims.push((place, id, slot));
        }
    }
    let end = claims.iter().map(|claim| claim.0 + 1).max().unwrap_or(0);
    let mut firsts = vec![NONE; end as usize];
    claims
        .iter()
        .for_each(|&(place, id, _)| firsts[place as usize] = firsts[place as usize].min(id));
    let (mut slot_holders, mut lag, mut top_speed) = (vec![NONE; end as usize], 0, FAR);
    // While its front row has no room, a block would wait in vain.
    let mut squeezed = false;
    for &(place, id, slot) in &claims {
        let member_state = &mut member_states[slot as usize];
        member_state.place = if firsts[place as usize] == id { place } else { NONE };
        if member_state.place != NONE {
            slot_holders[place as usize] = slot;
        }
        // In whole centimetres, so that the order of the sum does not matter.
        lag += (100.0 * member_state.lag) as u32;
        squeezed |=
            place < formation.columns && states[slot as usize].flags & ARRANGEMENT == TO_SUBLEADER;
        top_speed = top_speed.min(scene.profiles[slot as usize].max_speed);
    }
    let waiting = ramp(0.01 * lag as f32 / (claims.len().max(1) as f32).sqrt(), 0.0, FULL_LAG);
    let own = if formation.leader == NONE {
        FAR
    } else {
        member_goal_of(context, formation.leader).speed
    };
    front.pace = own.min(top_speed / CATCHING_UP)
        * (1.0 - (1.0 - WAITING_PACE) * waiting * f32::from(!squeezed));
    front.end = end;
    slot_holders
}

/// How many places apart the pairs of this step are: mostly neighbours, and now and then any.
fn swap_stride(formation: &FormationRule, step: u32, end: u32) -> u32 {
    let bits = scramble(step);
    let any = 1 + (bits >> 8) % (1 << ((bits & 255) % (end.max(2).ilog2() + 1)));
    match step % 8 {
        0 | 4 => formation.columns,
        1 => 2,
        2 => formation.columns + 2,
        5 => formation.columns.abs_diff(2).max(1),
        _ => any,
    }
}

/// Lets the holders of some pairs of places swap, if that shortens their squared ways enough.
pub(super) fn swap_places(
    (formation, block_slots, track): (&FormationRule, &[BlockSlot], &Track),
    step: u32,
    slot_holders: &[u32],
    states: &[State],
    member_states: &mut [MemberState],
) {
    let end = slot_holders.len() as u32;
    let stride = swap_stride(formation, step, end);
    for place in (0..end.saturating_sub(stride))
        .filter(|it| (it / stride + step / 4 + step / 8).is_multiple_of(2))
    {
        let places = [place, place + stride];
        let [one, other] = places.map(|it| slot_holders[it as usize] as usize);
        if one == NONE as usize || other == NONE as usize {
            continue;
        }
        let [here, there] =
            places.map(|it| track.slot_at(formation, &block_slots[it as usize]).position);
        let gain = 2.0 * (states[one].position - states[other].position).dot(there - here);
        if gain > SWAP_GAIN * formation.spacing * formation.spacing {
            (member_states[one].place, member_states[other].place) = (places[1], places[0]);
        }
    }
}
