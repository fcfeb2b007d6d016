//! What came of a run.

use std::collections::BTreeMap;

use serde::Serialize;

/// The outcome of a [`Run`](super::Run) so far.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The steps made.
    pub steps: u64,
    /// The simulated time, in seconds.
    pub time: f64,
    /// The agents of the scenario, with those whom its sources have brought so far.
    pub agents: usize,
    /// Those who have reached their goal, whether they left or stay.
    pub arrived: usize,
    /// Those who have left.
    pub left: usize,
    /// Those who have not: they are in the world, or wait to enter.
    pub remaining: usize,
    /// Those of them who are [stuck](crate::EventKind::Stuck).
    pub stuck: usize,
    /// Those of them who are due, but have not found room to enter.
    pub waiting: usize,
    /// When the last one arrived, in seconds.
    pub last_arrival: Option<f64>,
    /// Those who have a goal to arrive at, and have not. None count if a source is endless.
    #[serde(skip)]
    pub(crate) yet_to_arrive: usize,
    /// How many arrived in each destination, or visited it.
    pub destinations: BTreeMap<String, usize>,
    /// The scenario's `[[measures]]`, in order.
    pub measures: Vec<Measure>,
    /// See [`Overflows`](crate::Overflows).
    pub crowded_searches: u64,
    /// See [`Overflows`](crate::Overflows).
    pub dropped_events: u64,
    /// See [`Overflows`](crate::Overflows).
    pub refused_agents: u64,
    /// See [`Overflows`](crate::Overflows).
    pub ignored_parked_bodies: u64,
}

impl Summary {
    /// The value of the first measure with this name.
    pub fn measure(&self, name: &str) -> Option<f64> {
        self.measures.iter().find(|measure| measure.name == name)?.value
    }
}

/// The result of one `[[measures]]` table.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measure {
    /// Its name, which is its kind unless it was given one.
    pub name: String,
    /// `None` if there was too little to measure, or if a time to leave is not complete.
    pub value: Option<f64>,
    /// How many more agents must leave or arrive before the measure is complete.
    pub outstanding: usize,
    /// The unit of the value.
    pub unit: &'static str,
}
