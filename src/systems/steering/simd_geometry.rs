//! Plane geometry on all the lanes of a vector at once.

use fearless_simd::{f32x16, prelude::*};
use glam::Vec2;

use crate::common::layout::Ramp;

/// One number for each of an agent's neighbours. A thread of the GPU takes them in turn.
pub(super) type Lanes<S> = f32x16<S>;
pub(super) const LANES: usize = 16;

/// One vector for each neighbour.
#[derive(Clone, Copy)]
pub(super) struct Vectors<S: Simd> {
    pub x: Lanes<S>,
    pub y: Lanes<S>,
}

impl<S: Simd> Vectors<S> {
    /// The components along `axis`.
    #[inline(always)]
    pub fn along(self, axis: Vec2) -> Lanes<S> {
        self.x * axis.x + self.y * axis.y
    }

    /// The components to the left of `axis`.
    #[inline(always)]
    pub fn left_of(self, axis: Vec2) -> Lanes<S> {
        self.y * axis.x - self.x * axis.y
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
    pub fn weighted_sum(self, weights: Lanes<S>) -> Vec2 {
        Vec2::new((self.x * weights).reduce_sum(), (self.y * weights).reduce_sum())
    }
}

/// 0 at `zero`, 1 at `one`, linear between them and constant beyond.
#[inline(always)]
pub(super) fn ramps<S: Simd>(values: Lanes<S>, zero: f32, one: f32) -> Lanes<S> {
    ((values - zero) * (1.0 / (one - zero))).clamp(0.0, 1.0)
}

#[inline(always)]
pub(super) fn ramps_over<S: Simd>(values: Lanes<S>, Ramp(zero, one): Ramp) -> Lanes<S> {
    ramps(values, zero, one)
}

/// `value` in every lane.
#[inline(always)]
pub(crate) fn all<S: Simd>(simd: S, value: f32) -> Lanes<S> {
    Lanes::splat(simd, value)
}

/// The lanes whose bits are set in `mask`.
#[inline(always)]
pub(super) fn lanes_in(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize % LANES);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

/// Turns a record of eight words for each lane into a vector for each word.
#[inline(always)]
pub(super) fn columns<S: Simd>(simd: S, rows: &[[f32; 8]; LANES]) -> [Lanes<S>; 8] {
    let words = rows.as_flattened();
    let mut parts = [all(simd, 0.0); 8];
    for (part, words) in parts.iter_mut().zip(words.chunks_exact(LANES)) {
        *part = Lanes::from_slice(simd, words);
    }
    // Each round takes the even words before the odd ones.
    for _ in 0..3 {
        let before = parts;
        for pair in 0..4 {
            (parts[pair], parts[pair + 4]) = before[2 * pair].deinterleave(before[2 * pair + 1]);
        }
    }
    parts
}
