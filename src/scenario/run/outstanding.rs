//! Who has yet to arrive or to leave. A measure of arrivals is not complete without them.

use std::collections::HashMap;

use super::Run;
use crate::systems::behaviours::description::behaviour::Aim;
use crate::{Agent, AgentId, Goal, GroupId, Simulation};

/// Counts of the agents who are in the world, wait to enter, or are still to come from a source.
#[derive(Debug, Default)]
pub(super) struct Outstanding {
    pub to_leave: usize,
    /// By group.
    to_arrive: foldhash::HashMap<Option<GroupId>, usize>,
}

impl Outstanding {
    /// Those of `group`, or else all, who have yet to arrive.
    pub fn to_arrive(&self, group: Option<GroupId>) -> usize {
        match group {
            Some(_) => self.to_arrive.get(&group).copied().unwrap_or(0),
            None => self.to_arrive.values().fold(0, |sum, &it| sum.saturating_add(it)),
        }
    }

    fn add(&mut self, purpose: Purpose, group: Option<GroupId>, count: usize) {
        if purpose == Purpose::Leave {
            self.to_leave = self.to_leave.saturating_add(count);
        }
        if purpose != Purpose::None {
            let sum = self.to_arrive.entry(group).or_default();
            *sum = sum.saturating_add(count);
        }
    }
}

/// What an agent is meant to do in the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Purpose {
    None,
    /// It arrives and stays.
    Stay,
    Leave,
}

impl Purpose {
    /// `agent` is as it obeys its orders.
    fn of(agent: &Agent, simulation: &Simulation) -> Self {
        let shared = agent.group.and_then(|group| simulation.shared_goal(group));
        let (goal, leaves) = match shared {
            Some((goal, leaves)) if agent.goal == Goal::None => (goal, leaves),
            _ => (&agent.goal, agent.leaves()),
        };
        let by_goal = match goal.has_an_end() {
            true if leaves => Self::Leave,
            true => Self::Stay,
            false => Self::None,
        };
        match agent.behaviour.and_then(|id| simulation.behaviour(id).ok()) {
            _ if agent.host_moved => Self::None,
            Some(it) if it.states.iter().any(|state| state.leaves) => Self::Leave,
            Some(it) if it.states.iter().all(|state| state.aim != Aim::Own) => Self::None,
            _ => by_goal,
        }
    }
}

impl Run {
    /// With an endless source nobody counts, because a run with one can never be complete.
    pub(super) fn outstanding(&self) -> Outstanding {
        let (simulation, mut outstanding) = (&self.simulation, Outstanding::default());
        for (id, source) in simulation.active_sources() {
            let stop = self.state.pending.iter().find(|event| event.stops(id));
            let until = stop.map(|event| event.first_step as f64 * simulation.time_step());
            let Some(count) = source.still_to_bring(until) else { return Outstanding::default() };
            // All that a scenario's source brings have the same kind of goal, and the same group.
            if let Some(agent) = source.agents().first() {
                let purpose = Purpose::of(&simulation.obeying(agent), simulation);
                outstanding.add(purpose, agent.group, count);
            }
        }
        // An alarm that has not yet gone off still says who should leave.
        let mut later = HashMap::<AgentId, Purpose>::new();
        for (id, agent) in self.state.pending.iter().flat_map(|it| it.redirected(simulation)) {
            let purpose = later.entry(id).or_insert(Purpose::None);
            *purpose = Purpose::of(&agent, simulation).max(*purpose);
        }
        for id in simulation.agents() {
            let Ok(agent) = simulation.agent(id) else { continue };
            let overruled = simulation.host.overruled(agent);
            let now = match Purpose::of(overruled.as_ref().unwrap_or(agent), simulation) {
                Purpose::Stay
                    if self.state.log.has_arrived(id) && !self.state.under_way.contains(&id) =>
                {
                    Purpose::None
                }
                purpose => purpose,
            };
            outstanding.add(later.get(&id).map_or(now, |&it| it.max(now)), agent.group, 1);
        }
        outstanding
    }
}
