//! The events that the simulation has reported in a run, and counts of the arrivals.

use std::collections::HashSet;

use crate::storage::stored;
use crate::{AgentId, Event, EventKind};

/// A run that could go on for ever keeps between this many of its latest events and twice as many.
const KEPT_EVENTS: usize = 1 << 15;

#[derive(Debug, Default)]
pub(super) struct EventLog {
    pub events: Vec<Event>,
    /// Whether old events are dropped.
    pub drops_old: bool,
    /// How many agents have arrived, how many of those a source brought, and how many have left.
    pub arrived: usize,
    pub arrived_from_sources: usize,
    pub left: usize,
    pub last_arrival: Option<Event>,
    /// By destination: the arrivals and the visits.
    pub by_destination: Vec<usize>,
    /// Those who have arrived and not left.
    staying: HashSet<AgentId>,
}

stored! { EventLog {
    events: "events", drops_old: "forgets", arrived: "arrived",
    arrived_from_sources: "brought_and_arrived", left: "left", last_arrival: "last_arrival",
    by_destination: "by_destination", staying: "staying",
} }

impl EventLog {
    /// Whether an agent who has not left has ever arrived.
    pub fn has_arrived(&self, id: AgentId) -> bool {
        self.staying.contains(&id)
    }

    /// The scenario's own agents are the first `listed`.
    pub fn add(&mut self, event: Event, listed: usize) {
        if let Some(number) = event.destination.map(|it| it.number()) {
            self.by_destination.resize(self.by_destination.len().max(number + 1), 0);
            self.by_destination[number] += 1;
        }
        if event.kind.is_arrival() {
            let left = event.kind == EventKind::Left;
            let first = if left {
                !self.staying.remove(&event.agent)
            } else {
                self.staying.insert(event.agent)
            };
            self.arrived += usize::from(first);
            self.arrived_from_sources +=
                usize::from(first && event.agent.number() >= listed as u64);
            (self.left, self.last_arrival) = (self.left + usize::from(left), Some(event));
        }
        if self.drops_old && self.events.len() >= 2 * KEPT_EVENTS {
            self.events.drain(..KEPT_EVENTS);
        }
        self.events.push(event);
    }
}
