//! Velocity connections (Ren et al., §3.4): the velocities that reach a region, or stay in it.

use fearless_simd::{f32x8, prelude::*};
use glam::Vec2;

use super::preference::{Candidates, length};
use crate::model::constants::*;
use crate::model::layout::{Connection, Cue};
use crate::world::geometry::{direction_or, in_frame};

/// A region that is reached at some time from τ_min to τ, is reached by the velocities in the hull
/// of itself at these two scales. If the agent is inside it, the smaller adds nothing, as in Eq. 5.
const SOONEST: f32 = 1.0 / CONNECTION_MIN_TIME;
const LATEST: f32 = 1.0 / CONNECTION_HORIZON;

/// λ^VC: how far outside a velocity connection each velocity is (Ren et al., Eq. 9).
#[inline(always)]
pub(super) fn connection_distance<S: Simd>(
    simd: S,
    connection: &Connection,
    corners: &[Vec2],
    candidates: Candidates<S>,
) -> f32x8<S> {
    let relative =
        candidates.turned(connection.axis).less(in_frame(connection.velocity, connection.axis));
    match connection.shape {
        SHAPE_DISC => disc_distance(connection.centre, connection.extent.x, relative),
        SHAPE_BOX => box_distance(simd, connection.centre, connection.extent, relative),
        polygon => {
            let corners = &corners[(polygon / (SHAPE_CORNERS + 1)) as usize..];
            let corners = &corners[..(polygon & SHAPE_CORNERS) as usize];
            polygon_distance(simd, connection.centre, corners, relative)
        }
    }
}

/// How far each velocity is outside the two half-planes, at 45° to either side of the way to a
/// slot or a subleader, that bring a member nearer to it (Salehi and Sung, Eq. 3 to 6).
#[inline(always)]
pub(super) fn wedge_distance<S: Simd>(cue: &Cue, candidates: Candidates<S>) -> f32x8<S> {
    let Candidates { x: along, y: across } =
        candidates.less(cue.velocity * cue.apex_share).turned(cue.wedge);
    ((across.abs() - along) * std::f32::consts::FRAC_1_SQRT_2).max(0.0)
}

#[inline(always)]
fn disc_distance<S: Simd>(centre: Vec2, reach: f32, relative: Candidates<S>) -> f32x8<S> {
    let distance = centre.length();
    if distance <= reach {
        // Eq. 5: still within reach after τ_min.
        let offset = relative.less(centre * SOONEST);
        return (length(offset.x, offset.y) - reach * SOONEST).max(0.0);
    }
    // Eq. 4: within reach at some time from τ_min to τ. It is a cone cut at both ends.
    let Candidates { x: along, y: across } = relative.turned(direction_or(centre, Vec2::X));
    let across = across.abs();
    let sine = reach / distance;
    let cosine = (1.0 - sine * sine).sqrt().max(1e-3);
    let (near, far) = ((distance - reach) * LATEST, (distance + reach) * SOONEST);
    let within_ends = along.max(near).min(far);
    let on_leg = (along * cosine + across * sine).max(near / cosine).min(far / cosine);
    let to_leg = length(along - on_leg * cosine, across - on_leg * sine);
    (across * cosine).simd_le(within_ends * sine).select((along - within_ends).abs(), to_leg)
}

/// The hull of a box at two scales is their bounds, cut by the legs through two of its corners.
#[inline(always)]
fn box_distance<S: Simd>(simd: S, centre: Vec2, extent: Vec2, relative: Candidates<S>) -> f32x8<S> {
    // Mirrored, so that the box's middle is in the first quadrant.
    let mirror = |part: f32| if part < 0.0 { -1.0 } else { 1.0 };
    let (x, y) = (relative.x * mirror(centre.x), relative.y * mirror(centre.y));
    let (low, high) = (centre.abs() - extent, centre.abs() + extent);
    let least = (low * SOONEST).min(low * LATEST);
    let near_x = x.max(least.x).min(high.x * SOONEST);
    let near_y = y.max(least.y).min(high.y * SOONEST);
    let to_bounds = length(x - near_x, y - near_y);
    if low.max_element() <= 0.0 {
        return to_bounds;
    }
    let left = Vec2::new(low.x, if low.x > 0.0 { high.y } else { low.y });
    let right = Vec2::new(if low.y > 0.0 { high.x } else { low.x }, low.y);
    let past_left = (near_y * left.x).simd_gt(near_x * left.y);
    let past_right = (near_y * right.x).simd_lt(near_x * right.y);
    let leg_x = past_left.select(f32x8::splat(simd, left.x), f32x8::splat(simd, right.x));
    let leg_y = past_left.select(f32x8::splat(simd, left.y), f32x8::splat(simd, right.y));
    let scale = (x * leg_x + y * leg_y) / (leg_x * leg_x + leg_y * leg_y).max(TINY);
    let scale = scale.max(LATEST).min(SOONEST);
    (past_left | past_right).select(length(x - leg_x * scale, y - leg_y * scale), to_bounds)
}

/// The hull of a polygon at two scales has the sides that face the agent from the smaller, the
/// others from the larger, and legs between them.
#[inline(always)]
fn polygon_distance<S: Simd>(
    simd: S,
    origin: Vec2,
    corners: &[Vec2],
    relative: Candidates<S>,
) -> f32x8<S> {
    let scale_of =
        |start: Vec2, end: Vec2| if start.perp_dot(end) < 0.0 { LATEST } else { SOONEST };
    let corner = |index: usize| origin + corners[index % corners.len()];
    let (mut squared, mut outside) = (f32x8::splat(simd, FAR), f32x8::splat(simd, 0.0));
    for index in 0..corners.len() {
        let (start, end, next) = (corner(index), corner(index + 1), corner(index + 2));
        let (scale, next_scale) = (scale_of(start, end), scale_of(end, next));
        for (from, to) in [(start * scale, end * scale), (end * scale, end * next_scale)] {
            let (side, offset) = (to - from, relative.less(from));
            let share =
                (offset.x * side.x + offset.y * side.y) / side.length_squared().max(TINY * TINY);
            let share = share.max(0.0).min(1.0);
            let (x, y) = (offset.x - share * side.x, offset.y - share * side.y);
            squared = squared.min(x * x + y * y);
            outside = outside.max(offset.x * side.y - offset.y * side.x);
        }
    }
    outside.simd_gt(TINY).select(squared.sqrt(), f32x8::splat(simd, 0.0))
}
