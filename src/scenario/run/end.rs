//! When a run is over, and whom it waits for.

use super::events::PendingEvent;
use super::{Run, SYNC_INTERVAL};
use crate::AgentId;
use crate::error::Result;

impl Run {
    /// How far the run has come, from 0 to 1, by its time or by its arrivals.
    pub fn progress(&self) -> f64 {
        let by_time = self.simulation.step_count() as f64 / self.step_limit().max(1) as f64;
        let by_arrivals =
            self.state.log.arrived as f64 / self.simulation.agents_added().max(1) as f64;
        by_time.max(if self.simulation.expects_agents() { 0.0 } else { by_arrivals }).min(1.0)
    }

    /// Whether the duration is over, or everyone has left and none is due. Without a duration, a run also ends
    /// when everyone has arrived, and at the latest an hour after the last start.
    pub fn is_finished(&self) -> bool {
        let step = self.simulation.step_count();
        // Only on the steps at which the host always knows, so that output cannot change the end.
        let all_arrived = step.is_multiple_of(SYNC_INTERVAL)
            && self.ends_by_arrivals()
            && !self.anyone_is_under_way()
            && !self.state.pending.iter().any(|event| self.waits_for(event));
        step >= self.step_limit() || self.is_deserted() || all_arrived
    }

    /// Makes it end after `steps` more steps, in place of the scenario's own end.
    pub fn end_after(&mut self, steps: u64) {
        self.last_step = Some(self.simulation.step_count().saturating_add(steps));
    }

    fn step_limit(&self) -> u64 {
        self.last_step.unwrap_or(self.state.step_limit)
    }

    fn ends_by_arrivals(&self) -> bool {
        self.state.ends_by_arrivals && self.last_step.is_none()
    }

    pub(super) fn is_deserted(&self) -> bool {
        self.simulation.agent_count() == 0 && !self.simulation.expects_agents()
    }

    fn anyone_is_under_way(&self) -> bool {
        let brought = self.simulation.agents_added() as usize - self.state.labels.agents.len();
        let coming =
            self.simulation.expects_agents() || self.state.log.arrived_from_sources < brought;
        !self.state.under_way.is_empty() || (self.state.awaits_sources && coming)
    }

    /// Whether a run without a duration came to its limit before everyone had arrived.
    pub fn gave_up(&self) -> bool {
        self.simulation.step_count() >= self.step_limit()
            && self.ends_by_arrivals()
            && self.anyone_is_under_way()
    }

    /// Whether `event` may yet give somebody a goal. Once some have arrived, the run no longer waits
    /// for one with an area, which nobody may ever enter.
    fn waits_for(&self, event: &PendingEvent) -> bool {
        event.gives_goal() && (!event.has_area() || self.state.log.arrived == 0)
    }

    /// Once all with a goal have arrived, counts those who go along with them as under way.
    pub(super) fn wait_for_companions(&mut self) -> Result<()> {
        let due = self.simulation.step_count().is_multiple_of(SYNC_INTERVAL);
        if due && self.state.under_way.is_empty() && !self.state.travelling_groups.is_empty() {
            let (frame, groups) =
                (self.frame()?, std::mem::take(&mut self.state.travelling_groups));
            let companions = frame.agents().iter().filter(|agent| {
                agent.goes_along
                    && !agent.arrived
                    && agent.group.is_some_and(|it| groups.contains(&it))
            });
            self.state.under_way.extend(companions.map(|agent| agent.id));
        }
        Ok(())
    }

    /// Makes the run wait for an agent to reach its goal.
    pub(super) fn await_arrival(&mut self, id: AgentId) {
        let group = self.simulation.agent(id).ok().and_then(|agent| agent.group);
        self.state.travelling_groups.extend(group);
        self.state.under_way.insert(id);
    }
}
