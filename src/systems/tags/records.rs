//! The record of a tag grid.

use crate::common::layout::records;

records! {
    /// A coarse grid of one kind of agent that others look out for.
    struct TagGrid {
        /// It lists the agents with any of these tags; if 0, those who have a force or resistance area.
        tags: u32 = "tags",
        /// The side of a cell, and the farthest that anyone looks, in metres.
        cell: f32 = "cell",
        range: f32 = "range",
        padding: u32,
    }
}
