//! Constants of force areas and resistance areas.

use crate::common::layout::constants;

constants! {
    /// Forces, in metres per second, and resistances are added as whole multiples of this, so that their
    /// order does not matter. Chosen: a power of two, far below any speed that matters.
    SUM_UNIT: f32 = 1.0 / 8192.0;
}
