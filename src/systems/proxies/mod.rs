//! Proxies: discs that others avoid though they are not bodies, and by which an agent shows aggression,
//! priority, authority or care (Yeh et al., "Composite Agents").
//!
//! The host keeps a rule for each. The passes move and size the proxies, sort them into the grid, and
//! change the desired velocity of the agents who see one.

mod avoid;
pub(crate) mod commands;
mod cones;
pub(crate) mod constants;
mod kinds;
mod list_nearby;
pub(crate) mod proxy;
pub(crate) mod records;
#[cfg(feature = "snapshot")]
mod restored;
mod sight;
pub(crate) mod sort;
mod update;

use self::commands::Proxies;
use self::records::{ProxyState, SeenProxy};
use crate::backend::pass::joint::Joint;
use crate::backend::pass::{Stage, Threads, dispatch};
use crate::common::records::Globals;
use crate::host::Host;
use crate::host::admission::Installed;
use crate::host::arrays::{Array, Length};
use crate::host::registry::Registry;
use crate::host::shared_arrays::NEAR_PROXY_LIST;
use crate::host::system::System;
use crate::ids::AgentId;
use crate::systems::grid::MIN_BUCKETS;
use crate::systems::grid::cells::stride_for;

const PROXY_STATES: Array<ProxyState> = Array::records("proxies");
const EACH_PROXY: Threads = Threads::Count(|_, globals| globals.proxy_count);

fn has_proxies(host: &Host) -> bool {
    !host.get::<Proxies>().is_empty()
}

/// On a GPU it also counts the proxies of each bucket, so that the grid's scan covers them.
pub(crate) static UPDATE: Stage = Stage {
    runs_if: has_proxies,
    gpu: &[dispatch("proxies/update", "update_proxy", EACH_PROXY)],
    cpu: update::run,
};

pub(crate) static SORT: Stage = Stage {
    runs_if: has_proxies,
    gpu: &[dispatch("proxies/sort", "gather_proxies", EACH_PROXY).joining(Joint::Gather)],
    cpu: sort::run,
};

/// On a GPU it also finds the protectors' threats, which need the finished grid.
pub(crate) static AVOID: Stage = Stage {
    runs_if: has_proxies,
    gpu: &[
        dispatch("proxies/threat", "find_threat", EACH_PROXY).joining(Joint::Search),
        dispatch("proxies/list_nearby", "list_nearby", EACH_PROXY).joining(Joint::Search),
        dispatch("proxies/avoid", "avoid_proxies", Threads::Listed(NEAR_PROXY_LIST, has_proxies)),
    ],
    cpu: avoid::run,
};

pub(crate) struct ProxySystem;

impl System for ProxySystem {
    fn declare(&self, registry: &mut Registry) {
        registry.state::<Proxies>();
        registry.constants(constants::CONSTANTS);
        registry.records(records::RECORDS);
        registry.table("proxy_rules", |host| &mut host.get_mut::<Proxies>().rules);
        registry.table("region_corners", |host| &mut host.get_mut::<Proxies>().region_corners);
        let proxies: Length = |_, globals| globals.proxy_count as usize;
        registry.kept(PROXY_STATES, "proxies", proxies);
        registry.scratch(Array::<SeenProxy>::texture("seen_proxies"), proxies);
        registry.scratch(Array::atomic("listed"), |_, it| {
            (it.proxy_count.min(1) * it.slot_count) as usize
        });
    }

    #[cfg(feature = "snapshot")]
    fn check_restored(
        &self,
        restored: &mut crate::host::restored::Restored,
    ) -> crate::error::Checked {
        restored::check(restored)
    }

    fn install_agent(&self, host: &mut Host, installed: &Installed) {
        commands::install_parent(host, installed.id);
    }

    fn forget_agent(&self, host: &mut Host, id: AgentId) {
        commands::forget_proxies(host, id);
    }

    fn fill_globals(&self, host: &Host, globals: &mut Globals) {
        let proxies = host.get::<Proxies>();
        (globals.proxy_count, globals.proxy_range) = (proxies.rules.len() as u32, proxies.range);
        globals.proxy_buckets = match globals.proxy_count {
            0 => 0,
            count => (2 * count).next_power_of_two().max(MIN_BUCKETS / 4),
        };
        globals.proxy_stride = stride_for(globals.proxy_buckets);
    }
}
