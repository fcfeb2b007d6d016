//! The preference m(v) of Ren et al., Eq. 6, for eight candidate velocities at a time.

use fearless_simd::{f32x8, prelude::*};
use glam::Vec2;

use super::lanes::{LANES, Lanes, Vectors, lanes_in};
use super::neighbours::Neighbours;
use super::safety::safe_speed_at_wall;
use super::walls::NearWall;
use crate::model::constants::*;
use crate::model::layout::{Connection, Profile};
use crate::world::geometry::direction_or;

/// Eight velocities.
#[derive(Clone, Copy)]
pub(super) struct Candidates<S: Simd> {
    pub x: f32x8<S>,
    pub y: f32x8<S>,
}

impl<S: Simd> Candidates<S> {
    /// The components along `normal` and to its left.
    #[inline(always)]
    fn in_frame(self, normal: Vec2) -> (f32x8<S>, f32x8<S>) {
        (self.x * normal.x + self.y * normal.y, self.y * normal.x - self.x * normal.y)
    }
}

#[inline(always)]
fn length<S: Simd>(x: f32x8<S>, y: f32x8<S>) -> f32x8<S> {
    (x * x + y * y).sqrt()
}

/// Velocity obstacles whose near ends are cut by a tangent, each in the frame of its axis, with the
/// speed at which the agent may safely move along that axis. The last two lanes are for walls.
pub(super) struct Obstacles<S: Simd> {
    normal: Vectors<S>,
    /// The sine and cosine of half the cone's angle.
    sine: Lanes<S>,
    cosine: Lanes<S>,
    apex: Vectors<S>,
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
    let (along, across) =
        candidates.in_frame(Vec2::new(obstacles.normal.x[lane], obstacles.normal.y[lane]));
    let (along, across) = (along - obstacles.apex.x[lane], (across - obstacles.apex.y[lane]).abs());
    (along * obstacles.sine[lane] - across * obstacles.cosine[lane])
        .min(along - obstacles.cut[lane])
}

/// λ^VC: how far outside a velocity connection each velocity is (Ren et al., Eq. 9).
#[inline(always)]
pub(super) fn connection_distance<S: Simd>(
    connection: &Connection,
    candidates: Candidates<S>,
) -> f32x8<S> {
    let relative = Candidates {
        x: candidates.x - connection.velocity.x,
        y: candidates.y - connection.velocity.y,
    };
    let distance = connection.offset.length();
    if distance <= connection.reach {
        // Eq. 5: still within reach after τ_min.
        let centre = connection.offset / CONNECTION_MIN_TIME;
        let outside = length(relative.x - centre.x, relative.y - centre.y)
            - connection.reach / CONNECTION_MIN_TIME;
        return outside.max(0.0);
    }
    // Eq. 4: within reach at some time from τ_min to τ. It is a cone cut at both ends.
    let (along, across) = relative.in_frame(direction_or(connection.offset, Vec2::X));
    let across = across.abs();
    let sine = connection.reach / distance;
    let cosine = (1.0 - sine * sine).sqrt().max(1e-3);
    let near = (distance - connection.reach) / CONNECTION_HORIZON;
    let far = (distance + connection.reach) / CONNECTION_MIN_TIME;
    let within_ends = along.max(near).min(far);
    let on_leg = (along * cosine + across * sine).max(near / cosine).min(far / cosine);
    let to_leg = length(along - on_leg * cosine, across - on_leg * sine);
    (across * cosine).simd_le(within_ends * sine).select((along - within_ends).abs(), to_leg)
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
    pub desired: Vec2,
    pub max_speed: f32,
    group_weight: f32,
    velocity_weight: f32,
}

impl<'a, S: Simd> Preference<'a, S> {
    /// Takes the agent's own part of `connections`.
    #[inline(always)]
    pub fn new(
        profile: &Profile,
        desired: Vec2,
        obstacles: &'a Obstacles<S>,
        connections: &'a [Connection],
    ) -> Self {
        let block =
            &connections[profile.first_connection as usize..][..profile.connection_count as usize];
        let inverse = obstacles.safe_speed.recip();
        Self {
            obstacles,
            limits: Vectors { x: obstacles.normal.x * inverse, y: obstacles.normal.y * inverse },
            reachable: (obstacles.apex.x + obstacles.cut).simd_lt(profile.max_speed).to_bitmask(),
            limiting: obstacles.safe_speed.simd_lt(profile.max_speed).to_bitmask(),
            connections: &block
                [..block.iter().take_while(|connection| connection.influence >= 0.0).count()],
            desired,
            max_speed: profile.max_speed,
            group_weight: profile.group_weight,
            velocity_weight: profile.velocity_weight,
        }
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
        -deepest
    }

    /// m^VC (Ren et al., Eq. 8).
    #[inline(always)]
    fn cohesion(&self, simd: S, candidates: Candidates<S>) -> f32x8<S> {
        let mut sum = f32x8::splat(simd, 0.0);
        for connection in self.connections {
            sum += connection_distance(connection, candidates) * connection.influence;
        }
        sum * (-1.0 / self.connections.len().max(1) as f32)
    }

    /// m^des (Ren et al., Eq. 12).
    #[inline(always)]
    fn desire(&self, candidates: Candidates<S>) -> f32x8<S> {
        -length(candidates.x - self.desired.x, candidates.y - self.desired.y)
    }

    /// m(v) (Ren et al., Eq. 6).
    #[inline(always)]
    pub fn score(&self, simd: S, candidates: Candidates<S>) -> f32x8<S> {
        self.avoidance(simd, candidates)
            + self.cohesion(simd, candidates) * self.group_weight
            + self.desire(candidates) * self.velocity_weight
    }
}

#[cfg(test)]
mod tests;
