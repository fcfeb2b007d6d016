//! The half-planes of van den Berg, Guy, Lin and Manocha, "Reciprocal n-body Collision Avoidance".
//!
//! An `Obstacles` lane is the velocity obstacle, shrunk about the agent's velocity to its share. So
//! the half-plane is the tangent to it at the point that is nearest to that velocity.

use fearless_simd::{f32x8, prelude::*};
use glam::Vec2;

use super::constants::*;
use super::preference::{Candidates, Obstacles};
use super::simd_geometry::{Lanes, Vectors, all};
use crate::common::constants::*;

/// The velocities v for which normal · v is more than the offset are forbidden.
pub(super) struct HalfPlanes<S: Simd> {
    normal: Vectors<S>,
    offset: Lanes<S>,
}

/// `centre` is how far from each apex the middle of the disc is that rounds the obstacle's near end.
#[inline(always)]
pub(super) fn half_planes<S: Simd>(
    simd: S,
    velocity: Vec2,
    obstacles: &Obstacles<S>,
    centre: Lanes<S>,
) -> HalfPlanes<S> {
    let &Obstacles { normal: axis, sine, cosine, apex, cut, .. } = obstacles;
    // From the velocity to that middle, in the frame of the axis. Straight at it, it is passed on the right.
    let (x, y) =
        (apex.x + centre - axis.along(velocity), apex.y + ORCA_BIAS + axis.left_of(velocity));
    let distance = (x * x + y * y).sqrt().max(TINY);
    let on_disc = x.simd_gt(sine * distance) | cut.simd_lt(0.0);
    let inwards = Vectors {
        x: on_disc.select(x / distance, sine),
        y: on_disc.select(y / distance, y.simd_gt(0.0).select(cosine, -cosine)),
    };
    let beyond_apex = on_disc.select(centre * inwards.x - (centre - cut), all(simd, 0.0));
    HalfPlanes {
        normal: Vectors {
            x: axis.x * inwards.x - axis.y * inwards.y,
            y: axis.y * inwards.x + axis.x * inwards.y,
        },
        offset: cut.simd_lt(FAR).select(apex.dot(inwards) + beyond_apex, all(simd, FAR)),
    }
}

/// How far inside half-plane `lane` each velocity is; negative outside.
#[inline(always)]
pub(super) fn half_plane_depth<S: Simd>(
    planes: &HalfPlanes<S>,
    lane: usize,
    candidates: Candidates<S>,
) -> f32x8<S> {
    candidates.x * planes.normal.x[lane] + candidates.y * planes.normal.y[lane]
        - planes.offset[lane]
}
