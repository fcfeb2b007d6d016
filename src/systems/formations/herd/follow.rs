//! The herd pass: who leads each herd, and the barycentric places of the rest (Liu and Chen, §IV.B).
//!
//! Leader j of m has the direction e_j = exp(2πij / m). A follower with the place u has the weights
//! W_j = (1 + 2 `HERD_REACH` u·e_j) / m, which add up to 1 (Eq. 8 and 10). The sum of Eq. 9 then
//! comes to centre + `HERD_REACH` (even u + odd ū), with three terms that the whole herd shares.

use std::hint::select_unpredictable;

use glam::Vec2;
use rayon::prelude::*;

use super::constants::*;
use super::leader_frame::{bid_to_lead, bounded_frame, conjugate, leader_direction, leaders_of};
use super::records::{HerdLeader, HerdState};
use super::{HERD_LEADER_STATES, HERD_STATES};
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::geometry::direction_or;
use crate::common::records::State;
use crate::common::shared_records::{FollowTarget, FormationRule, MemberGoal};
use crate::host::current_goal::{Context, member_goal_of};
use crate::host::shared_arrays::{FOLLOW_TARGETS, STATES};
use crate::systems::formations::members::constants::*;
use crate::systems::navigation::constants::*;
use crate::systems::navigation::line_of_sight::Viewpoint;
use crate::systems::navigation::plan_schedule::replanning;
use crate::systems::tags::TALLY;
use crate::systems::tags::constants::*;

pub(super) fn run(cpu: &CpuStage) {
    let context @ Context { scene, globals, .. } = cpu.context();
    let (tally, states) = (&*cpu.array(TALLY), &mut *cpu.array(STATES));
    let (herds, all_leaders) = (&mut *cpu.array(HERD_STATES), &mut *cpu.array(HERD_LEADER_STATES));
    let follow_targets = &mut *cpu.array(FOLLOW_TARGETS);
    let herded = |slot: usize, state: &State| {
        scene.profiles[slot].traits & IS_HERDED != 0 && state.flags != 0
    };
    for (slot, state) in states.iter().enumerate().filter(|&(slot, state)| herded(slot, state)) {
        let profile = &scene.profiles[slot];
        if bid_to_lead(context, (herds, all_leaders), profile, state)
            == Some(tally[globals.group_word(profile.group, GROUP_BID) as usize])
        {
            let index = scene.formations[profile.group as usize].state_index;
            let leader =
                &mut all_leaders[(index * HERD_LEADERS + herds[index as usize].vacancy) as usize];
            (leader.slot, leader.id) = (slot as u32, profile.id);
        }
    }
    let mut frames = vec![Default::default(); herds.len()];
    for (group, formation) in
        (0..).zip(scene.formations.iter()).filter(|it| it.1.kind == FORMATION_HERD)
    {
        let herd_leaders = &mut all_leaders[(formation.state_index * HERD_LEADERS) as usize..]
            [..formation.leader_count as usize];
        let herd = &mut herds[formation.state_index as usize];
        fit_frame(context, (group, formation), states, herd, herd_leaders);
        check_arrival(context, formation, states, herd, herd_leaders);
        frames[formation.state_index as usize] = bounded_frame(formation, herd);
    }
    let each = states.par_iter_mut().zip(follow_targets).enumerate().with_min_len(CHUNK);
    each.filter(|(slot, (state, _))| herded(*slot, state)).for_each(|(slot, (state, followed))| {
        let formation = &scene.formations[scene.profiles[slot].group as usize];
        let (herd, herd_leaders) =
            (&herds[formation.state_index as usize], leaders_of(all_leaders, formation));
        let frame = frames[formation.state_index as usize];
        *followed =
            Herded { context, formation, herd, frame, herd_leaders, slot, state }.follow_herd();
    });
}

/// The slot of the leader with the longest way to go, if walls have cut it off from the one with the
/// shortest and it is too far from that one. Else `NONE`.
fn stray_leader(
    context: Context,
    formation: &FormationRule,
    states: &[State],
    herd_leaders: &[HerdLeader],
) -> u32 {
    let (mut first, mut last) = ((FAR, herd_leaders[0]), (-FAR, herd_leaders[0]));
    for &leader in herd_leaders.iter().filter(|leader| {
        leader.slot != NONE && states[leader.slot as usize].flags & ARRANGEMENT == LEADING
    }) {
        let rank = states[leader.slot as usize].rank;
        first = if rank < first.0 { (rank, leader) } else { first };
        last = if rank > last.0 { (rank, leader) } else { last };
    }
    let ((_, first), (_, last)) = (first, last);
    let cut_off = first.position.distance(last.position) > formation.greatest
        && !Viewpoint::at(context, first.position, first.triangle).sees(context, last.position);
    if cut_off { last.slot } else { NONE }
}

/// Drops leaders who are gone, and finds the terms of Eq. 9. A missing leader counts as being where
/// a regular polygon would have it.
fn fit_frame(
    context: Context,
    (group, formation): (u32, &FormationRule),
    states: &[State],
    herd: &mut HerdState,
    herd_leaders: &mut [HerdLeader],
) {
    if herd.serial != formation.serial {
        *herd = HerdState {
            centre: formation.heading,
            even: Vec2::X * formation.radius,
            serial: formation.serial,
            ..HerdState::default()
        };
    }
    let (count, regrouped) = (formation.leader_count, herd.count != formation.leader_count);
    let (even, _) = bounded_frame(formation, herd);
    let lost =
        if regrouped { NONE } else { stray_leader(context, formation, states, herd_leaders) };
    let (mut shift, mut velocity) = (Vec2::ZERO, Vec2::ZERO);
    (herd.count, herd.filled, herd.vacancy, herd.rank) = (count, 0, NONE, RANK_MARCHING);
    for (number, leader) in herd_leaders.iter_mut().enumerate() {
        let profile = context.scene.profiles.get(leader.slot as usize).filter(|_| !regrouped);
        let belongs = profile.is_some_and(|it| {
            it.id == leader.id && it.group == group && it.traits & IS_HERDED != 0
        });
        if belongs
            && leader.slot != lost
            && states[leader.slot as usize].flags & (PRESENT | APART) == PRESENT
        {
            let state = &states[leader.slot as usize];
            (leader.position, leader.triangle) =
                (state.position, Viewpoint::of(context, state).triangle);
            shift += state.position - herd.centre - even.rotate(leader_direction(number, count));
            velocity += if state.flags & SETTLED == 0 { state.velocity } else { Vec2::ZERO };
            (herd.filled, herd.rank) = (herd.filled + 1, herd.rank.min(state.rank));
        } else {
            (leader.slot, herd.vacancy) = (NONE, herd.vacancy.min(number as u32));
        }
    }
    herd.settled = u32::from(!regrouped && (herd.settled != 0 || herd.filled == count));
    herd.centre += shift / herd.filled.max(1) as f32;
    (herd.velocity, herd.even, herd.odd) =
        (velocity / herd.filled.max(1) as f32, Vec2::ZERO, Vec2::ZERO);
    for (number, leader) in herd_leaders.iter_mut().enumerate() {
        if leader.slot == NONE {
            leader.position = herd.centre + even.rotate(leader_direction(number, count));
        }
        let offset = (leader.position - herd.centre) / count as f32;
        herd.even += offset.rotate(conjugate(leader_direction(number, count)));
        herd.odd += offset.rotate(leader_direction(number, count));
    }
}

/// A herd has come to its goal when its leaders stand round it or, if they leave there, are near.
fn check_arrival(
    context: Context,
    formation: &FormationRule,
    states: &[State],
    herd: &mut HerdState,
    herd_leaders: &[HerdLeader],
) {
    let planned = |leader: &&HerdLeader| {
        leader.slot != NONE && states[leader.slot as usize].flags & (MARCHING | STALE_PLAN) == 0
    };
    let Some(first) = herd_leaders.iter().find(planned) else { return };
    let (mut pull, mut count, mut least, mut arrived) = (Vec2::ZERO, 0.0, FAR, false);
    for state in herd_leaders.iter().filter(planned).map(|leader| &states[leader.slot as usize]) {
        pull += direction_or(state.aim - state.position, Vec2::ZERO);
        least = least.min(state.beyond + state.aim.distance(state.position));
        (count, arrived) = (count + 1.0, arrived || state.flags & ARRIVED != 0);
    }
    let member_goal = member_goal_of(context, first.slot);
    let runs_behaviour = context.scene.profiles[first.slot as usize].traits & RUNS_BEHAVIOUR != 0;
    let ends = matches!(member_goal.traits & GOAL_KIND, GOAL_POINT | GOAL_AREA)
        && !(runs_behaviour && context.current_goals[first.slot as usize].event == NONE);
    let there = match member_goal.traits & IS_LEAVER {
        0 => arrived || (least < formation.greatest && pull.length() < HERD_BALANCE * count),
        _ => least < formation.greatest,
    };
    if !is_at_end(herd, &member_goal) {
        (herd.end_goal, herd.end_traits) =
            (member_goal.goal, if ends && there { member_goal.traits } else { 0 });
    }
}

/// A goal beside a wall is a little different for each radius.
fn is_at_end(herd: &HerdState, member_goal: &MemberGoal) -> bool {
    herd.end_traits != 0
        && herd.end_traits == member_goal.traits
        && herd.end_goal.distance(member_goal.goal) < NEAR_AIM
}

struct Herded<'a> {
    context: Context<'a>,
    formation: &'a FormationRule,
    herd: &'a HerdState,
    /// Its [`bounded_frame`].
    frame: (Vec2, Vec2),
    herd_leaders: &'a [HerdLeader],
    slot: usize,
    state: &'a mut State,
}

impl Herded<'_> {
    fn follow_herd(self) -> FollowTarget {
        let (before, member_goal) =
            (self.state.flags, member_goal_of(self.context, self.slot as u32));
        let mut followed = FollowTarget { triangle: NONE, pace: FAR, ..FollowTarget::default() };
        let halts = is_at_end(self.herd, &member_goal);
        let leaves = halts && member_goal.traits & IS_LEAVER != 0;
        let goes_on = self.herd.end_traits != 0 && member_goal.own_goal >= OWN_GOAL_OTHER && !halts;
        let pose = if self.herd_leaders.iter().any(|leader| leader.slot == self.slot as u32) {
            LEADING | bit(halts && !leaves, HALTED)
        } else if before & APART != 0 || self.herd.filled == 0 || goes_on || leaves {
            0
        } else {
            self.keep_place(halts, &mut followed)
        };
        if pose & !before & HALTED != 0 {
            self.state.aim = self.state.position;
        }
        let flags = before & !POSE_FLAGS | pose | SHARING;
        let new_goal =
            (flags ^ before) & (MARCHING | SHARING) != 0 || before & !flags & HALTED != 0;
        self.state.flags = if new_goal { replanning(flags) } else { flags };
        self.state.flags |= bit(pose & HALTED != 0, SETTLED);
        followed
    }

    /// Liu and Chen, Eq. 9, as far as the nearest leader can see.
    fn find_place(&self) -> (Vec2, u32) {
        let (even, odd) = self.frame;
        let own = self.context.scene.extras[self.slot].place;
        let place = self.herd.centre + HERD_REACH * (even.rotate(own) + odd.rotate(conjugate(own)));
        // There is a leader, and which is nearest is as good as random.
        let (mut least, mut nearest) = (f32::MAX, &self.herd_leaders[0]);
        for leader in self.herd_leaders.iter().filter(|leader| leader.slot != NONE) {
            let away = leader.position.distance(place);
            (least, nearest) =
                (away.min(least), select_unpredictable(away < least, leader, nearest));
        }
        let viewpoint = Viewpoint::at(self.context, nearest.position, nearest.triangle);
        let place =
            viewpoint.short_of_walls(self.context, (nearest.position, place), self.state.radius);
        (place, Viewpoint::at(self.context, place, nearest.triangle).triangle)
    }

    /// Returns the flags of its pose.
    fn keep_place(&self, halts: bool, followed: &mut FollowTarget) -> u32 {
        (followed.position, followed.triangle) = self.find_place();
        let (spacing, state) = (self.formation.spacing, &*self.state);
        let ahead = (followed.position - self.herd.centre)
            .dot(direction_or(self.herd.velocity, Vec2::ZERO));
        (followed.velocity, followed.rank) =
            (self.herd.velocity, self.herd.rank + self.formation.radius - ahead);
        (followed.crowd_radius, followed.extent) =
            (FORMATION_CROWD_RADIUS * spacing, HERD_SLACK * spacing);
        let away = followed.position.distance(state.position);
        let near = away < followed.extent + HALTING_RANGE
            || (state.impatience > HALTING_IMPATIENCE && away < self.formation.radius);
        TO_SLOT | if halts && (near || state.flags & HALTED != 0) { HALTED } else { MARCHING }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::records::{Globals, Profile};
    use crate::common::shared_records::Extras;
    use crate::host::scene::Scene;

    /// Where the follower with the place `own` is sent, by three leaders at `positions`.
    fn place_among(positions: [Vec2; 3], own: Vec2) -> Vec2 {
        let mut scene = Scene::default();
        scene.profiles.set_all(0, &[Profile { traits: IS_HERDED, ..Profile::default() }; 3]);
        scene.extras.set(0, Extras { place: own, ..Extras::default() });
        let (mesh_min, mesh_max) = (Vec2::splat(-99.0), Vec2::splat(99.0));
        let globals = &Globals { mesh_min, mesh_max, ..Globals::default() };
        let context = Context { scene: &scene, globals, current_goals: &[] };
        let formation = &FormationRule { leader_count: 3, radius: 4.0, ..FormationRule::default() };
        let states =
            positions.map(|position| State { position, flags: PRESENT, ..State::default() });
        let herd = &mut HerdState { count: 3, ..HerdState::default() };
        let herd_leaders = &mut [0, 1, 2].map(|slot| HerdLeader { slot, ..HerdLeader::default() });
        fit_frame(context, (0, formation), &states, herd, herd_leaders);
        let state = &mut State::default();
        let frame = bounded_frame(formation, herd);
        Herded { context, formation, herd, frame, herd_leaders, slot: 0, state }.find_place().0
    }

    #[test]
    fn a_followers_place_is_the_weighted_sum_of_the_leaders_positions() {
        let leaders = [Vec2::new(15.0, 1.0), Vec2::new(8.0, 4.0), Vec2::new(7.0, -3.0)];
        for own in [Vec2::ZERO, Vec2::X, Vec2::new(-0.3, 0.8)] {
            // Liu and Chen, Eq. 9.
            let weight = |j| (1.0 + 2.0 * HERD_REACH * own.dot(leader_direction(j, 3))) / 3.0;
            let sum: Vec2 = (0..3).map(|j| weight(j) * leaders[j]).sum();
            assert!(place_among(leaders, own).abs_diff_eq(sum, 1e-4));
        }
    }

    #[test]
    fn leaders_in_a_line_do_not_flatten_their_herd() {
        let leaders = [6.0, -3.0, -3.0].map(|x| Vec2::X * x);
        let [length, width] = [Vec2::X, Vec2::Y].map(|own| place_among(leaders, own).length());
        assert!(length < 3.001 * width);
    }
}
