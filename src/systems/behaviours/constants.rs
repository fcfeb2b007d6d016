//! Constants of state machines and of visits to places. Every value was chosen for throng.

use crate::common::layout::constants;

constants! {
    // `StateRule::aim`. One who stays keeps to a goal of the first three.
    AIM_OWN: u32 = 0;
    AIM_GOAL: u32 = 1;
    AIM_VISIT: u32 = 2;
    AIM_STAY: u32 = 3;
    AIM_WANDER: u32 = 4;
    AIM_CHASE: u32 = 5;
    AIM_FLEE: u32 = 6;

    // `StateRule::traits`, beside the kind of its goal and `IS_LEAVER`.
    STATE_APART: u32 = 8;
    STATE_ANNOUNCED: u32 = 16;
    /// Has no transitions of its own.
    STATE_LAST: u32 = 32;

    // `Decision::stage`. From `STAGE_FREE` on, it makes for its target itself.
    STAGE_UNSTARTED: u32 = 0;
    /// Waits where it is for room at a place that has no queue.
    STAGE_ASKING: u32 = 1;
    /// Walks to the end of a queue.
    STAGE_COMING: u32 = 2;
    STAGE_IN_LINE: u32 = 3;
    STAGE_FREE: u32 = 4;
    /// Counts towards the capacity of its venue.
    STAGE_ADMITTED: u32 = 5;

    /// With less than this to go, in metres, one who is to stay first walks on to its goal.
    STAYING_RANGE: f32 = 5.0;
    /// Visitors whose waits differ by less than this, in seconds, may be let in in any order.
    WAITING_GRADE: f32 = 4.0;
    /// How many times a visitor draws, to find a place that is not full.
    VISIT_DRAWS: u32 = 4;
    /// This near to the end of a queue or to its front, in metres, a visitor is there.
    JOINING_RANGE: f32 = 1.5;
    /// The most seconds by which a chaser leads its quarry.
    CHASE_LEAD: f32 = 1.0;
    /// A chaser closes in from a gap of this many times the two radii, and stops at this share of them.
    CLOSING_GAP: f32 = 6.0;
    CAUGHT_GAP: f32 = 0.25;
    /// A quarry stands still below this share of its chaser's speed.
    STILL_QUARRY_PACE: f32 = 0.05;
    /// How many directions one who flees tries, and how many times the range of its state it looks along each.
    ESCAPE_DIRECTIONS: u32 = 24;
    ESCAPE_SIGHT: f32 = 2.0;
    /// It reckons that its pursuer has this share of its own speed. With more, it would never break out of a corner.
    PURSUER_PACE: f32 = 0.5;
    /// How many metres of distance at the end of a run it gives for one of lead on the way.
    ESCAPE_CAUTION: f32 = 8.0;
    /// How much it favours the way that it faces, so that it does not dither between two that are alike.
    ESCAPE_PERSISTENCE: f32 = 0.15;
    /// How often a wanderer tires of its point, per second. Its impatience counts if that is more.
    WANDER_TIRING_RATE: f32 = 0.1;
    /// How often a visitor who is shut out chooses another place, per second.
    SHUT_OUT_RATE: f32 = 1.0;
}
