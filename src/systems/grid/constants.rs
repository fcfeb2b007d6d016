//! Constants of the hashed grid. They are chosen.

use crate::common::constants::WORKGROUP;
use crate::common::layout::constants;

constants! {
    /// The least side of a cell, in metres.
    CELL: f32 = 1.0;
    /// The buckets that one thread scans, in fours and singly.
    SCAN_FOURS: u32 = 4;
    SCAN_RUN: u32 = 4 * SCAN_FOURS;
    /// The buckets that one workgroup scans.
    SCAN_BLOCK: u32 = SCAN_RUN * WORKGROUP;
}
