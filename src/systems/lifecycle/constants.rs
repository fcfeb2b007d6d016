//! Constants of moving agents on. They are chosen.

use crate::common::layout::constants;

constants! {
    /// The time constant of impatience, in seconds.
    PATIENCE_TIME: f32 = 1.5;
    /// An agent faces along its velocity plus this share of its desired velocity.
    FACING_DESIRE_SHARE: f32 = 0.3;
}
