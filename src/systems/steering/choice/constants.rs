//! Constants of the choice of a velocity, and of safety. They are chosen, unless they say otherwise.

use crate::common::layout::{Ramp, constants};
use crate::limits;

constants! {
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
    /// The least speed of the coarse candidates, as a share of the highest speed.
    FAN_SPEED: f32 = 0.31;
    /// The second half of those point away from the desired velocity by an angle with at least this sine.
    WIDE_FAN_SINE: f32 = 0.5;
}
