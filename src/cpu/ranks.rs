//! Who has which slot of a block.
//!
//! In each step newcomers take the places behind the last, the last moves to the first vacancy, and
//! pairs swap if that shortens their squared ways. So ranks close up, and no paths cross needlessly.

use super::track::Track;
use crate::model::constants::*;
use crate::model::layout::{Drill, Post, Stance, State};
use crate::model::random::scramble;

/// The place that a member claims. A newcomer has none for sure, and tries one that is free.
pub(super) fn claim(stance: &Stance, first_try: u32, end: u32) -> u32 {
    if stance.place == NONE { first_try.max(end) } else { stance.place }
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
        let [here, there] = places.map(|it| track.slot(drill, &posts[it as usize]).0);
        let gain = 2.0 * (states[one].position - states[other].position).dot(there - here);
        if gain > SWAP_GAIN * drill.spacing * drill.spacing {
            (stances[one].place, stances[other].place) = (places[1], places[0]);
        }
    }
}
