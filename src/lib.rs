#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub mod analysis;
mod cpu;
mod error;
#[cfg(feature = "gpu")]
mod gpu;
mod model;
#[cfg(feature = "output")]
pub mod output;
#[cfg(feature = "gpu")]
pub mod render;
#[cfg(feature = "scenario")]
pub mod scenario;
mod simulation;
mod storage;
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

pub use crate::error::{Error, Result};
#[cfg(feature = "gpu")]
pub use crate::gpu::Gpu;
pub use crate::model::agent::{Agent, Avoidance, Goal, Model, OnArrival};
pub use crate::model::aura::{ForceArea, Resistance};
pub use crate::model::behaviour::{Behaviour, State};
pub use crate::model::formation::{Arrangement, Conversation, Formation};
pub use crate::model::group::{Group, Role};
pub use crate::model::ids::{
    AgentId, BehaviourId, DestinationId, DoorId, GroupId, ProxyId, SourceId,
};
pub use crate::model::instance::Instance;
pub use crate::model::itinerary::Stop;
pub use crate::model::limits;
pub use crate::model::order::Order;
pub use crate::model::pass::Pass;
pub use crate::model::proxy::{Proxy, Urgency};
pub use crate::model::relation::{Party, Relation, Shape};
pub use crate::model::transition::Transition;
pub use crate::model::velocity_space::VelocitySpace;
#[cfg(feature = "gpu")]
pub use crate::simulation::StepComparison;
pub use crate::simulation::{
    AgentState, Backend, Clock, Event, EventKind, Frame, Inspection, Overflows, Parameters,
    Population, ProxyDisc, Simulation, SimulationBuilder, Source,
};
pub use crate::world::area::Area;
pub use crate::world::place::Place;
pub use crate::world::plan::World;
