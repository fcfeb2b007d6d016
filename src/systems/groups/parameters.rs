//! The values that an agent walks by.

use super::connection_settings::cohesion;
use crate::error::Result;
use crate::ids::{AgentId, GroupId};
use crate::simulation::Simulation;

/// The values of an agent's [setters](crate::Agent), or else its group's, or else the defaults.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameters {
    /// Its group.
    pub group: Option<GroupId>,
    /// Its own preferred speed, in metres per second.
    pub speed: f64,
    /// The time that it keeps to the agent ahead, in seconds.
    pub time_gap: f64,
    /// w_v: how much its desired velocity counts.
    pub velocity_weight: f64,
    /// w_g: how much keeping together counts.
    pub group_weight: f64,
    /// r^max: how near it keeps to its connection neighbours, in metres.
    pub connection_distance: f64,
    /// n^c: how many others it keeps near.
    pub connection_count: usize,
    /// n^ic: how many members of other subgroups it also keeps near.
    pub extended_count: usize,
    /// The distance that it likes to keep from strangers, in metres.
    pub preferred_distance: f64,
}

impl Simulation {
    /// The values that an agent has now, orders aside.
    pub fn parameters(&self, id: AgentId) -> Result<Parameters> {
        let agent = self.agent(id)?;
        let cohesion = cohesion(&self.host, agent, true)?.unwrap_or_default();
        Ok(Parameters {
            group: agent.group,
            speed: agent.speed,
            time_gap: agent.time_gap,
            velocity_weight: agent.velocity_weight,
            group_weight: cohesion.weight(),
            connection_distance: cohesion.distance(),
            connection_count: cohesion.count(),
            extended_count: cohesion.extended_count(),
            preferred_distance: agent.preferred_distance,
        })
    }
}
