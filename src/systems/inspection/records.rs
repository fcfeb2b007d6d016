//! The record by which the back ends are compared.

use crate::common::layout::records;
use crate::common::records::Choice;
use crate::limits;

records! {
    /// What `steer` saw and chose for one slot.
    struct SteerProbe {
        choice: Choice,
        /// The slots of its neighbours, nearest first, and then `NONE`.
        neighbours: [u32; limits::MAX_NEIGHBOURS],
        /// The least change of a score that would have made another candidate win a round.
        /// Only the CPU measures it.
        closest_call: f32,
        padding: u32,
    }
}
