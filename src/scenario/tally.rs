//! What a run keeps of its events.

use std::collections::HashSet;

use crate::storage::stored;
use crate::{AgentId, Event, EventKind};

/// A run that could go on for ever keeps between this many of its latest events and twice as many.
const KEPT: usize = 1 << 15;

#[derive(Debug, Default)]
pub(super) struct Tally {
    pub events: Vec<Event>,
    /// Whether old events are dropped.
    pub forgets: bool,
    /// How many agents have arrived, how many of those a source brought, and how many have left.
    pub arrived: usize,
    pub brought_and_arrived: usize,
    pub left: usize,
    pub last_arrival: Option<Event>,
    /// By destination: the arrivals and the visits.
    pub by_destination: Vec<usize>,
    /// Those who have arrived and not left.
    staying: HashSet<AgentId>,
}

stored! { Tally {
    events: "events", forgets: "forgets", arrived: "arrived",
    brought_and_arrived: "brought_and_arrived", left: "left", last_arrival: "last_arrival",
    by_destination: "by_destination", staying: "staying",
} }

impl Tally {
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
            self.brought_and_arrived += usize::from(first && event.agent.number() >= listed as u64);
            (self.left, self.last_arrival) = (self.left + usize::from(left), Some(event));
        }
        if self.forgets && self.events.len() >= 2 * KEPT {
            self.events.drain(..KEPT);
        }
        self.events.push(event);
    }
}
