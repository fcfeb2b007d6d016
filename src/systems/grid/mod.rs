//! The hashed grid, by which every other system finds the agents near a point.
//!
//! The pass reads the agents' states, and writes their bodies in the order of their cells. A GPU
//! sorts a second layer of things, the proxies, in the same arrays.

pub(crate) mod buckets;
pub(crate) mod cells;
pub(crate) mod constants;
pub(crate) mod sort;

use glam::{UVec2, Vec2};

use self::cells::stride_for;
use self::constants::*;
use crate::backend::pass::joint::Joint;
use crate::backend::pass::{EACH_SLOT, Stage, Threads, always, dispatch};
use crate::common::records::{Body, Globals, Intention};
use crate::host::Host;
use crate::host::arrays::{Array, Length};
use crate::host::registry::Registry;
use crate::host::system::System;

/// The fewest buckets. No search spans as many cells as a row of these has.
pub(crate) const MIN_BUCKETS: u32 = 8192;
/// If more cells of a world than this would share a bucket, they are made twice as wide: the crowd
/// is thin, so its searches are wide, and each would meet the bodies of all those cells.
const SPARSE_WRAPS: f32 = 4.0;

const EACH_RUN: Threads = Threads::Count(|_, globals| all_buckets(globals) / SCAN_RUN);
const EACH_BLOCK: Threads = Threads::Count(|_, globals| all_buckets(globals) / SCAN_BLOCK);

/// It also counts the step, as it runs exactly once in each. On a GPU the agents have been counted in
/// their buckets by the intent pass.
pub(crate) static SORT: Stage = Stage {
    runs_if: always,
    gpu: &[
        dispatch("grid/scan", "scan_buckets", EACH_RUN).joining(Joint::Scan),
        dispatch("grid/sort", "gather_bodies", EACH_SLOT).joining(Joint::Gather),
        dispatch("grid/sort", "clear_block_sums", EACH_BLOCK).joining(Joint::Gather),
    ],
    cpu: sort::run,
};

fn all_buckets(globals: &Globals) -> u32 {
    globals.bucket_count + globals.proxy_buckets
}

pub(crate) struct GridSystem;

impl System for GridSystem {
    fn declare(&self, registry: &mut Registry) {
        registry.constants(constants::CONSTANTS);
        let slots: Length = |_, globals| globals.slot_count as usize;
        let things: Length = |_, globals| (globals.slot_count + globals.proxy_count) as usize;
        registry.scratch(Array::atomic("counts"), |_, it| all_buckets(it) as usize);
        registry.scratch(Array::atomic("last_tickets"), |_, it| all_buckets(it) as usize);
        registry
            .scratch(Array::atomic("block_sums"), |_, it| (all_buckets(it) / SCAN_BLOCK) as usize);
        registry.scratch(Array::<u32>::texture("starts"), |_, it| all_buckets(it) as usize + 1);
        registry.scratch(Array::<UVec2>::texture("tickets"), things);
        // By slot: the index of its body.
        registry.scratch(Array::<u32>::buffer("places"), slots);
        registry.scratch(Array::<Vec2>::texture("points"), slots);
        registry.scratch(Array::<Body>::texture("bodies"), slots);
        registry.scratch(Array::<Intention>::texture("intentions"), slots);
    }

    fn fill_globals(&self, _: &Host, globals: &mut Globals) {
        globals.bucket_count = (5 * globals.slot_count / 4).next_power_of_two().max(MIN_BUCKETS);
        globals.row_stride = stride_for(globals.bucket_count);
        let area = (globals.mesh_max - globals.mesh_min).element_product();
        let wraps = area / (CELL * CELL * globals.bucket_count as f32);
        globals.cell = if wraps > SPARSE_WRAPS { 2.0 * CELL } else { CELL };
    }
}
