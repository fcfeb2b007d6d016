//! Random numbers keyed by integers, so that neither threads nor atomics reach a result.
//!
//! Twin of `shaders/common/random.wgsl`.

use glam::Vec2;

/// Mixes the bits of `key`.
#[inline]
pub(crate) fn scramble(key: u32) -> u32 {
    let a = (key ^ (key >> 16)).wrapping_mul(0x7feb_352d);
    let b = (a ^ (a >> 15)).wrapping_mul(0x846c_a68b);
    b ^ (b >> 16)
}

/// Random bits that depend on nothing but the three keys.
#[inline]
pub(crate) fn random_bits(seed: u32, a: u32, b: u32) -> u32 {
    scramble(scramble(scramble(seed ^ 0x9e37_79b9) ^ a) ^ b)
}

/// A unit vector made from random bits.
pub(crate) fn random_direction(bits: u32) -> Vec2 {
    // Half-integers, so the vector is never zero.
    Vec2::new((bits & 0xffff) as f32 - 32767.5, (bits >> 16) as f32 - 32767.5).normalize()
}

/// A number from 0 up to 1, made from random bits.
pub(crate) fn random_share(bits: u32) -> f32 {
    (bits >> 8) as f32 * (1.0 / 16_777_216.0)
}
