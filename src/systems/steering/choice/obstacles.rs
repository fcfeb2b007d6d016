//! The velocity obstacles of neighbours and walls (Ren et al., Eq. 2), and the safe speeds towards them.

use fearless_simd::prelude::*;

use super::constants::*;
use super::orca::{HalfPlane, half_plane, half_plane_depth};
use super::safety::{safe_speed, safe_speed_at_wall};
use crate::common::constants::*;
use crate::common::lanes::{Lanes, Mask, Vectors, all, choose, has};
use crate::systems::steering::courtesy::decide::Courtesy;
use crate::systems::steering::courtesy::surroundings::Bearing;
use crate::systems::steering::perception::batch::Batch;
use crate::systems::steering::perception::constants::*;
use crate::systems::steering::perception::near_walls::NearWalls;
use crate::systems::steering::perception::neighbours::Neighbour;

/// A velocity obstacle whose near end is cut by a tangent, in the frame of its axis `normal`.
#[derive(Clone, Copy)]
pub(crate) struct Obstacle<S: Simd> {
    pub normal: Vectors<S>,
    /// The sine and cosine of half the cone's angle.
    pub sine: Lanes<S>,
    pub cosine: Lanes<S>,
    pub apex: Vectors<S>,
    /// How far along the axis from the apex the obstacle begins; `FAR` if it is not avoided.
    pub cut: Lanes<S>,
}

/// The obstacle that a neighbour makes (Ren et al., Eq. 2), of which the agent avoids `share`.
#[inline(always)]
pub(crate) fn velocity_obstacle<S: Simd>(
    velocity: Vectors<S>,
    other: &Neighbour<S>,
    share: Lanes<S>,
    horizon: Lanes<S>,
) -> Obstacle<S> {
    let sine = (-other.gap / other.distance.max(TINY) + 1.0).min(1.0);
    Obstacle {
        normal: other.normal,
        sine,
        cosine: (-sine * sine + 1.0).max(0.0).sqrt(),
        apex: ((other.body.velocity - velocity) * share + velocity).in_frame(other.normal),
        cut: share * other.gap / horizon,
    }
}

/// The half-plane of velocities that reach a wall within `WALL_HORIZON`.
#[inline(always)]
fn wall_obstacle<S: Simd>(wall: &NearWalls<S>, time_step: f32) -> Obstacle<S> {
    let (zero, one) = (all(wall.gap.token(), 0.0), all(wall.gap.token(), 1.0));
    let apex = Vectors { x: wall.gap / WALL_HORIZON.max(time_step), y: zero };
    Obstacle { normal: wall.normal, sine: one, cosine: zero, apex, cut: zero }
}

/// λ^VO: how far inside the obstacle each velocity is; negative outside (Ren et al., Eq. 10).
#[inline(always)]
pub(crate) fn obstacle_depth<S: Simd>(obstacle: &Obstacle<S>, velocities: Vectors<S>) -> Lanes<S> {
    let Vectors { x: along, y: across } = velocities.in_frame(obstacle.normal) - obstacle.apex;
    (along * obstacle.sine - across.abs() * obstacle.cosine).min(along - obstacle.cut)
}

/// The share that an agent takes of avoiding `other`, and how many seconds ahead it looks for that.
#[inline(always)]
fn responsibility<S: Simd>(
    batch: &Batch<S>,
    courtesy: &Courtesy<S>,
    other: &Neighbour<S>,
    time_step: f32,
) -> (Lanes<S>, Lanes<S>) {
    let unyielding = has(other.body.flags, UNYIELDING);
    let horizon = choose(unyielding, batch.horizon, courtesy.horizon);
    (
        choose(unyielding, 1.0, RECIPROCAL_SHARE),
        choose(other.gap.simd_lt(0.0), PARTING_TIME.max(time_step), horizon),
    )
}

/// A person avoids only those in front who are no lighter, and once settled, or by BioCrowds, only bodies
/// that do not yield. The plain model avoids all.
#[inline(always)]
fn is_avoided<S: Simd>(batch: &Batch<S>, look: Vectors<S>, other: &Neighbour<S>) -> Mask<S> {
    let in_front = other.normal.dot(look).simd_gt(0.0);
    let no_lighter = other.body.weight_class().simd_ge(batch.body.weight_class());
    has(batch.traits, IS_PLAIN)
        | has(other.body.flags, UNYIELDING)
        | (in_front & no_lighter & (other.gap * other.shrink).simd_ge(-DEEP_OVERLAP))
}

/// How fast an agent may move along `normal`.
struct SpeedLimit<S: Simd> {
    normal: Vectors<S>,
    safe_speed: Lanes<S>,
    /// The normal over the safe speed. A velocity obeys the limit if its product with this is at most 1.
    scaled: Vectors<S>,
    /// Whether it is below the agent's highest speed.
    binds: Mask<S>,
}

/// What the agents of a batch avoid. It leaves out what no velocity of any of them can reach.
pub(crate) struct Obstacles<S: Simd> {
    cones: Vec<Obstacle<S>>,
    limits: Vec<SpeedLimit<S>>,
    /// What replaces the cones of the neighbours for those who avoid by ORCA.
    planes: Vec<HalfPlane<S>>,
}

impl<S: Simd> Obstacles<S> {
    pub fn new() -> Self {
        Self {
            cones: Vec::with_capacity((NEIGHBOURS + SEEN_WALLS) as usize),
            limits: Vec::with_capacity((NEIGHBOURS + SEEN_WALLS) as usize),
            planes: Vec::new(),
        }
    }

    /// Replaces the obstacles with those of `batch`.
    #[inline(always)]
    pub fn find(
        &mut self,
        batch: &Batch<S>,
        courtesy: &Courtesy<S>,
        bearings: &[Bearing<S>],
        walls: &[NearWalls<S>],
        time_step: f32,
    ) {
        self.cones.clear();
        self.limits.clear();
        self.planes.clear();
        let (me, by_orca) = (&batch.body, batch.with(IS_ORCA));
        let looks = !has(me.flags, SETTLED) & !has(batch.traits, IS_BIOCROWDS);
        let look = courtesy.desired.if_else(me.rank.simd_lt(RANK_RESTING), me.velocity).when(looks);
        // The desired velocity slides along limits too, and may be too fast.
        let fastest = batch.max_speed.max(courtesy.desired.length()) + INSTANT_CHANGE;
        for Bearing { other, .. } in bearings {
            let (share, horizon) = responsibility(batch, courtesy, other, time_step);
            let mut cone = velocity_obstacle(me.velocity, other, share, horizon);
            cone.cut = choose(is_avoided(batch, look, other), cone.cut, FAR);
            if by_orca.any_true() {
                let avoided = Obstacle { cut: choose(by_orca, cone.cut, FAR), ..cone };
                self.planes.push(half_plane(
                    me.velocity,
                    &avoided,
                    share * other.distance / horizon,
                ));
                cone.cut = choose(by_orca, FAR, cone.cut);
            }
            self.add_cone(batch, cone);
            let safe_speed =
                choose(has(batch.traits, IS_PLAIN), FAR, safe_speed(me, other, time_step));
            self.add_limit(batch, fastest, other.normal, safe_speed);
        }
        for wall in walls {
            self.add_cone(batch, wall_obstacle(wall, time_step));
            self.add_limit(batch, fastest, wall.normal, safe_speed_at_wall(wall.gap, time_step));
        }
    }

    #[inline(always)]
    fn add_cone(&mut self, batch: &Batch<S>, cone: Obstacle<S>) {
        let reachable = batch.chooses & (cone.apex.x + cone.cut).simd_lt(batch.max_speed);
        if reachable.any_true() {
            self.cones.push(Obstacle { cut: choose(reachable, cone.cut, FAR), ..cone });
        }
    }

    #[inline(always)]
    fn add_limit(
        &mut self,
        batch: &Batch<S>,
        fastest: Lanes<S>,
        normal: Vectors<S>,
        safe_speed: Lanes<S>,
    ) {
        if (batch.chooses & safe_speed.simd_lt(fastest)).any_true() {
            let (scaled, binds) =
                (normal * safe_speed.recip(), safe_speed.simd_lt(batch.max_speed));
            self.limits.push(SpeedLimit { normal, safe_speed, scaled, binds });
        }
    }

    /// Each agent's velocity without the part that most exceeds a safe speed, so that it slides along.
    #[inline(always)]
    pub fn slide(&self, velocity: Vectors<S>) -> Vectors<S> {
        let (mut worst, mut normal) = (all(velocity.x.token(), 0.0), velocity);
        for limit in &self.limits {
            let excess = limit.normal.dot(velocity) - limit.safe_speed + SAFE_SLACK;
            normal = limit.normal.if_else(excess.simd_gt(worst), normal);
            worst = worst.max(excess);
        }
        velocity - normal * worst
    }

    /// Shortens one velocity until it is safe.
    #[inline(always)]
    pub fn shorten_one(&self, velocity: Vectors<S>) -> Vectors<S> {
        let mut excess = all(velocity.x.token(), 1.0);
        for limit in &self.limits {
            excess = excess.max(limit.scaled.dot(velocity));
        }
        velocity / excess
    }

    /// Raises each `excess` to the number by which its candidate must be divided to be safe.
    #[inline(always)]
    pub fn find_excess<const N: usize>(
        &self,
        candidates: &[Vectors<S>; N],
        excess: &mut [Lanes<S>; N],
    ) {
        for limit in &self.limits {
            let scaled = limit.scaled.when(limit.binds);
            for (excess, &candidate) in excess.iter_mut().zip(candidates) {
                *excess = excess.max(scaled.dot(candidate));
            }
        }
    }

    /// How deep each candidate is in any obstacle: −m^VO (Ren et al., Eq. 11).
    #[inline(always)]
    pub fn depths<const N: usize>(&self, candidates: &[Vectors<S>; N]) -> [Lanes<S>; N] {
        let mut depths = deepest_in(&self.cones, candidates);
        for plane in &self.planes {
            for (deepest, &candidate) in depths.iter_mut().zip(candidates) {
                *deepest = deepest.max(half_plane_depth(plane, candidate));
            }
        }
        depths
    }
}

/// How deep each candidate is in any of `obstacles`, or 0.
#[inline(always)]
pub(crate) fn deepest_in<S: Simd, const N: usize>(
    obstacles: &[Obstacle<S>],
    candidates: &[Vectors<S>; N],
) -> [Lanes<S>; N] {
    let mut depths = [all(candidates[0].x.token(), 0.0); N];
    for obstacle in obstacles {
        for (deepest, &candidate) in depths.iter_mut().zip(candidates) {
            *deepest = deepest.max(obstacle_depth(obstacle, candidate));
        }
    }
    depths
}
