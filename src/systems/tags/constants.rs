//! Constants of the tally and of the tag grids in it.

use crate::common::layout::constants;

constants! {
    /// The words of the tally that one thread clears, which keeps the workgroups within one dimension.
    TALLY_RUN: u32 = 8;
    // The tally. Its words start each step at 0, so a minimum is kept as the maximum of inverted keys.
    /// The buckets along each side of a tag grid, which wraps round. Chosen.
    TAG_GRID_SIDE: u32 = 64;
    /// The words of a venue: who hold room, who ask for it, the best bid, and the end of its queue.
    VENUE_HELD: u32 = 0;
    VENUE_WANTED: u32 = 1;
    VENUE_BID: u32 = 2;
    VENUE_TAIL: u32 = 3;
    VENUE_WORDS: u32 = 4;
    /// The words of a group: who decides for it, how many go along, the shortest way that any has
    /// left, the signals that any heard, and the best bid to lead its herd.
    GROUP_DECIDER: u32 = 0;
    GROUP_TOGETHER: u32 = 1;
    GROUP_WAY: u32 = 2;
    GROUP_HEARD: u32 = 3;
    GROUP_BID: u32 = 4;
    GROUP_WORDS: u32 = 5;
}
