//! Constants of herds. Every value was chosen for throng; none is measured or from the paper.

use crate::common::layout::constants;
use crate::limits;

constants! {
    /// The most leaders that a herd has.
    HERD_LEADERS: u32 = limits::MAX_HERD_LEADERS as u32;
    /// The followers' frame is from this share of its usual size to the inverse of this share.
    HERD_LEAST_SCALE: f32 = 0.6;
    /// Its greatest skew, where 0 is a regular polygon and 1 a line.
    HERD_SKEW: f32 = 0.5;
    /// The share of its highest speed that a leader may spend on undoing more skew than that.
    HERD_UNSKEWING_SHARE: f32 = 0.5;
    /// How far a follower lets itself be from its place, in spacings.
    HERD_SLACK: f32 = 0.25;
    /// The share of the range between the two distances that leaders keep clear of at each end.
    HERD_MARGIN: f32 = 0.15;
    /// The time constant with which they keep to that, in seconds.
    HERD_TIME: f32 = 1.5;
    /// The rounds in which pairs of leaders adjust their velocities, and how many of those come before
    /// the first leader holds its course.
    HERD_ROUNDS: u32 = 6;
    HERD_FREE_ROUNDS: u32 = 2;
    /// A settled leader gives up its place if it is moved by more than this, in metres per second.
    HERD_NUDGE_SPEED: f32 = 0.05;
    /// The earlier of two leaders who part too fast makes this share of the correction. The first
    /// leader also keeps this share of its desired velocity, so that they never pull each other to a stop.
    SENIOR_SHARE: f32 = 0.25;
    /// A herd is round its goal when its leaders' directions to it average less than this.
    HERD_BALANCE: f32 = 0.3;
    /// A bid to lead measures distance in the herd's radius over this.
    HERD_BID_STEPS: f32 = 64.0;
}
