//! Finds the free space and the density round each party, which it acts on in the next step.

use std::f32::consts::PI;

use glam::Vec2;
use rayon::prelude::*;

use super::constants::*;
use super::party::wariness;
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, in_frame, limit_length};
use crate::common::motion::easing;
use crate::common::records::State;
use crate::common::shared_records::MemberState;
use crate::host::current_goal::Context;
use crate::host::shared_arrays::{MEMBER_STATES, STATES};
use crate::systems::formations::members::free_space::{free_lane, room_for_circle};
use crate::systems::grid::sort::Grid;
use crate::systems::groups::constants::*;
use crate::systems::navigation::line_of_sight::Viewpoint;
use crate::systems::proxies::constants::*;
use crate::systems::proxies::records::SeenProxy;
use crate::systems::proxies::sort::ProxyGrid;

pub(super) fn run(cpu: &CpuStage) {
    let (context, grid, proxies) =
        (cpu.context(), &*cpu.workspace::<Grid>(), &*cpu.workspace::<ProxyGrid>());
    let (states, member_states) = (&*cpu.array(STATES), &mut *cpu.array(MEMBER_STATES));
    let survey = |slot: usize| {
        let (profile, state, mut own) =
            (&context.scene.profiles[slot], &states[slot], member_states[slot]);
        let takes_part = state.flags & (PRESENT | IN_FORMATION) == PRESENT | IN_FORMATION;
        // Only the first of a party has a span.
        (takes_part && profile.traits & IS_SOCIAL != 0 && own.span.y > 0.0).then(|| {
            let survey =
                Survey { context, grid, proxies, states, member_states, group: profile.group };
            let crowded = survey.survey_party(state, &mut own);
            (slot, own, crowded)
        })
    };
    let slots = (0..member_states.len()).into_par_iter().with_min_len(CHUNK);
    let surveyed: Vec<_> = slots.filter_map(survey).collect();
    surveyed.iter().for_each(|&(slot, own, _)| member_states[slot] = own);
    cpu.count_crowded(surveyed.iter().filter(|&&(.., crowded)| crowded).count() as u32);
}

struct Survey<'a> {
    context: Context<'a>,
    grid: &'a Grid,
    proxies: &'a ProxyGrid,
    states: &'a [State],
    member_states: &'a [MemberState],
    group: u32,
}

impl Survey<'_> {
    /// Says whether a search was cut short.
    fn survey_party(&self, first: &State, member_state: &mut MemberState) -> bool {
        let Context { scene, globals, .. } = self.context;
        let (grid, talks) = (self.grid, member_state.shape == CONVERSING);
        let viewpoint = Viewpoint::of(self.context, first);
        let (mut strangers, mut room) = (0, Vec2::ZERO);
        let mut crowded = grid.for_each_run(globals, member_state.centre, DENSITY_RANGE, |run| {
            for index in run {
                let near = Vec2::new(grid.xs[index], grid.ys[index]).distance(member_state.centre)
                    < DENSITY_RANGE;
                if near
                    && scene.profiles[grid.intentions[index].slot as usize].group != self.group
                    && viewpoint.sees(self.context, grid.bodies[index].position)
                {
                    strangers += 1;
                    if talks {
                        room += self.shift_from_stranger(
                            member_state,
                            grid.intentions[index].slot as usize,
                        );
                    }
                }
            }
        });
        let density = strangers as f32 / (PI * DENSITY_RANGE * DENSITY_RANGE);
        let share =
            if member_state.density < 0.0 { 1.0 } else { easing(DENSITY_TIME, globals.time_step) };
        member_state.density += (density - member_state.density) * share;
        if talks {
            let walls = room_for_circle(
                self.context,
                member_state.centre,
                member_state.half_width + LANE_CLEARANCE,
            );
            member_state.lane = limit_length(room, TALK_ROOM) + TALK_WALL_WEIGHT * walls;
            return crowded;
        }
        member_state.lane = free_lane(
            self.context,
            member_state.centre,
            member_state.heading,
            member_state.span,
            2.0 * member_state.half_width + LANE_SEARCH_MARGIN,
        );
        if globals.proxy_count > 0 {
            crowded |=
                self.proxies.for_each_run(globals, member_state.centre, PARTY_SIGHT, |run| {
                    for seen in &self.proxies.seen[run] {
                        let near = seen.position.distance(member_state.centre) < PARTY_SIGHT;
                        if near && seen.kind == PROXY_SPACE && seen.key != self.group {
                            member_state.lane =
                                lane_past(first, member_state, seen, globals.manners.handedness);
                        }
                    }
                });
        }
        crowded
    }

    /// How a conversation must move to leave room for a stranger who stays there too, or for its circle.
    fn shift_from_stranger(&self, member_state: &MemberState, slot: usize) -> Vec2 {
        let other = &self.states[slot];
        let (centre, radius) = match other.flags & ARRANGEMENT {
            CONVERSING => (self.member_states[slot].centre, self.member_states[slot].half_width),
            _ => (other.position, other.radius),
        };
        // Two circles that begin on one point part in opposite ways.
        let lower = self.group < self.context.scene.profiles[slot].group;
        let nudge = if lower { TIE_BREAK_OFFSET } else { -TIE_BREAK_OFFSET };
        let offset = member_state.centre - centre + Vec2::X * nudge;
        let overlap = (member_state.half_width + radius + TALK_ROOM - offset.length()).max(0.0);
        direction_or(offset, Vec2::X) * overlap * f32::from(other.flags & SETTLED != 0)
    }
}

/// A party's lane, less what it must leave to another that it is about to meet or to overtake. The
/// whole party takes one side, so the two never lock (Hocevar, §3.3.3).
fn lane_past(
    first: &State,
    member_state: &MemberState,
    space: &SeenProxy,
    handedness: f32,
) -> Vec2 {
    let (offset, velocity) = (
        in_frame(space.position - member_state.centre, member_state.heading),
        in_frame(space.velocity, member_state.heading),
    );
    let (closing, lane) = (member_state.pace - velocity.x, member_state.lane);
    let time = (offset.x - space.radius) / closing.max(TINY);
    if closing < PARTY_CLOSING_SPEED
        || time > MEETING_TIME + wariness(member_state.shape)
        || offset.x < -member_state.span.x - PARTY_PASSED_SHARE * space.radius
    {
        return lane;
    }
    let oncoming = velocity.x < -PARTY_ONCOMING_SPEED;
    // Of two who meet, each keeps to its side of the middle between them.
    let (middle, half) = match oncoming {
        true if offset.y.abs() < space.radius + member_state.half_width => (0.5 * offset.y, 0.0),
        _ => (offset.y + velocity.y * time.clamp(0.0, 1.0), space.radius),
    };
    let (right, left) = (
        Vec2::new(lane.x, lane.y.min(middle - half)),
        Vec2::new(lane.x.max(middle + half), lane.y),
    );
    // They meet on their usual side and overtake on the other, unless they are clearly not there.
    let by_right = middle > handedness * if oncoming { -PARTY_SIDE_BIAS } else { PARTY_SIDE_BIAS };
    let (near, far) = if by_right { (right, left) } else { (left, right) };
    let width = |lane: Vec2| lane.y - lane.x;
    let cramped =
        width(near) < 2.0 * member_state.half_width && width(far) > width(near) + OTHER_LANE_GAIN;
    let chosen = if cramped && !oncoming && time > OTHER_LANE_TIME { far } else { near };
    if width(chosen) > 2.0 * first.radius + LANE_CLEARANCE { chosen } else { lane }
}
