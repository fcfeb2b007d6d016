#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub mod analysis;
mod backend;
#[cfg(feature = "calibration")]
pub mod calibration;
mod common;
mod error;
mod host;
mod ids;
pub mod limits;
mod model;
#[cfg(feature = "output")]
pub mod output;
#[cfg(feature = "gpu")]
pub mod render;
#[cfg(feature = "scenario")]
pub mod scenario;
mod simulation;
mod storage;
mod systems;
#[cfg(feature = "scenario")]
pub mod validation;
mod world;

/// Compiles the examples of the manual.
#[cfg(all(doctest, feature = "gpu"))]
#[doc = include_str!("../docs/embedding.md")]
struct Manual;

pub use glam;
#[cfg(feature = "gpu")]
pub use wgpu;

#[cfg(feature = "gpu")]
pub use crate::backend::gpu::device::Gpu;
pub use crate::error::{Error, Result};
pub use crate::ids::{AgentId, BehaviourId, DestinationId, DoorId, GroupId, ProxyId, SourceId};
pub use crate::model::agent::{Agent, Avoidance, Goal, Model, OnArrival};
pub use crate::model::force_area::{ForceArea, Resistance};
pub use crate::model::frame::{AgentState, Arrangement, Event, EventKind, Frame, Overflows};
pub use crate::model::instance::Instance;
pub use crate::model::manners::{Manners, Side};
pub use crate::model::membership::Role;
pub use crate::simulation::Simulation;
pub use crate::simulation::builder::{Backend, SimulationBuilder};
pub use crate::simulation::clock::Clock;
pub use crate::systems::Pass;
pub use crate::systems::behaviours::description::behaviour::{Behaviour, State};
pub use crate::systems::behaviours::description::itinerary::Stop;
pub use crate::systems::behaviours::description::transition::Transition;
pub use crate::systems::groups::description::formation::{Conversation, Formation};
pub use crate::systems::groups::description::group::Group;
pub use crate::systems::groups::description::order::Order;
pub use crate::systems::groups::description::relation::{Party, Relation, Shape};
pub use crate::systems::groups::parameters::Parameters;
#[cfg(feature = "gpu")]
pub use crate::systems::inspection::compare::StepComparison;
pub use crate::systems::inspection::inspect::Inspection;
pub use crate::systems::lifecycle::population::Population;
pub use crate::systems::lifecycle::source::Source;
pub use crate::systems::proxies::proxy::{Proxy, ProxyDisc, Urgency};
pub use crate::systems::steering::choice::velocity_space::VelocitySpace;
pub use crate::world::plan::area::Area;
pub use crate::world::plan::floor_plan::World;
pub use crate::world::plan::place::Place;
