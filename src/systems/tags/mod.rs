//! Tags, and the coarse grids in which agents of a kind are found from far off. It is throng's own.
//!
//! It has no pass. The census of the behaviours fills the tally, and state machines, herds and force
//! areas read that.

pub(crate) mod agent_tags;
pub(crate) mod constants;
pub(crate) mod records;
#[cfg(feature = "snapshot")]
pub(crate) mod restored;
pub(crate) mod search;
mod tally;

use self::agent_tags::Tags;
use crate::common::records::Globals;
use crate::error::Result;
use crate::host::Host;
use crate::host::admission::Installed;
use crate::host::arrays::Array;
use crate::host::registry::Registry;
use crate::host::system::{Cause, System};

/// What the census has counted; `tally.rs` says where.
pub(crate) const TALLY: Array<u32> = Array::atomic("tally");

pub(crate) struct TagSystem;

impl System for TagSystem {
    fn declare(&self, registry: &mut Registry) {
        registry.state::<Tags>();
        registry.constants(constants::CONSTANTS);
        registry.records(records::RECORDS);
        registry.table("tag_grids", |host| &mut host.get_mut::<Tags>().grids);
        registry.scratch(TALLY, |host, globals| {
            if host.scene.extras.is_empty() { 0 } else { globals.tally_length() }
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
        agent_tags::install_extras(host, installed);
    }

    fn uninstall_agent(&self, host: &mut Host, slot: u32, _: Cause) {
        agent_tags::uninstall_extras(host, slot);
    }

    fn before_step(&self, host: &mut Host) -> Result<()> {
        agent_tags::tune_tag_grids(host);
        Ok(())
    }

    fn fill_globals(&self, host: &Host, globals: &mut Globals) {
        globals.tag_grid_count = host.get::<Tags>().grids.len() as u32;
        globals.force_grid = agent_tags::tag_grid(host, 0);
    }
}
