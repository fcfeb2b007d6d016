//! Velocity connections (Ren et al., §3.4): the velocities that reach a region, or stay in it.

use fearless_simd::prelude::*;
use glam::Vec2;

use crate::common::constants::*;
use crate::common::lanes::{
    LANES, Lanes, Mask, Vectors, Words, all, choose, columns, has, lanes_in, when,
};
use crate::systems::groups::constants::*;
use crate::systems::groups::records::Connection;

/// The velocities that reach a region at some time from τ_min to τ are the hull of the region at
/// these two scales. If the agent is inside it, the smaller adds nothing, as in Eq. 5.
const SOONEST: f32 = 1.0 / CONNECTION_MIN_TIME;
const LATEST: f32 = 1.0 / CONNECTION_HORIZON;

/// One connection of each agent.
pub(crate) struct VelocityConnection<'a, S: Simd> {
    records: [&'a Connection; LANES],
    /// Where the region is a polygon, and so `hull` means nothing.
    is_polygon: Mask<S>,
    hull: Hull<S>,
    velocity: Vectors<S>,
    pub weight: Lanes<S>,
}

/// The velocities that reach a disc or a box: a rectangle, cut by two legs that point away from the
/// origin. Both have this form so that they are scored together.
struct Hull<S: Simd> {
    x_axis: Vectors<S>,
    y_axis: Vectors<S>,
    low: Vectors<S>,
    high: Vectors<S>,
    /// Zero if it has no legs.
    left: Vectors<S>,
    right: Vectors<S>,
    /// The multiples of those at which the legs start and end.
    scales: Vectors<S>,
    /// How far it reaches beyond all that.
    margin: Lanes<S>,
}

impl<'a, S: Simd> VelocityConnection<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, records: [&'a Connection; LANES]) -> Self {
        let mut rows: [&[f32]; LANES] = Default::default();
        for (row, &record) in rows.iter_mut().zip(&records) {
            *row = bytemuck::cast_ref::<_, [f32; 12]>(record);
        }
        let [axis_x, axis_y, centre_x, centre_y] = columns(simd, rows, 0);
        let [extent_x, extent_y, velocity_x, velocity_y] = columns(simd, rows, 4);
        let [weight, shape, ..] = columns(simd, rows, 8);
        let (axis, centre) =
            (Vectors { x: axis_x, y: axis_y }, Vectors { x: centre_x, y: centre_y });
        let shape: Words<S> = shape.to_bits();
        let boxed = box_hull(axis, centre, Vectors { x: extent_x, y: extent_y });
        Self {
            records,
            is_polygon: has(shape, SHAPE_CORNERS),
            hull: boxed.if_else(shape.simd_eq(SHAPE_BOX), disc_hull(axis, centre, extent_x)),
            velocity: Vectors { x: velocity_x, y: velocity_y },
            weight,
        }
    }

    /// λ^VC: how far outside it each candidate is (Ren et al., Eq. 9).
    #[inline(always)]
    pub fn distances<const N: usize>(
        &self,
        corners: &[Vec2],
        candidates: &[Vectors<S>; N],
    ) -> [Lanes<S>; N] {
        let simd = self.weight.token();
        let mut distances = [self.weight; N];
        for (distance, &candidate) in distances.iter_mut().zip(candidates) {
            *distance = hull_distance(&self.hull, candidate - self.velocity);
        }
        // Polygons differ in their corners, so each is taken alone, with its agent's candidates in the lanes.
        for lane in lanes_in(self.is_polygon) {
            let &Connection { axis, centre, velocity, shape, .. } = self.records[lane];
            let corners = &corners[(shape / (SHAPE_CORNERS + 1)) as usize..]
                [..(shape & SHAPE_CORNERS) as usize];
            let relative =
                Vectors::from_fn(simd, |number| candidates[number % N].at(lane) - velocity);
            let own = polygon_distance(
                simd,
                centre,
                corners,
                relative.in_frame(Vectors::splat(simd, axis)),
            );
            distances
                .iter_mut()
                .zip(own.to_array())
                .for_each(|(distances, own)| distances[lane] = own);
        }
        distances
    }
}

/// The two half-planes, at 45° to either side of the way to a slot or a subleader, that bring a member
/// of a block nearer to it (Salehi and Sung, Eq. 3 to 6).
pub(crate) struct Wedge<S: Simd> {
    pub apex: Vectors<S>,
    /// Zero for those who are in no block.
    pub axis: Vectors<S>,
}

/// How far outside the wedge each velocity is.
#[inline(always)]
pub(crate) fn wedge_distance<S: Simd>(wedge: &Wedge<S>, velocities: Vectors<S>) -> Lanes<S> {
    let Vectors { x: along, y: across } = (velocities - wedge.apex).in_frame(wedge.axis);
    ((across.abs() - along) * std::f32::consts::FRAC_1_SQRT_2).max(0.0)
}

impl<S: Simd> Hull<S> {
    #[inline(always)]
    fn if_else(self, condition: Mask<S>, otherwise: Self) -> Self {
        Self {
            x_axis: self.x_axis.if_else(condition, otherwise.x_axis),
            y_axis: self.y_axis.if_else(condition, otherwise.y_axis),
            low: self.low.if_else(condition, otherwise.low),
            high: self.high.if_else(condition, otherwise.high),
            left: self.left.if_else(condition, otherwise.left),
            right: self.right.if_else(condition, otherwise.right),
            scales: self.scales.if_else(condition, otherwise.scales),
            margin: condition.select(self.margin, otherwise.margin),
        }
    }
}

#[inline(always)]
fn disc_hull<S: Simd>(axis: Vectors<S>, centre: Vectors<S>, reach: Lanes<S>) -> Hull<S> {
    let (simd, distance) = (reach.token(), centre.length());
    let x_axis = axis.rotate(centre.direction_or(Vectors::splat(simd, Vec2::X)));
    // Eq. 5, from inside: still within reach after τ_min.
    let (inside, middle) =
        (distance.simd_le(reach), Vectors { x: distance * SOONEST, y: all(simd, 0.0) });
    // Eq. 4: within reach at some time from τ_min to τ. It is a cone cut at both ends.
    let sine = reach / distance.max(TINY);
    let slope = sine / (-sine * sine + 1.0).max(TINY).sqrt();
    let scales = Vectors { x: (distance - reach) * LATEST, y: (distance + reach) * SOONEST };
    Hull {
        x_axis,
        y_axis: x_axis.perp(),
        low: middle.if_else(inside, Vectors { x: scales.x, y: all(simd, -FAR) }),
        high: middle.if_else(inside, Vectors { x: scales.y, y: all(simd, FAR) }),
        left: Vectors { x: all(simd, 1.0), y: slope }.when(!inside),
        right: Vectors { x: all(simd, 1.0), y: -slope }.when(!inside),
        scales,
        margin: when(inside, reach * SOONEST),
    }
}

/// The hull of a box at two scales is their bounds, cut by the legs through two of its corners.
#[inline(always)]
fn box_hull<S: Simd>(axis: Vectors<S>, centre: Vectors<S>, extent: Vectors<S>) -> Hull<S> {
    // Mirrored, so that the box's middle is in the first quadrant.
    let middle = Vectors { x: centre.x.abs(), y: centre.y.abs() };
    let (low, high) = (middle - extent, middle + extent);
    let (beyond_x, beyond_y) = (low.x.simd_gt(0.0), low.y.simd_gt(0.0));
    Hull {
        x_axis: axis * choose(centre.x.simd_lt(0.0), -1.0, 1.0),
        y_axis: axis.perp() * choose(centre.y.simd_lt(0.0), -1.0, 1.0),
        low: Vectors {
            x: low.x * choose(beyond_x, LATEST, SOONEST),
            y: low.y * choose(beyond_y, LATEST, SOONEST),
        },
        high: high * SOONEST,
        left: Vectors { x: low.x, y: beyond_x.select(high.y, low.y) }.when(beyond_x | beyond_y),
        right: Vectors { x: beyond_y.select(high.x, low.x), y: low.y }.when(beyond_x | beyond_y),
        scales: Vectors::splat(axis.x.token(), Vec2::new(LATEST, SOONEST)),
        margin: all(axis.x.token(), 0.0),
    }
}

#[inline(always)]
fn hull_distance<S: Simd>(hull: &Hull<S>, relative: Vectors<S>) -> Lanes<S> {
    let &Hull { x_axis, y_axis, low, high, left, right, scales, margin } = hull;
    let point = Vectors { x: relative.dot(x_axis), y: relative.dot(y_axis) };
    let near = Vectors { x: point.x.max(low.x).min(high.x), y: point.y.max(low.y).min(high.y) };
    // The nearest point is that of the rectangle, unless a leg cuts that off.
    let past_left = (near.y * left.x).simd_gt(near.x * left.y);
    let on_leg = past_left | (near.y * right.x).simd_lt(near.x * right.y);
    let leg = left.if_else(past_left, right);
    let inverse =
        past_left.select(left.dot(left).max(TINY).recip(), right.dot(right).max(TINY).recip());
    let scale = (point.dot(leg) * inverse).max(scales.x).min(scales.y);
    ((point - (leg * scale).if_else(on_leg, near)).length() - margin).max(0.0)
}

/// The hull of a polygon at two scales has the sides that face the agent from the smaller, the
/// others from the larger, and legs between them.
#[inline(always)]
fn polygon_distance<S: Simd>(
    simd: S,
    origin: Vec2,
    corners: &[Vec2],
    relative: Vectors<S>,
) -> Lanes<S> {
    let scale_of =
        |start: Vec2, end: Vec2| if start.perp_dot(end) < 0.0 { LATEST } else { SOONEST };
    let corner = |index: usize| origin + corners[index % corners.len()];
    let (mut squared, mut outside) = (all(simd, FAR), all(simd, 0.0));
    for index in 0..corners.len() {
        let (start, end, next) = (corner(index), corner(index + 1), corner(index + 2));
        let (scale, next_scale) = (scale_of(start, end), scale_of(end, next));
        for (from, to) in [(start * scale, end * scale), (end * scale, end * next_scale)] {
            let (side, offset) = (to - from, relative - Vectors::splat(simd, from));
            let share =
                (offset.x * side.x + offset.y * side.y) / side.length_squared().max(TINY * TINY);
            let share = share.max(0.0).min(1.0);
            let (x, y) = (offset.x - share * side.x, offset.y - share * side.y);
            squared = squared.min(x * x + y * y);
            outside = outside.max(offset.x * side.y - offset.y * side.x);
        }
    }
    when(outside.simd_gt(TINY), squared.sqrt())
}
