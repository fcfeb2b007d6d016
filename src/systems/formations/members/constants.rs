//! Constants that several kinds of formation share. Every value was chosen for throng.

use crate::common::constants::*;
use crate::common::layout::constants;

constants! {
    /// This near to its place, in metres, a member has arrived.
    HALTING_RANGE: f32 = 0.6;
    /// With more impatience than this, from 0 to 1, a member halts short of its place.
    HALTING_IMPATIENCE: f32 = 0.5;
    /// `FollowTarget::crowd_radius` in a block or a herd, in spacings.
    FORMATION_CROWD_RADIUS: f32 = 3.0;
    /// The highest rank from which a block's members count theirs.
    RANK_MARCHING: f32 = 0.5 * RANK_RESTING;
    /// The side of a square that one look into the wall grid covers, in metres.
    WALL_PATCH: f32 = 1.4;
    /// The most such squares along each side of a box.
    MAX_WALL_PATCHES: f32 = 16.0;
}
