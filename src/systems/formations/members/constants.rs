//! Constants that several kinds of formation share.

use crate::common::constants::*;
use crate::common::layout::constants;

constants! {
    /// This near to its place, in metres, a member has arrived.
    HALTING_RANGE: f32 = 0.6;
    /// The highest rank from which a block's members count theirs.
    RANK_MARCHING: f32 = 0.5 * RANK_RESTING;
    /// The side of a square that one look into the wall grid covers, in metres.
    WALL_PATCH: f32 = 1.4;
}
