//! The half-planes of van den Berg, Guy, Lin and Manocha, "Reciprocal n-body Collision Avoidance".
//!
//! An `Obstacle` is the velocity obstacle, shrunk about the agent's velocity to its share. So the
//! half-plane is the tangent to it at the point that is nearest to that velocity.

use fearless_simd::prelude::*;

use super::constants::*;
use super::obstacles::Obstacle;
use crate::common::constants::*;
use crate::common::lanes::{Lanes, Vectors, choose, when};

/// The velocities v for which normal · v is more than the offset are forbidden.
pub(crate) struct HalfPlane<S: Simd> {
    normal: Vectors<S>,
    offset: Lanes<S>,
}

/// `centre` is how far from the apex the middle of the disc is that rounds the obstacle's near end.
#[inline(always)]
pub(crate) fn half_plane<S: Simd>(
    velocity: Vectors<S>,
    obstacle: &Obstacle<S>,
    centre: Lanes<S>,
) -> HalfPlane<S> {
    let &Obstacle { normal: axis, sine, cosine, apex, cut } = obstacle;
    // In the frame of the axis. Straight at it, it is passed on the right.
    let to_centre = Vectors { x: apex.x + centre, y: apex.y + ORCA_BIAS } - velocity.in_frame(axis);
    let distance = to_centre.length().max(TINY);
    // The nearest point is on the disc, or else on one of the cone's legs.
    let on_disc = to_centre.x.simd_gt(sine * distance) | cut.simd_lt(0.0);
    let leg = Vectors { x: sine, y: choose(to_centre.y.simd_gt(0.0), cosine, -cosine) };
    let inwards = (to_centre / distance).if_else(on_disc, leg);
    let beyond_apex = when(on_disc, centre * inwards.x - (centre - cut));
    HalfPlane {
        normal: axis.rotate(inwards),
        offset: choose(cut.simd_lt(FAR), apex.dot(inwards) + beyond_apex, FAR),
    }
}

/// How far inside the half-plane each velocity is; negative outside.
#[inline(always)]
pub(crate) fn half_plane_depth<S: Simd>(plane: &HalfPlane<S>, velocities: Vectors<S>) -> Lanes<S> {
    velocities.dot(plane.normal) - plane.offset
}
