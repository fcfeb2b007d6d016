//! A scenario under way.

mod end;
mod event_log;
mod events;
mod measures;
mod outstanding;
mod restored;
mod snapshot;
mod start;
pub(super) mod summary;

use std::time::Duration;

use rand_chacha::ChaCha8Rng;

use self::event_log::EventLog;
use self::events::PendingEvent;
use self::measures::RunningMeasure;
use self::summary::Summary;
use super::tables::{FreeProxies, Labels};
use crate::error::{Error, Result};
use crate::storage::stored;
use crate::systems::behaviours::commands::Behaviours;
use crate::{AgentId, Area, Event, Frame, GroupId, Pass, Simulation};

/// Without frames to read, the host waits for the device only once in this many steps.
const SYNC_INTERVAL: u64 = 16;
/// The share of a step by which rounding may lengthen a time, without its taking a step more.
const STEP_ROUNDING: f64 = 1e-6;

/// A simulation that was made from a scenario, with its events and its measures.
#[derive(Debug)]
pub struct Run {
    simulation: Simulation,
    state: RunState,
    /// The step at which it ends, in place of the scenario's own end.
    last_step: Option<u64>,
    /// The frame of the present step, if it has been read.
    frame: Option<Frame>,
}

/// What a run holds beside its simulation.
#[derive(Debug)]
struct RunState {
    labels: Labels,
    destinations: Vec<(String, Area)>,
    /// The scenario's events that are still to come, earliest first.
    pending: Vec<PendingEvent>,
    random: ChaCha8Rng,
    free_proxies: FreeProxies,
    measures: Vec<RunningMeasure>,
    warnings: Vec<String>,
    step_limit: u64,
    /// Whether it has no duration, and ends when nobody is under way.
    ends_by_arrivals: bool,
    /// Those who have yet to reach the goal that the scenario last gave them.
    under_way: foldhash::HashSet<AgentId>,
    /// The groups of those agents. Members without a goal may be following them.
    travelling_groups: foldhash::HashSet<GroupId>,
    /// Whether the run also waits for the agents of sources to arrive.
    awaits_sources: bool,
    log: EventLog,
}

stored! { RunState {
    labels: "labels", destinations: "destinations", pending: "pending", random: "random",
    free_proxies: "free_proxies", measures: "gauges", warnings: "warnings", step_limit: "step_limit",
    ends_by_arrivals: "ends_by_arrivals", under_way: "under_way",
    travelling_groups: "travelling_groups", awaits_sources: "awaits_brought", log: "tally",
} }

pub(super) fn steps_in(seconds: f64, time_step: f64) -> u64 {
    (seconds / time_step - STEP_ROUNDING).ceil() as u64
}

impl Run {
    /// The simulation.
    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// The simulation, to change it. Step it and take its events through the run.
    pub fn simulation_mut(&mut self) -> &mut Simulation {
        self.frame = None;
        &mut self.simulation
    }

    /// The user's ids and group names.
    pub fn labels(&self) -> &Labels {
        &self.state.labels
    }

    /// What is likely a mistake in the scenario, though it can run.
    pub fn warnings(&self) -> &[String] {
        &self.state.warnings
    }

    /// The name and the area of each destination.
    pub fn destinations(&self) -> impl Iterator<Item = (&str, &Area)> {
        self.state.destinations.iter().map(|(name, area)| (name.as_str(), area))
    }

    /// The events that the host has learnt of, oldest first.
    ///
    /// With a source or a population, only the latest 32,768 are sure to be kept, unless a measure
    /// needs them all.
    pub fn events(&self) -> &[Event] {
        &self.state.log.events
    }

    /// Applies the events that are due, makes one step, and measures it.
    pub fn step(&mut self) -> Result<()> {
        self.step_by(Simulation::step)
    }

    /// The same, and returns how long each pass took; see [`Simulation::timed_step`].
    pub fn timed_step(&mut self) -> Result<Vec<(Pass, Duration)>> {
        self.step_by(Simulation::timed_step)
    }

    fn step_by<T>(&mut self, step: fn(&mut Simulation) -> Result<T>) -> Result<T> {
        self.apply_events()?;
        self.frame = None;
        let outcome = step(&mut self.simulation)?;
        self.observe().map(|()| outcome)
    }

    /// Asks for the frame of the present step without waiting for it, and returns those that have
    /// come back, oldest first. With `last` it waits for them all.
    #[cfg(feature = "output")]
    pub(crate) fn stream(&mut self, wanted: bool, last: bool) -> Result<Vec<Frame>> {
        // A frame that was read for a measure is newer than any that is under way.
        let known = self.frame.clone().filter(|_| wanted);
        if wanted && known.is_none() {
            self.simulation.queue_frame()?;
        }
        if last {
            self.simulation.sync()?;
        }
        self.take_events();
        Ok(self.simulation.take_frames().into_iter().chain(known).collect())
    }

    fn apply_events(&mut self) -> Result<()> {
        let now = self.simulation.step_count();
        let mut due = self.state.pending.partition_point(|event| event.first_step <= now);
        if due == 0 {
            return Ok(());
        }
        // Reading also tells the host who has left, so that both back ends change the same agents.
        let frame = self.frame()?;
        let mut index = 0;
        while index < due {
            let event = &mut self.state.pending[index];
            let Some(set_off_by) = event.set_off(&self.simulation, &frame) else {
                index += 1;
                continue;
            };
            let changed = event.apply(
                &mut self.simulation,
                set_off_by,
                &mut self.state.random,
                (&self.state.labels, &mut self.state.free_proxies),
            );
            let changed = changed.map_err(|error| Error::from(error).at(&event.place))?;
            let repeats = event.repeats();
            for id in changed {
                let agent = self.simulation.agent(id).map(|it| self.simulation.obeying(it));
                if agent.is_ok_and(|agent| agent.goal.has_an_end()) {
                    self.await_arrival(id);
                } else {
                    self.state.under_way.remove(&id);
                }
            }
            if repeats {
                index += 1;
            } else {
                self.state.pending.remove(index);
                due -= 1;
            }
        }
        Ok(())
    }

    fn observe(&mut self) -> Result<()> {
        if self.state.measures.iter().any(|measure| measure.wants_frame_at(self.simulation.time()))
        {
            let frame = self.simulation.read()?;
            // A GPU may notice a few steps late that everyone has left. Those steps are not measured.
            if !self.is_deserted() {
                self.state
                    .measures
                    .iter_mut()
                    .for_each(|measure| measure.observe(&self.simulation, &frame));
            }
            self.frame = Some(frame);
        } else if self.simulation.step_count().is_multiple_of(SYNC_INTERVAL)
            // Agents may enter states so often that their events would overflow the queue sooner.
            || self.simulation.host.get::<Behaviours>().announces_states()
        {
            self.simulation.sync()?;
        }
        self.take_events();
        self.wait_for_companions()
    }

    fn take_events(&mut self) {
        for event in self.simulation.take_events() {
            if event.kind.is_arrival() {
                self.state.under_way.remove(&event.agent);
            }
            self.state.log.add(event, self.state.labels.agents.len());
        }
    }

    /// The agents as they are now.
    pub fn frame(&mut self) -> Result<Frame> {
        let frame = self.frame.take().map_or_else(|| self.simulation.read(), Ok)?;
        self.take_events();
        Ok(frame)
    }

    /// Steps to the end, and sums up.
    pub fn finish(&mut self) -> Result<Summary> {
        while !self.is_finished() {
            self.step()?;
        }
        self.summary()
    }

    /// Sums up the run so far.
    pub fn summary(&mut self) -> Result<Summary> {
        let stuck = self.simulation.read()?.agents().iter().filter(|agent| agent.stuck).count();
        self.take_events();
        let counts = self.state.log.by_destination.iter().copied().chain(std::iter::repeat(0));
        let destinations =
            self.state.destinations.iter().map(|(name, _)| name.clone()).zip(counts).collect();
        let last = self.state.log.last_arrival;
        let remaining = self.simulation.agent_count() + self.simulation.backlog_count();
        let steps = last
            .filter(|_| self.is_deserted())
            .map_or(self.simulation.step_count(), |event| event.step + 1);
        let overflows = self.simulation.overflows();
        let time = (steps as f64 * self.simulation.time_step() * 1e9).round() / 1e9;
        let outstanding = self.outstanding();
        Ok(Summary {
            steps,
            time,
            agents: self.simulation.agents_added() as usize,
            arrived: self.state.log.arrived,
            left: self.state.log.left,
            remaining,
            stuck,
            waiting: self.simulation.waiting_count(),
            last_arrival: last.map(|event| event.time),
            yet_to_arrive: outstanding.to_arrive(None),
            destinations,
            measures: self
                .state
                .measures
                .iter()
                .map(|measure| measure.reading(self.events(), &outstanding, time))
                .collect(),
            crowded_searches: overflows.crowded_searches,
            dropped_events: overflows.dropped_events,
            refused_agents: overflows.refused_agents,
            ignored_parked_bodies: overflows.ignored_parked_bodies,
        })
    }
}
