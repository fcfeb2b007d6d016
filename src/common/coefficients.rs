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
            }
        }

        /// In the order of the fields.
        pub(crate) const COEFFICIENTS: &[Coefficient] =
            &[$(Coefficient { name: stringify!($name), usual: $usual, range: $range }),*];
    };
}

coefficients! {
    /// The width of the lane in which another is ahead, as a share of the two radii.
    lane_width = 0.68, 0.2..=1.2;
    /// The width of that lane's soft edge, in metres.
    lane_edge = 0.133, 0.02..=0.5;
    /// How far a follower goes by the speed of the one ahead, and not by the gap to it.
    lead_share = 0.71, 0.0..=0.9;
    /// Others add to crowding from this distance, in metres.
    crowding_range = 2.6, 0.8..=4.0;
    /// Added to the cosine by which those ahead count for more than those behind.
    pressure_behind = -0.299, -0.7..=0.5;
    /// How much someone who goes another way adds to pressure.
    pressure_opposed = 0.995, 0.0..=2.0;
    /// The pressure at which people begin to slow.
    pressure_onset = 1.12, 0.0..=2.0;
    /// How much more pressure slows them to `shuffle_share`.
    pressure_span = 0.56, 0.05..=2.0;
    /// The share of their speed at which they then shuffle.
    shuffle_share = 0.56, 0.2..=1.0;
    /// How much faster someone slow walks who is followed closely.
    tailed_hurry = 0.255, 0.0..=0.4;
    /// The turn from each whom an agent would pass too closely.
    dodge = 0.823, 0.0..=1.5;
    /// How many seconds before they pass that begins.
    dodge_time = 4.408, 0.5..=8.0;
    /// The room that is wanted between the two as they pass, in metres.
    dodge_room = 0.233, 0.0..=0.9;
    /// The angle by which people lean to their usual side in judging that, in radians.
    side_bias = 0.024, 0.002..=0.1;
    /// The turn with which people go round a place where many ways cross.
    detour = 0.55, 0.0..=1.0;
    /// The turn from each neighbour who goes the same way, towards the emptier side.
    spread = 0.6, 0.0..=2.0;
    /// The same for one who goes another way.
    spread_opposed = 1.77, 0.0..=4.0;
    /// The turn from a shoulder or a wall that is about to touch.
    shy_turn = 1.549, 0.0..=2.5;
    /// The gap at which that begins, in metres.
    shy_gap = 0.347, 0.05..=0.7;
    /// How far people in a crowd take the direction of those who go their way.
    alignment = 0.475, 0.0..=0.9;
    /// The gap from which people make way for one who has the right of way and goes their way, in metres.
    queue_gap = 0.17, 0.02..=0.33;
    /// Nobody makes way for one whom the time gap holds below this share of its speed.
    waiting_pace = 0.39, 0.0..=0.9;
    /// How much people make way for one who is not yet impatient.
    give_way_readiness = 0.12, 0.0..=0.7;
    /// How much they step aside, against stepping back.
    give_way_aside = 0.45, 0.1..=1.5;
    /// The room that an agent leaves between its body and a corner, in metres.
    corner_margin = 0.4, 0.08..=0.6;
    /// The most that it leaves, as a share of half the width of the way there.
    corner_share = 0.32, 0.1..=0.7;
    /// How far from a corner a crowd may pass, as a multiple of that half width, less 0.46 m.
    corner_sweep = 2.09, 1.2..=2.4;
}
