//! Looks into the next step: who keeps near whom, where each is going, and why one chooses as it does.

use glam::{DVec2, Vec2};

use super::probe::velocity_space;
use super::traces;
use crate::backend::Device;
use crate::backend::pass::cpu_stage::CpuStage;
use crate::common::constants::*;
use crate::error::Result;
use crate::ids::AgentId;
use crate::simulation::Simulation;
use crate::simulation::builder::Backend;
use crate::systems::navigation::QUEUES;
use crate::systems::steering::STEER;
use crate::systems::steering::choice::velocity_space::VelocitySpace;
use crate::systems::steering::perception::crowd::Crowd;

/// The most agents whose routes are traced.
const ROUTES: usize = 1_000;

/// What goes into the next step. All positions are in the user's own coordinates.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Inspection {
    /// From each agent to each of its connection neighbours.
    pub connections: Vec<[DVec2; 2]>,
    /// From each member of a block or a herd to its place.
    pub slots: Vec<[DVec2; 2]>,
    /// The way ahead of the selected agent, and of up to 1,000 others.
    pub routes: Vec<(AgentId, Vec<DVec2>)>,
    /// That of the selected agent, if it is in the world and chooses for itself.
    pub velocity_space: Option<VelocitySpace>,
}

impl Simulation {
    /// Makes the next step as far as the choice of velocities, on a copy on the CPU, and says what
    /// went into it. The simulation itself does not advance. It costs about as much as a fork.
    pub fn inspect(&mut self, selected: Option<AgentId>) -> Result<Inspection> {
        let mut copy = self.fork(Self::builder().backend(Backend::Cpu))?;
        copy.run_until(&STEER)?;
        #[allow(irrefutable_let_patterns, reason = "it is so only without the feature gpu")]
        let Device::Cpu(engine) = &mut copy.engine.device else { return Ok(Inspection::default()) };
        Ok(engine.with_stage(&copy.host, |cpu| {
            Crowd::with(cpu, |crowd| inspection(cpu, crowd, selected))
        }))
    }
}

fn inspection(cpu: &CpuStage, crowd: Crowd, selected: Option<AgentId>) -> Inspection {
    let (slots, queues) = (&cpu.host.slots, &*cpu.array(QUEUES));
    let place = |point: Vec2| point.as_dvec2() + cpu.host.origin();
    let is_there = |id: &AgentId| {
        slots.get(*id).is_ok() && crowd.states[id.slot as usize].flags & PRESENT != 0
    };
    let selected = selected.filter(is_there);
    let others = slots.ids().filter(|id| is_there(id) && Some(*id) != selected);
    let traced = selected.into_iter().chain(others.step_by(slots.count().div_ceil(ROUTES).max(1)));
    let route =
        |id: AgentId| traces::route(crowd, queues, cpu.step(), id.slot).into_iter().map(place);
    let routes = traced.map(|id| (id, route(id).collect::<Vec<_>>()));
    Inspection {
        connections: traces::connections(crowd).into_iter().map(|ends| ends.map(place)).collect(),
        slots: traces::slots(crowd).into_iter().map(|ends| ends.map(place)).collect(),
        routes: routes.filter(|(_, route)| route.len() > 1).collect(),
        velocity_space: selected.and_then(|id| velocity_space(crowd, id.slot)),
    }
}
