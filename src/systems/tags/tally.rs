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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::systems::tags::search::bucket_word;
    use glam::IVec2;

    #[test]
    fn every_word_of_the_tally_has_exactly_one_use() {
        let globals = Globals {
            tag_grid_count: 2,
            venue_count: 3,
            cell_count: 5,
            group_count: 4,
            slot_count: 7,
            ..Globals::default()
        };
        let pairs = |outer, inner| (0..outer).flat_map(move |a| (0..inner).map(move |b| (a, b)));
        // The cells straddle the origin, so those that are negative must wrap round.
        let cell =
            |it: u32| IVec2::new((it % TAG_GRID_SIDE) as i32, (it / TAG_GRID_SIDE) as i32) - 9;
        let mut words: Vec<u32> = pairs(2, TAG_GRID_SIDE * TAG_GRID_SIDE)
            .map(|(grid, number)| bucket_word(grid, cell(number)))
            .chain(pairs(3, VENUE_WORDS).map(|(venue, word)| globals.venue_word(venue, word)))
            .chain((0..5).map(|cell| globals.cell_word(cell)))
            .chain(pairs(4, GROUP_WORDS).map(|(group, word)| globals.group_word(group, word)))
            .chain(pairs(2, 7).map(|(grid, slot)| globals.link_word(grid, slot)))
            .collect();
        words.sort_unstable();
        assert!(words.into_iter().eq(0..globals.tally_length() as u32));
    }
}
