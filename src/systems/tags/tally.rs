//! Where things are in the tally: the array of words that the census fills by atomics in each step.
//!
//! It holds the buckets of the tag grids, the counts of each venue, queue and group, and then the
//! links of the lists in those buckets.

use super::constants::*;
use crate::common::records::Globals;

impl Globals {
    pub fn venue_word(&self, venue: u32, word: u32) -> u32 {
        self.tag_grid_count * TAG_GRID_SIDE * TAG_GRID_SIDE + venue * VENUE_WORDS + word
    }

    pub fn cell_word(&self, cell: u32) -> u32 {
        self.venue_word(self.venue_count, cell)
    }

    pub fn group_word(&self, group: u32, word: u32) -> u32 {
        self.cell_word(self.cell_count) + group * GROUP_WORDS + word
    }

    /// The next in the bucket of `slot`, plus one. Only these words need no clearing.
    pub fn link_word(&self, tag_grid: u32, slot: u32) -> u32 {
        self.group_word(self.group_count, 0) + tag_grid * self.slot_count + slot
    }

    pub fn tally_length(&self) -> usize {
        self.link_word(self.tag_grid_count, 0) as usize
    }
}
