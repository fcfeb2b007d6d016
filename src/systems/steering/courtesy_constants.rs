//! Constants of courtesy. Those without a unit are pure numbers. Lengths and speeds are for bodies of
//! `USUAL_RADIUS`.

use crate::common::layout::{Ramp, constants};

constants! {
    // These were fitted together to the figures in `docs/validation.md`.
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
    PRESSURE_DRAG: f32 = 0.27;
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
    /// How much a wall counts for that, and from which gap in metres.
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
    /// What a rank loses each time that it is handed on, in metres of route.
    LENDING_LOSS: f32 = 0.15;

    // The rest are chosen. A cosine is of the angle to the agent's own heading.
    /// An agent that wants less speed than this, in metres per second, is idle.
    IDLE_SPEED: f32 = 0.01;
    /// The cosines over which another's intent comes to count as going the same way.
    SAME_WAY_COSINES: Ramp = Ramp(-0.2, 0.3);
    /// The cosines over which a direction comes to count as straight back.
    STRAIGHT_BACK_COSINES: Ramp = Ramp(-0.7, -0.9);
    /// The cosines over which another's intent comes to count as oncoming.
    ONCOMING_COSINES: Ramp = Ramp(0.0, -0.7);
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
    /// An agent is `QUEUEING` below this share of its desired speed, or above this impatience.
    QUEUEING_PACE: f32 = 0.6;
    QUEUEING_IMPATIENCE: f32 = 0.3;
    /// The speeds over which another comes to be overtaken and not queued behind, in metres per second.
    OVERTAKEN_SPEEDS: Ramp = Ramp(0.3, 0.7);
    /// How quickly the side for overtaking changes with the other's offset, per metre, and its bias to the left.
    OVERTAKE_SHARPNESS: f32 = 20.0;
    OVERTAKE_BIAS: f32 = 0.1;
    /// The overlap of their paths at which the turn for overtaking is full, in metres.
    OVERTAKE_OVERLAP: f32 = 0.2;
    /// The impatience over which another comes to count as wedged.
    WEDGED_IMPATIENCE: Ramp = Ramp(0.5, 0.9);
    /// Giving way is full this far above the cosine `GIVE_WAY_ONSET`, and within this gap in metres.
    GIVE_WAY_SPAN: f32 = 0.4;
    GIVE_WAY_FULL_GAP: f32 = 0.25 * GIVE_WAY_GAP;
    /// The share of its desired velocity that an agent keeps while it parts from one that it overlaps.
    PARTING_DESIRE_SHARE: f32 = 0.5;
    /// The tangent by which a member of a block turns from each in line with it who marches the other
    /// way, until there are `FILE_ROOM` metres between their shoulders.
    FILE_TURN: f32 = 0.4;
    FILE_ROOM: f32 = 0.25;
    /// How quickly the side of that turn changes with the other's offset, per metre.
    FILE_SHARPNESS: f32 = 10.0;
}
