//! Force areas, which push, and resistance areas and slow ground, which hold back (Liu and Chen,
//! "A Group Behavior Model of Real-time Crowds in Virtual Environments", §IV.A and V).
//!
//! The pass reads the zones of the world and the tag grid of the agents who have an area round them,
//! and changes desired velocities.

mod apply;
mod constants;
mod records;
#[cfg(feature = "snapshot")]
mod restored;
mod zones;

use self::zones::Zones;
use crate::backend::pass::{EACH_SLOT, Stage, dispatch};
use crate::common::constants::*;
use crate::common::records::Globals;
use crate::error::Checked;
use crate::host::Host;
use crate::host::registry::Registry;
use crate::host::system::System;
use crate::systems::tags::agent_tags::{Tags, tag_grid};

pub(crate) static APPLY: Stage = Stage {
    runs_if: |host| host.get::<Tags>().with_areas > 0 || !host.get::<Zones>().table.is_empty(),
    gpu: &[dispatch("forces/apply", "apply_forces", EACH_SLOT)],
    cpu: apply::run,
};

/// Whether the pass will search a tag grid, which the census must then fill.
pub(crate) fn searches_a_tag_grid(host: &Host) -> bool {
    (APPLY.runs_if)(host) && tag_grid(host, 0) != NONE
}

pub(crate) struct ForceSystem;

impl System for ForceSystem {
    fn declare(&self, registry: &mut Registry) {
        registry.state::<Zones>();
        registry.constants(constants::CONSTANTS);
        registry.records(records::RECORDS);
        registry.switch("HAS_ZONES", |host| !host.get::<Zones>().table.is_empty());
        registry.table("zones", |host| &mut host.get_mut::<Zones>().table);
    }

    #[cfg(feature = "snapshot")]
    fn check_restored(&self, restored: &mut crate::host::restored::Restored) -> Checked {
        restored::check(restored.host)
    }

    fn load_world(&self, host: &mut Host) -> Checked {
        Ok(zones::load_zones(host)?)
    }

    fn fill_globals(&self, host: &Host, globals: &mut Globals) {
        globals.zone_count = host.get::<Zones>().table.len() as u32;
    }
}
