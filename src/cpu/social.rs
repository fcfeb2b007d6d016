//! The social pass: acquaintances join into parties, which walk in the shape that there is room for
//! (Hocevar, §3.2.2 to 3.3.2).
//!
//! Every member of a party keeps a copy of the party's stance. The survey adds to that of the first.

use std::cmp::Ordering;

use glam::Vec2;
use rayon::prelude::*;

use super::errand::duty_of;
use super::free_space::wariness;
use super::party::{Company, Member, Set, each_of};
use super::plan::{in_the_way, replanning};
use super::sight::Viewpoint;
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Profile, Stance, State};
use crate::world::geometry::{direction_or, in_frame, limit_length, ramp};

pub(super) fn run(context: Context, states: &mut [State], stances: &mut [Stance]) {
    let scene = context.scene;
    let groups = scene.drills.par_iter().zip(&scene.rosters[..]).with_min_len(CHUNK / 4);
    let companies =
        groups.filter(|(drill, _)| drill.kind == DRILL_SOCIAL).map(|(drill, roster)| {
            let slots =
                (roster.first..roster.first + roster.count).map(|it| scene.members[it as usize]);
            let member =
                |slot: u32| muster(context, slot, states[slot as usize], stances[slot as usize]);
            let mut company =
                Company { context, drill, members: slots.filter_map(member).collect() };
            company.members.sort_unstable_by_key(|member| member.id);
            company.socialise();
            company.members
        });
    for member in companies.collect::<Vec<_>>().iter().flatten() {
        (states[member.slot as usize], stances[member.slot as usize]) =
            (member.state, member.stance);
    }
}

/// The stance of one who is in no party.
pub(super) fn alone() -> Stance {
    Stance { density: -1.0, ..Stance::default() }
}

fn muster(context: Context, slot: u32, mut state: State, stance: Stance) -> Option<Member> {
    let profile = &context.scene.profiles[slot as usize];
    let takes_part = state.flags & (PRESENT | APART) == PRESENT && profile.traits & IS_SOCIAL != 0;
    if !takes_part || duty_of(context, slot).own_goal == OWN_GOAL_ONLY {
        return None;
    }
    let stance = if state.flags & MUSTERED != 0 { stance } else { alone() };
    state.flags = state.flags & !POSE_FLAGS | MUSTERED;
    Some(Member { slot, id: profile.id, state, stance, viewpoint: Viewpoint::of(context, &state) })
}

/// Whether an agent is in a crowd before a narrow place.
fn is_in_a_queue(context: Context, profile: &Profile, state: &State) -> bool {
    let known = state.mesh_epoch == context.globals.mesh_epoch;
    let edge = context.scene.terrain.mesh.edges.get(state.bottleneck as usize).filter(|_| known);
    edge.is_some_and(|edge| edge.width.abs() < QUEUE_WIDTH) && in_the_way(profile, state) > 0.9
}

impl Company<'_> {
    fn socialise(&mut self) {
        let mut left: Set = (1 << self.members.len()) - 1;
        while left != 0 {
            let first = left.trailing_zeros() as usize;
            let party = self.linked_to(first, self.drill.social_distance) & left;
            left &= !party;
            let stance = if party.count_ones() == 1 {
                let desired = self.members[first].state.desired;
                self.members[first].state.desired = limit_length(desired, self.party_pace(party));
                alone()
            } else if self.join(party) {
                self.members[first].stance
            } else if self.has_arrived(party) {
                self.converse(party)
            } else {
                self.walk(party)
            };
            for member in each_of(party) {
                let others = Stance { span: Vec2::ZERO, space: 0.0, ..stance };
                self.members[member].stance = if member == first { stance } else { others };
            }
        }
    }

    /// Gives those who are new to a party the group's goal, and says whether any must plan for it.
    fn join(&mut self, party: Set) -> bool {
        let mut any = false;
        for member in each_of(party) {
            let Member { slot, state, .. } = &mut self.members[member];
            let own_goal = duty_of(self.context, *slot).own_goal;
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
                pace = pace.min(duty_of(self.context, *slot).speed);
            } else if state.flags & (SHARING | SETTLED) == SHARING && lead < LOST_LEAD {
                waiting = waiting.max(ramp(lead, 0.0, WAITING_LEAD));
            }
        }
        let free = !is_in_a_queue(self.context, &scene.profiles[first.slot as usize], &first.state);
        pace * (1.0 - (1.0 - WAITING_PACE) * waiting * f32::from(free))
    }

    /// The widest shape whose region fits the free space ahead, and that the density allows
    /// (Hocevar, Algorithm 3.2). It widens only when that has long been so, and then keeps the
    /// shape for as long as it has looked ahead. Else it narrows at once.
    fn adapt(&self, stance: &mut Stance, count: u32, radius: f32) {
        let present = stance.shape.max(SIDE_BY_SIDE);
        let fits = |shape: u32, density: f32| {
            let (room, share) =
                if shape < present { (WIDENING_ROOM, WIDENING_DENSITY) } else { (0.0, 1.0) };
            stance.lane.y - stance.lane.x > 2.0 * self.half_width(shape, count, radius) + room
                && stance.density < density * share
        };
        let wanted = if fits(SIDE_BY_SIDE, if count == 2 { RIVER_DENSITY } else { V_DENSITY }) {
            SIDE_BY_SIDE
        } else if count > 2 && fits(V_LIKE, RIVER_DENSITY) {
            V_LIKE
        } else {
            RIVER
        };
        let held = stance.held + self.context.globals.time_step;
        (stance.shape, stance.held) = match wanted.cmp(&present) {
            _ if held < 0.0 => (present, held),
            Ordering::Less if held < WIDENING_TIME => (present, held),
            Ordering::Less => (wanted, -WARINESS - self.context.globals.time_step),
            _ => (wanted, 0.0),
        };
    }

    fn walk(&mut self, party: Set) -> Stance {
        let (first, count) = (party.trailing_zeros() as usize, party.count_ones());
        let (centre, radius, pace) =
            (self.centroid(party), self.largest_radius(party), self.party_pace(party));
        let mut stance = self.members[first].stance;
        if stance.shape == CONVERSING {
            stance = alone();
        }
        let (mut wishes, mut velocity, mut to_turn) = (Vec2::ZERO, Vec2::ZERO, FAR);
        for Member { state, .. } in each_of(party).map(|member| &self.members[member]) {
            wishes += direction_or(state.desired, Vec2::ZERO);
            velocity += state.velocity / count as f32;
        }
        let heading = direction_or(wishes, self.members[first].state.facing);
        let routed = duty_of(self.context, self.members[first].slot).route != NONE;
        for Member { state, .. } in
            each_of(party).map(|member| &self.members[member]).filter(|_| routed)
        {
            let past = if state.flags & LAST_LEG != 0 { 0.0 } else { 0.5 };
            to_turn = to_turn.min((state.aim - centre).dot(heading) + past);
        }
        let surveyed = stance.density >= 0.0;
        let mut extent = Vec2::ZERO;
        for Member { state, .. } in each_of(party).map(|member| &self.members[member]) {
            let offset = in_frame(state.position - centre, heading);
            extent = extent.max(Vec2::new(-offset.x, offset.y.abs() + state.radius));
        }
        let linked = self.linked_to(first, self.drill.link_distance) == party;
        let spacious = linked && surveyed && stance.density < RIVER_DENSITY;
        if surveyed {
            let rank =
                each_of(party).map(|member| self.members[member].state.rank).fold(FAR, f32::min);
            self.adapt(&mut stance, count, radius);
            let half_width = self.half_width(stance.shape, count, radius);
            let (least, most) = (stance.lane.x + half_width, stance.lane.y - half_width);
            let shift = if least < most { 0_f32.clamp(least, most) } else { least.midpoint(most) };
            let places = self.places(stance.shape, count, radius);
            let places = self.deal(party, &places, centre + heading.perp() * shift, heading);
            for member in each_of(party) {
                let along = self.take_place(member, places[member], heading, pace);
                let state = &mut self.members[member].state;
                state.flags |= if linked { stance.shape } else { 0 };
                if spacious && along > 0.5 {
                    (state.flags, state.rank) = (state.flags | IN_STEP, rank);
                }
            }
        }
        Stance {
            centre,
            heading,
            velocity,
            span: Vec2::new(
                extent.x,
                to_turn.clamp(0.1, 1.0 + (REGION_TIME + wariness(stance.shape)) * pace),
            ),
            half_width: self.half_width(SIDE_BY_SIDE, count, radius),
            // Hocevar, Eq. 3.2, across the way: a river is as narrow to pass as one person.
            space: if spacious { extent.y.min(SPACE_RADIUS) } else { 0.0 },
            pace,
            ..stance
        }
    }

    /// A member speeds up or slows to its place (Hocevar, Algorithm 3.1). It steps aside to it too,
    /// unless a wall, a turn of its route or the end of that is near; it returns how far, from 0 to 1.
    fn take_place(&mut self, member: usize, place: Vec2, heading: Vec2, pace: f32) -> f32 {
        let Member { slot, state, stance, viewpoint, .. } = &mut self.members[member];
        let profile = &self.context.scene.profiles[*slot as usize];
        let queues = is_in_a_queue(self.context, profile, state);
        let (own, error) =
            (direction_or(state.desired, Vec2::ZERO), in_frame(place - state.position, heading));
        // It holds nobody up to wait in a queue, and in a light crowd only to keep the party linked.
        let hurried = state.flags & TAILED != 0 && stance.density < PACKED_DENSITY;
        let slack = if queues { FAR } else { PLACE_SLACK * f32::from(hurried) };
        let ahead = error.x.max((error.x + slack).min(0.0));
        let speed = (pace + ahead / PLACE_TIME).max(WAITING_PACE * pace).min(profile.max_speed);
        let aside = (error.y / PLACE_TIME).clamp(-PLACE_SPEED, PLACE_SPEED);
        let clear = viewpoint.sees(self.context, place + heading * 0.5);
        let along = f32::from(clear && !queues)
            * ramp(own.dot(heading), 0.6, 0.85)
            * ramp(state.rank, 1.0, 2.5);
        let by_route = own * speed.min(if state.rank < 1.0 { state.desired.length() } else { FAR });
        state.desired = limit_length(
            by_route.lerp(heading.rotate(Vec2::new(speed, aside)), along),
            profile.max_speed,
        );
        along
    }
}
