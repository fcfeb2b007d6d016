//! Notices agents who are stuck, and goals that cannot be reached. It is throng's own.
//!
//! Once a second, the pass compares the length of each agent's route with the least that it has been.
//! It sets the flags `STALLED` and `STUCK`, and raises events.

mod check;

use glam::Vec2;

use crate::backend::pass::joint::Joint;
use crate::backend::pass::{EACH_SLOT, Stage, dispatch};
use crate::common::layout::{constants, records};
use crate::host::Host;
use crate::host::arrays::Array;
use crate::host::registry::Registry;
use crate::host::system::System;

/// The seconds between two checks. Chosen to make their cost negligible.
const CHECK_INTERVAL: f64 = 1.0;

constants! {
    /// An agent is stuck after this many seconds without progress. Chosen.
    STUCK_TIME: f32 = 30.0;
    /// It is stalled after this many, and may then claim a turn. Chosen.
    STALL_TIME: f32 = 8.0;
    /// Getting nearer by this many of its radii is progress. Chosen.
    PROGRESS_RADII: f32 = 0.5;
    /// It takes a walk of this many radii for a follower, whose goal moves, and behind a shut door, where
    /// jostling leads nowhere. Chosen.
    WALK_RADII: f32 = 10.0;
}

records! {
    /// What the last check saw of an agent, by slot.
    struct Progress {
        /// Its goal or, for a follower, where it last made progress.
        anchor: Vec2 = "anchor",
        /// One more than its id, or 0 if it was not on its way.
        owner: u32 = "owner",
        route: u32 = "route",
        /// The least that its route has been long, and the step in which it last made progress.
        least: f32 = "least",
        since: u32 = "since",
        /// The edge that it had to pass next, and the mesh that this belongs to.
        bottleneck: u32 = "bottleneck",
        mesh_epoch: u32 = "mesh_epoch",
        /// Whether it was on a detour, and whether no open way led to its goal.
        detoured: u32 = "detoured",
        cut_off: u32 = "cut_off",
    }
}

const PROGRESS: Array<Progress> = Array::records("progress");
/// By edge of the mesh: the last step in which a check found that someone had got through it.
const PASSED_AT: Array<u32> = Array::atomic("passed_at");

pub(crate) fn is_due(host: &Host) -> bool {
    host.scene.needs_plans() && host.setting.step_count.is_multiple_of(host.step_at(CHECK_INTERVAL))
}

pub(crate) static CHECK: Stage = Stage {
    runs_if: is_due,
    gpu: &[
        dispatch("progress/check", "note_passages", EACH_SLOT).joining(Joint::Move),
        dispatch("progress/check", "check_progress", EACH_SLOT),
    ],
    cpu: check::run,
};

pub(crate) struct ProgressSystem;

impl System for ProgressSystem {
    fn declare(&self, registry: &mut Registry) {
        registry.constants(CONSTANTS);
        registry.records(RECORDS);
        registry.kept(PROGRESS, "progress?", |host, globals| {
            if host.scene.needs_plans() { globals.slot_count as usize } else { 0 }
        });
        registry.scratch(PASSED_AT, |_, globals| globals.edge_count as usize);
    }

    #[cfg(feature = "snapshot")]
    fn check_restored(
        &self,
        restored: &mut crate::host::restored::Restored,
    ) -> crate::error::Checked {
        let now = restored.host.setting.step_count;
        crate::storage::checks::each("progress", restored.array(PROGRESS), |_, record| {
            crate::error::check_range("since", record.since, 0..=now)
        })
    }
}
