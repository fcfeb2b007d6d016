//! The steer pass: each agent looks at its neighbours, and takes the velocity that it prefers.

use fearless_simd::{Level, Simd, dispatch};
use glam::Vec2;
use rayon::prelude::*;

use super::grid::Grid;
use super::manners::{Manners, conclude, first_impressions, no_manners, notice};
use super::neighbours::{InRange, Nearest, Neighbour, find_neighbours, see};
use super::preference::{Obstacle, Preference, bare_obstacle, velocity_obstacle, wall_obstacle};
use super::safety::{accelerate, clear_of_others, clear_of_walls, safe_speed};
use super::sampling::{OnRound, Scored, best_velocity};
use super::walls::{NearWall, nearest_walls};
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Body, Choice, Connection, Profile, State};
use crate::model::limits::MAX_NEIGHBOURS;
use crate::world::geometry::{direction_or, limit_length};

#[derive(Clone, Copy)]
pub(super) struct Crowd<'a> {
    pub context: Context<'a>,
    pub grid: &'a Grid,
    pub states: &'a [State],
    pub connections: &'a [Connection],
}

/// Fills `choices`, and returns how many searches were cut short.
pub(super) fn run(crowd: Crowd, choices: &mut Vec<Choice>) -> u32 {
    choices.resize(crowd.grid.bodies.len(), Choice::default());
    let level = Level::new();
    let steer_chunk = |in_range: &mut InRange, (chunk, choices): (usize, &mut [Choice])| {
        dispatch!(level, simd => steer_all(simd, crowd, chunk * CHUNK, choices, in_range))
    };
    choices.par_chunks_mut(CHUNK).enumerate().map_init(InRange::default, steer_chunk).sum()
}

#[inline(always)]
fn steer_all<S: Simd>(simd: S, crowd: Crowd, first: usize, choices: &mut [Choice], in_range: &mut InRange) -> u32 {
    let mut crowded = 0;
    for (index, choice) in (first..).zip(choices) {
        *choice = crowd.steer(simd, index, in_range, &mut |_, _: &[Scored]| {}).0;
        crowded += u32::from(choice.flags & SEARCH_CUT_SHORT != 0);
    }
    crowded
}

/// Steers everyone again, and keeps what a comparison of the back ends needs.
#[cfg(feature = "gpu")]
pub(super) fn probe(crowd: Crowd) -> Vec<crate::model::pass::Probe> {
    use crate::model::pass::Probe;
    let mut probes = vec![Probe::default(); crowd.states.len()];
    let in_range = &mut InRange::default();
    for (index, body) in crowd.grid.bodies.iter().enumerate() {
        let mut closest_call = FAR;
        let mut on_round = |winner: Scored, rivals: &[Scored]| {
            for rival in rivals.iter().filter(|rival| rival.velocity.distance(winner.velocity) > 1e-4) {
                closest_call = closest_call.min((winner.score - rival.score).abs());
            }
        };
        let (choice, nearest) = dispatch!(Level::new(), simd => crowd.steer(simd, index, in_range, &mut on_round));
        let neighbours = nearest.indices[..nearest.count].iter().map(|&other| crowd.grid.bodies[other as usize].slot);
        probes[body.slot as usize] = Probe { neighbours: neighbours.collect(), choice, closest_call };
    }
    probes
}

/// The obstacle that a neighbour makes. A person avoids only those in front, and once settled only
/// bodies that do not yield; the plain model avoids all, and has no safe speed.
#[inline(always)]
fn neighbour_obstacle(me: &Body, profile: &Profile, manners: &Manners, other: &Neighbour, time_step: f32) -> Obstacle {
    let (plain, unyielding) = (profile.traits & IS_PLAIN != 0, other.body.flags & UNYIELDING != 0);
    let safe_speed = if plain { FAR } else { safe_speed(me, other, time_step) };
    let in_front = other.normal.dot(if me.rank < RANK_IDLE { manners.desired } else { me.velocity }) > 0.0;
    let heeded = in_front && me.flags & SETTLED == 0 && other.gap >= -DEEP_OVERLAP;
    if !(plain || unyielding || heeded) {
        return bare_obstacle(other, safe_speed);
    }
    let share = if unyielding { 1.0 } else { 0.5 };
    let horizon = if unyielding { profile.horizon } else { manners.horizon };
    let horizon = if other.gap < 0.0 { PARTING_TIME.max(time_step) } else { horizon };
    velocity_obstacle(me.velocity, other, share, horizon, safe_speed)
}

#[inline(always)]
fn wall_flags(wall: &NearWall, desired: Vec2) -> u32 {
    let ahead = wall.gap < 0.1 && wall.normal.dot(direction_or(desired, Vec2::ZERO)) > 0.9;
    (if ahead { WALL_AHEAD } else { 0 }) | if wall.gap < -OVERLAP_TOLERANCE { OVERLAPPED } else { 0 }
}

impl Crowd<'_> {
    #[inline(always)]
    fn steer<S: Simd>(&self, simd: S, index: usize, in_range: &mut InRange, on_round: &mut impl OnRound) -> (Choice, Nearest) {
        let Context { scene, globals } = self.context;
        let me = &self.grid.bodies[index];
        if me.flags & (PRESENT | UNYIELDING) != PRESENT {
            let intent = direction_or(me.velocity, Vec2::ZERO);
            return (Choice { velocity: me.velocity, intent, lent_rank: RANK_IDLE, ..Choice::default() }, Nearest::default());
        }
        let (profile, state) = (&scene.profiles[me.slot as usize], &self.states[me.slot as usize]);
        let plain = profile.traits & IS_PLAIN != 0;
        let nearest = find_neighbours(simd, (self.grid, globals), index, profile, state.search_radius, in_range);
        let mut neighbours = [Neighbour::default(); MAX_NEIGHBOURS];
        let mut seen = first_impressions(me, state.desired);
        for (neighbour, &other) in neighbours.iter_mut().zip(&nearest.indices[..nearest.count]) {
            *neighbour = see(globals, me, &self.grid.bodies[other as usize]);
            notice(&mut seen, me, profile, neighbour);
        }
        let neighbours = &neighbours[..nearest.count];
        let manners = if plain { no_manners(state.desired, profile) } else { conclude(&seen, me, profile) };
        let mut flags = manners.flags;
        let settled_ahead = neighbours.iter().find(|other| is_settled_ahead(other, state.desired));
        if settled_ahead.is_some_and(|other| self.crowds_out(me, profile, &other.body)) {
            flags |= CROWDED_OUT;
        }

        let mut preference = Preference::new(profile, manners.desired, self.connections);
        for other in neighbours {
            preference.add(neighbour_obstacle(me, profile, &manners, other, globals.time_step));
        }
        let walls = scene.terrain.wall_grid.walls_near(me.position);
        let wall_reach = profile.max_speed * WALL_HORIZON.max(globals.time_step);
        for wall in nearest_walls(walls, me.position, me.radius, wall_reach).iter().filter(|wall| wall.gap < FAR) {
            preference.add(wall_obstacle(wall, globals.time_step));
            flags |= wall_flags(wall, state.desired);
        }

        let present = preference.slide(limit_length(me.velocity, profile.max_speed));
        let Scored { mut velocity, score } = best_velocity(simd, &preference, present, state.facing, on_round);
        let mut crowded = false;
        if !plain {
            velocity = preference.shorten_one(accelerate(present, velocity, profile.max_acceleration, globals.time_step));
            (velocity, crowded) = clear_of_others((self.grid, globals), me, velocity, nearest.radius);
        }
        velocity = clear_of_walls(me, walls, velocity, globals.time_step);
        flags |= if crowded || nearest.crowded { SEARCH_CUT_SHORT } else { 0 };
        let Manners { intent, lent_rank, .. } = manners;
        (Choice { velocity, intent, lent_rank, search_radius: nearest.radius, flags, score }, nearest)
    }

    /// Whether `other`, who has settled in the agent's way, did so at the agent's own goal.
    fn crowds_out(&self, me: &Body, profile: &Profile, other: &Body) -> bool {
        let (theirs, kind) = (&self.context.scene.profiles[other.slot as usize], profile.traits & GOAL_KIND);
        // In an area the others first make room, and only then is it full.
        let same_area = theirs.route == profile.route && me.impatience > 0.5;
        let same_point = theirs.goal.distance(profile.goal) < me.radius + other.radius;
        let stays = profile.traits & IS_LEAVER == 0 && kind != GOAL_VELOCITY;
        stays && theirs.traits & GOAL_KIND == kind && if kind == GOAL_AREA { same_area } else { same_point }
    }
}

#[inline(always)]
fn is_settled_ahead(other: &Neighbour, desired: Vec2) -> bool {
    other.body.flags & SETTLED != 0 && other.gap < SETTLING_GAP && other.normal.dot(desired) > 0.0
}
