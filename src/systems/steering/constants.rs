//! Constants of the choice of a velocity, and of safety.

use crate::common::layout::constants;
use crate::limits;

constants! {
    /// Bodies that overlap by more than this may pass through each other while they separate.
    DEEP_OVERLAP: f32 = 0.05;
    /// Added to every safe speed, so that rounding cannot stop an agent that slides along another.
    SAFE_SLACK: f32 = 1e-5;
    /// A candidate must beat the best so far by this much, so that rounding decides few ties.
    SCORE_MARGIN: f32 = 1e-5;
    /// The least share of the gap between two bodies that either may close in one step.
    LEAST_GAP_SHARE: f32 = 0.2;
    /// Shorter steps use the safe speeds of a step this long, so that results do not depend on them.
    SAFETY_TIME: f32 = 0.1;
    /// No two bodies that are farther apart can touch in one step, within the limits.
    MAX_SAFETY_REACH: f32 = (2.0 * (limits::MAX_RADIUS + limits::MAX_SPEED * limits::MAX_TIME_STEP)) as f32;
    /// The seconds in which overlapping bodies try to part.
    PARTING_TIME: f32 = 0.25;
    /// Overlaps smaller than this, in metres, are rounding.
    OVERLAP_TOLERANCE: f32 = 0.005;
    /// The least speed of the coarse candidates, as a share of the highest speed.
    FAN_SPEED: f32 = 0.31;
    /// The horizon in a dense crowd, in seconds.
    DENSE_HORIZON: f32 = 0.1;
    /// The crowding at which the horizon has shrunk to that.
    DENSE_CROWDING: f32 = 2.15;

    NEIGHBOURS: u32 = limits::MAX_NEIGHBOURS as u32;
    /// An agent's neighbours, and its two nearest walls.
    OBSTACLES: u32 = NEIGHBOURS + 2;
    /// How much farther than last step's farthest neighbour a search starts, in metres.
    SEARCH_SLACK: f32 = 0.25;
}
