//! The preference m(v) of Ren et al., Eq. 6, for eight candidate velocities at a time.

use fearless_simd::{f32x8, prelude::*};
use glam::Vec2;

use super::constants::*;
use super::neighbours::Neighbours;
use super::orca::{HalfPlanes, half_plane_depth};
use super::safety::safe_speed_at_wall;
use super::simd_geometry::{LANES, Lanes, Vectors, lanes_in};
use super::velocity_connection::{connection_distance, wedge_distance};
use super::velocity_space::VelocitySpace;
use crate::common::constants::*;
use crate::common::geometry::ramp_over;
use crate::common::records::Profile;
use crate::common::shared_records::FollowTarget;
use crate::systems::groups::records::{Connection, ConnectionSettings};
use crate::systems::navigation::walls::NearWall;

/// Eight velocities.
#[derive(Clone, Copy)]
pub(super) struct Candidates<S: Simd> {
    pub x: f32x8<S>,
    pub y: f32x8<S>,
}

impl<S: Simd> Candidates<S> {
    /// The components along `normal` and to its left.
    #[inline(always)]
    pub fn in_frame_of(self, normal: Vec2) -> Self {
        Self { x: self.x * normal.x + self.y * normal.y, y: self.y * normal.x - self.x * normal.y }
    }

    #[inline(always)]
    pub fn relative_to(self, velocity: Vec2) -> Self {
        Self { x: self.x - velocity.x, y: self.y - velocity.y }
    }
}

#[inline(always)]
pub(crate) fn length<S: Simd>(x: f32x8<S>, y: f32x8<S>) -> f32x8<S> {
    (x * x + y * y).sqrt()
}

/// Velocity obstacles whose near ends are cut by a tangent, each in the frame of its axis, with the
/// speed at which the agent may safely move along that axis. The last two lanes are for walls.
pub(super) struct Obstacles<S: Simd> {
    pub normal: Vectors<S>,
    /// The sine and cosine of half the cone's angle.
    pub sine: Lanes<S>,
    pub cosine: Lanes<S>,
    pub apex: Vectors<S>,
    /// How far along the axis from the apex the obstacle begins.
    pub cut: Lanes<S>,
    safe_speed: Lanes<S>,
}

/// The obstacles that neighbours make (Ren et al., Eq. 2), of each of which the agent takes `share`.
#[inline(always)]
pub(super) fn velocity_obstacle<S: Simd>(
    velocity: Vec2,
    others: &Neighbours<S>,
    share: Lanes<S>,
    horizon: Lanes<S>,
    safe_speed: Lanes<S>,
) -> Obstacles<S> {
    let sine = (-others.gap / others.distance.max(TINY) + 1.0).min(1.0);
    let apex = Vectors {
        x: (others.velocity.x - velocity.x) * share + velocity.x,
        y: (others.velocity.y - velocity.y) * share + velocity.y,
    };
    Obstacles {
        normal: others.normal,
        sine,
        cosine: (-sine * sine + 1.0).max(0.0).sqrt(),
        apex: Vectors { x: others.normal.dot(apex), y: others.normal.perp_dot(apex) },
        cut: share * others.gap / horizon,
        safe_speed,
    }
}

/// Puts in `lane` the half-plane of velocities that reach a wall within `WALL_HORIZON`.
#[inline(always)]
pub(super) fn wall_obstacle<S: Simd>(
    obstacles: &mut Obstacles<S>,
    lane: usize,
    wall: &NearWall,
    time_step: f32,
) {
    (obstacles.normal.x[lane], obstacles.normal.y[lane]) = wall.normal.into();
    (obstacles.sine[lane], obstacles.cosine[lane], obstacles.cut[lane]) = (1.0, 0.0, 0.0);
    obstacles.apex.x[lane] = wall.gap / WALL_HORIZON.max(time_step);
    obstacles.safe_speed[lane] = safe_speed_at_wall(wall, time_step);
}

/// λ^VO: how far inside obstacle `lane` each velocity is; negative outside (Ren et al., Eq. 10).
#[inline(always)]
pub(super) fn obstacle_depth<S: Simd>(
    obstacles: &Obstacles<S>,
    lane: usize,
    candidates: Candidates<S>,
) -> f32x8<S> {
    let Candidates { x: along, y: across } =
        candidates.in_frame_of(Vec2::new(obstacles.normal.x[lane], obstacles.normal.y[lane]));
    let (along, across) = (along - obstacles.apex.x[lane], (across - obstacles.apex.y[lane]).abs());
    (along * obstacles.sine[lane] - across * obstacles.cosine[lane])
        .min(along - obstacles.cut[lane])
}

/// Everything that an agent's preference depends on.
pub(super) struct Preference<'a, S: Simd> {
    obstacles: &'a Obstacles<S>,
    /// Each normal over its safe speed.
    limits: Vectors<S>,
    /// The lanes whose obstacle, and whose safe speed, a reachable velocity can meet.
    reachable: u64,
    limiting: u64,
    connections: &'a [Connection],
    corners: &'a [Vec2],
    /// The obstacles of bodies that are larger by its preferred distance, and w_i.
    pub spacing: Option<(&'a Obstacles<S>, f32)>,
    /// What replaces the obstacles of the neighbours, if it avoids by ORCA.
    pub planes: Option<&'a HalfPlanes<S>>,
    /// The follow target of a member of a block.
    pub slot: Option<&'a FollowTarget>,
    pub desired: Vec2,
    pub max_speed: f32,
    group_weight: f32,
    velocity_weight: f32,
}

impl<'a, S: Simd> Preference<'a, S> {
    #[inline(always)]
    pub fn new(profile: &Profile, desired: Vec2, obstacles: &'a Obstacles<S>) -> Self {
        let inverse = obstacles.safe_speed.recip();
        Self {
            obstacles,
            limits: Vectors { x: obstacles.normal.x * inverse, y: obstacles.normal.y * inverse },
            reachable: (obstacles.apex.x + obstacles.cut).simd_lt(profile.max_speed).to_bitmask(),
            limiting: obstacles.safe_speed.simd_lt(profile.max_speed).to_bitmask(),
            connections: &[],
            corners: &[],
            spacing: None,
            planes: None,
            slot: None,
            desired,
            max_speed: profile.max_speed,
            group_weight: 0.0,
            velocity_weight: profile.velocity_weight,
        }
    }

    /// Adds the agent's own part of `connections`, which yield as far as it is `giving_way`.
    #[inline(always)]
    pub fn connect(
        &mut self,
        settings: &ConnectionSettings,
        giving_way: f32,
        connections: &'a [Connection],
        corners: &'a [Vec2],
    ) {
        let block =
            &connections[settings.first_connection as usize..][..settings.connection_room as usize];
        self.connections = &block[..block.iter().take_while(|it| it.weight >= 0.0).count()];
        self.corners = corners;
        let kept = ramp_over(giving_way, CONNECTED_GIVING_WAY);
        self.group_weight = settings.group_weight * kept;
        self.velocity_weight *= 1.0 + (settings.desire_share - 1.0) * kept;
    }

    /// Shortens each candidate until it is reachable and safe.
    #[inline(always)]
    pub fn shorten(&self, candidates: Candidates<S>) -> Candidates<S> {
        let mut excess =
            (length(candidates.x, candidates.y) * (1.0 / self.max_speed.max(TINY))).max(1.0);
        for lane in lanes_in(self.limiting) {
            excess =
                excess.max(candidates.x * self.limits.x[lane] + candidates.y * self.limits.y[lane]);
        }
        Candidates { x: candidates.x / excess, y: candidates.y / excess }
    }

    /// Shortens one velocity until it is safe.
    #[inline(always)]
    pub fn shorten_one(&self, velocity: Vec2) -> Vec2 {
        velocity / self.limits.along(velocity).reduce_max().max(1.0)
    }

    /// `velocity` without the part that most exceeds a safe speed, so that it slides along.
    #[inline(always)]
    pub fn slide(&self, velocity: Vec2) -> Vec2 {
        let normal = self.obstacles.normal;
        let excess = normal.along(velocity) - self.obstacles.safe_speed + SAFE_SLACK;
        let worst = excess.reduce_max();
        let lane = excess.simd_eq(worst).to_bitmask().trailing_zeros() as usize % LANES;
        velocity - Vec2::new(normal.x[lane], normal.y[lane]) * worst.max(0.0)
    }

    /// m^VO (Ren et al., Eq. 11).
    #[inline(always)]
    fn avoidance(&self, simd: S, candidates: Candidates<S>) -> f32x8<S> {
        let mut deepest = f32x8::splat(simd, 0.0);
        for lane in lanes_in(self.reachable) {
            deepest = deepest.max(obstacle_depth(self.obstacles, lane, candidates));
        }
        if let Some(planes) = self.planes {
            for lane in 0..NEIGHBOURS as usize {
                deepest = deepest.max(half_plane_depth(planes, lane, candidates));
            }
        }
        -deepest
    }

    /// m^VC (Ren et al., Eq. 8).
    #[inline(always)]
    fn cohesion(&self, simd: S, candidates: Candidates<S>) -> f32x8<S> {
        let mut sum = f32x8::splat(simd, 0.0);
        for connection in self.connections {
            sum +=
                connection_distance(simd, connection, self.corners, candidates) * connection.weight;
        }
        if let Some(followed) = self.slot {
            sum += wedge_distance(followed, candidates);
        }
        -sum
    }

    /// m^des (Ren et al., Eq. 12).
    #[inline(always)]
    fn desire(&self, candidates: Candidates<S>) -> f32x8<S> {
        -length(candidates.x - self.desired.x, candidates.y - self.desired.y)
    }

    /// w_i m^VI (Ren et al., §3.7).
    #[inline(always)]
    fn spacing(&self, simd: S, candidates: Candidates<S>) -> f32x8<S> {
        let mut deepest = f32x8::splat(simd, 0.0);
        let Some((obstacles, weight)) = self.spacing else { return deepest };
        for lane in 0..NEIGHBOURS as usize {
            deepest = deepest.max(obstacle_depth(obstacles, lane, candidates));
        }
        deepest * -weight
    }

    /// Its terms over all velocities within the highest speed.
    pub fn map(&self, simd: S) -> VelocitySpace {
        const SIDE: usize = 64;
        let at = |cell: usize| ((cell as f32 + 0.5) * 2.0 / SIDE as f32 - 1.0) * self.max_speed;
        let mut space = VelocitySpace {
            max_speed: self.max_speed.into(),
            resolution: SIDE,
            desired: self.desired.as_dvec2(),
            ..VelocitySpace::default()
        };
        for first in (0..SIDE * SIDE).step_by(8) {
            let samples = Candidates {
                x: f32x8::from_fn(simd, |lane| at(first % SIDE + lane)),
                y: f32x8::splat(simd, at(first / SIDE)),
            };
            let (avoidance, cohesion, safe) = (
                self.avoidance(simd, samples),
                self.cohesion(simd, samples),
                self.shorten(samples),
            );
            space.obstacles.extend((0..8).map(|lane| -avoidance[lane]));
            space.connections.extend((0..8).map(|lane| -cohesion[lane]));
            space.allowed.extend((0..8).map(|lane| safe.x[lane] == samples.x[lane]));
        }
        space
    }

    /// m(v) (Ren et al., Eq. 6 and 13).
    #[inline(always)]
    pub fn score(&self, simd: S, candidates: Candidates<S>) -> f32x8<S> {
        self.avoidance(simd, candidates)
            + self.cohesion(simd, candidates) * self.group_weight
            + self.desire(candidates) * self.velocity_weight
            + self.spacing(simd, candidates)
    }
}
