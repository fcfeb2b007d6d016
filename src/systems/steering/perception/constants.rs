//! Constants of the search for neighbours, and of overlaps. They are chosen.

use crate::common::layout::constants;
use crate::limits;

constants! {
    /// Bodies that overlap by more metres than this, at the usual size, may pass through each other while they separate.
    DEEP_OVERLAP: f32 = 0.05;
    /// The seconds in which overlapping bodies try to part.
    PARTING_TIME: f32 = 0.25;
    /// Overlaps smaller than this, in metres, are rounding.
    OVERLAP_TOLERANCE: f32 = 0.005;
    NEIGHBOURS: u32 = limits::MAX_NEIGHBOURS as u32;
    /// The walls that an agent avoids: the nearest, and the nearest that it does not hide.
    SEEN_WALLS: u32 = 2;
    /// How much farther than last step's farthest neighbour a search starts, in metres.
    SEARCH_SLACK: f32 = 0.25;
    /// By how much its radius grows when it has found too few.
    SEARCH_WIDENING: f32 = 1.5;
    /// The runs of the grid that a GPU's thread walks through in one loop. Most searches have no more.
    WALK_RUNS: u32 = 6;
}
