//! What a calibration can change.

use std::ops::RangeInclusive;

use crate::error::{Result, check_range, hint, invalid};
use crate::validation::harness::Settings;
use crate::{Agent, Manners};

/// A key of agents, the range that is searched, and its field.
type AgentKey = (&'static str, RangeInclusive<f64>, fn(&mut Agent) -> &mut f64);

const AGENT_KEYS: [AgentKey; 5] = [
    ("radius", 0.1..=0.3, |it| &mut it.radius),
    ("time_gap", 0.1..=1.5, |it| &mut it.time_gap),
    ("horizon", 0.2..=5.0, |it| &mut it.horizon),
    ("max_acceleration", 0.5..=6.0, |it| &mut it.max_acceleration),
    ("velocity_weight", 0.05..=1.0, |it| &mut it.velocity_weight),
];

fn agent_key(name: &str) -> Option<AgentKey> {
    AGENT_KEYS.into_iter().find(|it| it.0 == name)
}

/// A number of the manners or a key of agents, and the range in which it is sought.
#[derive(Clone, Debug)]
pub(super) struct Parameter {
    pub name: String,
    range: RangeInclusive<f64>,
}

impl Parameter {
    /// `range` is at most the whole that the parameter has.
    pub fn new(name: &str, range: Option<RangeInclusive<f64>>) -> Result<Self> {
        let Some(whole) = agent_key(name).map(|it| it.1).or(Manners::range(name).ok()) else {
            let names = AGENT_KEYS.map(|it| it.0).into_iter().chain(Manners::names());
            invalid!("there is no parameter {name:?}{}", hint(name, names));
        };
        let range = range.unwrap_or(whole.clone());
        [range.start(), range.end()]
            .into_iter()
            .try_for_each(|&end| check_range(name, end, whole.clone()))?;
        if range.start() >= range.end() {
            invalid!("the range of {name} must go from a lower value to a higher one");
        }
        Ok(Self { name: name.into(), range })
    }

    pub fn is_agent_key(&self) -> bool {
        agent_key(&self.name).is_some()
    }

    pub fn get(&self, settings: &Settings) -> Result<f64> {
        match agent_key(&self.name) {
            Some((.., field)) => Ok(*field(&mut settings.walker.clone())),
            None => settings.builder.manners.get(&self.name),
        }
    }

    pub fn set(&self, settings: &mut Settings, value: f64) -> Result<()> {
        match agent_key(&self.name) {
            Some((.., field)) => *field(&mut settings.walker) = value,
            None => {
                settings.builder.manners =
                    settings.builder.manners.clone().with(&self.name, value)?
            }
        }
        Ok(())
    }

    /// Where `value` is in the range, from 0 to 1.
    pub fn share_of(&self, value: f64) -> f64 {
        ((value - self.range.start()) / (self.range.end() - self.range.start())).clamp(0.0, 1.0)
    }

    /// The value at `share` of the range, to three decimals, so that what is printed is what was run.
    pub fn value_at(&self, share: f64) -> f64 {
        let (low, high) = (*self.range.start(), *self.range.end());
        (((low + (high - low) * share) * 1e3).round() / 1e3).clamp(low, high)
    }
}
