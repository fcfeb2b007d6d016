//! A party that has arrived stands in an F-formation (Hocevar, §3.3.4).

use std::f32::consts::PI;

use glam::Vec2;

use super::constants::*;
use super::party::{Member, Places, Set, SocialGroup, each_of};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, limit_length, ramp};
use crate::common::motion::{easing, turn_to_face};
use crate::common::random::random_bits;
use crate::common::shared_records::MemberState;
use crate::host::current_goal::member_goal_of;
use crate::systems::formations::members::constants::*;
use crate::systems::navigation::destinations::{destination_at, nearest_target};
use crate::systems::proxies::constants::*;

impl SocialGroup<'_> {
    /// Whether a party has nowhere to go, or is where it stays.
    pub fn has_arrived(&self, party: Set) -> bool {
        let first = &self.members[party.trailing_zeros() as usize];
        let member_goal = member_goal_of(self.context, first.slot);
        let any =
            |flag: u32| each_of(party).any(|member| self.members[member].state.flags & flag != 0);
        match member_goal.traits {
            GOAL_NONE => true,
            GOAL_POINT => {
                any(ARRIVED)
                    || (any(LAST_LEG)
                        && self.centroid(party).distance(member_goal.goal) < TALK_ARRIVAL_RANGE)
            }
            GOAL_AREA => any(ARRIVED),
            _ => false,
        }
    }

    /// Where a circle of `radius` begins: round a goal point, or just inside an area.
    fn meeting_place(&self, party: Set, radius: f32, heading: Vec2) -> Vec2 {
        let arrived =
            each_of(party).find(|&member| self.members[member].state.flags & ARRIVED != 0);
        let Member { slot, state, viewpoint, .. } =
            &self.members[arrived.unwrap_or(party.trailing_zeros() as usize)];
        let (member_goal, centroid) = (member_goal_of(self.context, *slot), self.centroid(party));
        let place = match member_goal.traits {
            GOAL_POINT if state.position.distance(member_goal.goal) < radius + TALK_GOAL_RANGE => {
                member_goal.goal
            }
            GOAL_AREA => state.position + heading * (radius + TALK_INSET),
            _ => centroid,
        };
        if viewpoint.sees(self.context, place) { place } else { state.position }
    }

    pub fn converse(&mut self, party: Set) -> MemberState {
        let (count, body) = (party.count_ones(), self.largest_radius(party));
        let radius = 0.5 * self.spacing_for(TALK_SPACING, body) / (PI / count as f32).sin();
        let first = party.trailing_zeros() as usize;
        let talking =
            each_of(party).find(|&member| self.members[member].member_state.shape == CONVERSING);
        let mut member_state = self.members[talking.unwrap_or(first)].member_state;
        if talking.is_none() {
            member_state.heading =
                direction_or(member_state.heading, self.members[first].state.facing);
            member_state.centre = self.meeting_place(party, radius, member_state.heading);
            (member_state.lane, member_state.held) = (Vec2::ZERO, 0.0);
        }
        member_state.held = (member_state.held + self.context.globals.time_step).min(SETTLING_TIME);
        // In steps that cannot cross a wall, which pushes back from the other side.
        member_state.centre += limit_length(member_state.lane + self.way_into_area(party), radius)
            * easing(TALK_SHIFT_TIME, self.context.globals.time_step)
            * ramp(member_state.held, SETTLING_TIME, TALK_SLOWING_TIME);
        // The gap in the circle is ahead, which gives three members the thesis's 150° and 30°.
        let places: Places = std::array::from_fn(|place| {
            Vec2::from_angle((2 * place + 1) as f32 * PI / count as f32) * radius
        });
        let places = self.assign_places(party, &places, member_state.centre, member_state.heading);
        let focus = member_state.centre
            + member_state.heading * radius * f32::from(count == 2 && self.is_l_shaped(first));
        let mut gathered = true;
        for member in each_of(party) {
            gathered &= self.stand_at(member, places[member], focus);
        }
        let spacious = gathered && member_state.density < PACKED_DENSITY;
        MemberState {
            velocity: Vec2::ZERO,
            span: Vec2::splat(radius + body),
            half_width: radius + body,
            // Hocevar, Eq. 3.2.
            space: if spacious { (radius + body).min(SPACE_RADIUS) } else { 0.0 },
            pace: 0.0,
            shape: CONVERSING,
            ..member_state
        }
    }

    /// How a circle must move to bring those who stand outside its destination in, or back to the spot
    /// that they visit.
    fn way_into_area(&self, party: Set) -> Vec2 {
        let routes = &self.context.scene.routes;
        let ways = each_of(party).map(|member| {
            let Member { slot, state, .. } = &self.members[member];
            let member_goal = member_goal_of(self.context, *slot);
            let runs_behaviour =
                self.context.scene.profiles[*slot as usize].traits & RUNS_BEHAVIOUR != 0;
            let route = routes.records.get(member_goal.route as usize);
            match route.map_or(NONE, |route| route.outlines) {
                NONE if runs_behaviour && member_goal.traits == GOAL_POINT => {
                    let offset = member_goal.goal - state.position;
                    offset - limit_length(offset, VISIT_RANGE)
                }
                NONE => Vec2::ZERO,
                outlines
                    if destination_at(&routes.words, outlines, state.position, 0.0) != NONE =>
                {
                    Vec2::ZERO
                }
                outlines => {
                    nearest_target(&routes.words, outlines, state.position) - state.position
                }
            }
        });
        limit_length(ways.sum::<Vec2>(), TALK_AREA_PULL)
    }

    fn is_l_shaped(&self, first: usize) -> bool {
        match self.formation.conversation {
            TALK_EITHER => {
                random_bits(self.context.globals.seed, self.members[first].id, TALK_L_SHAPED) & 1
                    != 0
            }
            chosen => chosen == TALK_L_SHAPED,
        }
    }

    /// Sends a member to its place, and there turns it to `focus`. Says whether it has arrived.
    fn stand_at(&mut self, member: usize, place: Vec2, focus: Vec2) -> bool {
        let Member { slot, state, viewpoint, .. } = &mut self.members[member];
        let away = place.distance(state.position);
        let arrived = state.flags & ARRIVED != 0
            || away < HALTING_RANGE
            || state.impatience > HALTING_IMPATIENCE;
        if viewpoint.sees(self.context, place) {
            state.aim = place;
            if !arrived {
                let speed = member_goal_of(self.context, *slot).speed;
                state.desired = limit_length((place - state.position) / PLACE_TIME, speed);
            }
        } else if viewpoint.sees(self.context, focus) && away < TALK_RANGE {
            state.aim = state.position;
        } else {
            return false;
        }
        state.flags |= CONVERSING | bit(arrived, HALTED | SETTLED);
        let look = direction_or(focus - state.position, state.facing) * ramp(away, TALK_RANGE, 0.0);
        state.facing = turn_to_face(self.context.globals.time_step, state.facing, look);
        arrived
    }
}
