//! The record of a tag grid.

use crate::common::layout::records;

records! {
    /// Those whom some agents look out for. Each tag grid has a coarse grid of its own.
    struct TagGrid {
        /// The agents with any of these; with none, those who have an area round them.
        tags: u32 = "tags",
        /// The side of a cell, and the farthest that anyone looks, in metres.
        cell: f32 = "cell",
        range: f32 = "range",
        padding: u32,
    }
}
