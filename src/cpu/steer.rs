//! The steer pass: each agent looks at its neighbours, and takes the velocity that it prefers.

use fearless_simd::{Level, dispatch, prelude::*};
use glam::Vec2;
use rayon::prelude::*;

use super::grid::Grid;
use super::lanes::{LANES, all, lanes_in};
use super::manners::{Manners, conclude, first_impressions, no_manners, notice};
use super::neighbours::{InRange, Nearest, Neighbours, find_neighbours, see};
use super::preference::{Obstacles, Preference, velocity_obstacle, wall_obstacle};
use super::safety::{accelerate, clear_of_others, clear_of_walls, safe_speed};
use super::sampling::{OnRound, Scored, best_velocity};
use super::walls::{NearWall, nearest_walls};
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Body, Choice, Connection, Profile, State};
use crate::world::geometry::{direction_or, limit_length};

#[derive(Clone, Copy)]
pub(super) struct Crowd<'a> {
    pub context: Context<'a>,
    pub grid: &'a Grid,
    pub states: &'a [State],
    pub connections: &'a [Connection],
}

/// What an agent knows of itself beyond its body.
struct Own {
    profile: Profile,
    desired: Vec2,
    facing: Vec2,
    search_radius: f32,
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
    // Slots are scattered in memory. In a loop of their own, the cache misses overlap.
    let owns: Vec<Own> = (first..first + choices.len()).map(|index| crowd.own(index)).collect();
    let mut crowded = 0;
    for ((index, choice), own) in (first..).zip(choices).zip(&owns) {
        *choice = crowd.steer(simd, index, own, in_range, &mut |_, _: &[Scored]| {}).0;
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
        let (choice, nearest) = dispatch!(Level::new(), simd => crowd.steer(simd, index, &crowd.own(index), in_range, &mut on_round));
        let neighbours = nearest.indices[..nearest.count].iter().map(|&other| crowd.grid.bodies[other as usize].slot);
        probes[body.slot as usize] = Probe { neighbours: neighbours.collect(), choice, closest_call };
    }
    probes
}

/// The obstacles that neighbours make. A person avoids only those in front, and once settled only
/// bodies that do not yield; the plain model avoids all, and has no safe speed.
#[inline(always)]
fn neighbour_obstacle<S: Simd>(simd: S, me: &Body, profile: &Profile, manners: &Manners, others: &Neighbours<S>, time_step: f32) -> Obstacles<S> {
    let unyielding = (others.flags & UNYIELDING).simd_ne(0);
    let share = unyielding.select(all(simd, 1.0), all(simd, 0.5));
    let horizon = unyielding.select(all(simd, profile.horizon), all(simd, manners.horizon));
    let horizon = others.gap.simd_lt(0.0).select(all(simd, PARTING_TIME.max(time_step)), horizon);
    if profile.traits & IS_PLAIN != 0 {
        return velocity_obstacle(me.velocity, others, share, horizon, all(simd, FAR));
    }
    let mut obstacles = velocity_obstacle(me.velocity, others, share, horizon, safe_speed(simd, me, others, time_step));
    let look = if me.rank < RANK_IDLE { manners.desired } else { me.velocity };
    let in_front = others.normal.along(if me.flags & SETTLED == 0 { look } else { Vec2::ZERO }).simd_gt(0.0);
    let heeded = unyielding | (in_front & others.gap.simd_ge(-DEEP_OVERLAP));
    obstacles.cut = heeded.select(obstacles.cut, all(simd, FAR));
    obstacles
}

#[inline(always)]
fn wall_flags(wall: &NearWall, desired: Vec2) -> u32 {
    let ahead = wall.gap < 0.1 && wall.normal.dot(direction_or(desired, Vec2::ZERO)) > 0.9;
    (if ahead { WALL_AHEAD } else { 0 }) | if wall.gap < -OVERLAP_TOLERANCE { OVERLAPPED } else { 0 }
}

impl Crowd<'_> {
    #[inline(always)]
    fn own(&self, index: usize) -> Own {
        let slot = self.grid.bodies[index].slot as usize;
        let State { desired, facing, search_radius, .. } = self.states[slot];
        Own { profile: self.context.scene.profiles[slot], desired, facing, search_radius }
    }

    #[inline(always)]
    fn steer<S: Simd>(&self, simd: S, index: usize, own: &Own, in_range: &mut InRange, on_round: &mut impl OnRound) -> (Choice, Nearest) {
        let Context { scene, globals } = self.context;
        let me = &self.grid.bodies[index];
        if me.flags & (PRESENT | UNYIELDING) != PRESENT {
            let intent = direction_or(me.velocity, Vec2::ZERO);
            return (Choice { velocity: me.velocity, intent, lent_rank: RANK_IDLE, ..Choice::default() }, Nearest::default());
        }
        let profile = &own.profile;
        let plain = profile.traits & IS_PLAIN != 0;
        let nearest = find_neighbours(simd, (self.grid, globals), index, profile, own.search_radius, in_range);
        let neighbours = see(simd, globals.seed, me, &self.grid.bodies, &nearest.indices[..nearest.count]);
        let mut seen = first_impressions(me, own.desired);
        notice(simd, &mut seen, me, profile, &neighbours);
        let manners = if plain { no_manners(own.desired, profile) } else { conclude(&seen, me, profile) };
        let mut flags = manners.flags;
        let settled_ahead = lanes_in(is_settled_ahead(&neighbours, own.desired)).next();
        if settled_ahead.is_some_and(|lane| self.crowds_out(me, profile, &self.grid.bodies[nearest.indices[lane] as usize])) {
            flags |= CROWDED_OUT;
        }

        let mut obstacles = neighbour_obstacle(simd, me, profile, &manners, &neighbours, globals.time_step);
        let walls = scene.terrain.wall_grid.walls_near(me.position);
        let wall_reach = profile.max_speed * WALL_HORIZON.max(globals.time_step);
        for (lane, wall) in (LANES - 2..).zip(nearest_walls(walls, me.position, me.radius, wall_reach)) {
            if wall.gap < FAR {
                wall_obstacle(&mut obstacles, lane, &wall, globals.time_step);
                flags |= wall_flags(&wall, own.desired);
            }
        }

        let preference = Preference::new(profile, manners.desired, &obstacles, self.connections);
        let present = preference.slide(limit_length(me.velocity, profile.max_speed));
        let Scored { mut velocity, score } = best_velocity(simd, &preference, present, own.facing, on_round);
        let mut crowded = false;
        if !plain {
            velocity = preference.shorten_one(accelerate(present, velocity, profile.max_acceleration, globals.time_step));
            (velocity, crowded) = clear_of_others(simd, (self.grid, globals), index, velocity, nearest.radius, in_range);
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

/// A bit for each lane.
#[inline(always)]
fn is_settled_ahead<S: Simd>(others: &Neighbours<S>, desired: Vec2) -> u64 {
    ((others.flags & SETTLED).simd_ne(0) & others.gap.simd_lt(SETTLING_GAP) & others.normal.along(desired).simd_gt(0.0)).to_bitmask()
}
