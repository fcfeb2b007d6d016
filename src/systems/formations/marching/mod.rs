//! Marching blocks, whose members keep slots behind a leader and flow round obstacles (Salehi and Sung,
//! "Realistic Multi-Agent Formation Using Discretionary Group Behavior").
//!
//! The passes read the walls and the grid, and write each member's follow target.

mod assign_slots;
pub(crate) mod constants;
pub(crate) mod layout;
mod march;
mod records;
#[cfg(feature = "snapshot")]
pub(crate) mod restored;
mod subleaders;
mod track;

use glam::Vec2;

use self::constants::*;
use self::layout::Blocks;
use self::records::BlockFront;
use crate::backend::pass::joint::Joint;
use crate::backend::pass::{EACH_SLOT, Stage, Threads, dispatch};
use crate::common::constants::*;
use crate::host::Host;
use crate::host::arrays::Array;
use crate::host::registry::Registry;
use crate::systems::formations::members::EACH_FORMATION;
use crate::systems::formations::members::membership::Formations;

const BLOCK_FRONTS: Array<BlockFront> = Array::buffer("block_fronts");
/// `TRACK_POINTS` for each front, the newest first.
const TRACKS: Array<Vec2> = Array::buffer("track_points");

fn has_blocks(host: &Host) -> bool {
    host.get::<Formations>().has_members(FORMATION_BLOCK)
}

/// A thread for each slot of a block, and for each word of a block's tally.
const EACH_WORD: Threads = Threads::Count(|host, _| {
    let blocks = host.get::<Blocks>();
    (blocks.slots.len() as u32).max(blocks.count * BLOCK_TALLY_WORDS)
});

pub(crate) static MARCH: Stage = Stage {
    runs_if: has_blocks,
    gpu: &[
        dispatch("formations/marching/claim_place", "claim_place", EACH_SLOT).joining(Joint::Bid),
        dispatch("formations/marching/assign_slots", "grant_places", EACH_SLOT),
        dispatch("formations/marching/update_block", "update_block", EACH_FORMATION)
            .joining(Joint::Formation),
        dispatch("formations/marching/assign_slots", "swap_places", EACH_SLOT),
        dispatch("formations/marching/march", "march", EACH_SLOT),
    ],
    cpu: march::run,
};

/// A GPU clears the claims after their last use, where that takes no dispatch of its own.
pub(crate) static CLEAR_HOLDERS: Stage = Stage {
    runs_if: has_blocks,
    gpu: &[dispatch("formations/marching/clear_holders", "clear_holders", EACH_WORD)
        .joining(Joint::Scan)],
    cpu: |_| (),
};

pub(crate) static FIND_SUBLEADERS: Stage = Stage {
    runs_if: has_blocks,
    gpu: &[dispatch("formations/marching/subleaders", "find_subleaders", EACH_SLOT)
        .joining(Joint::Search)],
    cpu: subleaders::run,
};

pub(super) fn declare(registry: &mut Registry) {
    registry.state::<Blocks>();
    registry.constants(constants::CONSTANTS);
    registry.records(records::RECORDS);
    registry.table("block_slots", |host| &mut host.get_mut::<Blocks>().slots);
    registry.kept(BLOCK_FRONTS, "formations.vans", |host, _| host.get::<Blocks>().count as usize);
    registry.kept(TRACKS, "formations.crumbs", |host, _| {
        host.get::<Blocks>().count as usize * TRACK_POINTS as usize
    });
    registry.scratch(Array::atomic("slot_holders"), |host, _| 2 * host.get::<Blocks>().slots.len());
    registry.scratch(Array::atomic("block_tallies"), |host, _| {
        (host.get::<Blocks>().count * BLOCK_TALLY_WORDS) as usize
    });
}
