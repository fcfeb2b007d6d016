//! The herd pass: who leads each herd, and the barycentric places of the rest (Liu and Chen, §IV.B).
//!
//! Leader j of m has the direction e_j = exp(2πij / m). A follower with the place u has the weights
//! W_j = (1 + 2 `HERD_REACH` u·e_j) / m, which add up to 1 (Eq. 8 and 10). The sum of Eq. 9 then
//! comes to centre + `HERD_REACH` (even u + odd ū), with three terms that the whole herd shares.

use std::f32::consts::TAU;

use glam::Vec2;
use rayon::prelude::*;

use super::errand::duty_of;
use super::plan::replanning;
use super::sight::Viewpoint;
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Cue, Drill, Duty, Flock, Head, Profile, State};
use crate::model::memories::FormationMemories;
use crate::world::geometry::{direction_or, limit_length};

pub(super) fn run(
    context: Context,
    ledger: &[u32],
    states: &mut [State],
    memories: &mut FormationMemories,
    cues: &mut [Cue],
) {
    let Context { scene, globals, .. } = context;
    let herded = |slot: usize, state: &State| {
        scene.profiles[slot].traits & IS_HERDED != 0 && state.flags != 0
    };
    for (slot, state) in states.iter().enumerate().filter(|&(slot, state)| herded(slot, state)) {
        let profile = &scene.profiles[slot];
        if bid(context, memories, profile, state)
            == Some(ledger[globals.group_word(profile.group, GROUP_BID) as usize])
        {
            let van = scene.drills[profile.group as usize].van;
            let head = &mut memories.heads
                [(van * HERD_LEADERS + memories.flocks[van as usize].vacancy) as usize];
            (head.slot, head.id) = (slot as u32, profile.id);
        }
    }
    for (group, drill) in (0..).zip(scene.drills.iter()).filter(|it| it.1.kind == DRILL_HERD) {
        let heads = &mut memories.heads[(drill.van * HERD_LEADERS) as usize..]
            [..drill.leader_count as usize];
        let flock = &mut memories.flocks[drill.van as usize];
        fit_frame(context, (group, drill), states, flock, heads);
        watch_for_end(context, drill, states, flock, heads);
    }
    let each = states.par_iter_mut().zip(cues).enumerate().with_min_len(CHUNK);
    each.filter(|(slot, (state, _))| herded(*slot, state)).for_each(|(slot, (state, cue))| {
        let drill = &scene.drills[scene.profiles[slot].group as usize];
        let (flock, heads) = (&memories.flocks[drill.van as usize], heads_of(memories, drill));
        *cue = Herded { context, drill, flock, heads, slot, state }.go_along();
    });
}

pub(super) fn heads_of<'a>(memories: &'a FormationMemories, drill: &Drill) -> &'a [Head] {
    &memories.heads[(drill.van * HERD_LEADERS) as usize..][..drill.leader_count as usize]
}

/// e_j.
pub(super) fn corner(number: usize, count: u32) -> Vec2 {
    Vec2::from_angle(TAU * number as f32 / count as f32)
}

pub(super) fn conjugate(vector: Vec2) -> Vec2 {
    Vec2::new(vector.x, -vector.y)
}

/// `even` and `odd` as followers use them: far from a point, and from a line (Eq. 7).
pub(super) fn sound_frame(drill: &Drill, flock: &Flock) -> (Vec2, Vec2) {
    let scale =
        flock.even.length().clamp(HERD_LEAST_SCALE * drill.radius, drill.radius / HERD_LEAST_SCALE);
    (direction_or(flock.even, Vec2::X) * scale, limit_length(flock.odd, HERD_SKEW * scale))
}

/// An agent's bid for the vacancy of its herd. The greatest wins: a leader by role, at first or
/// if it is near, and then the nearest.
pub(super) fn bid(
    Context { scene, .. }: Context,
    memories: &FormationMemories,
    profile: &Profile,
    state: &State,
) -> Option<u32> {
    let free = state.flags & (PRESENT | APART) == PRESENT && state.flags & ARRANGEMENT != LEADING;
    let drill = scene
        .drills
        .get(profile.group as usize)
        .filter(|_| profile.traits & IS_HERDED != 0 && free)?;
    let flock =
        Some(&memories.flocks[drill.van as usize]).filter(|it| it.serial == drill.serial)?;
    let head = heads_of(memories, drill).get(flock.vacancy as usize)?;
    let away = (64.0 * head.position.distance(state.position) / drill.radius).min(510.0) as u32;
    let favoured = profile.traits & IS_LEADER != 0 && (flock.settled == 0 || away < 64);
    Some(!(u32::from(!favoured) << 31 | away << 22 | profile.id & 0x3f_ffff))
}

/// The slot of the leader with the longest way to go, if walls have cut it off from the one with the
/// shortest and it is too far from that one. Else `NONE`.
fn stray(context: Context, drill: &Drill, states: &[State], heads: &[Head]) -> u32 {
    let (mut first, mut last) = ((FAR, heads[0]), (-FAR, heads[0]));
    for &head in heads.iter().filter(|head| {
        head.slot != NONE && states[head.slot as usize].flags & ARRANGEMENT == LEADING
    }) {
        let rank = states[head.slot as usize].rank;
        first = if rank < first.0 { (rank, head) } else { first };
        last = if rank > last.0 { (rank, head) } else { last };
    }
    let ((_, first), (_, last)) = (first, last);
    let cut_off = first.position.distance(last.position) > drill.greatest
        && !Viewpoint::at(context, first.position, first.triangle).sees(context, last.position);
    if cut_off { last.slot } else { NONE }
}

/// Drops leaders who are gone, and finds the terms of Eq. 9. A missing leader counts as being where
/// a regular polygon would have it.
fn fit_frame(
    context: Context,
    (group, drill): (u32, &Drill),
    states: &[State],
    flock: &mut Flock,
    heads: &mut [Head],
) {
    if flock.serial != drill.serial {
        *flock = Flock {
            centre: drill.heading,
            even: Vec2::X * drill.radius,
            serial: drill.serial,
            ..Flock::default()
        };
    }
    let (count, regrouped) = (drill.leader_count, flock.count != drill.leader_count);
    let (even, _) = sound_frame(drill, flock);
    let stray = if regrouped { NONE } else { stray(context, drill, states, heads) };
    let (mut shift, mut velocity) = (Vec2::ZERO, Vec2::ZERO);
    (flock.count, flock.filled, flock.vacancy, flock.rank) = (count, 0, NONE, RANK_MARCHING);
    for (number, head) in heads.iter_mut().enumerate() {
        let profile = context.scene.profiles.get(head.slot as usize).filter(|_| !regrouped);
        let belongs = profile
            .is_some_and(|it| it.id == head.id && it.group == group && it.traits & IS_HERDED != 0);
        if belongs
            && head.slot != stray
            && states[head.slot as usize].flags & (PRESENT | APART) == PRESENT
        {
            let state = &states[head.slot as usize];
            (head.position, head.triangle) =
                (state.position, Viewpoint::of(context, state).triangle);
            shift += state.position - flock.centre - even.rotate(corner(number, count));
            velocity += if state.flags & SETTLED == 0 { state.velocity } else { Vec2::ZERO };
            (flock.filled, flock.rank) = (flock.filled + 1, flock.rank.min(state.rank));
        } else {
            (head.slot, flock.vacancy) = (NONE, flock.vacancy.min(number as u32));
        }
    }
    flock.settled = u32::from(!regrouped && (flock.settled != 0 || flock.filled == count));
    flock.centre += shift / flock.filled.max(1) as f32;
    (flock.velocity, flock.even, flock.odd) =
        (velocity / flock.filled.max(1) as f32, Vec2::ZERO, Vec2::ZERO);
    for (number, head) in heads.iter_mut().enumerate() {
        if head.slot == NONE {
            head.position = flock.centre + even.rotate(corner(number, count));
        }
        let offset = (head.position - flock.centre) / count as f32;
        flock.even += offset.rotate(conjugate(corner(number, count)));
        flock.odd += offset.rotate(corner(number, count));
    }
}

/// A herd has come to its goal when its leaders stand round it or, if they leave there, are near.
fn watch_for_end(
    context: Context,
    drill: &Drill,
    states: &[State],
    flock: &mut Flock,
    heads: &[Head],
) {
    let planned = |head: &&Head| {
        head.slot != NONE && states[head.slot as usize].flags & (MARCHING | STALE_PLAN) == 0
    };
    let Some(first) = heads.iter().find(planned) else { return };
    let (mut pull, mut count, mut least, mut arrived) = (Vec2::ZERO, 0.0, FAR, false);
    for state in heads.iter().filter(planned).map(|head| &states[head.slot as usize]) {
        pull += direction_or(state.aim - state.position, Vec2::ZERO);
        least = least.min(state.beyond + state.aim.distance(state.position));
        (count, arrived) = (count + 1.0, arrived || state.flags & ARRIVED != 0);
    }
    let duty = duty_of(context, first.slot);
    let driven = context.scene.profiles[first.slot as usize].traits & IS_DRIVEN != 0;
    let ends = matches!(duty.traits & GOAL_KIND, GOAL_POINT | GOAL_AREA)
        && !(driven && context.errands[first.slot as usize].notice == NONE);
    let there = match duty.traits & IS_LEAVER {
        0 => arrived || (least < drill.greatest && pull.length() < HERD_BALANCE * count),
        _ => least < drill.greatest,
    };
    if !is_at_end(flock, &duty) {
        (flock.end_goal, flock.end_traits) =
            (duty.goal, if ends && there { duty.traits } else { 0 });
    }
}

/// A goal beside a wall is a little different for each radius.
fn is_at_end(flock: &Flock, duty: &Duty) -> bool {
    flock.end_traits != 0
        && flock.end_traits == duty.traits
        && flock.end_goal.distance(duty.goal) < NEAR_AIM
}

struct Herded<'a> {
    context: Context<'a>,
    drill: &'a Drill,
    flock: &'a Flock,
    heads: &'a [Head],
    slot: usize,
    state: &'a mut State,
}

impl Herded<'_> {
    fn go_along(self) -> Cue {
        let (before, duty) = (self.state.flags, duty_of(self.context, self.slot as u32));
        let mut cue = Cue { triangle: NONE, pace: FAR, ..Cue::default() };
        let halts = is_at_end(self.flock, &duty);
        let leaves = halts && duty.traits & IS_LEAVER != 0;
        let goes_on = self.flock.end_traits != 0 && duty.own_goal >= OWN_GOAL_OTHER && !halts;
        let pose = if self.heads.iter().any(|head| head.slot == self.slot as u32) {
            LEADING | if halts && !leaves { HALTED } else { 0 }
        } else if before & APART != 0 || self.flock.filled == 0 || goes_on || leaves {
            0
        } else {
            self.keep_place(halts, &mut cue)
        };
        if pose & !before & HALTED != 0 {
            self.state.aim = self.state.position;
        }
        let flags = before & !POSE_FLAGS | pose | SHARING;
        let new_errand =
            (flags ^ before) & (MARCHING | SHARING) != 0 || before & !flags & HALTED != 0;
        self.state.flags = if new_errand { replanning(flags) } else { flags };
        self.state.flags |= if pose & HALTED != 0 { SETTLED } else { 0 };
        cue
    }

    /// Liu and Chen, Eq. 9, as far as the nearest leader can see.
    fn place(&self) -> (Vec2, u32) {
        let (even, odd) = sound_frame(self.drill, self.flock);
        let own = self.context.scene.lore.parts[self.slot].place;
        let place =
            self.flock.centre + HERD_REACH * (even.rotate(own) + odd.rotate(conjugate(own)));
        let mut nearest = Head { position: Vec2::splat(FAR), ..Head::default() };
        for head in self.heads.iter().filter(|head| head.slot != NONE) {
            if head.position.distance(place) < nearest.position.distance(place) {
                nearest = *head;
            }
        }
        let viewpoint = Viewpoint::at(self.context, nearest.position, nearest.triangle);
        let place =
            viewpoint.short_of_walls(self.context, (nearest.position, place), self.state.radius);
        (place, Viewpoint::at(self.context, place, nearest.triangle).triangle)
    }

    /// Returns the flags of its pose.
    fn keep_place(&self, halts: bool, cue: &mut Cue) -> u32 {
        (cue.position, cue.triangle) = self.place();
        let (spacing, state) = (self.drill.spacing, &*self.state);
        let ahead =
            (cue.position - self.flock.centre).dot(direction_or(self.flock.velocity, Vec2::ZERO));
        (cue.velocity, cue.rank) =
            (self.flock.velocity, self.flock.rank + self.drill.radius - ahead);
        (cue.huddle, cue.extent) = (3.0 * spacing, HERD_SLACK * spacing);
        let away = cue.position.distance(state.position);
        let near = away < cue.extent + HALTING_RANGE
            || (state.impatience > 0.5 && away < self.drill.radius);
        TO_SLOT | if halts && (near || state.flags & HALTED != 0) { HALTED } else { MARCHING }
    }
}
