//! The preference m(v) of Ren et al., Eq. 6, for eight candidate velocities at a time.

use fearless_simd::{f32x8, prelude::*};
use glam::Vec2;

use super::neighbours::Neighbour;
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

/// A velocity obstacle whose near end is cut by a tangent, in the frame of its axis, together with
/// the speed at which the agent may safely move along that axis.
#[derive(Clone, Copy, Default)]
pub(super) struct Obstacle {
    normal: Vec2,
    /// The sine and cosine of half the cone's angle.
    sine: f32,
    cosine: f32,
    apex: Vec2,
    /// How far along the axis from the apex the obstacle begins.
    cut: f32,
    safe_speed: f32,
}

/// The obstacle that a neighbour makes (Ren et al., Eq. 2), of which the agent takes `share`.
#[inline(always)]
pub(super) fn velocity_obstacle(velocity: Vec2, other: &Neighbour, share: f32, horizon: f32, safe_speed: f32) -> Obstacle {
    let sine = (1.0 - other.gap / other.distance.max(TINY)).min(1.0);
    let apex = velocity + (other.body.velocity - velocity) * share;
    Obstacle {
        normal: other.normal,
        sine,
        cosine: (1.0 - sine * sine).sqrt(),
        apex: Vec2::new(other.normal.dot(apex), other.normal.perp_dot(apex)),
        cut: share * other.gap / horizon,
        safe_speed,
    }
}

/// Only the safe speed towards a neighbour whom the agent does not otherwise avoid.
#[inline(always)]
pub(super) fn bare_obstacle(other: &Neighbour, safe_speed: f32) -> Obstacle {
    Obstacle { normal: other.normal, cut: FAR, safe_speed, ..Obstacle::default() }
}

/// The half-plane of velocities that reach a wall within `WALL_HORIZON`.
#[inline(always)]
pub(super) fn wall_obstacle(wall: &NearWall, time_step: f32) -> Obstacle {
    let cut = wall.gap / WALL_HORIZON.max(time_step);
    let apex = Vec2::new(cut, 0.0);
    Obstacle { normal: wall.normal, sine: 1.0, cosine: 0.0, apex, cut: 0.0, safe_speed: safe_speed_at_wall(wall, time_step) }
}

/// λ^VO: how far inside an obstacle each velocity is; negative outside (Ren et al., Eq. 10).
#[inline(always)]
pub(super) fn obstacle_depth<S: Simd>(obstacle: &Obstacle, candidates: Candidates<S>) -> f32x8<S> {
    let (along, across) = candidates.in_frame(obstacle.normal);
    let (along, across) = (along - obstacle.apex.x, (across - obstacle.apex.y).abs());
    (along * obstacle.sine - across * obstacle.cosine).min(along - obstacle.cut)
}

/// λ^VC: how far outside a velocity connection each velocity is (Ren et al., Eq. 9).
#[inline(always)]
pub(super) fn connection_distance<S: Simd>(connection: &Connection, candidates: Candidates<S>) -> f32x8<S> {
    let relative = Candidates { x: candidates.x - connection.velocity.x, y: candidates.y - connection.velocity.y };
    let distance = connection.offset.length();
    if distance <= connection.reach {
        // Eq. 5: still within reach after τ_min.
        let centre = connection.offset / CONNECTION_MIN_TIME;
        let outside = length(relative.x - centre.x, relative.y - centre.y) - connection.reach / CONNECTION_MIN_TIME;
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
pub(super) struct Preference<'a> {
    obstacles: [Obstacle; OBSTACLES as usize],
    obstacle_count: usize,
    connections: &'a [Connection],
    pub desired: Vec2,
    pub max_speed: f32,
    group_weight: f32,
    velocity_weight: f32,
}

impl<'a> Preference<'a> {
    /// A preference with no obstacles yet, and with the agent's own part of `connections`.
    #[inline(always)]
    pub fn new(profile: &Profile, desired: Vec2, connections: &'a [Connection]) -> Self {
        let block = &connections[profile.first_connection as usize..][..profile.connection_count as usize];
        Self {
            obstacles: [Obstacle::default(); OBSTACLES as usize],
            obstacle_count: 0,
            connections: &block[..block.iter().take_while(|connection| connection.influence >= 0.0).count()],
            desired,
            max_speed: profile.max_speed,
            group_weight: profile.group_weight,
            velocity_weight: profile.velocity_weight,
        }
    }

    #[inline(always)]
    fn obstacles(&self) -> &[Obstacle] {
        &self.obstacles[..self.obstacle_count]
    }

    #[inline(always)]
    pub fn add(&mut self, obstacle: Obstacle) {
        self.obstacles[self.obstacle_count] = obstacle;
        self.obstacle_count += 1;
    }

    /// Shortens each candidate until it is reachable and safe.
    #[inline(always)]
    pub fn shorten<S: Simd>(&self, candidates: Candidates<S>) -> Candidates<S> {
        let mut excess = (length(candidates.x, candidates.y) / self.max_speed.max(TINY)).max(1.0);
        for obstacle in self.obstacles() {
            let scaled = obstacle.normal * (1.0 / obstacle.safe_speed);
            excess = excess.max(candidates.x * scaled.x + candidates.y * scaled.y);
        }
        Candidates { x: candidates.x / excess, y: candidates.y / excess }
    }

    /// Shortens one velocity until it is safe.
    #[inline(always)]
    pub fn shorten_one(&self, velocity: Vec2) -> Vec2 {
        let excesses = self.obstacles().iter().map(|obstacle| obstacle.normal.dot(velocity) / obstacle.safe_speed);
        velocity / excesses.fold(1.0, f32::max)
    }

    /// `velocity` without the part that most exceeds a safe speed, so that it slides along.
    #[inline(always)]
    pub fn slide(&self, velocity: Vec2) -> Vec2 {
        let mut worst = (0.0, Vec2::ZERO);
        for obstacle in self.obstacles() {
            let excess = obstacle.normal.dot(velocity) - obstacle.safe_speed + SAFE_SLACK;
            if excess > worst.0 {
                worst = (excess, obstacle.normal);
            }
        }
        velocity - worst.1 * worst.0
    }

    /// m^VO (Ren et al., Eq. 11).
    #[inline(always)]
    fn avoidance<S: Simd>(&self, simd: S, candidates: Candidates<S>) -> f32x8<S> {
        let mut deepest = f32x8::splat(simd, 0.0);
        for obstacle in self.obstacles() {
            deepest = deepest.max(obstacle_depth(obstacle, candidates));
        }
        -deepest
    }

    /// m^VC (Ren et al., Eq. 8).
    #[inline(always)]
    fn cohesion<S: Simd>(&self, simd: S, candidates: Candidates<S>) -> f32x8<S> {
        let mut sum = f32x8::splat(simd, 0.0);
        for connection in self.connections {
            sum += connection_distance(connection, candidates) * connection.influence;
        }
        sum * (-1.0 / self.connections.len().max(1) as f32)
    }

    /// m^des (Ren et al., Eq. 12).
    #[inline(always)]
    fn desire<S: Simd>(&self, candidates: Candidates<S>) -> f32x8<S> {
        -length(candidates.x - self.desired.x, candidates.y - self.desired.y)
    }

    /// m(v) (Ren et al., Eq. 6).
    #[inline(always)]
    pub fn score<S: Simd>(&self, simd: S, candidates: Candidates<S>) -> f32x8<S> {
        self.avoidance(simd, candidates)
            + self.cohesion(simd, candidates) * self.group_weight
            + self.desire(candidates) * self.velocity_weight
    }
}
