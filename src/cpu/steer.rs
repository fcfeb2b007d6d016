//! The steer pass: each agent looks at its neighbours, and takes the velocity that it prefers.

pub(super) mod probe;

use fearless_simd::{Level, dispatch, prelude::*};
use glam::Vec2;
use rayon::prelude::*;

use super::errand::on_errand;
use super::grid::Grid;
use super::lanes::{LANES, Lanes, all, lanes_in};
use super::manners::{Manners, conclude, first_impressions, no_manners, notice, notice_wall};
use super::neighbours::{InRange, Nearest, Neighbours, find_neighbours, see};
use super::orca::half_planes;
use super::preference::{Obstacles, Preference, velocity_obstacle, wall_obstacle};
use super::safety::{accelerate, clear_of_others, clear_of_walls, safe_speed};
use super::sampling::{OnRound, Scored, best_velocity};
use super::walls::{NearWall, nearest_walls};
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Body, Bond, Choice, Connection, Cue, Profile, State};
use crate::world::geometry::{direction_or, limit_length, pack_direction, ramp};

#[derive(Clone, Copy)]
pub(super) struct Crowd<'a> {
    pub context: Context<'a>,
    pub grid: &'a Grid,
    pub connections: &'a [Connection],
    pub states: &'a [State],
    pub cues: &'a [Cue],
}

/// Fills `choices`, and returns how many searches were cut short.
pub(super) fn run(crowd: Crowd, choices: &mut Vec<Choice>) -> u32 {
    choices.resize(crowd.grid.bodies.len(), Choice::default());
    let level = Level::new();
    let steer_chunk = |in_range: &mut InRange, (chunk, choices): (usize, &mut [Choice])| dispatch!(level, simd => steer_all(simd, crowd, chunk * CHUNK, choices, in_range));
    choices.par_chunks_mut(CHUNK).enumerate().map_init(InRange::default, steer_chunk).sum()
}

#[inline(always)]
fn steer_all<S: Simd>(
    simd: S,
    crowd: Crowd,
    first: usize,
    choices: &mut [Choice],
    in_range: &mut InRange,
) -> u32 {
    // Slots are scattered in memory. In a loop of their own, the cache misses overlap.
    let profiles: Vec<Profile> =
        (first..first + choices.len()).map(|index| *crowd.profile(index)).collect();
    if !crowd.connections.is_empty() {
        let bonds = &crowd.context.scene.bonds;
        let firsts: Vec<u32> = crowd.grid.minds[first..][..choices.len()]
            .iter()
            .map(|it| bonds.get(it.slot as usize).map_or(0, |it| it.first_connection))
            .collect();
        for block in firsts.iter().filter_map(|&it| crowd.connections.get(it as usize..)) {
            block.iter().take(2).for_each(|it| _ = std::hint::black_box((it.axis.x, it.weight)));
        }
    }
    // So do the searches of several agents, which are long chains of dependent instructions.
    let mut nearest = Vec::with_capacity(choices.len());
    for (index, profile) in (first..).zip(&profiles) {
        nearest.push(crowd.look(simd, index, profile, in_range));
    }
    let mut crowded = 0;
    for (((index, choice), profile), nearest) in (first..).zip(choices).zip(&profiles).zip(&nearest)
    {
        *choice = crowd.steer(
            simd,
            index,
            profile,
            nearest,
            in_range,
            (&mut |_, _: &[Scored]| {}, &mut |_: &Preference<S>| {}),
        );
        crowded += u32::from(choice.flags & SEARCH_CUT_SHORT != 0);
    }
    crowded
}

/// The share that an agent takes of avoiding each neighbour, and how far ahead it looks for that.
#[inline(always)]
fn responsibility<S: Simd>(
    simd: S,
    profile: &Profile,
    manners: &Manners,
    others: &Neighbours<S>,
    time_step: f32,
) -> (Lanes<S>, Lanes<S>) {
    let unyielding = (others.flags & UNYIELDING).simd_ne(0);
    let horizon = unyielding.select(all(simd, profile.horizon), all(simd, manners.horizon));
    (
        unyielding.select(all(simd, 1.0), all(simd, 0.5)),
        others.gap.simd_lt(0.0).select(all(simd, PARTING_TIME.max(time_step)), horizon),
    )
}

/// The obstacles that neighbours make. A person avoids only those in front, and once settled only
/// bodies that do not yield; the plain model avoids all, and has no safe speed.
#[inline(always)]
fn neighbour_obstacle<S: Simd>(
    simd: S,
    me: &Body,
    profile: &Profile,
    manners: &Manners,
    others: &Neighbours<S>,
    time_step: f32,
) -> Obstacles<S> {
    let unyielding = (others.flags & UNYIELDING).simd_ne(0);
    let (share, horizon) = responsibility(simd, profile, manners, others, time_step);
    if profile.traits & IS_PLAIN != 0 {
        return velocity_obstacle(me.velocity, others, share, horizon, all(simd, FAR));
    }
    let mut obstacles = velocity_obstacle(
        me.velocity,
        others,
        share,
        horizon,
        safe_speed(simd, me, others, time_step),
    );
    let look = if me.rank < RANK_RESTING { manners.desired } else { me.velocity };
    let in_front =
        others.normal.along(if me.flags & SETTLED == 0 { look } else { Vec2::ZERO }).simd_gt(0.0);
    let heeded = unyielding | (in_front & others.gap.simd_ge(-DEEP_OVERLAP));
    obstacles.cut = heeded.select(obstacles.cut, all(simd, FAR));
    obstacles
}

/// The obstacles that neighbours would make if they were larger by the preferred distance.
#[inline(always)]
fn wider_obstacle<S: Simd>(
    simd: S,
    me: &Body,
    profile: &Profile,
    bond: &Bond,
    others: &Neighbours<S>,
) -> Obstacles<S> {
    let wider = Neighbours { gap: others.gap - bond.preferred_distance, ..*others };
    velocity_obstacle(
        me.velocity,
        &wider,
        all(simd, 0.5),
        all(simd, profile.horizon),
        all(simd, FAR),
    )
}

/// w_i. A person who is held up gives up the distance.
#[inline(always)]
fn distance_weight(me: &Body, profile: &Profile, bond: &Bond) -> f32 {
    let patience =
        if profile.traits & IS_PLAIN != 0 { 1.0 } else { ramp(me.impatience(), 0.6, 0.1) };
    bond.distance_weight * patience
}

#[inline(always)]
fn wall_flags(wall: &NearWall, desired: Vec2) -> u32 {
    let ahead = wall.gap < 0.1 && wall.normal.dot(direction_or(desired, Vec2::ZERO)) > 0.9;
    (if ahead { WALL_AHEAD } else { 0 })
        | if wall.gap < -OVERLAP_TOLERANCE { OVERLAPPED } else { 0 }
}

impl Crowd<'_> {
    #[inline(always)]
    fn profile(&self, index: usize) -> &Profile {
        &self.context.scene.profiles[self.grid.minds[index].slot as usize]
    }

    fn errand(&self, index: usize) -> Profile {
        let slot = self.grid.minds[index].slot;
        on_errand(self.context, slot, self.states[slot as usize].flags)
    }

    #[inline(always)]
    fn look<S: Simd>(
        &self,
        simd: S,
        index: usize,
        profile: &Profile,
        in_range: &mut InRange,
    ) -> Nearest {
        if self.grid.bodies[index].flags & (PRESENT | UNYIELDING) != PRESENT {
            return Nearest::default();
        }
        find_neighbours(
            simd,
            (self.grid, self.context.globals),
            index,
            profile,
            self.grid.minds[index].search_radius,
            in_range,
        )
    }

    #[inline(always)]
    fn steer<S: Simd>(
        &self,
        simd: S,
        index: usize,
        profile: &Profile,
        nearest: &Nearest,
        in_range: &mut InRange,
        (on_round, on_preference): (&mut impl OnRound, &mut impl FnMut(&Preference<S>)),
    ) -> Choice {
        let Context { scene, globals, .. } = self.context;
        let me = &self.grid.bodies[index];
        if me.flags & (PRESENT | UNYIELDING) != PRESENT {
            let intent = pack_direction(direction_or(me.velocity, Vec2::ZERO));
            return Choice {
                velocity: me.velocity,
                intent,
                lent_rank: RANK_IDLE,
                ..Choice::default()
            };
        }
        let mind = &self.grid.minds[index];
        let plain = profile.traits & IS_PLAIN != 0;
        let neighbours =
            see(simd, globals.seed, index, &self.grid.bodies, &nearest.indices[..nearest.count]);
        let mut seen = first_impressions(me, mind.desired);
        notice(simd, &mut seen, me, profile, &neighbours);
        let walls = scene.terrain.wall_grid.walls_near(me.position);
        let near_walls = nearest_walls(
            walls,
            me.position,
            me.radius,
            profile.max_speed * WALL_HORIZON.max(globals.time_step),
        );
        near_walls.iter().for_each(|wall| notice_wall(&mut seen, wall));
        let manners =
            if plain { no_manners(mind.desired, profile) } else { conclude(&seen, me, profile) };
        let mut flags = manners.flags;
        let settled_ahead = lanes_in(is_settled_ahead(&neighbours, mind.desired)).next();
        if settled_ahead.is_some_and(|lane| {
            crowds_out(me, &self.errand(index), &self.errand(nearest.indices[lane] as usize))
        }) {
            flags |= CROWDED_OUT;
        }

        let mut obstacles =
            neighbour_obstacle(simd, me, profile, &manners, &neighbours, globals.time_step);
        let mut planes = None;
        if profile.traits & IS_ORCA != 0 {
            let (share, horizon) =
                responsibility(simd, profile, &manners, &neighbours, globals.time_step);
            planes = Some(half_planes(
                simd,
                me.velocity,
                &obstacles,
                share * neighbours.distance / horizon,
            ));
            obstacles.cut = all(simd, FAR);
        }
        for (lane, wall) in (LANES - 2..).zip(near_walls) {
            if wall.gap < FAR {
                wall_obstacle(&mut obstacles, lane, &wall, globals.time_step);
                flags |= wall_flags(&wall, mind.desired);
            }
        }

        let mut preference = Preference::new(profile, manners.desired, &obstacles);
        preference.planes = planes.as_ref();
        let wider;
        if profile.traits & (IS_CONNECTED | IS_ALOOF | IS_MARCHER) != 0 {
            let bond = &scene.bonds[mind.slot as usize];
            let giving = if me.flags & DEFERRING != 0 { 1.0 } else { manners.giving };
            preference.connect(bond, giving, self.connections, &scene.corners);
            if profile.traits & IS_MARCHER != 0 {
                preference.slot = Some(&self.cues[mind.slot as usize]);
            }
            if profile.traits & IS_ALOOF != 0 {
                wider = wider_obstacle(simd, me, profile, bond, &neighbours);
                preference.spacing = Some((&wider, distance_weight(me, profile, bond)));
            }
        }
        on_preference(&preference);
        let present = preference.slide(limit_length(me.velocity, profile.max_speed));
        let Scored { mut velocity, score } = best_velocity(simd, &preference, present, on_round);
        let mut crowded = false;
        if !plain {
            velocity = preference.shorten_one(accelerate(
                present,
                velocity,
                profile.max_acceleration,
                globals.time_step,
            ));
            (velocity, crowded) = clear_of_others(
                simd,
                (self.grid, globals),
                index,
                velocity,
                nearest.radius,
                in_range,
            );
        }
        // A wall that is no obstacle is more than a step away.
        if near_walls[0].gap < FAR {
            velocity = clear_of_walls(me, walls, velocity, globals.time_step);
        }
        flags |= if crowded || nearest.crowded { SEARCH_CUT_SHORT } else { 0 };
        let (intent, lent_rank) = (pack_direction(manners.intent), manners.lent_rank);
        Choice {
            velocity,
            intent,
            lent_rank,
            search_radius: nearest.radius,
            flags,
            score,
            padding: 0,
        }
    }
}

/// Whether one who has settled in the agent's way did so at the agent's own goal.
fn crowds_out(me: &Body, profile: &Profile, theirs: &Profile) -> bool {
    let kind = profile.traits & GOAL_KIND;
    // In an area the others first make room, and only then is it full.
    let same_area = theirs.route == profile.route && me.impatience() > 0.5;
    // The other may move on, so the farther it is from the point, the longer it waits for that.
    let tried = theirs.traits & IS_DRIVEN == 0
        || me.impatience() >= (0.15 * (me.position.distance(profile.goal) - 1.0)).min(0.6);
    let same_point = tried && theirs.goal.distance(profile.goal) < me.radius + theirs.radius;
    let stays = profile.traits & IS_LEAVER == 0 && kind != GOAL_VELOCITY;
    stays
        && theirs.traits & GOAL_KIND == kind
        && if kind == GOAL_AREA { same_area } else { same_point }
}

/// A bit for each lane.
#[inline(always)]
fn is_settled_ahead<S: Simd>(others: &Neighbours<S>, desired: Vec2) -> u64 {
    ((others.flags & SETTLED).simd_ne(0)
        & others.gap.simd_lt(SETTLING_GAP)
        & others.normal.along(desired).simd_gt(0.0))
    .to_bitmask()
}
