//! Checks the herds that a snapshot has restored.

use super::HERD_LEADER_STATES;
use super::constants::HERD_LEADERS;
use super::layout::Herds;
use crate::common::constants::*;
use crate::error::Checked;
use crate::host::restored::Restored;
use crate::storage::checks::*;

pub(crate) fn check(restored: &Restored) -> Checked {
    let (rules, herds) = (&restored.host.scene.formations, restored.host.get::<Herds>());
    check_equal("`scene.lore.flock_count`", herds.count, herds.ranges.end())?;
    let states = rules.iter().filter(|it| it.kind == FORMATION_HERD).map(|it| (it.state_index, 1));
    part("musters.flock_blocks", || herds.ranges.check(states, herds.count as usize))?;
    each("scene.drills", &**rules, |_, rule| {
        if rule.kind == FORMATION_HERD {
            require_ranges!(rule; leader_count: 3..=HERD_LEADERS, radius: 0.001..=FAR,
                least: 0.001..=FAR, greatest: rule.least * 1.00001..=FAR);
        }
        Ok(())
    })?;
    // A herd that has never had a member names slot 0.
    let slots = restored.states.len().max(1);
    each("formations.heads", restored.array(HERD_LEADER_STATES), |_, leader| {
        check_link("slot", leader.slot, slots)
    })
}
