//! Flow across a line.

use std::collections::HashSet;

use glam::DVec2;

use crate::storage::stored;
use crate::{AgentId, Frame};

/// The flow leaves out one in this many crossings at either end.
const TRIMMED_ONE_IN: usize = 10;

/// Counts the agents who cross a line, in either direction, each the first time only.
#[derive(Clone, Debug)]
pub struct FlowMeter {
    start: DVec2,
    end: DVec2,
    previous: Frame,
    crossed: HashSet<AgentId>,
    times: Vec<f64>,
}

stored! { FlowMeter {
    start: "start", end: "end", previous: "previous", crossed: "crossed", times: "times",
} }

impl FlowMeter {
    /// A meter on the line from `start` to `end`.
    pub fn new(start: impl Into<DVec2>, end: impl Into<DVec2>) -> Self {
        Self {
            start: start.into(),
            end: end.into(),
            previous: Frame::default(),
            crossed: HashSet::new(),
            times: Vec::new(),
        }
    }

    /// Notes who crossed since the frame before.
    pub fn observe(&mut self, frame: &Frame) {
        let (line, counted) = (self.end - self.start, self.times.len());
        for agent in frame.agents() {
            let Some(earlier) = self.previous.get(agent.id) else { continue };
            let [before, after] =
                [earlier.position, agent.position].map(|at| line.perp_dot(at - self.start));
            if (before > 0.0) == (after > 0.0) {
                continue;
            }
            let share = before / (before - after);
            let along = (earlier.position.lerp(agent.position, share) - self.start).dot(line);
            if (0.0..=line.length_squared()).contains(&along) && self.crossed.insert(agent.id) {
                self.times
                    .push(self.previous.time() + share * (frame.time() - self.previous.time()));
            }
        }
        self.times[counted..].sort_by(f64::total_cmp);
        self.previous.clone_from(frame);
    }

    /// When each agent crossed, in seconds, ascending.
    pub fn crossing_times(&self) -> &[f64] {
        &self.times
    }

    /// Persons per second between the 10th and the 90th percentile of crossings, which leaves out
    /// the first few, who meet no queue, and the stragglers. `None` with fewer than two.
    pub fn flow(&self) -> Option<f64> {
        let first = self.times.len() / TRIMMED_ONE_IN;
        let last = self.times.len().checked_sub(first + 1)?;
        let duration = self.times[last] - self.times[first];
        (duration > 0.0).then(|| (last - first) as f64 / duration)
    }

    /// [`Self::flow`] for each metre of the line.
    pub fn specific_flow(&self) -> Option<f64> {
        self.flow().map(|flow| flow / self.start.distance(self.end))
    }
}
