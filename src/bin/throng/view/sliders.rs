//! The parameters that have sliders.

use std::ops::RangeInclusive;

use throng::{Agent, AgentId, Parameters, Simulation};

pub struct Parameter {
    pub name: &'static str,
    pub range: RangeInclusive<f64>,
    pub decimals: usize,
    pub get: fn(&Parameters) -> f64,
    set: fn(Agent, f64) -> Agent,
}

const fn parameter(
    name: &'static str,
    range: RangeInclusive<f64>,
    decimals: usize,
    get: fn(&Parameters) -> f64,
    set: fn(Agent, f64) -> Agent,
) -> Parameter {
    Parameter { name, range, decimals, get, set }
}

pub static PARAMETERS: [Parameter; 8] = [
    parameter("group weight", 0.0..=1.0, 2, |it| it.group_weight, Agent::group_weight),
    parameter("velocity weight", 0.01..=1.0, 2, |it| it.velocity_weight, Agent::velocity_weight),
    parameter(
        "connection, m",
        0.3..=6.0,
        1,
        |it| it.connection_distance,
        Agent::connection_distance,
    ),
    parameter(
        "connections",
        0.0..=45.0,
        0,
        |it| it.connection_count as f64,
        |it, count| it.connection_count(count as usize),
    ),
    parameter(
        "extended ones",
        0.0..=8.0,
        0,
        |it| it.extended_count as f64,
        |it, count| it.extended_count(count as usize),
    ),
    parameter("keeps away, m", 0.0..=3.0, 1, |it| it.preferred_distance, Agent::preferred_distance),
    parameter("speed, m/s", 0.0..=4.0, 2, |it| it.speed, Agent::speed),
    parameter("time gap, s", 0.1..=2.0, 2, |it| it.time_gap, Agent::time_gap),
];

impl Parameter {
    /// Sets it for all `ids` who can take the value, and returns the first refusal.
    pub fn set_for(
        &self,
        simulation: &mut Simulation,
        ids: &[AgentId],
        value: f64,
    ) -> throng::Result<()> {
        let each = ids.iter().map(|&id| simulation.update_agent(id, |it| (self.set)(it, value)));
        each.fold(Ok(()), Result::and)
    }
}

/// What was set for everyone. It holds for those who come later too, and after a restart.
#[derive(Default)]
pub struct SliderValues {
    pub values: [Option<f64>; PARAMETERS.len()],
    /// The newest agent that has them.
    pub newest: Option<AgentId>,
}

impl SliderValues {
    pub fn apply_to_new_agents(&mut self, simulation: &mut Simulation) -> throng::Result<()> {
        if self.values.iter().all(Option::is_none) {
            return Ok(());
        }
        let mut new = simulation.agents();
        new.retain(|&id| Some(id) > self.newest);
        self.newest = self.newest.max(new.iter().copied().max());
        let set = PARAMETERS
            .iter()
            .zip(self.values)
            .filter_map(|(parameter, value)| Some((parameter, value?)));
        set.map(|(parameter, value)| parameter.set_for(simulation, &new, value))
            .fold(Ok(()), Result::and)
    }
}
