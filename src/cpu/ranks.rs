//! Who has which slot of a block.
//!
//! In each step newcomers take the places behind the last, the last moves to the first vacancy, and
//! pairs swap if that shortens their squared ways. So ranks close up, and no paths cross needlessly.

use super::Context;
use super::errand::duty_of;
use super::track::Track;
use crate::model::constants::*;
use crate::model::layout::{Drill, Duty, Post, Stance, State, Van};
use crate::model::random::scramble;
use crate::world::geometry::ramp;

/// The place that a member claims. A newcomer has none for sure, and tries one that is free.
pub(super) fn claim(drill: &Drill, van: &Van, stance: &Stance, duty: &Duty) -> u32 {
    let taken = if drill.veterans > 0 || van.serial == drill.serial { van.end } else { 0 };
    let place = if stance.place == NONE { duty.place.max(taken) } else { stance.place };
    place.min(drill.post_count - 1)
}

/// The slot of who holds each place, as far as the last that is taken. It also sets the leader's pace.
pub(super) fn seat(
    context: Context,
    drill: &Drill,
    members: &[u32],
    van: &mut Van,
    states: &mut [State],
    stances: &mut [Stance],
) -> Vec<u32> {
    let scene = context.scene;
    let mut claims: Vec<(u32, u32, u32)> = Vec::with_capacity(members.len());
    for &slot in members {
        let (state, stance) = (&mut states[slot as usize], &mut stances[slot as usize]);
        let id = scene.profiles[slot as usize].id;
        if state.flags & MUSTERED == 0 || id == drill.leader_id {
            *stance = Stance { place: NONE, subleader: NONE, ..Stance::default() };
            state.flags |= MUSTERED;
        }
        let place = claim(drill, van, stance, &scene.duties[slot as usize]);
        if id != drill.leader_id && state.flags & (PRESENT | APART) == PRESENT {
            claims.push((place, id, slot));
        }
    }
    let end = claims.iter().map(|claim| claim.0 + 1).max().unwrap_or(0);
    let mut firsts = vec![NONE; end as usize];
    claims
        .iter()
        .for_each(|&(place, id, _)| firsts[place as usize] = firsts[place as usize].min(id));
    let (mut holders, mut lag, mut top_speed) = (vec![NONE; end as usize], 0, FAR);
    // While its front row has no room, a block would wait in vain.
    let mut squeezed = false;
    for &(place, id, slot) in &claims {
        let stance = &mut stances[slot as usize];
        stance.place = if firsts[place as usize] == id { place } else { NONE };
        if stance.place != NONE {
            holders[place as usize] = slot;
        }
        // In whole centimetres, so that the order of the sum does not matter.
        lag += (100.0 * stance.lag) as u32;
        squeezed |=
            place < drill.columns && states[slot as usize].flags & ARRANGEMENT == TO_SUBLEADER;
        top_speed = top_speed.min(scene.profiles[slot as usize].max_speed);
    }
    let waiting = ramp(0.01 * lag as f32 / (claims.len().max(1) as f32).sqrt(), 0.0, FULL_LAG);
    let own = if drill.leader == NONE { FAR } else { duty_of(context, drill.leader).speed };
    van.pace = own.min(top_speed / CATCHING_UP)
        * (1.0 - (1.0 - WAITING_PACE) * waiting * f32::from(!squeezed));
    van.end = end;
    holders
}

/// How many places apart the pairs of this step are: mostly neighbours, and now and then any.
fn stride(drill: &Drill, step: u32, end: u32) -> u32 {
    let bits = scramble(step);
    let any = 1 + (bits >> 8) % (1 << ((bits & 255) % (end.max(2).ilog2() + 1)));
    match step % 8 {
        0 | 4 => drill.columns,
        1 => 2,
        2 => drill.columns + 2,
        5 => drill.columns.abs_diff(2).max(1),
        _ => any,
    }
}

/// Lets the `holders` of some pairs of places swap.
pub(super) fn swap(
    (drill, posts, track): (&Drill, &[Post], &Track),
    step: u32,
    holders: &[u32],
    states: &[State],
    stances: &mut [Stance],
) {
    let end = holders.len() as u32;
    let stride = stride(drill, step, end);
    for place in (0..end.saturating_sub(stride))
        .filter(|it| (it / stride + step / 4 + step / 8).is_multiple_of(2))
    {
        let places = [place, place + stride];
        let [one, other] = places.map(|it| holders[it as usize] as usize);
        if one == NONE as usize || other == NONE as usize {
            continue;
        }
        let [here, there] = places.map(|it| track.slot_at(drill, &posts[it as usize]).position);
        let gain = 2.0 * (states[one].position - states[other].position).dot(there - here);
        if gain > SWAP_GAIN * drill.spacing * drill.spacing {
            (stances[one].place, stances[other].place) = (places[1], places[0]);
        }
    }
}
