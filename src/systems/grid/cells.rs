//! The cells of the hashed grid, and their buckets.
//!
//! Cell (x, y) has bucket x + y * stride, wrapped. The cells of a row are then one run of the
//! sorted array, and a search reads a few runs instead of many cells.

use glam::{IVec2, Vec2};

use crate::common::geometry::floor;
use crate::common::records::Globals;

/// The cells of the agents, or the larger ones of the proxies, and their buckets.
#[derive(Clone, Copy)]
pub(crate) struct Layer {
    pub cell: f32,
    pub count: u32,
    pub stride: u32,
}

impl Layer {
    #[inline(always)]
    pub fn of_agents(globals: &Globals) -> Self {
        Self { cell: globals.cell, count: globals.bucket_count, stride: globals.row_stride }
    }
}

/// The buckets from a cell to the one above it. It is odd, so that a long corridor uses every bucket
/// whichever way it runs.
pub(crate) fn stride_for(buckets: u32) -> u32 {
    (buckets.isqrt() + 2) | 1
}

#[inline(always)]
pub(super) fn cell_of(layer: Layer, point: Vec2) -> IVec2 {
    floor(point * (1.0 / layer.cell))
}

#[inline(always)]
pub(super) fn bucket_of(layer: Layer, cell: IVec2) -> u32 {
    (cell.y as u32).wrapping_mul(layer.stride).wrapping_add(cell.x as u32) & (layer.count - 1)
}

#[inline(always)]
pub(crate) fn bucket_at(layer: Layer, point: Vec2) -> u32 {
    bucket_of(layer, cell_of(layer, point))
}
