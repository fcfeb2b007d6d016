//! The parameters that have sliders.

use std::ops::RangeInclusive;

use throng::{Agent, AgentId, Parameters, Simulation};

pub struct Knob {
    pub name: &'static str,
    pub range: RangeInclusive<f64>,
    pub decimals: usize,
    pub get: fn(&Parameters) -> f64,
    set: fn(Agent, f64) -> Agent,
}

const fn knob(
    name: &'static str,
    range: RangeInclusive<f64>,
    decimals: usize,
    get: fn(&Parameters) -> f64,
    set: fn(Agent, f64) -> Agent,
) -> Knob {
    Knob { name, range, decimals, get, set }
}

pub static KNOBS: [Knob; 8] = [
    knob("group weight", 0.0..=1.0, 2, |it| it.group_weight, Agent::group_weight),
    knob("velocity weight", 0.01..=1.0, 2, |it| it.velocity_weight, Agent::velocity_weight),
    knob("connection, m", 0.3..=6.0, 1, |it| it.connection_distance, Agent::connection_distance),
    knob(
        "connections",
        0.0..=45.0,
        0,
        |it| it.connection_count as f64,
        |it, count| it.connection_count(count as usize),
    ),
    knob(
        "extended ones",
        0.0..=8.0,
        0,
        |it| it.extended_count as f64,
        |it, count| it.extended_count(count as usize),
    ),
    knob("keeps away, m", 0.0..=3.0, 1, |it| it.preferred_distance, Agent::preferred_distance),
    knob("speed, m/s", 0.0..=4.0, 2, |it| it.speed, Agent::speed),
    knob("time gap, s", 0.1..=2.0, 2, |it| it.time_gap, Agent::time_gap),
];

impl Knob {
    /// Sets it for all `ids` who can take the value, and returns the first refusal.
    pub fn turn(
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
pub struct Tuning {
    pub values: [Option<f64>; KNOBS.len()],
    /// The newest agent that has them.
    pub newest: Option<AgentId>,
}

impl Tuning {
    pub fn catch_up(&mut self, simulation: &mut Simulation) -> throng::Result<()> {
        if self.values.iter().all(Option::is_none) {
            return Ok(());
        }
        let mut new = simulation.agents();
        new.retain(|&id| Some(id) > self.newest);
        self.newest = self.newest.max(new.iter().copied().max());
        let set = KNOBS.iter().zip(self.values).filter_map(|(knob, value)| Some((knob, value?)));
        set.map(|(knob, value)| knob.turn(simulation, &new, value)).fold(Ok(()), Result::and)
    }
}
