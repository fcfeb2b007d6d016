//! Checks the blocks that a snapshot has restored.

use super::BLOCK_FRONTS;
use super::layout::{Blocks, LEAST_POINT_GAP};
use crate::common::constants::*;
use crate::error::Checked;
use crate::host::restored::{Restored, check_direction};
use crate::limits::MAX_SLOTS;
use crate::storage::checks::*;

pub(crate) fn check(restored: &Restored) -> Checked {
    let (scene, blocks) = (&restored.host.scene, restored.host.get::<Blocks>());
    let rules = || scene.formations.iter().filter(|rule| rule.kind == FORMATION_BLOCK);
    check_equal("`scene.van_count`", blocks.count, blocks.front_ranges.end())?;
    let fronts = rules().map(|rule| (rule.state_index, 1));
    part("musters.van_blocks", || blocks.front_ranges.check(fronts, blocks.count as usize))?;
    let slots = rules().map(|rule| (rule.first_block_slot, rule.block_slot_count));
    part("musters.post_blocks", || blocks.slot_ranges.check(slots, blocks.slots.len()))?;
    check_equal(
        "the length of `scene.posts`",
        blocks.slots.len(),
        blocks.slot_ranges.end() as usize,
    )?;
    each("scene.drills", &*scene.formations, |_, rule| {
        if rule.kind == FORMATION_BLOCK {
            check_link("leader", rule.leader, scene.member_goals.len())?;
            require_ranges!(rule; block_slot_count: 2..=u32::MAX, columns: 1..=MAX_SLOTS as u32,
                serial: 1..=u32::MAX, point_gap: LEAST_POINT_GAP..=FAR, half_width: 0.0..=FAR);
        }
        Ok(())
    })?;
    each("formations.vans", restored.array(BLOCK_FRONTS), |_, front| {
        // One without a serial has yet to start.
        if front.serial != 0 {
            require_ranges!(front; point_gap: LEAST_POINT_GAP..=FAR);
            check_direction("heading", front.heading)?;
        }
        Ok(())
    })
}
