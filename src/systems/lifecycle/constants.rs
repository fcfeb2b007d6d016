//! Constants of moving agents on.

use crate::common::layout::constants;

constants! {
    /// The time constant of impatience, in seconds.
    PATIENCE_TIME: f32 = 1.5;
}
