//! Constants of marching blocks. Every value was chosen for throng; the symbols are Salehi and Sung's.

use crate::common::layout::constants;

constants! {
    /// The points of its track that a block remembers.
    TRACK_POINTS: u32 = 32;
    /// The words of a block's tally.
    BLOCK_TALLY_WORDS: u32 = 6;
    /// The slowest member's highest speed is at least this many times the leader's pace.
    CATCHING_UP: f32 = 1.1;
    /// The time constant with which the tip of a block follows its leader's dodges, in seconds.
    TIP_TIME: f32 = 2.0;
    /// The farthest that the tip is from the leader, in metres.
    TIP_RANGE: f32 = 1.0;
    /// How fast a block turns, as a share of the rate at which an agent turns to face.
    BLOCK_TURNING_SHARE: f32 = 0.5;
    /// A row's heading is taken over at least this much track before and behind it, in metres.
    LEAST_WHEELING: f32 = 1.0;
    /// T: nearer than this to its slot, in metres, a member has no half-planes towards it.
    SLOT_TOLERANCE: f32 = 0.25;
    /// This near to its slot, in spacings, a member is in step.
    IN_SLOT_RANGE: f32 = 0.6;
    /// This near to its place, in spacings, a member that is blocked may halt.
    BLOCKED_HALTING_RANGE: f32 = 2.0;
    /// What the ellipse in which a member notices walls adds to its radius, in metres.
    ELLIPSE_MARGIN: f32 = 0.05;
    /// Two swap slots if that takes this many squared spacings off their squared distances.
    SWAP_GAIN: f32 = 0.4;
    /// A member lags by its distance from its slot beyond `LEAST_LAG`, up to `MOST_LAG`, in metres.
    /// The leader is at `WAITING_PACE` when the lags, over the root of their number, add up to `FULL_LAG`.
    LEAST_LAG: f32 = 0.5;
    MOST_LAG: f32 = 6.0;
    FULL_LAG: f32 = 2.0;
    /// The room between a member and its subleader, in metres.
    SUBLEADER_GAP: f32 = 0.4;
    /// How far it looks for one, in spacings, but at most `GROUP_SEARCH_RANGE`.
    SUBLEADER_RANGE: f32 = 3.0;
    /// The cosine of the widest angle between its heading and a subleader: 60°.
    SUBLEADER_COSINE: f32 = 0.5;
    /// A subleader is at least this much nearer to the leader, in metres.
    SUBLEADER_LEAD: f32 = 0.05;
}
