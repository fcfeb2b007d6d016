//! BioCrowds: the ground is strewn with markers, and an agent moves by the weighted mean of those that are
//! nearer to it than to anyone else (Hocevar, §2.1 and 3.3, after Bicho et al., "Simulating Crowds Based on
//! a Space Colonization Algorithm").
//!
//! No marker is stored: its place follows from its cell and the seed. The pass reads the grid, the walls and
//! the group spaces. It writes the velocity with which steering lets each such agent walk.

mod claim;
mod constants;

use glam::Vec2;

use crate::backend::pass::{EACH_SLOT, Stage, dispatch};
use crate::common::constants::*;
use crate::host::Host;
use crate::host::admission::Installed;
use crate::host::arrays::Array;
use crate::host::registry::Registry;
use crate::host::state::stored_state;
use crate::host::system::System;

/// By body.
pub(crate) const MARKER_VELOCITIES: Array<Vec2> = Array::texture("marker_velocities");

pub(crate) static CLAIM: Stage = Stage {
    runs_if: has_markers,
    gpu: &[dispatch("markers/claim", "claim_markers", EACH_SLOT)],
    cpu: claim::run,
};

#[derive(Clone, Debug, Default)]
struct Markers {
    /// Whether any agent has moved by them.
    are_used: bool,
}

stored_state! { Markers { are_used: "markers.are_used" = false } }

fn has_markers(host: &Host) -> bool {
    host.get::<Markers>().are_used
}

pub(crate) struct MarkerSystem;

impl System for MarkerSystem {
    fn declare(&self, registry: &mut Registry) {
        registry.state::<Markers>();
        registry.constants(constants::CONSTANTS);
        registry.switch("HAS_MARKERS", has_markers);
        registry.scratch(MARKER_VELOCITIES, |host, it| {
            usize::from(has_markers(host)) * it.slot_count as usize
        });
    }

    #[cfg(feature = "snapshot")]
    fn check_restored(
        &self,
        restored: &mut crate::host::restored::Restored,
    ) -> crate::error::Checked {
        let is_needed = restored.host.scene.profiles.iter().any(|it| it.traits & IS_BIOCROWDS != 0);
        crate::storage::checks::require!(
            has_markers(restored.host) || !is_needed,
            "`markers.are_used` is false, but an agent moves by markers"
        );
        Ok(())
    }

    fn install_agent(&self, host: &mut Host, &Installed { id, .. }: &Installed) {
        host.get_mut::<Markers>().are_used |=
            host.scene.profiles[id.slot as usize].traits & IS_BIOCROWDS != 0;
    }
}
