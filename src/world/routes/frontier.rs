//! The portals that a search has yet to spread from, roughly in the order of their entries.
//!
//! They wait in bands of length that are a few percent wide. Within a band they are not sorted,
//! because taking one too early only costs a second visit.

use crate::common::constants::*;

/// Entries order as the bits of their lengths do. An entry without this many low bits is its band.
const BAND_BITS: u32 = 19;
const BANDS: usize = 1 << (u32::BITS - BAND_BITS);

/// The band of `entry`.
pub(super) fn band_of(entry: u32) -> u16 {
    (entry >> BAND_BITS) as u16
}

#[derive(Clone, Debug, Default)]
pub(super) struct Frontier {
    /// No band before this holds any.
    band: usize,
    /// A bit for each band that holds any.
    filled: Vec<u64>,
    /// By band that holds any: the first and the last of its places in `waiting`.
    ends: Vec<[u32; 2]>,
    /// A portal, and the next place of its band or `NONE`.
    waiting: Vec<[u32; 2]>,
}

impl Frontier {
    /// Empties it. A new one needs this too, as it has no memory until then.
    pub fn clear(&mut self) {
        self.band = BANDS;
        self.filled.clear();
        self.filled.resize(BANDS / 64, 0);
        self.ends.resize(BANDS, [0; 2]);
        self.waiting.clear();
    }

    #[inline(always)]
    pub fn push(&mut self, band: u16, portal: u32) {
        let (band, place) = (usize::from(band), self.waiting.len() as u32);
        let (word, bit) = (&mut self.filled[band / 64], 1 << (band % 64));
        let [first, last] = if *word & bit == 0 { [place; 2] } else { self.ends[band] };
        self.waiting.push([portal, NONE]);
        self.waiting[last as usize][1] = place;
        self.ends[band] = [first, place];
        *word |= bit;
        self.band = self.band.min(band);
    }

    /// The first band that holds any.
    #[inline(always)]
    fn first_band(&mut self) -> Option<usize> {
        loop {
            let word = *self.filled.get(self.band / 64)?;
            if word != 0 {
                self.band = self.band / 64 * 64 + word.trailing_zeros() as usize;
                return Some(self.band);
            }
            self.band = self.band / 64 * 64 + 64;
        }
    }

    /// No portal waits with an entry below this. It is `NONE` if none waits.
    #[inline(always)]
    pub fn least_entry(&mut self) -> u32 {
        self.first_band().map_or(NONE, |band| (band as u32) << BAND_BITS)
    }

    /// Takes the portal that has waited longest in the first band.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<u32> {
        let band = self.first_band()?;
        let [first, last] = self.ends[band];
        let [portal, next] = self.waiting[first as usize];
        self.ends[band][0] = next;
        self.filled[band / 64] &= !(u64::from(first == last) << (band % 64));
        Some(portal)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::random::scramble;

    #[test]
    fn portals_come_once_and_by_band_at_every_scale() {
        let mut frontier = Frontier::default();
        frontier.clear();
        let entry = |portal| 1.01_f32.powi((scramble(portal) % 2500) as i32 - 500).to_bits();
        let mut expected: Vec<u32> = (0..2000).collect();
        expected.iter().for_each(|&portal| frontier.push(band_of(entry(portal)), portal));
        expected.sort_by_key(|&portal| band_of(entry(portal)));
        for portal in expected {
            assert!(frontier.least_entry() <= entry(portal));
            assert_eq!(frontier.pop(), Some(portal));
        }
        assert_eq!((frontier.least_entry(), frontier.pop()), (NONE, None));
    }
}
