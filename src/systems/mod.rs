//! The systems, one idea to a folder, and the list of passes that make a step.
//!
//! This is the only file that names them all. `shaders/` has a folder for each, in which most files
//! have the name of their twin here. `CONTRIBUTING.md` shows how to add one.

pub(crate) mod behaviours;
pub(crate) mod forces;
pub(crate) mod formations;
pub(crate) mod grid;
pub(crate) mod groups;
pub(crate) mod inspection;
pub(crate) mod lifecycle;
pub(crate) mod markers;
pub(crate) mod navigation;
mod parking;
mod progress;
pub(crate) mod proxies;
pub(crate) mod right_of_way;
pub(crate) mod steering;
pub(crate) mod tags;

#[cfg(all(test, feature = "gpu"))]
mod shader_tests;

use std::sync::LazyLock;
use std::time::Duration;

use self::formations::{herd, marching, social};

use crate::backend::pass::{Schedule, Stage};
use crate::error::Result;
use crate::host::registry::Registry;
use crate::host::system::System;
use crate::simulation::Simulation;
use crate::simulation::builder::SimulationBuilder;

/// A system may import those below it. They hear of a change in this order.
static SYSTEMS: &[&dyn System] = &[
    &inspection::InspectionSystem,
    &lifecycle::LifecycleSystem,
    &steering::SteeringSystem,
    &markers::MarkerSystem,
    &right_of_way::RightOfWaySystem,
    &parking::ParkingSystem,
    &progress::ProgressSystem,
    &behaviours::BehaviourSystem,
    &forces::ForceSystem,
    &formations::FormationSystem,
    &tags::TagSystem,
    &proxies::ProxySystem,
    &groups::GroupSystem,
    &navigation::NavigationSystem,
    &grid::GridSystem,
];

/// Defines [`Pass`], and the stages of each. A pass keeps its number and its name in every release.
macro_rules! passes {
    ($($(#[$doc:meta])* $pass:ident = $number:literal, $name:literal: $($stage:path),+;)*) => {
        /// One part of a step. Each has shaders, and a CPU twin that gives the same results.
        ///
        /// A hardware GPU runs parts of several passes in one dispatch, which is timed under the first of
        /// them that runs. A pass can thus take no time of its own.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Pass { $($(#[$doc])* $pass = $number,)* }

        impl Pass {
            /// Every pass, in the order of a step.
            pub const ALL: &[Self] = &[$(Self::$pass),*];

            /// Its name in lower case.
            pub fn name(self) -> &'static str {
                match self { $(Self::$pass => $name,)* }
            }
        }

        static PASSES: &[&[&Stage]] = &[$(&[$(&$stage),+]),*];
    };
}

// A step, in order.
passes! {
    /// Counts who is where, for the passes of behaviours, herds and force areas.
    Census = 0, "census": behaviours::CENSUS;
    /// Runs the state machines, and lets visitors into places.
    Decide = 1, "decide": behaviours::DECIDE;
    /// Finds whom each follower follows, and the pace of small groups. On hardware, the first
    /// dispatches of `March` and `Herd` are timed with it.
    Rally = 2, "rally": groups::FOLLOW_LEADERS;
    /// Gives each member of a block its slot, or a place behind its subleader.
    March = 3, "march": marching::MARCH;
    /// Chooses the leaders of each herd, and gives each follower its place among them. On hardware,
    /// the update of each herd as a whole is timed under `March`, if that runs.
    Herd = 4, "herd": herd::FOLLOW;
    /// Follows routes to a desired velocity, and notices arrivals. A GPU also counts the agents of each
    /// cell here, for `Grid`.
    Intent = 5, "intent": navigation::CHOOSE_DESIRED_VELOCITIES;
    /// Joins acquaintances into parties, and arranges those.
    Social = 6, "social": social::ARRANGE;
    /// Changes desired velocities by forces, resistance and slow ground, and holds herds' leaders.
    Sway = 7, "sway": forces::APPLY, herd::HOLD_LEADERS;
    /// Moves and sizes the proxies. A GPU also counts those of each cell here.
    Proxies = 8, "proxies": proxies::UPDATE;
    /// Sorts the agents and the proxies into the cells of the hashed grid. A GPU also clears the
    /// counts of other passes here.
    Grid = 9, "grid": grid::SORT, proxies::SORT, behaviours::CLEAR_TALLY, marching::CLEAR_HOLDERS;
    /// Finds the free space and the density around each party, and subleaders in blocks. On hardware,
    /// the searches of `Defer` and `Subgroups` are timed with it.
    Survey = 10, "survey": social::SURVEY, marching::FIND_SUBLEADERS;
    /// Changes the desired velocity of those who are near a proxy.
    Defer = 11, "defer": proxies::AVOID;
    /// Finds the parts into which groups have split. On hardware, its search is timed under `Survey`
    /// or `Defer`, if one of those runs.
    Subgroups = 12, "subgroups": groups::FIND_SUBGROUPS;
    /// Chooses each group member's connection neighbours. On hardware, the first half of `Yield` is
    /// timed with it.
    Connect = 13, "connect": groups::CONNECT;
    /// Lets agents take turns, and clears the paths of heavy bodies.
    Yield = 17, "yield": right_of_way::MAKE_WAY;
    /// Lets those who move by BioCrowds claim markers.
    Markers = 18, "markers": markers::CLAIM;
    /// Finds neighbours, and chooses the preferred velocity.
    Steer = 14, "steer": steering::STEER;
    /// Moves the agents, and notices those who are stuck.
    Advance = 15, "advance": lifecycle::ADVANCE, navigation::COUNT_QUEUES, progress::CHECK;
    /// Lets in agents who are due and have room. On hardware it is timed under `Advance`, except in the
    /// steps that check progress.
    Enter = 16, "enter": lifecycle::ENTER;
}

static SCHEDULE: Schedule = Schedule {
    passes: PASSES,
    apply_edits: &lifecycle::APPLY_EDITS,
    gather_frame: &lifecycle::GATHER_FRAME,
    after_restoring: &navigation::COUNT_QUEUES,
};

static REGISTRY: LazyLock<Registry> = LazyLock::new(|| Registry::new(SYSTEMS));

/// This is where a simulation gets its systems, which the layers below know only as a list.
impl Default for SimulationBuilder {
    fn default() -> Self {
        Self::new(&REGISTRY, &SCHEDULE)
    }
}

impl Simulation {
    /// Advances by one step, waits for it, and returns how long each pass that ran took.
    ///
    /// On a GPU the times are from timestamp queries if the device has them. If not, each pass is
    /// submitted and awaited alone, which adds the cost of a submission to it. [`Pass`] says where
    /// the dispatches that passes share are counted.
    pub fn timed_step(&mut self) -> Result<Vec<(Pass, Duration)>> {
        let stages = self.begin_step()?;
        let times = self.engine.time(&mut self.host, &stages)?;
        self.end_step()?;
        Ok(times.into_iter().map(|(pass, time)| (Pass::ALL[pass], time)).collect())
    }
}
