//! Constants of herds.

use crate::common::layout::constants;
use crate::limits;

constants! {
    HERD_LEADERS: u32 = limits::MAX_HERD_LEADERS as u32;
    /// The followers' frame is never smaller than this share of the usual one, nor larger than that over it.
    HERD_LEAST_SCALE: f32 = 0.6;
    /// Nor more skewed than this, where 0 is a regular polygon and 1 a line.
    HERD_SKEW: f32 = 0.5;
    /// How far a follower lets itself be from its place, in spacings.
    HERD_SLACK: f32 = 0.25;
    /// The share of the range between the two distances that leaders keep clear of at each end.
    HERD_MARGIN: f32 = 0.15;
    /// The time constant with which they keep to that, in seconds.
    HERD_TIME: f32 = 1.5;
    /// The share that the earlier of two leaders takes of not parting, and the share of its way
    /// that the first of all makes whatever the others do. So they never pull each other to a stand.
    SENIOR_SHARE: f32 = 0.25;
    /// A herd is round its goal when its leaders' directions to it average less than this.
    HERD_BALANCE: f32 = 0.3;
}
