//! The open nodes of a search, in the order of their entries.
//!
//! They wait unsorted, in bands of length about 1% wide, and only those still open when their band
//! is reached get into a heap. That is quicker than one heap of them all.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::common::constants::*;

/// Entries order as the bits of their lengths do. An entry without this many low bits is its band.
const BAND_BITS: u32 = 17;
/// Shorter and longer routes than these share the first and the last band.
const BANDED: [u32; 2] = [1_f32.to_bits() >> BAND_BITS, 1e5_f32.to_bits() >> BAND_BITS];

#[derive(Clone, Debug, Default)]
pub(super) struct Frontier {
    /// The band that has been reached, and the entries and nodes up to its end.
    band: usize,
    heap: BinaryHeap<Reverse<u64>>,
    /// By band: the last that was put into `waiting`, or `NONE`.
    lasts: Vec<u32>,
    /// An entry, its node, and the one before it in its band.
    waiting: Vec<[u32; 3]>,
}

impl Frontier {
    pub fn clear(&mut self) {
        self.band = 0;
        self.heap.clear();
        self.lasts.clear();
        self.waiting.clear();
    }

    #[inline]
    pub fn push(&mut self, entry: u32, node: u32) {
        let band = ((entry >> BAND_BITS).clamp(BANDED[0], BANDED[1]) - BANDED[0]) as usize;
        if band <= self.band {
            return self.heap.push(Reverse(u64::from(entry) << 32 | u64::from(node)));
        }
        if band >= self.lasts.len() {
            self.lasts.resize(band + 1, NONE);
        }
        let before = std::mem::replace(&mut self.lasts[band], self.waiting.len() as u32);
        self.waiting.push([entry, node, before]);
    }

    /// Takes the least entry that is still its node's in `entries`, and that node.
    pub fn pop(&mut self, entries: &[u32]) -> Option<(u32, u32)> {
        loop {
            while let Some(Reverse(key)) = self.heap.pop() {
                let (entry, node) = ((key >> 32) as u32, key as u32);
                if entries[node as usize] == entry {
                    return Some((entry, node));
                }
            }
            let mut next = *self.lasts.get(self.band + 1)?;
            self.band += 1;
            while let Some(&[entry, node, before]) = self.waiting.get(next as usize) {
                if entries[node as usize] == entry {
                    self.push(entry, node);
                }
                next = before;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::random::scramble;

    #[test]
    fn nodes_come_once_and_in_order_at_every_scale() {
        let (mut frontier, mut entries) = (Frontier::default(), vec![NONE; 500]);
        for offer in 0..2000 {
            let length = 1.01_f32.powi((scramble(offer) % 2500) as i32 - 500);
            let (entry, node) = (length.to_bits(), offer % 500);
            if entry < entries[node as usize] {
                entries[node as usize] = entry;
                frontier.push(entry, node);
            }
        }
        let mut expected: Vec<_> = entries.iter().copied().zip(0..).collect();
        expected.sort_unstable();
        assert_eq!(std::iter::from_fn(|| frontier.pop(&entries)).collect::<Vec<_>>(), expected);
    }
}
