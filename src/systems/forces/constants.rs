//! Constants of force areas and resistance areas.

use crate::common::layout::constants;

constants! {
    /// Forces and resistances are added in whole parts of this, so that their order does not matter.
    SUM_UNIT: f32 = 1.0 / 8192.0;
}
