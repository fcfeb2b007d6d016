//! The social pass: acquaintances join into parties, which walk in the shape that there is room for
//! (Hocevar, §3.2.2 to 3.3.2).
//!
//! Each member's `MemberState` is a copy of its party's. The survey writes only to the first member's.

use std::cmp::Ordering;

use glam::Vec2;
use rayon::prelude::*;

use super::constants::*;
use super::party::{Member, Set, SocialGroup, each_of, wariness};
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, in_frame, limit_length, ramp, ramp_over};
use crate::common::records::{Profile, State};
use crate::common::shared_records::MemberState;
use crate::host::current_goal::{Context, member_goal_of};
use crate::host::shared_arrays::{MEMBER_STATES, STATES};
use crate::systems::groups::constants::*;
use crate::systems::groups::relation_row::GroupTables;
use crate::systems::navigation::line_of_sight::Viewpoint;
use crate::systems::navigation::plan_schedule::{obstructiveness, replanning};
use crate::systems::proxies::constants::*;

pub(super) fn run(cpu: &CpuStage) {
    let (context, scene, tables) = (cpu.context(), &cpu.host.scene, GroupTables::of(cpu.host));
    let (states, member_states) = (&mut *cpu.array(STATES), &mut *cpu.array(MEMBER_STATES));
    let groups = scene.formations.par_iter().zip(tables.rosters).with_min_len(CHUNK / 4);
    let groups = groups.filter(|(formation, _)| formation.kind == FORMATION_SOCIAL).map(
        |(formation, roster)| {
            let slots = tables.members_of(roster);
            let member = |slot: u32| {
                load_member(context, slot, states[slot as usize], member_states[slot as usize])
            };
            let mut group =
                SocialGroup { context, formation, members: slots.filter_map(member).collect() };
            group.members.sort_unstable_by_key(|member| member.id);
            group.arrange_parties();
            group.members
        },
    );
    for member in groups.collect::<Vec<_>>().iter().flatten() {
        (states[member.slot as usize], member_states[member.slot as usize]) =
            (member.state, member.member_state);
    }
}

/// The state of a member who is in no party. The negative density says that it has had no survey.
fn lone_state() -> MemberState {
    MemberState { density: -1.0, ..MemberState::default() }
}

fn load_member(
    context: Context,
    slot: u32,
    mut state: State,
    member_state: MemberState,
) -> Option<Member> {
    let profile = &context.scene.profiles[slot as usize];
    let takes_part = state.flags & (PRESENT | APART) == PRESENT && profile.traits & IS_SOCIAL != 0;
    if !takes_part || member_goal_of(context, slot).own_goal == OWN_GOAL_ONLY {
        return None;
    }
    let member_state = if state.flags & IN_FORMATION != 0 { member_state } else { lone_state() };
    state.flags = state.flags & !POSE_FLAGS | IN_FORMATION;
    Some(Member {
        slot,
        id: profile.id,
        state,
        member_state,
        viewpoint: Viewpoint::of(context, &state),
    })
}

/// Whether an agent is in a crowd before a narrow place.
fn is_in_a_queue(context: Context, profile: &Profile, state: &State) -> bool {
    let known = state.mesh_epoch == context.globals.mesh_epoch;
    let edge = context.scene.terrain.mesh.edges.get(state.bottleneck as usize).filter(|_| known);
    edge.is_some_and(|edge| edge.width.abs() < QUEUE_WIDTH)
        && obstructiveness(profile, state) > PARTY_QUEUE_CROWDEDNESS
}

impl SocialGroup<'_> {
    fn arrange_parties(&mut self) {
        let mut unplaced: Set = (1 << self.members.len()) - 1;
        while unplaced != 0 {
            let first = unplaced.trailing_zeros() as usize;
            let party = self.linked_to(first, self.formation.social_distance) & unplaced;
            unplaced &= !party;
            let member_state = if party.count_ones() == 1 {
                let desired = self.members[first].state.desired;
                self.members[first].state.desired = limit_length(desired, self.party_pace(party));
                lone_state()
            } else if self.share_group_goal(party) {
                self.members[first].member_state
            } else if self.has_arrived(party) {
                self.converse(party)
            } else {
                self.walk_in_shape(party)
            };
            for member in each_of(party) {
                let others = MemberState { span: Vec2::ZERO, space: 0.0, ..member_state };
                self.members[member].member_state =
                    if member == first { member_state } else { others };
            }
        }
    }

    /// Gives those who are new to a party the group's goal, and says whether any must plan for it.
    fn share_group_goal(&mut self, party: Set) -> bool {
        let mut any = false;
        for member in each_of(party) {
            let Member { slot, state, .. } = &mut self.members[member];
            let own_goal = member_goal_of(self.context, *slot).own_goal;
            if state.flags & SHARING == 0 && own_goal != OWN_GOAL_SAME {
                (state.flags, any) = (replanning(state.flags), true);
            }
            state.flags |= SHARING;
        }
        any
    }

    /// The speed of the slowest, and less while one who had joined is behind.
    fn party_pace(&self, party: Set) -> f32 {
        let scene = self.context.scene;
        let first = &self.members[party.trailing_zeros() as usize];
        if first.state.flags & SHARING == 0 {
            return FAR;
        }
        let (mut pace, mut waiting) = (FAR, 0.0_f32);
        for (number, Member { slot, state, .. }) in self.members.iter().enumerate() {
            let lead = state.rank - first.state.rank;
            if party >> number & 1 != 0 {
                pace = pace.min(member_goal_of(self.context, *slot).speed);
            } else if state.flags & (SHARING | SETTLED) == SHARING && lead < LOST_LEAD {
                waiting = waiting.max(ramp(lead, 0.0, WAITING_LEAD));
            }
        }
        // It would hold others up by waiting in a queue, or with someone close behind.
        let free = !is_in_a_queue(self.context, &scene.profiles[first.slot as usize], &first.state)
            && each_of(party).all(|member| self.members[member].state.flags & TAILED == 0);
        pace * (1.0 - (1.0 - WAITING_PACE) * waiting * f32::from(free))
    }

    /// The widest shape whose region fits the free space ahead, and that the density allows
    /// (Hocevar, Algorithm 3.2). It widens only when that has long been so, and then keeps the
    /// shape for as long as it has looked ahead. Else it narrows at once.
    fn choose_shape(&self, member_state: &mut MemberState, count: u32, radius: f32) {
        let present = member_state.shape.max(SIDE_BY_SIDE);
        let shape_fits = |shape: u32, density: f32| {
            let (room, share) =
                if shape < present { (WIDENING_ROOM, WIDENING_DENSITY) } else { (0.0, 1.0) };
            member_state.lane.y - member_state.lane.x
                > 2.0 * self.half_width(shape, count, radius) + room
                && member_state.density < density * share
        };
        let wanted = if shape_fits(SIDE_BY_SIDE, if count == 2 { RIVER_DENSITY } else { V_DENSITY })
        {
            SIDE_BY_SIDE
        } else if count > 2 && shape_fits(V_LIKE, RIVER_DENSITY) {
            V_LIKE
        } else {
            RIVER
        };
        let held = member_state.held + self.context.globals.time_step;
        (member_state.shape, member_state.held) = match wanted.cmp(&present) {
            _ if held < 0.0 => (present, held),
            Ordering::Less if held < WIDENING_TIME => (present, held),
            Ordering::Less => (wanted, -WARINESS - self.context.globals.time_step),
            _ => (wanted, 0.0),
        };
    }

    fn walk_in_shape(&mut self, party: Set) -> MemberState {
        let (first, count) = (party.trailing_zeros() as usize, party.count_ones());
        let (centre, radius, pace) =
            (self.centroid(party), self.largest_radius(party), self.party_pace(party));
        let mut member_state = self.members[first].member_state;
        if member_state.shape == CONVERSING {
            member_state = lone_state();
        }
        let (mut wishes, mut velocity, mut to_turn) = (Vec2::ZERO, Vec2::ZERO, FAR);
        for Member { state, .. } in each_of(party).map(|member| &self.members[member]) {
            wishes += direction_or(state.desired, Vec2::ZERO);
            velocity += state.velocity / count as f32;
        }
        let heading = direction_or(wishes, self.members[first].state.facing);
        let routed = member_goal_of(self.context, self.members[first].slot).route != NONE;
        for Member { state, .. } in
            each_of(party).map(|member| &self.members[member]).filter(|_| routed)
        {
            let past = if state.flags & LAST_LEG != 0 { 0.0 } else { REGION_PAST_TURN };
            to_turn = to_turn.min((state.aim - centre).dot(heading) + past);
        }
        let surveyed = member_state.density >= 0.0;
        let mut extent = Vec2::ZERO;
        for Member { state, .. } in each_of(party).map(|member| &self.members[member]) {
            let offset = in_frame(state.position - centre, heading);
            extent = extent.max(Vec2::new(-offset.x, offset.y.abs() + state.radius));
        }
        let linked = self.linked_to(first, self.formation.link_distance) == party;
        let spacious = linked && surveyed && member_state.density < RIVER_DENSITY;
        if surveyed {
            let rank =
                each_of(party).map(|member| self.members[member].state.rank).fold(FAR, f32::min);
            self.choose_shape(&mut member_state, count, radius);
            let half_width = self.half_width(member_state.shape, count, radius);
            let (least, most) =
                (member_state.lane.x + half_width, member_state.lane.y - half_width);
            let shift = if least < most { 0_f32.clamp(least, most) } else { least.midpoint(most) };
            let places = self.places(member_state.shape, count, radius);
            let places =
                self.assign_places(party, &places, centre + heading.perp() * shift, heading);
            for member in each_of(party) {
                let along = self.take_place(member, places[member], heading, pace);
                let state = &mut self.members[member].state;
                state.flags |= bit(linked, member_state.shape);
                if spacious && along > PLACE_IN_STEP_SHARE {
                    (state.flags, state.rank) = (state.flags | IN_STEP, rank);
                }
            }
        }
        MemberState {
            centre,
            heading,
            velocity,
            span: Vec2::new(
                extent.x,
                to_turn.clamp(
                    REGION_LEAST_LENGTH,
                    REGION_LENGTH + (REGION_TIME + wariness(member_state.shape)) * pace,
                ),
            ),
            half_width: self.half_width(SIDE_BY_SIDE, count, radius),
            // Hocevar, Eq. 3.2, across the way: a river is as narrow to pass as one person.
            space: if spacious { extent.y.min(SPACE_RADIUS) } else { 0.0 },
            pace,
            ..member_state
        }
    }

    /// A member speeds up or slows to its place (Hocevar, Algorithm 3.1). It steps aside to it too,
    /// unless a wall, a turn of its route or the end of that is near; it returns how much, from 0 to 1.
    fn take_place(&mut self, member: usize, place: Vec2, heading: Vec2, pace: f32) -> f32 {
        let Member { slot, state, member_state, viewpoint, .. } = &mut self.members[member];
        let profile = &self.context.scene.profiles[*slot as usize];
        let queues = is_in_a_queue(self.context, profile, state);
        let (own, error) =
            (direction_or(state.desired, Vec2::ZERO), in_frame(place - state.position, heading));
        // It does not drop back to its place in a queue, and only so far with someone close behind.
        let hurried = state.flags & TAILED != 0 && member_state.density < PACKED_DENSITY;
        let slack = if queues { FAR } else { PLACE_SLACK * f32::from(hurried) };
        let ahead = error.x.max((error.x + slack).min(0.0));
        let speed = (pace + ahead / PLACE_TIME).max(WAITING_PACE * pace).min(profile.max_speed);
        let aside = (error.y / PLACE_TIME).clamp(-PLACE_SPEED, PLACE_SPEED);
        let clear = viewpoint.sees(self.context, place + heading * PLACE_FORESIGHT);
        let along = f32::from(clear && !queues)
            * ramp_over(own.dot(heading), PLACE_STEERING_COSINES)
            * ramp(state.rank, PLACE_ENDING_ROUTE, PLACE_FULL_ROUTE);
        let by_route = own
            * speed.min(if state.rank < PLACE_ENDING_ROUTE { state.desired.length() } else { FAR });
        state.desired = limit_length(
            by_route.lerp(heading.rotate(Vec2::new(speed, aside)), along),
            profile.max_speed,
        );
        along
    }
}
