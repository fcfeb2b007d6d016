//! Looks into the next step: who keeps near whom, where each is going, and why one chooses as it does.

use glam::{DVec2, Vec2};

use super::Simulation;
use super::engine::Engine;
use crate::error::Result;
use crate::model::constants::PRESENT;
use crate::model::ids::AgentId;
use crate::model::pass::Pass;
use crate::{Backend, VelocitySpace};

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
        let passes: Vec<Pass> =
            copy.begin_step()?.into_iter().take_while(|&pass| pass != Pass::Steer).collect();
        copy.engine.step(&mut copy.host, &passes)?;
        #[allow(irrefutable_let_patterns, reason = "it is so only without the feature gpu")]
        let Engine::Cpu(cpu) = &copy.engine else { return Ok(Inspection::default()) };
        let (scene, place) = (&copy.host.scene, |point: Vec2| point.as_dvec2() + self.origin());
        let is_there = |id: &AgentId| copy.contains(*id) && cpu.flags(id.slot) & PRESENT != 0;
        let selected = selected.filter(is_there);
        let others = copy.host.slots.ids().filter(|id| is_there(id) && Some(*id) != selected);
        let stride = copy.agent_count().div_ceil(ROUTES).max(1);
        let routes = selected
            .into_iter()
            .chain(others.step_by(stride))
            .map(|id| (id, cpu.route(scene, id.slot).into_iter().map(place).collect::<Vec<_>>()));
        Ok(Inspection {
            connections: cpu.links(scene).into_iter().map(|ends| ends.map(place)).collect(),
            slots: cpu.places().into_iter().map(|ends| ends.map(place)).collect(),
            routes: routes.filter(|(_, route)| route.len() > 1).collect(),
            velocity_space: selected.and_then(|id| cpu.velocity_space(scene, id.slot)),
        })
    }
}
