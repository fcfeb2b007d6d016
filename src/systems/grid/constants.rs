//! Constants of the hashed grid. They are chosen.

use crate::common::layout::constants;

constants! {
    /// The least side of a cell, in metres.
    CELL: f32 = 1.0;
    /// The buckets that one workgroup scans.
    SCAN_BLOCK: u32 = 2048;
}
