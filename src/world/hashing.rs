//! Hash maps for the keys that are looked up for every agent.
//!
//! The standard hasher takes longer over a few integers than the rest of the look-up does.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, Hasher, RandomState};

pub(crate) type QuickMap<K, V> = HashMap<K, V, QuickHasher>;
#[cfg_attr(not(feature = "scenario"), allow(dead_code))]
pub(crate) type QuickSet<T> = HashSet<T, QuickHasher>;

/// 2^64 divided by the golden ratio, whose multiples are spread evenly.
const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// Multiplies by a constant, and folds the high half of the product into the low.
#[derive(Clone, Copy, Debug)]
pub(crate) struct QuickHasher(u64);

impl Default for QuickHasher {
    /// Each map has its own seed. Filling one in the order of another with the same seed would be slow.
    fn default() -> Self {
        Self(RandomState::new().hash_one(()))
    }
}

impl BuildHasher for QuickHasher {
    type Hasher = Self;

    #[inline]
    fn build_hasher(&self) -> Self {
        *self
    }
}

impl Hasher for QuickHasher {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            self.write_u64(u64::from_le_bytes(word));
        }
    }

    #[inline]
    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    #[inline]
    fn write_u64(&mut self, word: u64) {
        let product = u128::from(self.0 ^ word) * u128::from(MULTIPLIER);
        self.0 = product as u64 ^ (product >> 64) as u64;
    }

    #[inline]
    fn finish(&self) -> u64 {
        // Once more, so that the low bits depend on all of the last word.
        let mut last = *self;
        last.write_u64(0);
        last.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_points_of_a_lattice_spread_over_the_buckets() {
        for (seed, spacing) in (0..30).zip([1_u32, 1 << 10, 1 << 24].repeat(10)) {
            let hasher = QuickHasher(MULTIPLIER.wrapping_mul(seed));
            let keys = (0..64 * 64).map(|it| (it % 64 * spacing, it / 64 * spacing));
            let buckets: HashSet<u64> = keys.map(|key| hasher.hash_one(key) % 4096).collect();
            // Random numbers fill 63% of as many buckets.
            assert!(buckets.len() > 2300, "{} buckets at a spacing of {spacing}", buckets.len());
        }
    }
}
