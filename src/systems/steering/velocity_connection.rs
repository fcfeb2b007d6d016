//! Velocity connections (Ren et al., §3.4): the velocities that reach a region, or stay in it.

use fearless_simd::{f32x8, prelude::*};
use glam::Vec2;

use super::preference::{Candidates, length};
use crate::common::constants::*;
use crate::common::geometry::direction_or;
use crate::common::shared_records::FollowTarget;
use crate::systems::groups::constants::*;
use crate::systems::groups::records::Connection;

/// The velocities that reach a region at some time from τ_min to τ are the hull of the region at
/// these two scales. If the agent is inside it, the smaller adds nothing, as in Eq. 5.
const SOONEST: f32 = 1.0 / CONNECTION_MIN_TIME;
const LATEST: f32 = 1.0 / CONNECTION_HORIZON;

/// The velocities that reach a disc or a box: a rectangle, cut by two legs that point away from the
/// origin. Both have this form so that the threads of a GPU score them together.
struct Hull {
    x_axis: Vec2,
    y_axis: Vec2,
    low: Vec2,
    high: Vec2,
    /// Zero if it has no legs.
    left: Vec2,
    right: Vec2,
    /// The multiples of those at which the legs start and end.
    scales: Vec2,
    /// How far it reaches beyond all that.
    margin: f32,
}

/// λ^VC: how far outside a velocity connection each velocity is (Ren et al., Eq. 9).
#[inline(always)]
pub(super) fn connection_distance<S: Simd>(
    simd: S,
    connection: &Connection,
    corners: &[Vec2],
    candidates: Candidates<S>,
) -> f32x8<S> {
    let &Connection { axis, centre, extent, velocity, .. } = connection;
    let relative = candidates.relative_to(velocity);
    let hull = match connection.shape {
        SHAPE_DISC => disc_hull(axis, centre, extent.x),
        SHAPE_BOX => box_hull(axis, centre, extent),
        polygon => {
            let corners = &corners[(polygon / (SHAPE_CORNERS + 1)) as usize..];
            let corners = &corners[..(polygon & SHAPE_CORNERS) as usize];
            return polygon_distance(simd, centre, corners, relative.in_frame_of(axis));
        }
    };
    hull_distance(simd, &hull, relative)
}

/// How far each velocity is outside the two half-planes, at 45° to either side of the way to a
/// slot or a subleader, that bring a member nearer to it (Salehi and Sung, Eq. 3 to 6).
#[inline(always)]
pub(super) fn wedge_distance<S: Simd>(
    followed: &FollowTarget,
    candidates: Candidates<S>,
) -> f32x8<S> {
    let Candidates { x: along, y: across } =
        candidates.relative_to(followed.velocity * followed.apex_share).in_frame_of(followed.wedge);
    ((across.abs() - along) * std::f32::consts::FRAC_1_SQRT_2).max(0.0)
}

#[inline(always)]
fn disc_hull(axis: Vec2, centre: Vec2, reach: f32) -> Hull {
    let (distance, x_axis) = (centre.length(), axis.rotate(direction_or(centre, Vec2::X)));
    let y_axis = x_axis.perp();
    if distance <= reach {
        // Eq. 5: still within reach after τ_min.
        let ([low, high], [left, right, scales]) =
            ([Vec2::X * distance * SOONEST; 2], [Vec2::ZERO; 3]);
        return Hull { x_axis, y_axis, low, high, left, right, scales, margin: reach * SOONEST };
    }
    // Eq. 4: within reach at some time from τ_min to τ. It is a cone cut at both ends.
    let sine = reach / distance;
    let slope = sine / (1.0 - sine * sine).max(TINY).sqrt();
    let scales = Vec2::new((distance - reach) * LATEST, (distance + reach) * SOONEST);
    let (low, high) = (Vec2::new(scales.x, -FAR), Vec2::new(scales.y, FAR));
    let (left, right) = (Vec2::new(1.0, slope), Vec2::new(1.0, -slope));
    Hull { x_axis, y_axis, low, high, left, right, scales, margin: 0.0 }
}

/// The hull of a box at two scales is their bounds, cut by the legs through two of its corners.
#[inline(always)]
fn box_hull(axis: Vec2, centre: Vec2, extent: Vec2) -> Hull {
    // Mirrored, so that the box's middle is in the first quadrant.
    let mirror = |part: f32| if part < 0.0 { -1.0 } else { 1.0 };
    let (low, high) = (centre.abs() - extent, centre.abs() + extent);
    let outside = f32::from(low.max_element() > 0.0);
    Hull {
        x_axis: axis * mirror(centre.x),
        y_axis: axis.perp() * mirror(centre.y),
        low: (low * SOONEST).min(low * LATEST),
        high: high * SOONEST,
        left: Vec2::new(low.x, if low.x > 0.0 { high.y } else { low.y }) * outside,
        right: Vec2::new(if low.y > 0.0 { high.x } else { low.x }, low.y) * outside,
        scales: Vec2::new(LATEST, SOONEST),
        margin: 0.0,
    }
}

#[inline(always)]
fn hull_distance<S: Simd>(simd: S, hull: &Hull, relative: Candidates<S>) -> f32x8<S> {
    let &Hull { x_axis, y_axis, low, high, left, right, scales, margin } = hull;
    let x = relative.x * x_axis.x + relative.y * x_axis.y;
    let y = relative.x * y_axis.x + relative.y * y_axis.y;
    let (near_x, near_y) = (x.max(low.x).min(high.x), y.max(low.y).min(high.y));
    let past_left = (near_y * left.x).simd_gt(near_x * left.y);
    let on_leg = past_left | (near_y * right.x).simd_lt(near_x * right.y);
    let leg_x = past_left.select(f32x8::splat(simd, left.x), f32x8::splat(simd, right.x));
    let leg_y = past_left.select(f32x8::splat(simd, left.y), f32x8::splat(simd, right.y));
    let [by_left, by_right] = [left, right].map(|leg| 1.0 / leg.length_squared().max(TINY));
    let inverse = past_left.select(f32x8::splat(simd, by_left), f32x8::splat(simd, by_right));
    let scale = ((x * leg_x + y * leg_y) * inverse).max(scales.x).min(scales.y);
    let distance =
        length(x - on_leg.select(leg_x * scale, near_x), y - on_leg.select(leg_y * scale, near_y));
    (distance - margin).max(0.0)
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
            let (side, offset) = (to - from, relative.relative_to(from));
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
