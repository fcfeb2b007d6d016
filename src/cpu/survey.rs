//! The survey pass: what is around each party, and the subleaders in blocks. Formations act on it
//! in the next step.

use std::f32::consts::PI;

use glam::Vec2;
use rayon::prelude::*;

use super::advance::easing;
use super::free_space::{free_lane, room_for_circle, wariness};
use super::grid::{Grid, Layer};
use super::sight::Viewpoint;
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Shade, Stance, State, Van};
use crate::model::memories::FormationMemories;
use crate::world::geometry::{direction_or, in_frame, limit_length};

/// Returns how many searches were cut short.
pub(super) fn run(
    context: Context,
    grid: &Grid,
    states: &[State],
    memories: &mut FormationMemories,
) -> u32 {
    let FormationMemories { stances, vans, .. } = memories;
    let survey = |slot: usize| {
        let (profile, state, mut stance) =
            (&context.scene.profiles[slot], &states[slot], stances[slot]);
        let survey = Survey { context, grid, states, stances, group: profile.group };
        let crowded = match state.flags & (PRESENT | MUSTERED) == PRESENT | MUSTERED {
            true if profile.traits & IS_SOCIAL != 0 && stance.span.y > 0.0 => {
                survey.survey_party(state, &mut stance)
            }
            true if state.flags & ARRANGEMENT == TO_SUBLEADER => {
                survey.find_subleader(vans, state, &mut stance)
            }
            _ => return None,
        };
        Some((slot, stance, crowded))
    };
    let surveyed: Vec<_> =
        (0..stances.len()).into_par_iter().with_min_len(CHUNK).filter_map(survey).collect();
    surveyed.iter().for_each(|&(slot, stance, _)| stances[slot] = stance);
    surveyed.iter().filter(|&&(.., crowded)| crowded).count() as u32
}

struct Survey<'a> {
    context: Context<'a>,
    grid: &'a Grid,
    states: &'a [State],
    stances: &'a [Stance],
    group: u32,
}

impl Survey<'_> {
    /// Says whether a search was cut short.
    fn survey_party(&self, first: &State, stance: &mut Stance) -> bool {
        let Context { scene, globals, .. } = self.context;
        let (grid, talks) = (self.grid, stance.shape == CONVERSING);
        let viewpoint = Viewpoint::of(self.context, first);
        let (mut strangers, mut room) = (0, Vec2::ZERO);
        let mut crowded = grid.for_each_run(globals, stance.centre, DENSITY_RANGE, |run| {
            for index in run {
                let near = Vec2::new(grid.xs[index], grid.ys[index]).distance(stance.centre)
                    < DENSITY_RANGE;
                if near
                    && scene.profiles[grid.minds[index].slot as usize].group != self.group
                    && viewpoint.sees(self.context, grid.bodies[index].position)
                {
                    strangers += 1;
                    if talks {
                        room += self.make_room(stance, grid.minds[index].slot as usize);
                    }
                }
            }
        });
        let density = strangers as f32 / (PI * DENSITY_RANGE * DENSITY_RANGE);
        let share =
            if stance.density < 0.0 { 1.0 } else { easing(DENSITY_TIME, globals.time_step) };
        stance.density += (density - stance.density) * share;
        if talks {
            let walls =
                room_for_circle(self.context, stance.centre, stance.half_width + LANE_CLEARANCE);
            stance.lane = limit_length(room, TALK_ROOM) + 2.0 * walls;
            return crowded;
        }
        stance.lane = free_lane(
            self.context,
            stance.centre,
            stance.heading,
            stance.span,
            2.0 * stance.half_width + 0.5,
        );
        if globals.proxy_count > 0 {
            crowded |= grid.for_each_run_in(
                Layer::of_proxies(globals),
                stance.centre,
                PARTY_SIGHT,
                |run| {
                    for shade in
                        &grid.shades[run.start - grid.bodies.len()..run.end - grid.bodies.len()]
                    {
                        let near = shade.position.distance(stance.centre) < PARTY_SIGHT;
                        if near && shade.kind == PROXY_SPACE && shade.key != self.group {
                            stance.lane = pass_by(first, stance, shade);
                        }
                    }
                },
            );
        }
        crowded
    }

    /// How a conversation must move to leave room for a stranger who stays there too, or for its circle.
    fn make_room(&self, stance: &Stance, slot: usize) -> Vec2 {
        let other = &self.states[slot];
        let (centre, radius) = match other.flags & ARRANGEMENT {
            CONVERSING => (self.stances[slot].centre, self.stances[slot].half_width),
            _ => (other.position, other.radius),
        };
        // Two circles that begin on one point part in opposite ways.
        let lower = self.group < self.context.scene.profiles[slot].group;
        let offset = stance.centre - centre + Vec2::X * if lower { 0.01 } else { -0.01 };
        let overlap = (stance.half_width + radius + TALK_ROOM - offset.length()).max(0.0);
        direction_or(offset, Vec2::X) * overlap * f32::from(other.flags & SETTLED != 0)
    }

    /// The nearest member in sight ahead who is nearer to the leader (Salehi and Sung, Algorithm 1). That
    /// goes by ranks, which count the way round walls. Says whether the search was cut short.
    fn find_subleader(&self, vans: &[Van], state: &State, stance: &mut Stance) -> bool {
        let (Context { scene, globals, .. }, grid) = (self.context, self.grid);
        let drill = &scene.drills[self.group as usize];
        let way =
            |it: &State| (it.rank - vans[drill.van as usize].rank.min(RANK_MARCHING)).max(0.0);
        let (viewpoint, own) = (Viewpoint::of(self.context, state), way(state));
        let heading = direction_or(state.desired, Vec2::ZERO);
        let mut nearest = (SUBLEADER_RANGE * drill.spacing).min(GROUP_SEARCH_RANGE);
        (stance.subleader, stance.shape) = (NONE, 0);
        grid.for_each_run(globals, state.position, nearest, |run| {
            for index in run {
                let away = Vec2::new(grid.xs[index], grid.ys[index]).distance(state.position);
                let slot = grid.minds[index].slot;
                let (theirs, other) = (&scene.profiles[slot as usize], &self.states[slot as usize]);
                let halted = other.flags & HALTED;
                let leads = halted != 0 || drill.subleader_ratio.sqrt() * way(other) < own - 0.05;
                if away < nearest - 1e-3
                    && (other.position - state.position).dot(heading) > 0.5 * away
                    && theirs.group == self.group
                    && leads
                    && viewpoint.sees(self.context, other.position)
                {
                    (nearest, stance.subleader, stance.subleader_id, stance.shape) =
                        (away, slot, theirs.id, halted);
                }
            }
        })
    }
}

/// A party's lane, less what it must leave to another that it is about to meet or to overtake. The
/// whole party takes one side, so the two never lock (Hocevar, §3.3.3).
fn pass_by(first: &State, stance: &Stance, space: &Shade) -> Vec2 {
    let (offset, velocity) = (
        in_frame(space.position - stance.centre, stance.heading),
        in_frame(space.velocity, stance.heading),
    );
    let (closing, lane) = (stance.pace - velocity.x, stance.lane);
    let time = (offset.x - space.radius) / closing.max(TINY);
    if closing < 0.15
        || time > MEETING_TIME + wariness(stance.shape)
        || offset.x < -stance.span.x - 0.5 * space.radius
    {
        return lane;
    }
    let oncoming = velocity.x < -0.3;
    // Of two who meet, each keeps to its side of the middle between them.
    let (middle, half) = match oncoming {
        true if offset.y.abs() < space.radius + stance.half_width => (0.5 * offset.y, 0.0),
        _ => (offset.y + velocity.y * time.clamp(0.0, 1.0), space.radius),
    };
    let (right, left) = (
        Vec2::new(lane.x, lane.y.min(middle - half)),
        Vec2::new(lane.x.max(middle + half), lane.y),
    );
    // They meet on the right and overtake on the left, unless they are clearly on the other side.
    let by_right = middle > if oncoming { -0.15 } else { 0.15 };
    let (near, far) = if by_right { (right, left) } else { (left, right) };
    let width = |lane: Vec2| lane.y - lane.x;
    let cramped = width(near) < 2.0 * stance.half_width && width(far) > width(near) + 0.3;
    let chosen = if cramped && !oncoming && time > 0.5 { far } else { near };
    if width(chosen) > 2.0 * first.radius + LANE_CLEARANCE { chosen } else { lane }
}
