//! The constants of courtesy that were chosen. The fitted ones are in `common/coefficients.rs`.
//!
//! Lengths and speeds are for bodies of `USUAL_RADIUS`. A cosine is of the angle to the agent's own heading.

use crate::common::layout::{Ramp, constants};

constants! {
    /// The gap from which people make way for one who has the right of way, in metres, unless they queue together.
    GIVE_WAY_GAP: f32 = 0.33;
    /// What a rank loses each time that it is handed on, in metres of route.
    LENDING_LOSS: f32 = 0.15;
    /// The metres of route by which an agent's rank advances while others keep out of its proxies. Else it would
    /// step back for those who make way for it.
    DEFERRED_TO_RANK: f32 = 200.0;
    /// An agent that wants less speed than this, in metres per second, is idle.
    IDLE_SPEED: f32 = 0.01;
    /// The cosines over which another's intent comes to count as going the same way.
    SAME_WAY_COSINES: Ramp = Ramp(-0.2, 0.3);
    /// The cosines over which a direction comes to count as straight back.
    STRAIGHT_BACK_COSINES: Ramp = Ramp(-0.7, -0.9);
    /// The cosines over which another comes to count as ahead, for the time gap.
    LANE_AHEAD_COSINES: Ramp = Ramp(0.0, 0.36);
    /// The cosines over which another comes to count as behind, so that walking on makes room for it.
    WALK_ON_COSINES: Ramp = Ramp(-0.1, -0.4);
    /// Added to the cosine by which those ahead count for more, for spreading and for shyness.
    SPREAD_BEHIND: f32 = 0.1;
    SHY_BEHIND: f32 = 0.75;
    /// The nearness, from 0 to 1, over which someone behind comes to follow closely.
    TAILING_NEARNESS: Ramp = Ramp(0.2, 0.5);
    /// An agent that is followed more closely than this, from 0 to 1, is `TAILED`.
    TAILED_ONSET: f32 = 0.5;
    /// The shares of its desired speed over which an agent comes to have room to hurry.
    HURRYING_PACES: Ramp = Ramp(0.9, 1.0);
    /// The desired speeds, in metres per second, over which it comes to be slow enough for that.
    HURRYING_SPEEDS: Ramp = Ramp(1.8, 1.2);
    /// An agent is `QUEUEING` below this share of its desired speed, or above this impatience.
    QUEUEING_PACE: f32 = 0.6;
    QUEUEING_IMPATIENCE: f32 = 0.3;
    /// The speeds over which another comes to be overtaken and not queued behind, in metres per second.
    OVERTAKEN_SPEEDS: Ramp = Ramp(0.3, 0.7);
    /// The overlap of their paths at which the turn for dodging is full, in metres.
    DODGE_OVERLAP: f32 = 0.2;
    /// It fades over these last seconds before they pass, and below this closing speed in metres per second.
    DODGE_END: f32 = 0.2;
    DODGE_SPEED: f32 = 1.0;
    /// How quickly the side of that turn changes with the side on which they would pass, per metre.
    DODGE_SHARPNESS: f32 = 9.0;
    /// Two come to the crossing of their ways together if their distances to it differ by less than this share.
    CROSSING_MISMATCH: f32 = 0.6;
    /// The metres over which that crossing comes to be far enough off to go round, and near enough to care.
    CROSSING_LEAST_RANGES: Ramp = Ramp(1.5, 3.0);
    CROSSING_MOST_RANGES: Ramp = Ramp(16.0, 12.0);
    /// The numbers of such neighbours over which an agent comes to make a detour. Chance gives one or two.
    CROSSING_COUNTS: Ramp = Ramp(2.5, 4.5);
    /// The shares of the way to its aim over which the crossing comes to be no door or goal of its own.
    CROSSING_SHARES: Ramp = Ramp(0.7, 0.55);
    /// The crowding of those who go its way from which an agent aligns with them in full.
    STREAM_CROWDING: f32 = 1.5;
    /// The turn to the usual side, when wedged against someone who goes another way.
    IMPATIENT_TURN: f32 = 0.9;
    /// The limit of the turns for dodging, detours and spreading together.
    MAX_TURN: f32 = 0.83;
    /// The horizon in a dense crowd, in seconds.
    DENSE_HORIZON: f32 = 0.1;
    /// The crowding at which the horizon has shrunk to that.
    DENSE_CROWDING: f32 = 3.2;
    /// The cosine, between another's intent and the way from it to the agent, from which the agent makes way. It
    /// falls to this from 0 as the other comes to be wedged.
    WEDGED_ONSET: f32 = -0.64;
    /// The impatience over which an agent comes to count as wedged.
    WEDGED_IMPATIENCE: Ramp = Ramp(0.5, 0.9);
    /// Giving way is full this far above the cosine at which it begins, and within this share of the gap.
    GIVE_WAY_SPAN: f32 = 0.4;
    GIVE_WAY_FULL_SHARE: f32 = 0.25;
    /// The share of its desired velocity that an agent keeps while it parts from one that it overlaps.
    PARTING_DESIRE_SHARE: f32 = 0.5;
    /// The tangent by which a member of a block turns from each in line with it who marches the other
    /// way, until there are `FILE_ROOM` metres between their shoulders.
    FILE_TURN: f32 = 0.4;
    FILE_ROOM: f32 = 0.25;
    /// The gap from which it does, in metres.
    FILE_RANGE: f32 = 4.0;
    /// How quickly the side of that turn changes with the other's offset, per metre.
    FILE_SHARPNESS: f32 = 10.0;
}
