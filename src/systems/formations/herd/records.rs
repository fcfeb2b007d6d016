//! The records of herds.

use glam::Vec2;

use crate::common::layout::records;

records! {
    /// A herd, from one step to the next. It has `HERD_LEADERS` entries in the array of leaders.
    struct HerdState {
        centre: Vec2 = "centre",
        velocity: Vec2 = "velocity",
        /// As complex numbers: its leader in the direction e is at centre + even e + odd ē.
        even: Vec2 = "even",
        odd: Vec2 = "odd",
        /// The goal whose end it has come to, if the traits are not 0.
        end_goal: Vec2 = "end_goal",
        end_traits: u32 = "end_traits",
        serial: u32 = "serial",
        /// How many leaders it should have, how many it has, and the first that it lacks.
        count: u32 = "count",
        filled: u32 = "filled",
        vacancy: u32 = "vacancy",
        rank: f32 = "rank",
        /// Whether it has ever had all its leaders.
        settled: u32 = "settled",
        padding: u32,
    }

    /// One leader of a herd or, if the slot is `NONE`, where one should be.
    struct HerdLeader {
        position: Vec2 = "position",
        slot: u32 = "slot",
        id: u32 = "id",
        triangle: u32 = "triangle",
        padding: u32,
    }
}
