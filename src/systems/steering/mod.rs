//! Steering: every agent takes the candidate velocity with the highest preference
//! m(v) = m^VO + w_g m^VC + w_v m^des + w_i m^VI (Ren et al., "Group Modeling: a Unified Velocity-based
//! Approach", Eq. 6 and 13). Courtesy before the choice, and the safety rule after it, are throng's own.
//!
//! The pass reads the grid, the walls, and the desired velocities and connections that the other
//! systems have written. It writes each agent's choice. `steer.rs` runs the three folders in turn:
//! perception, courtesy and choice. On the CPU each lane of a SIMD vector holds one agent.

pub(crate) mod choice;
mod constants;
mod courtesy;
pub(crate) mod perception;
mod settling;
pub(crate) mod steer;

use crate::backend::pass::{EACH_SLOT, Stage, always, dispatch};
use crate::common::constants::*;
use crate::common::records::Choice;
use crate::host::Host;
use crate::host::admission::Installed;
use crate::host::arrays::Array;
use crate::host::registry::Registry;
use crate::host::state::stored_state;
use crate::host::system::System;

pub(crate) static STEER: Stage = Stage {
    runs_if: always,
    gpu: &[dispatch("steering/steer", "steer", EACH_SLOT)],
    cpu: steer::run,
};

#[derive(Clone, Debug, Default)]
struct Steering {
    /// Whether any agent has avoided by half-planes.
    has_orca: bool,
}

stored_state! { Steering { has_orca: "scene.has_orca" } }

pub(crate) struct SteeringSystem;

impl System for SteeringSystem {
    fn declare(&self, registry: &mut Registry) {
        registry.state::<Steering>();
        registry.constants(constants::CONSTANTS);
        registry.constants(perception::constants::CONSTANTS);
        registry.constants(courtesy::constants::CONSTANTS);
        registry.constants(choice::constants::CONSTANTS);
        registry.generated.push(("steering/sample_patterns", choice::sampling::patterns_in_wgsl));
        registry.switch("HAS_ORCA", |host| host.get::<Steering>().has_orca);
        // The CPU's are the workspace `Vec<Choice>`.
        registry
            .scratch(Array::<Choice>::texture("choices"), |_, globals| globals.slot_count as usize);
    }

    fn install_agent(&self, host: &mut Host, &Installed { id, .. }: &Installed) {
        host.get_mut::<Steering>().has_orca |=
            host.scene.profiles[id.slot as usize].traits & IS_ORCA != 0;
    }
}
