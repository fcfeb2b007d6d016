//! The steer pass: each agent looks at its neighbours, and takes the velocity that it prefers.

use fearless_simd::{Level, dispatch, mask32x16, prelude::*, u32x16};
use glam::Vec2;
use rayon::prelude::*;

use super::constants::*;
use super::courtesy::{Courtesy, decide_courtesy, detour, no_courtesy};
use super::courtesy_constants::DEFERRED_TO_RANK;
use super::neighbours::{InRange, Nearest, Neighbours, find_neighbours, see};
use super::orca::half_planes;
use super::preference::{Obstacles, Preference, velocity_obstacle, wall_obstacle};
use super::safety::{
    accelerate, clear_of_others, clear_of_walls, limit_turn, safe_speed, unless_creeping,
};
use super::sampling::{Round, Scored, best_velocity};
use super::simd_geometry::{LANES, Lanes, all, lanes_in};
use super::surroundings::{empty_surroundings, observe, observe_wall};
use super::velocity_space::VelocitySpace;
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, limit_length, pack_direction, ramp_over};
use crate::common::motion::scale_of;
use crate::common::records::{Body, Choice, Profile, State};
use crate::common::shared_records::FollowTarget;
use crate::host::current_goal::{Context, current_profile};
use crate::host::shared_arrays::{FOLLOW_TARGETS, STATES};
use crate::systems::grid::sort::Grid;
use crate::systems::groups::CONNECTIONS;
use crate::systems::groups::records::{Connection, ConnectionSettings};
use crate::systems::groups::relation_row::GroupTables;
use crate::systems::markers::MARKER_VELOCITIES;
use crate::systems::navigation::constants::*;
use crate::systems::navigation::walls::nearest_walls;
use crate::systems::right_of_way::{LOOMING, index_in};

/// What the pass reads.
#[derive(Clone, Copy)]
pub(crate) struct Crowd<'a> {
    pub context: Context<'a>,
    pub groups: &'a GroupTables<'a>,
    pub grid: &'a Grid,
    pub connections: &'a [Connection],
    pub states: &'a [State],
    pub follow_targets: &'a [FollowTarget],
    pub looming: &'a [u32],
    pub marker_velocities: &'a [Vec2],
}

/// What one agent saw and chose among, for comparing the back ends and for a viewer.
#[derive(Default)]
pub(crate) struct Trace {
    /// Indices of bodies, nearest first.
    pub neighbours: Vec<u32>,
    pub rounds: Vec<Round>,
    /// Filled in if it is `Some`, which takes long.
    pub map: Option<VelocitySpace>,
}

pub(super) fn run(cpu: &CpuStage) {
    let choices = &mut *cpu.workspace::<Vec<Choice>>();
    Crowd::with(cpu, |crowd| {
        choices.resize(crowd.grid.bodies.len(), Choice::default());
        let chunks = choices.par_chunks_mut(CHUNK).enumerate();
        let crowded = chunks.map_init(InRange::default, |in_range, (chunk, choices)| {
            steer_bodies(crowd, chunk * CHUNK, choices, in_range, None)
        });
        cpu.count_crowded(crowded.sum());
    });
}

/// Fills the `choices` of the bodies from `first` on, and returns how many searches were cut short.
///
/// All of steering is inlined here once for each instruction set. That is slow to compile, so tracing
/// is a choice at run time, and not another copy.
#[inline(never)]
pub(crate) fn steer_bodies(
    crowd: Crowd,
    first: usize,
    choices: &mut [Choice],
    in_range: &mut InRange,
    trace: Option<&mut Trace>,
) -> u32 {
    dispatch!(Level::new(), simd => steer_all(simd, crowd, first, choices, in_range, trace))
}

#[inline(always)]
fn steer_all<S: Simd>(
    simd: S,
    crowd: Crowd,
    first: usize,
    choices: &mut [Choice],
    in_range: &mut InRange,
    mut trace: Option<&mut Trace>,
) -> u32 {
    // Slots are scattered in memory. In a loop of their own, the cache misses overlap.
    let profiles: Vec<Profile> =
        (first..first + choices.len()).map(|index| *crowd.profile(index)).collect();
    if !crowd.connections.is_empty() {
        let connection_settings = &crowd.groups.settings;
        let firsts: Vec<u32> = crowd.grid.intentions[first..][..choices.len()]
            .iter()
            .map(|it| connection_settings.get(it.slot as usize).map_or(0, |it| it.first_connection))
            .collect();
        for block in firsts.iter().filter_map(|&it| crowd.connections.get(it as usize..)) {
            block.iter().take(2).for_each(|it| _ = std::hint::black_box((it.axis.x, it.weight)));
        }
    }
    // Each search is a long chain of dependent instructions. In a loop of their own, they overlap too.
    let mut nearest = Vec::with_capacity(choices.len());
    for (index, profile) in (first..).zip(&profiles) {
        nearest.push(crowd.find_nearest(simd, index, profile, in_range));
    }
    let mut crowded = 0;
    for (((index, choice), profile), nearest) in (first..).zip(choices).zip(&profiles).zip(&nearest)
    {
        *choice = crowd.steer(simd, index, profile, nearest, in_range, trace.as_deref_mut());
        crowded += u32::from(choice.flags & SEARCH_CUT_SHORT != 0);
    }
    crowded
}

/// The share that an agent takes of avoiding each neighbour, and how far ahead it looks for that.
#[inline(always)]
fn responsibility<S: Simd>(
    simd: S,
    profile: &Profile,
    courtesy: &Courtesy,
    others: &Neighbours<S>,
    time_step: f32,
) -> (Lanes<S>, Lanes<S>) {
    let unyielding = (others.flags & UNYIELDING).simd_ne(0);
    let horizon = unyielding.select(all(simd, profile.horizon), all(simd, courtesy.horizon));
    (
        unyielding.select(all(simd, 1.0), all(simd, RECIPROCAL_SHARE)),
        others.gap.simd_lt(0.0).select(all(simd, PARTING_TIME.max(time_step)), horizon),
    )
}

/// The obstacles that neighbours make. A person avoids only those in front who are no lighter, and once
/// settled, or by BioCrowds, only bodies that do not yield; the plain model avoids all, and has no safe speed.
#[inline(always)]
fn neighbour_obstacle<S: Simd>(
    simd: S,
    me: &Body,
    profile: &Profile,
    courtesy: &Courtesy,
    others: &Neighbours<S>,
    time_step: f32,
) -> Obstacles<S> {
    let unyielding = (others.flags & UNYIELDING).simd_ne(0);
    let (share, horizon) = responsibility(simd, profile, courtesy, others, time_step);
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
    let look = if me.rank < RANK_RESTING { courtesy.desired } else { me.velocity };
    let looks = me.flags & SETTLED == 0 && profile.traits & IS_BIOCROWDS == 0;
    let in_front = others.normal.along(if looks { look } else { Vec2::ZERO }).simd_gt(0.0);
    let no_lighter = (others.flags & WEIGHT_CLASS).simd_ge(me.flags & WEIGHT_CLASS);
    let avoided =
        unyielding | (in_front & (others.gap * others.shrink).simd_ge(-DEEP_OVERLAP) & no_lighter);
    obstacles.cut = avoided.select(obstacles.cut, all(simd, FAR));
    obstacles
}

/// The obstacles that neighbours would make if they were larger by the preferred distance.
#[inline(always)]
fn wider_obstacle<S: Simd>(
    simd: S,
    me: &Body,
    profile: &Profile,
    settings: &ConnectionSettings,
    others: &Neighbours<S>,
) -> Obstacles<S> {
    let wider = Neighbours { gap: others.gap - settings.preferred_distance, ..*others };
    velocity_obstacle(
        me.velocity,
        &wider,
        all(simd, RECIPROCAL_SHARE),
        all(simd, profile.horizon),
        all(simd, FAR),
    )
}

/// w_i. A person who is held up gives up the distance.
#[inline(always)]
fn distance_weight(me: &Body, profile: &Profile, settings: &ConnectionSettings) -> f32 {
    let patience = if profile.traits & IS_PLAIN != 0 {
        1.0
    } else {
        ramp_over(me.impatience(), DISTANCE_KEEPING_IMPATIENCE)
    };
    settings.distance_weight * patience
}

impl Crowd<'_> {
    /// Borrows all that the pass reads, for `work`.
    pub fn with<R>(cpu: &CpuStage, work: impl FnOnce(Crowd) -> R) -> R {
        work(Crowd {
            context: cpu.context(),
            groups: &GroupTables::of(cpu.host),
            grid: &cpu.workspace(),
            connections: &cpu.array(CONNECTIONS),
            states: &cpu.array(STATES),
            follow_targets: &cpu.array(FOLLOW_TARGETS),
            looming: &cpu.array(LOOMING),
            marker_velocities: &cpu.array(MARKER_VELOCITIES),
        })
    }

    #[inline(always)]
    fn profile(&self, index: usize) -> &Profile {
        &self.context.scene.profiles[self.grid.intentions[index].slot as usize]
    }

    fn current_profile_at(&self, index: usize) -> Profile {
        let slot = self.grid.intentions[index].slot;
        current_profile(self.context, slot, self.states[slot as usize].flags)
    }

    #[inline(always)]
    fn find_nearest<S: Simd>(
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
            self.grid.intentions[index].search_radius,
            in_range,
        )
    }

    /// Whether others may have to keep out of its proxies.
    #[inline(always)]
    fn clears_way(&self, profile: &Profile, slot: u32) -> bool {
        let claims = |it: &ConnectionSettings| it.priority | it.trail != 0;
        profile.traits & IS_AGGRESSIVE != 0
            || (profile.traits & FILTERS_PROXIES != 0
                && claims(&self.groups.settings[slot as usize]))
    }

    /// The neighbours who are among the agent's nearest connections.
    #[inline(always)]
    fn companions<S: Simd>(
        &self,
        simd: S,
        profile: &Profile,
        slot: u32,
        nearest: &Nearest,
    ) -> mask32x16<S> {
        let mut slots = u32x16::splat(simd, NONE);
        let mut companions = slots.simd_ne(NONE);
        if profile.traits & IS_CONNECTED != 0 {
            for (lane, &index) in nearest.indices[..nearest.count].iter().enumerate() {
                slots[lane] = self.grid.intentions[index as usize].slot;
            }
            let settings = &self.groups.settings[slot as usize];
            let block = self.connections[settings.first_connection as usize..].iter();
            let block = block.take(settings.connection_room.min(NEIGHBOURS) as usize);
            for connection in block.take_while(|it| it.weight >= 0.0) {
                companions |= slots.simd_eq(connection.slot);
            }
        }
        companions
    }

    #[inline(always)]
    fn steer<S: Simd>(
        &self,
        simd: S,
        index: usize,
        profile: &Profile,
        nearest: &Nearest,
        in_range: &mut InRange,
        trace: Option<&mut Trace>,
    ) -> Choice {
        let Context { scene, globals, .. } = self.context;
        let me = &self.grid.bodies[index];
        if me.flags & (PRESENT | UNYIELDING) != PRESENT {
            let intent = pack_direction(direction_or(me.velocity, Vec2::ZERO));
            return Choice {
                velocity: me.velocity,
                intent,
                lent_rank: RANK_IDLE,
                turn: FAR,
                ..Choice::default()
            };
        }
        let intention = &self.grid.intentions[index];
        let plain = profile.traits & IS_PLAIN != 0;
        let with_looming;
        let noticed = match self.looming.get(index).map_or(NONE, |&key| index_in(key)) {
            NONE => nearest,
            looming => {
                with_looming = nearest.with(looming, profile.neighbour_count as usize);
                &with_looming
            }
        };
        let neighbours =
            see(simd, globals.seed, index, &self.grid.bodies, &noticed.indices[..noticed.count]);
        let mut seen = empty_surroundings(&globals.manners, me, intention.desired);
        let companions = self.companions(simd, profile, intention.slot, noticed);
        observe(simd, &mut seen, me, profile, &neighbours, companions);
        seen.is_deferred_to = self.clears_way(profile, intention.slot)
            && (neighbours.flags & AVOIDING_PROXY).simd_ne(0).any_true();
        let walls = scene.terrain.wall_grid.walls_near(me.position);
        let near_walls = nearest_walls(
            walls,
            me.position,
            me.radius,
            profile.max_speed * WALL_HORIZON.max(globals.time_step),
        );
        near_walls.iter().for_each(|wall| observe_wall(&mut seen, wall, scale_of(me.radius)));
        let courtesy = if plain {
            no_courtesy(intention.desired, profile)
        } else {
            let by_markers =
                (profile.traits & IS_BIOCROWDS != 0).then(|| self.marker_velocities[index]);
            let aim = || self.states[intention.slot as usize].aim;
            let detour = detour(&seen, || aim().distance(me.position) / scale_of(me.radius));
            decide_courtesy(&seen, me, profile, detour, by_markers)
        };
        let mut flags = courtesy.flags;
        let settled_ahead = lanes_in(is_settled_ahead(&neighbours, intention.desired)).next();
        if settled_ahead.is_some_and(|lane| {
            crowds_out(
                me,
                &self.current_profile_at(index),
                &self.current_profile_at(noticed.indices[lane] as usize),
            )
        }) {
            flags |= CROWDED_OUT;
        }

        let mut obstacles =
            neighbour_obstacle(simd, me, profile, &courtesy, &neighbours, globals.time_step);
        let mut planes = None;
        if profile.traits & IS_ORCA != 0 {
            let (share, horizon) =
                responsibility(simd, profile, &courtesy, &neighbours, globals.time_step);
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
                flags |= bit(wall.gap < -OVERLAP_TOLERANCE, OVERLAPPED);
            }
        }

        let mut preference = Preference::new(profile, courtesy.desired, &obstacles);
        preference.planes = planes.as_ref();
        let wider;
        if profile.traits & (IS_CONNECTED | KEEPS_DISTANCE | IS_MARCHER) != 0 {
            let settings = &self.groups.settings[intention.slot as usize];
            let giving_way = if me.flags & (AVOIDING_PROXY | TAKING_TURNS) != 0 {
                1.0
            } else {
                courtesy.giving_way
            };
            preference.connect(settings, giving_way, self.connections, self.groups.corners);
            if profile.traits & IS_MARCHER != 0 {
                preference.slot = Some(&self.follow_targets[intention.slot as usize]);
            }
            if profile.traits & KEEPS_DISTANCE != 0 {
                wider = wider_obstacle(simd, me, profile, settings, &neighbours);
                preference.spacing = Some((&wider, distance_weight(me, profile, settings)));
            }
        }
        let rounds = trace.map(|trace| {
            trace.neighbours = nearest.indices[..nearest.count].to_vec();
            trace.map = trace.map.take().map(|_| preference.map(simd));
            &mut trace.rounds
        });
        let present = preference.slide(limit_length(me.velocity, profile.max_speed));
        let Scored { mut velocity, score } = best_velocity(simd, &preference, present, rounds);
        let (best, mut turn, mut crowded) = (velocity, FAR, false);
        if !plain {
            velocity = accelerate(present, best, profile.max_acceleration, globals.time_step);
        }
        let max_turn_rate = scene.handling(intention.slot, profile).max_turn_rate;
        if max_turn_rate < FAR {
            let facing = self.states[intention.slot as usize].facing;
            (velocity, turn) =
                limit_turn(facing, best, velocity, max_turn_rate * globals.time_step);
        }
        if !plain {
            velocity = preference.shorten_one(velocity);
            (velocity, crowded) = clear_of_others(
                simd,
                (self.grid, globals),
                index,
                velocity,
                nearest.radius,
                in_range,
            );
            velocity = unless_creeping(velocity, neighbours.gap[0]);
        }
        // A wall that is no obstacle is more than a step away.
        if near_walls[0].gap < FAR {
            velocity = clear_of_walls(me, walls, velocity, globals.time_step);
        }
        flags |= bit(crowded || nearest.crowded, SEARCH_CUT_SHORT);
        let (intent, mut lent_rank) = (pack_direction(courtesy.intent), courtesy.lent_rank);
        if seen.is_deferred_to {
            // One with a heading would otherwise still rank after all who have a route.
            let has_heading = profile.traits & GOAL_KIND == GOAL_VELOCITY;
            let advance = DEFERRED_TO_RANK + RANK_DRIFTING * f32::from(has_heading);
            lent_rank = lent_rank.min(self.states[intention.slot as usize].rank - advance);
        }
        Choice { velocity, intent, lent_rank, search_radius: nearest.radius, flags, score, turn }
    }
}

/// Whether one who has settled in the agent's way did so at the agent's own goal.
fn crowds_out(me: &Body, profile: &Profile, theirs: &Profile) -> bool {
    let kind = profile.traits & GOAL_KIND;
    // In an area the others first make room, and only then is it full.
    let same_area = theirs.route == profile.route && me.impatience() > FULL_AREA_IMPATIENCE;
    // The other may move on, so the farther it is from the point, the longer it waits for that.
    let beyond = me.position.distance(profile.goal) - TAKEN_POINT_RANGE;
    let tried = theirs.traits & RUNS_BEHAVIOUR == 0
        || me.impatience() >= (TAKEN_POINT_SLOPE * beyond).min(TAKEN_POINT_IMPATIENCE);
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
        & (others.gap * others.shrink).simd_lt(SETTLING_GAP)
        & others.normal.along(desired).simd_gt(0.0))
    .to_bitmask()
}
