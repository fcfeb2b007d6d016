//! Checks the sources that a snapshot has restored.

use super::running_source::{RunningSource, Sources};
use crate::error::{Checked, check_range};
use crate::host::Host;
use crate::storage::checks::*;
use crate::systems::proxies::proxy::Purpose;
use crate::world::mesh::restored::MESH_EXTENT;

pub(super) fn check(host: &Host) -> Checked {
    each("springs", &host.get::<Sources>().all, |_, running| check_source(host, running))
}

fn check_source(host: &Host, running: &RunningSource) -> Checked {
    let RunningSource { source, spots, brought, .. } = running;
    source.check()?;
    source.agents.iter().try_for_each(|agent| agent.check())?;
    let has_space = source.proxies.iter().any(|proxy| proxy.purpose == Purpose::GroupSpace);
    require!(!has_space, "it gives its agents the space of a social group");
    let has_spots = !spots.is_empty() && !spots.iter().any(Vec::is_empty);
    require!(has_spots, "it has no spot to enter at");
    part("spots", || check_numbers(spots, MESH_EXTENT))?;
    check_equal("the length of `brought`", brought.len(), source.group_sizes.len())?;
    part("brought", || check_numbers(brought, 0.0))?;
    check_number("due", running.due, f64::MAX)?;
    if !running.is_dry() {
        // One step would bring all who were due before.
        let earliest = host.time_at(host.setting.step_count.saturating_sub(1));
        check_range("due", running.due, earliest..=f64::INFINITY)?;
    }
    part("guests", || check_numbers(&running.guests, f64::MAX))?;
    part("backlog", || running.backlog.check_restored(brought.len(), host.slots.added()))
}
