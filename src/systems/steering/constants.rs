//! Constants of giving up a goal that is taken. They are chosen.

use crate::common::layout::constants;

constants! {
    /// The impatience at which an agent takes a destination to be full.
    FULL_AREA_IMPATIENCE: f32 = 0.5;
    /// The impatience at which it gives up a goal point that is taken: this much for each metre that it
    /// is farther from the point than `TAKEN_POINT_RANGE` metres, up to `TAKEN_POINT_IMPATIENCE`.
    TAKEN_POINT_SLOPE: f32 = 0.15;
    TAKEN_POINT_RANGE: f32 = 1.0;
    TAKEN_POINT_IMPATIENCE: f32 = 0.6;
}
