//! Constants of the choice of a velocity, and of safety. They are chosen, unless they say otherwise.

use crate::common::layout::{Ramp, constants};
use crate::limits;

constants! {
    /// Bodies that overlap by more metres than this, at the usual size, may pass through each other while they separate.
    DEEP_OVERLAP: f32 = 0.05;
    /// Metres per second added to every safe speed, so that rounding cannot stop an agent that slides.
    SAFE_SLACK: f32 = 1e-5;
    /// That slack fades over this much overlap, in metres. Else bodies that press for long would creep into each other.
    SLACK_DEPTH: f32 = 1e-4;
    /// A candidate must beat the best so far by this much, so that rounding decides few ties.
    SCORE_MARGIN: f32 = 1e-5;
    /// The least share of the gap between two bodies that either may close in one step.
    LEAST_GAP_SHARE: f32 = 0.2;
    /// It follows from the limits that bodies which are more metres apart cannot touch in one step.
    MAX_SAFETY_REACH: f32 = (2.0 * (limits::MAX_RADIUS + limits::MAX_SPEED * limits::MAX_TIME_STEP)) as f32;
    /// The seconds in which overlapping bodies try to part.
    PARTING_TIME: f32 = 0.25;
    /// Overlaps smaller than this, in metres, are rounding.
    OVERLAP_TOLERANCE: f32 = 0.005;
    /// A change of velocity that is less than this, in metres per second, is made at once.
    INSTANT_CHANGE: f32 = 1e-3;

    /// The share of avoiding each other that each of two agents takes, as in reciprocal velocity obstacles.
    RECIPROCAL_SHARE: f32 = 0.5;
    /// Moves an ORCA obstacle to the left, in metres per second, so that one dead ahead is passed on the right.
    ORCA_BIAS: f32 = 1e-4;
    /// An agent's connections count fully again as its giving way falls over this range.
    CONNECTED_GIVING_WAY: Ramp = Ramp(0.5, 0.1);
    /// Its preferred distance counts fully again as its impatience falls over this range.
    DISTANCE_KEEPING_IMPATIENCE: Ramp = Ramp(0.6, 0.1);
    /// The impatience at which an agent takes a destination to be full.
    FULL_AREA_IMPATIENCE: f32 = 0.5;
    /// The impatience at which it gives up a goal point that is taken: this much for each metre that it
    /// is farther from the point than `TAKEN_POINT_RANGE` metres, up to `TAKEN_POINT_IMPATIENCE`.
    TAKEN_POINT_SLOPE: f32 = 0.15;
    TAKEN_POINT_RANGE: f32 = 1.0;
    TAKEN_POINT_IMPATIENCE: f32 = 0.6;
    /// The least speed of the coarse candidates, as a share of the highest speed.
    FAN_SPEED: f32 = 0.31;

    NEIGHBOURS: u32 = limits::MAX_NEIGHBOURS as u32;
    /// An agent's neighbours, and its two nearest walls.
    OBSTACLES: u32 = NEIGHBOURS + 2;
    /// How much farther than last step's farthest neighbour a search starts, in metres.
    SEARCH_SLACK: f32 = 0.25;
}
