//! Numbers and plane geometry for several agents at once, one in each lane of a SIMD vector.
//!
//! A lane is to the CPU what a thread is to a GPU. Each function rounds as its namesake for one agent
//! does, so no result depends on the instruction set, or on which agents share a vector.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::{__m256, _mm256_unpackhi_ps, _mm256_unpacklo_ps};
use std::ops::{Add, Div, Mul, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, i32x8, mask32x8, u32x8};
use glam::Vec2;

use super::constants::*;
use super::layout::Ramp;

pub(crate) const LANES: usize = 8;

/// A number in each lane.
pub(crate) type Lanes<S> = f32x8<S>;
/// Flags or an index in each lane.
pub(crate) type Words<S> = u32x8<S>;
pub(crate) type Integers<S> = i32x8<S>;
/// A condition in each lane.
pub(crate) type Mask<S> = mask32x8<S>;

/// Runs `work`, which must be `#[inline(always)]`, in a function of its own that has the instruction set of
/// `simd`. The compiler takes far longer over one huge function than over its parts.
#[inline(never)]
pub(crate) fn apart<S: Simd, R>(simd: S, work: impl FnOnce() -> R) -> R {
    simd.vectorize(work)
}

/// Makes a call by [`apart`].
macro_rules! call_apart {
    ($simd:expr, $call:expr) => {
        $crate::common::lanes::apart(
            $simd,
            #[inline(always)]
            || $call,
        )
    };
}
pub(crate) use call_apart;

/// `value` in every lane.
#[inline(always)]
pub(crate) fn all<S: Simd>(simd: S, value: f32) -> Lanes<S> {
    Lanes::splat(simd, value)
}

/// `value` where `condition` holds, and 0 elsewhere.
#[inline(always)]
pub(crate) fn when<S: Simd>(condition: Mask<S>, value: impl SimdInto<Lanes<S>, S>) -> Lanes<S> {
    choose(condition, value, 0.0)
}

/// `value` where `condition` holds, and `otherwise` elsewhere.
#[inline(always)]
pub(crate) fn choose<S: Simd>(
    condition: Mask<S>,
    value: impl SimdInto<Lanes<S>, S>,
    otherwise: impl SimdInto<Lanes<S>, S>,
) -> Lanes<S> {
    let simd = condition.token();
    condition.select(value.simd_into(simd), otherwise.simd_into(simd))
}

/// Whether any of `bits` is set in `flags`.
#[inline(always)]
pub(crate) fn has<S: Simd>(flags: Words<S>, bits: u32) -> Mask<S> {
    (flags & bits).simd_ne(0)
}

/// `bits` where `condition` holds, and 0 elsewhere.
#[inline(always)]
pub(crate) fn bits_when<S: Simd>(condition: Mask<S>, bits: u32) -> Words<S> {
    let simd = condition.token();
    condition.select(Words::splat(simd, bits), Words::splat(simd, 0))
}

/// The places of the bits that are set, from the lowest up.
#[inline(always)]
pub(crate) fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}

/// The lanes in which `condition` holds.
#[inline(always)]
pub(crate) fn lanes_in<S: Simd>(condition: Mask<S>) -> impl Iterator<Item = usize> {
    set_bits(condition.to_bitmask() as u32).map(|lane| lane % LANES)
}

/// 0 at `zero`, 1 at `one`, linear between them and constant beyond.
#[inline(always)]
pub(crate) fn ramp<S: Simd>(values: Lanes<S>, zero: f32, one: f32) -> Lanes<S> {
    ((values - zero) * (1.0 / (one - zero))).clamp(0.0, 1.0)
}

#[inline(always)]
pub(crate) fn ramp_over<S: Simd>(values: Lanes<S>, Ramp(zero, one): Ramp) -> Lanes<S> {
    ramp(values, zero, one)
}

/// By how much the model's lengths and speeds grow for a body of `radius`.
#[inline(always)]
pub(crate) fn scale_of<S: Simd>(radius: Lanes<S>) -> Lanes<S> {
    (radius / USUAL_RADIUS).max(ramp_over(radius, CHILD_RADII))
}

/// 1 for an agent that makes no headway, and 0 for one that makes some or wants none.
#[inline(always)]
pub(crate) fn blockage<S: Simd>(velocity: Vectors<S>, desired: Vectors<S>) -> Lanes<S> {
    let wanted = desired.dot(desired);
    when(
        wanted.simd_ge(CONTENT_SPEED_SQUARED),
        ramp_over(velocity.dot(desired) / wanted, BLOCKED_HEADWAY),
    )
}

/// A vector in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Vectors<S: Simd> {
    pub x: Lanes<S>,
    pub y: Lanes<S>,
}

impl<S: Simd> Vectors<S> {
    #[inline(always)]
    pub fn splat(simd: S, vector: Vec2) -> Self {
        Self { x: all(simd, vector.x), y: all(simd, vector.y) }
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::splat(simd, Vec2::ZERO)
    }

    #[inline(always)]
    pub fn from_fn(simd: S, vector_of: impl Fn(usize) -> Vec2) -> Self {
        Self {
            x: Lanes::from_fn(simd, |lane| vector_of(lane).x),
            y: Lanes::from_fn(simd, |lane| vector_of(lane).y),
        }
    }

    #[inline(always)]
    pub fn at(&self, lane: usize) -> Vec2 {
        Vec2::new(self.x[lane], self.y[lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, vector: Vec2) {
        (self.x[lane], self.y[lane]) = vector.into();
    }

    /// This where `condition` holds, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn if_else(self, condition: Mask<S>, otherwise: Self) -> Self {
        Self { x: condition.select(self.x, otherwise.x), y: condition.select(self.y, otherwise.y) }
    }

    /// This where `condition` holds, and zero elsewhere.
    #[inline(always)]
    pub fn when(self, condition: Mask<S>) -> Self {
        Self { x: when(condition, self.x), y: when(condition, self.y) }
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Lanes<S> {
        self.x * other.x + self.y * other.y
    }

    #[inline(always)]
    pub fn perp_dot(self, other: Self) -> Lanes<S> {
        self.x * other.y - self.y * other.x
    }

    #[inline(always)]
    pub fn perp(self) -> Self {
        Self { x: -self.y, y: self.x }
    }

    #[inline(always)]
    pub fn length(self) -> Lanes<S> {
        self.dot(self).sqrt()
    }

    /// The components along `axis` and to its left.
    #[inline(always)]
    pub fn in_frame(self, axis: Self) -> Self {
        Self { x: self.dot(axis), y: axis.perp_dot(self) }
    }

    /// `vector`, turned and scaled as this is from the x axis. It undoes [`Self::in_frame`].
    #[inline(always)]
    pub fn rotate(self, vector: Self) -> Self {
        Self { x: self.x * vector.x - self.y * vector.y, y: self.y * vector.x + self.x * vector.y }
    }

    #[inline(always)]
    pub fn lerp(self, other: Self, share: Lanes<S>) -> Self {
        self * (-share + 1.0) + other * share
    }

    /// This at length 1, or `fallback` if it has no length.
    #[inline(always)]
    pub fn direction_or(self, fallback: Self) -> Self {
        let length = self.length();
        (self / length).if_else(length.simd_gt(TINY), fallback)
    }

    /// This at length 1, or zero if it has no length.
    #[inline(always)]
    pub fn direction(self) -> Self {
        self.direction_or(Self::zero(self.x.token()))
    }

    /// This, shortened to `limit` if it is longer.
    #[inline(always)]
    pub fn limit_length(self, limit: Lanes<S>) -> Self {
        self * (limit / self.length().max(TINY)).min(1.0)
    }

    /// A vector no longer than 1 in one word, as WGSL's `pack2x16snorm` has it.
    #[inline(always)]
    pub fn pack_direction(self) -> Words<S> {
        let half = all(self.x.token(), 0.5);
        let x = (self.x * 32767.0 + half.copysign(self.x)).to_int::<Integers<S>>();
        let y = (self.y * 32767.0 + half.copysign(self.y)).to_int::<Integers<S>>();
        ((x & 0xffff) | (y << 16)).bitcast()
    }

    /// Undoes [`Self::pack_direction`].
    #[inline(always)]
    pub fn unpack_direction(words: Words<S>) -> Self {
        let words = words.bitcast::<Integers<S>>();
        Self { x: ((words << 16) >> 16).to_float(), y: (words >> 16).to_float() } * (1.0 / 32767.0)
    }
}

impl<S: Simd> Add for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl<S: Simd> Sub for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }
}

impl<S: Simd, Factor: SimdInto<Lanes<S>, S>> Mul<Factor> for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Factor) -> Self {
        let factor = factor.simd_into(self.x.token());
        Self { x: self.x * factor, y: self.y * factor }
    }
}

impl<S: Simd, Divisor: SimdInto<Lanes<S>, S>> Div<Divisor> for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn div(self, divisor: Divisor) -> Self {
        let divisor = divisor.simd_into(self.x.token());
        Self { x: self.x / divisor, y: self.y / divisor }
    }
}

/// Turns the four words from `first` on of each lane's record into a vector for each word.
#[inline(always)]
pub(crate) fn columns<S: Simd>(simd: S, rows: [&[f32]; LANES], first: usize) -> [Lanes<S>; 4] {
    let mut blocks = [f32x4::splat(simd, 0.0); LANES];
    for (block, row) in blocks.iter_mut().zip(rows) {
        *block = f32x4::from_slice(simd, &row[first..first + 4]);
    }
    transpose(simd, blocks)
}

/// Eight rows of four words, as four rows of eight.
#[inline(always)]
fn transpose<S: Simd>(simd: S, rows: [f32x4<S>; 8]) -> [f32x8<S>; 4] {
    let [a, b, c, d, e, f, g, h] = rows;
    // The compiler does not find the shuffles that work on both halves at once, and takes three times as many.
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        let [a, b, c, d] = transpose_halves(
            avx2,
            [a.combine(e).into(), b.combine(f).into(), c.combine(g).into(), d.combine(h).into()],
        );
        return [a.simd_into(simd), b.simd_into(simd), c.simd_into(simd), d.simd_into(simd)];
    }
    let ([a, b, c, d], [e, f, g, h]) =
        (transpose_square([a, b, c, d]), transpose_square([e, f, g, h]));
    [a.combine(e), b.combine(f), c.combine(g), d.combine(h)]
}

#[inline(always)]
fn transpose_square<S: Simd>([a, b, c, d]: [f32x4<S>; 4]) -> [f32x4<S>; 4] {
    let ((e, f), (g, h)) = (a.interleave(c), b.interleave(d));
    [e.zip_low(g), e.zip_high(g), f.zip_low(h), f.zip_high(h)]
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn transpose_halves(avx2: Avx2, rows: [__m256; 4]) -> [__m256; 4] {
        let (low, high) = (|a, b| _mm256_unpacklo_ps(a, b), |a, b| _mm256_unpackhi_ps(a, b));
        let [a, b, c, d] = rows;
        let [e, f, g, h] = [low(a, c), high(a, c), low(b, d), high(b, d)];
        [low(e, g), high(e, g), low(f, h), high(f, h)]
    }
);

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;
    use crate::common::{geometry, motion};

    #[test]
    fn each_lane_gets_the_same_bits_as_one_agent_alone() {
        for case in 0..200 {
            let vector_of = |lane: usize| {
                Vec2::from_angle((LANES * case + lane) as f32) * lane as f32 * 0.01 * case as f32
            };
            dispatch!(Level::new(), simd => {
                let vectors = Vectors::from_fn(simd, vector_of);
                let packed = vectors.direction().pack_direction();
                for lane in 0..LANES {
                    let vector = vector_of(lane);
                    let direction = geometry::direction_or(vector, Vec2::ZERO);
                    assert_eq!(vectors.direction().at(lane), direction);
                    assert_eq!(packed[lane], geometry::pack_direction(direction));
                    let unpacked = geometry::unpack_direction(packed[lane]);
                    assert_eq!(Vectors::unpack_direction(packed).at(lane), unpacked);
                    let limited = geometry::limit_length(vector, 1.5);
                    assert_eq!(vectors.limit_length(all(simd, 1.5)).at(lane), limited);
                    assert_eq!(scale_of(vectors.length())[lane], motion::scale_of(vector.length()));
                }
            });
        }
    }

    #[test]
    fn a_column_holds_one_word_of_each_row() {
        let words: Vec<f32> = (0..8 * LANES).map(|it| it as f32).collect();
        let rows = std::array::from_fn(|lane| &words[8 * lane..][..8]);
        let found = dispatch!(Level::new(), simd => columns(simd, rows, 4).map(|it| it.to_array()));
        for (word, column) in (4..).zip(found) {
            assert_eq!(column, rows.map(|row| row[word]));
        }
    }
}
