//! The life of an agent: it is added or a source brings it, it enters when there is room, it moves on
//! by the velocity that it chose, and the host reads it. Populations are from Hocevar, §3.2.
//!
//! The passes read the choices and the grid, and write the agents' states and the events.

mod advance;
mod backlog;
mod constants;
mod edit;
mod enter;
mod gather_frame;
pub(crate) mod host_steering;
pub(crate) mod instances;
pub(crate) mod population;
mod reports;
#[cfg(feature = "snapshot")]
mod restored;
mod running_source;
pub(crate) mod source;

use self::running_source::Sources;
use crate::backend::pass::joint::Joint;
use crate::backend::pass::{EACH_SLOT, Stage, Threads, always, dispatch};
use crate::common::records::State;
use crate::error::Result;
use crate::host::Host;
use crate::host::registry::Registry;
use crate::host::system::{Readout, System};
use crate::systems::progress;

pub(crate) static ADVANCE: Stage = Stage {
    runs_if: always,
    gpu: &[dispatch("lifecycle/advance", "advance", EACH_SLOT).joining(Joint::Move)],
    cpu: advance::run,
};

/// A check of progress must not see those who enter in its step, so they then enter after it.
const AFTER_CHECK: Threads =
    Threads::Count(|host, it| u32::from(progress::is_due(host)) * it.slot_count);
const WITHOUT_CHECK: Threads =
    Threads::Count(|host, it| u32::from(!progress::is_due(host)) * it.slot_count);

pub(crate) static ENTER: Stage = Stage {
    runs_if: |host| host.slots.anyone_waits(),
    gpu: &[
        dispatch("lifecycle/enter", "enter", WITHOUT_CHECK)
            .sifted_by("is_due_to_enter")
            .joining(Joint::Move),
        dispatch("lifecycle/enter", "enter", AFTER_CHECK).sifted_by("is_due_to_enter"),
    ],
    cpu: enter::run,
};

pub(crate) static APPLY_EDITS: Stage = Stage {
    runs_if: always,
    gpu: &[dispatch("lifecycle/edit", "apply_edit", Threads::Input)],
    cpu: edit::run,
};

pub(crate) static GATHER_FRAME: Stage = Stage {
    runs_if: always,
    gpu: &[dispatch("lifecycle/gather_frame", "gather_frame", EACH_SLOT)],
    cpu: gather_frame::run,
};

pub(crate) struct LifecycleSystem;

impl System for LifecycleSystem {
    fn declare(&self, registry: &mut Registry) {
        registry.state::<Sources>();
        registry.constants(constants::CONSTANTS);
        registry.transfer(instances::INSTANCES);
        registry.transfer(host_steering::HOST_STEERING);
    }

    #[cfg(feature = "snapshot")]
    fn check_restored(
        &self,
        restored: &mut crate::host::restored::Restored,
    ) -> crate::error::Checked {
        restored::check(restored.host)
    }

    fn gather_agents(&self, host: &mut Host) {
        running_source::release_all(host);
    }

    fn wants_states(&self, host: &Host) -> bool {
        running_source::wants_states(host)
    }

    fn see_states(&self, host: &mut Host, states: Option<&[State]>) {
        running_source::move_up(host, states);
    }

    fn before_step(&self, host: &mut Host) -> Result<()> {
        running_source::let_in(host)
    }

    fn read_back(&self, host: &mut Host, readout: &Readout) {
        reports::take_in(host, readout);
    }
}
