//! The records of marching blocks.

use glam::Vec2;

use crate::common::layout::records;

records! {
    /// One slot of a block. They are in order from the front, and a place is an index among them.
    struct BlockSlot {
        /// Ahead of the leader, and to its left.
        offset: Vec2 = "offset",
        /// How far behind the row ahead it is.
        link: f32 = "link",
        padding: u32,
    }

    /// The front of a block, from one step to the next. `TRACK_POINTS` points of its track go with it.
    struct BlockFront {
        /// Where the leader would be without its dodges.
        tip: Vec2 = "tip",
        heading: Vec2 = "heading",
        velocity: Vec2 = "velocity",
        /// Where the leader is, and its rank and its flags. The flags are 0 once it is gone.
        position: Vec2 = "position",
        rank: f32 = "rank",
        flags: u32 = "flags",
        serial: u32 = "serial",
        point_gap: f32 = "crumb_gap",
        /// The speed that its members allow the leader.
        pace: f32 = "pace",
        /// One more than the last place that is taken.
        end: u32 = "end",
    }
}
