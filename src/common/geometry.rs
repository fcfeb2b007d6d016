//! Small pieces of plane geometry. Twin of `shaders/common/geometry.wgsl`.

use glam::{IVec2, Vec2};

use super::constants::*;
use super::layout::Ramp;

/// The point of the segment from `start` to `end` that is nearest to `point`.
#[inline(always)]
pub(crate) fn nearest_on_segment(point: Vec2, start: Vec2, end: Vec2) -> Vec2 {
    point + offset_to_segment(point, start, end)
}

/// From `point` to the nearest point of the segment.
#[inline(always)]
pub(crate) fn offset_to_segment(point: Vec2, start: Vec2, end: Vec2) -> Vec2 {
    let along = end - start;
    let to_start = start - point;
    let squared = along.length_squared().max(TINY * TINY);
    let share = -to_start.dot(along) / squared;
    if share <= 0.0 {
        to_start
    } else if share >= 1.0 {
        end - point
    } else {
        // Along the normal, so that rounding on a long wall cannot tilt the result.
        along.perp() * (along.perp_dot(to_start) / squared)
    }
}

/// Whether the ray east from `point` crosses the segment. Inside a polygon, an odd number of sides do.
pub(crate) fn is_crossed(point: Vec2, start: Vec2, end: Vec2) -> bool {
    let rises = end.y > point.y;
    (start.y > point.y) != rises && ((end - start).perp_dot(point - start) > 0.0) == rises
}

/// `vector` at length 1, or `fallback` if it has no length.
#[inline(always)]
pub(crate) fn direction_or(vector: Vec2, fallback: Vec2) -> Vec2 {
    let length = vector.length();
    if length > TINY { vector / length } else { fallback }
}

/// The components of `vector` along `axis` and to its left.
#[inline(always)]
pub(crate) fn in_frame(vector: Vec2, axis: Vec2) -> Vec2 {
    Vec2::new(vector.dot(axis), axis.perp_dot(vector))
}

/// `vector`, shortened to `limit` if it is longer.
#[inline(always)]
pub(crate) fn limit_length(vector: Vec2, limit: f32) -> Vec2 {
    vector * (limit / vector.length().max(TINY)).min(1.0)
}

/// How far from zero [`floor`] reaches.
pub(crate) const FLOOR_RANGE: f32 = 4e6;

/// Rounds both parts down, after it has held them to `FLOOR_RANGE`.
#[inline(always)]
pub(crate) fn floor(point: Vec2) -> IVec2 {
    // Adding 1.5 * 2^23 leaves the nearest whole number in the low bits. That is several times as
    // fast as `f32::floor` and a cast, which must allow for processors without SSE 4.1 and for overflow.
    const SHIFT: f32 = 12_582_912.0;
    let floor = |value: f32| {
        let shifted = value.clamp(-FLOOR_RANGE, FLOOR_RANGE) + SHIFT;
        shifted.to_bits() as i32 - SHIFT.to_bits() as i32 - i32::from(shifted - SHIFT > value)
    };
    IVec2::new(floor(point.x), floor(point.y))
}

/// 0 at `zero`, 1 at `one`, linear between them and constant beyond.
#[inline(always)]
pub(crate) fn ramp(value: f32, zero: f32, one: f32) -> f32 {
    ((value - zero) * (1.0 / (one - zero))).clamp(0.0, 1.0)
}

#[inline(always)]
pub(crate) fn ramp_over(value: f32, Ramp(zero, one): Ramp) -> f32 {
    ramp(value, zero, one)
}

/// Undoes [`pack_direction`].
#[inline(always)]
pub(crate) fn unpack_direction(word: u32) -> Vec2 {
    Vec2::new((word as i16).into(), ((word >> 16) as i16).into()) * (1.0 / 32767.0)
}

/// A vector no longer than 1 in one word, as WGSL's `pack2x16snorm` has it.
#[inline(always)]
pub(crate) fn pack_direction(direction: Vec2) -> u32 {
    let [x, y] =
        direction.to_array().map(|part| (part * 32767.0 + 0.5_f32.copysign(part)) as i16 as u16);
    u32::from(x) | u32::from(y) << 16
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_point_of_a_segment_is_nearer_than_its_nearest_point() {
        let (start, end) = (Vec2::new(-1.0, 0.5), Vec2::new(2.0, 1.5));
        for point in (0..100).map(|it| Vec2::from_angle(it as f32) * 0.04 * it as f32) {
            let samples = (0..=1000).map(|it| start.lerp(end, it as f32 / 1000.0).distance(point));
            let found = nearest_on_segment(point, start, end).distance(point);
            assert!((found - samples.fold(FAR, f32::min)).abs() < 2e-3, "{point}");
        }
    }

    #[test]
    fn a_ray_through_a_corner_still_tells_inside_from_outside() {
        let diamond = [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y, Vec2::X];
        let crossings =
            |x| diamond.windows(2).filter(|it| is_crossed(Vec2::X * x, it[0], it[1])).count();
        assert_eq!([-2.0, 0.0, 2.0].map(crossings), [2, 1, 0]);
    }

    #[test]
    fn a_packed_direction_comes_back_within_half_a_step() {
        for direction in (0..100).map(|it| Vec2::from_angle(it as f32)) {
            assert!(unpack_direction(pack_direction(direction)).abs_diff_eq(direction, 1.6e-5));
        }
    }
}
