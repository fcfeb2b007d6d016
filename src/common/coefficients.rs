//! The numbers of courtesy that were fitted to real crowds, and that [`Manners`](crate::Manners) can change.
//!
//! Those without a unit are pure numbers. A turn is the tangent of its angle. Lengths and speeds are for
//! bodies of `USUAL_RADIUS`. `docs/calibration.md` gives the command that fits them.

use std::ops::RangeInclusive;

use super::layout::records;

/// One field of [`Coefficients`].
#[derive(Debug)]
pub(crate) struct Coefficient {
    pub name: &'static str,
    pub usual: f64,
    pub range: RangeInclusive<f64>,
}

macro_rules! coefficients {
    ($($(#[$doc:meta])* $name:ident = $usual:literal, $range:expr;)*) => {
        records! {
            struct Coefficients {
                $($(#[$doc])* $name: f32,)*
                /// 1 where people keep right, and -1 where they keep left.
                handedness: f32,
                padding: u32,
            }
        }

        /// In the order of the fields.
        pub(crate) const COEFFICIENTS: &[Coefficient] =
            &[$(Coefficient { name: stringify!($name), usual: $usual, range: $range }),*];
    };
}

coefficients! {
    /// The width of the lane in which another is ahead, as a share of the two radii.
    lane_width = 0.73, 0.2..=1.2;
    /// The width of that lane's soft edge, in metres.
    lane_edge = 0.08, 0.02..=0.5;
    /// How far a follower goes by the speed of the one ahead, and not by the gap to it.
    lead_share = 0.77, 0.0..=0.9;
    /// Others add to crowding from this distance, in metres.
    crowding_range = 2.1, 0.8..=3.0;
    /// Added to the cosine by which those ahead count for more than those behind.
    pressure_behind = -0.27, -0.7..=0.5;
    /// How much someone who goes another way adds to pressure.
    pressure_opposed = 0.7, 0.0..=2.0;
    /// The pressure at which people begin to slow.
    pressure_onset = 0.93, 0.0..=1.5;
    /// How much more pressure slows them to `shuffle_share`.
    pressure_span = 0.5, 0.05..=1.0;
    /// The share of their speed at which they then shuffle.
    shuffle_share = 0.76, 0.2..=1.0;
    /// How much each further unit of pressure slows them.
    pressure_drag = 0.2, 0.0..=1.5;
    /// How far pressure yields to those ahead walking faster.
    lead_draw = 1.0, 0.0..=1.0;
    /// How much faster someone slow walks who is followed closely.
    tailed_hurry = 0.3, 0.0..=0.4;
    /// The turn from each whom an agent would pass too closely.
    dodge = 0.65, 0.0..=1.5;
    /// How many seconds before they pass that begins.
    dodge_time = 3.8, 0.5..=6.0;
    /// The room that is wanted between the two as they pass, in metres.
    dodge_room = 0.31, 0.0..=0.9;
    /// How quickly the side of that turn changes with the side on which they would pass, per metre.
    dodge_sharpness = 9.0, 2.0..=20.0;
    /// The angle by which people lean to their usual side in judging that, in radians.
    side_bias = 0.005, 0.002..=0.15;
    /// The turn to the usual side, when blocked by someone who goes another way.
    impatient_turn = 0.9, 0.3..=1.5;
    /// The turn from each neighbour who goes the same way, towards the emptier side.
    spread = 0.65, 0.0..=1.5;
    /// The same for one who goes another way.
    spread_opposed = 1.8, 0.0..=4.0;
    /// The limit of all those turns together.
    max_turn = 0.67, 0.3..=1.2;
    /// The turn from a shoulder that is about to touch.
    shy_turn = 1.05, 0.0..=1.5;
    /// The same from a wall.
    wall_shyness = 0.5, 0.0..=1.0;
    /// The gap at which those two begin, in metres.
    shy_gap = 0.35, 0.05..=0.7;
    /// The gap from which people make way for one who has the right of way and goes their way, in metres.
    queue_gap = 0.13, 0.02..=0.33;
    /// Nobody makes way for one whom the time gap holds below this share of its speed.
    waiting_pace = 0.5, 0.0..=0.9;
    /// The cosine, between that one's intent and the way to them, from which people make way.
    give_way_onset = 0.02, -0.5..=0.4;
    /// How much lower that cosine is for one who stays stuck.
    wedged_onset = 0.64, 0.0..=1.0;
    /// How much they make way for one who is not yet impatient.
    give_way_readiness = 0.27, 0.0..=0.7;
    /// How much they step aside, against stepping back.
    give_way_aside = 0.9, 0.0..=1.5;
    /// The horizon in a dense crowd, in seconds.
    dense_horizon = 0.12, 0.1..=1.5;
    /// The crowding at which the horizon has shrunk to that.
    dense_crowding = 3.0, 0.3..=5.0;
    /// The room that an agent leaves between its body and a corner, in metres.
    corner_margin = 0.43, 0.08..=0.5;
    /// The most that it leaves, as a share of half the width of the way there.
    corner_share = 0.45, 0.1..=1.0;
}
