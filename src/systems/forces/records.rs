//! The record of a zone.

use glam::Vec2;

use crate::common::layout::records;

records! {
    /// An area of the world that resists, or that is slow.
    struct Zone {
        /// The corners of the rectangle round it.
        low: Vec2 = "low",
        high: Vec2 = "high",
        /// Its sides, as pairs of spots.
        first_spot: u32 = "first_spot",
        spot_count: u32 = "spot_count",
        /// D_M and D_R.
        least: f32 = "least",
        reach: f32 = "reach",
        felt_by: u32 = "felt_by",
        /// The share of their speed that those inside keep.
        pace: f32 = "pace",
        more_padding: Vec2,
    }
}
