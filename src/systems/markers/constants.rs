//! Constants of BioCrowds. The thesis gives none, so they are chosen. Lengths are for a body of `USUAL_RADIUS`.

use crate::common::layout::{Ramp, constants};

constants! {
    /// The side of the cell that holds one marker, in metres. That makes 25 to the square metre.
    MARKER_CELL: f32 = 0.2;
    /// How far an agent sees markers, in cells.
    MARKER_SIGHT: u32 = 5;
    /// The width of the border over which a marker changes hands, in cells, so that rounding moves nobody far.
    MARKER_BORDER: f32 = 0.1;
    /// How many of the nearest bodies an agent competes with.
    RIVALS: u32 = 8;
    /// The length of the weighted mean, in cells, from which it walks at its full speed. Alone, it is about 1.5.
    FULL_STRIDE: f32 = 0.9;
    /// The lengths of its route, in cells, over which it comes to walk straight to its goal. Else it
    /// would never reach a goal beside a wall, where no markers are.
    HOMING_ROUTES: Ramp = Ramp(6.0, 3.0);
    /// The impatience from which it takes markers in a group's space after all.
    TRESPASSING_IMPATIENCE: f32 = 0.5;
}
