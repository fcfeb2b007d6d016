//! Navigation: from an agent's goal to its desired velocity, by a route round the walls. It is
//! throng's own; `docs/architecture.md` describes the routes.
//!
//! The pass reads the mesh, the route fields, and the goals and follow targets that higher systems
//! have written. It writes each agent's aim, rank and desired velocity, and reports arrivals.

mod congestion;
pub(crate) mod constants;
mod desired_velocity;
pub(crate) mod destinations;
mod funnel;
pub(crate) mod line_of_sight;
pub(crate) mod plan;
pub(crate) mod plan_schedule;
mod route;
pub(crate) mod walls;

use crate::backend::pass::joint::Joint;
use crate::backend::pass::{EACH_SLOT, Stage, Threads, always, dispatch};
use crate::host::Host;
use crate::host::arrays::Array;
use crate::host::registry::Registry;
use crate::host::shared_arrays::PLANNER_LIST;
use crate::host::system::System;

/// By edge of the mesh: how many agents queue for it.
pub(crate) const QUEUES: Array<u32> = Array::atomic("queues");

const EACH_EDGE: Threads = Threads::Count(|_, globals| globals.edge_count);

pub(crate) static CHOOSE_DESIRED_VELOCITIES: Stage = Stage {
    runs_if: always,
    gpu: &[
        dispatch("navigation/list_planners", "list_planners", EACH_SLOT),
        dispatch("navigation/plan", "plan", Threads::Listed(PLANNER_LIST, has_plans)),
    ],
    cpu: desired_velocity::run,
};

pub(crate) static COUNT_QUEUES: Stage = Stage {
    runs_if: |host| !host.scene.terrain.mesh.is_empty(),
    gpu: &[
        dispatch("navigation/clear_queues", "clear_queues", EACH_EDGE).joining(Joint::Gather),
        dispatch("navigation/congestion", "count_queues", EACH_SLOT).joining(Joint::Move),
    ],
    cpu: congestion::run,
};

fn has_plans(host: &Host) -> bool {
    host.scene.needs_plans()
}

pub(crate) struct NavigationSystem;

impl System for NavigationSystem {
    fn declare(&self, registry: &mut Registry) {
        registry.constants(constants::CONSTANTS);
        registry.switch("HAS_PLANS", has_plans);
        registry.scratch(QUEUES, |_, globals| globals.edge_count as usize);
    }
}
