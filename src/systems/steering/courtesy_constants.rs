//! Constants of courtesy. They were fitted together to the figures in `docs/validation.md`.

use crate::common::layout::constants;

constants! {
    /// The width of the lane in which another is ahead, as a share of the two radii.
    LANE_WIDTH: f32 = 0.59;
    /// The width of the lane's soft edge, in metres.
    LANE_EDGE: f32 = 0.09;
    /// The share of the speed of the one ahead that a follower adds to what the time gap allows.
    LEAD_SHARE: f32 = 0.12;
    /// Others add to crowding from this distance, in metres.
    CROWDING_RANGE: f32 = 1.96;
    /// Added to the cosine by which those ahead count for more than those behind.
    PRESSURE_BEHIND: f32 = -0.13;
    /// How much someone who goes another way adds to pressure.
    PRESSURE_OPPOSED: f32 = 0.55;
    /// The pressure at which people begin to slow.
    PRESSURE_ONSET: f32 = 0.7;
    /// How much more pressure slows them to `SHUFFLE_SHARE`.
    PRESSURE_SPAN: f32 = 0.29;
    /// The share of their speed at which they then shuffle.
    SHUFFLE_SHARE: f32 = 0.55;
    /// How much each further unit of pressure slows them.
    PRESSURE_DRAG: f32 = 0.2;
    /// How far pressure yields to those ahead walking faster.
    LEAD_DRAW: f32 = 0.97;
    /// How much faster someone walks who is followed closely.
    TAILED_HURRY: f32 = 0.12;
    /// The gap from which people turn for others, in metres.
    TURN_RANGE: f32 = 3.97;
    /// How far aside someone oncoming still makes them keep right, in metres.
    KEEP_RIGHT_WIDTH: f32 = 0.93;
    /// The turns below are tangents of an angle. To the right, for each who is oncoming:
    KEEP_RIGHT: f32 = 0.83;
    /// To the right, when blocked by someone who goes another way.
    IMPATIENT_TURN: f32 = 0.62;
    /// Away from someone ahead, for each metre per second by which they are slower.
    OVERTAKE: f32 = 0.23;
    /// The room that is wanted beside them, in metres.
    OVERTAKE_ROOM: f32 = 0.36;
    /// Towards the emptier side.
    SPREAD: f32 = 1.21;
    /// How much more someone who goes another way counts for that.
    SPREAD_OPPOSED: f32 = 2.22;
    /// The limit of all those turns together.
    MAX_TURN: f32 = 0.83;
    /// Away from a shoulder that is about to touch.
    SHY_TURN: f32 = 1.0;
    /// The gap at which that begins, in metres.
    SHY_GAP: f32 = 0.37;
    /// How much a wall counts for that, and from which gap.
    WALL_SHYNESS: f32 = 0.26;
    WALL_SHY_GAP: f32 = 0.25;
    /// The gap from which people make way for one who has the right of way, in metres.
    GIVE_WAY_GAP: f32 = 0.33;
    /// The cosine, between that one's intent and the way to them, from which they do.
    GIVE_WAY_ONSET: f32 = -0.14;
    /// How much lower that cosine is for one who stays stuck.
    WEDGED_ONSET: f32 = 0.5;
    /// How much they make way for one who is not yet impatient.
    GIVE_WAY_READINESS: f32 = 0.12;
    /// How much they step aside, against stepping back.
    GIVE_WAY_ASIDE: f32 = 0.24;
    /// What a rank loses each time that it is handed on.
    LENDING_LOSS: f32 = 0.15;

    /// The tangent by which a member turns from each in line with it who marches the other way,
    /// until there is `FILE_ROOM` between their shoulders.
    FILE_TURN: f32 = 0.4;
    FILE_ROOM: f32 = 0.25;
}
