//! A scenario under way.

use std::collections::BTreeMap;

use super::Scenario;
use super::labels::{Labels, Names};
use super::measures::Gauge;
use super::populate::Population;
use super::summary::Summary;
use crate::error::{Result, check_range, invalid};
use crate::{Area, DoorId, Event, EventKind, Frame, Simulation, SimulationBuilder};

/// Without frames to read, the host waits for the device only once in this many steps.
const SYNC_INTERVAL: u64 = 16;
/// Seconds after which a scenario without a duration ends, though somebody has yet to arrive.
const LONGEST_WAIT: f64 = 3_600.0;
/// The duration of a scenario in which nobody has anywhere to arrive.
const AIMLESS_DURATION: f64 = 60.0;

/// A simulation that was made from a scenario, with its timed events and its measures.
#[derive(Debug)]
pub struct Run {
    simulation: Simulation,
    labels: Labels,
    destinations: Vec<(String, Area)>,
    /// The step, the door and whether it opens; latest first.
    door_changes: Vec<(u64, DoorId, bool)>,
    gauges: Vec<Gauge>,
    step_limit: u64,
    /// For a scenario without a duration: the arrivals that end it.
    awaited: Option<usize>,
    events: Vec<Event>,
    arrived: usize,
    /// The frame of the present step, if it has been read.
    frame: Option<Frame>,
}

fn steps_in(seconds: f64, time_step: f64) -> u64 {
    (seconds / time_step - 1e-6).ceil() as u64
}

impl Run {
    pub(super) fn new(scenario: &Scenario, mut builder: SimulationBuilder) -> Result<Self> {
        let (file, settings) = (&scenario.file, &scenario.file.simulation);
        let time_step = settings.time_step.unwrap_or(SimulationBuilder::DEFAULT_TIME_STEP);
        SimulationBuilder::check_time_step(time_step)
            .and_then(|()| check_range("duration", settings.duration.unwrap_or(0.0), 0.0..=1e9))
            .map_err(|error| error.at(format!("{}, in [simulation]", scenario.name)))?;
        let gauges = file
            .measures
            .iter()
            .map(|table| scenario.within("[[measures]]", table, Gauge::new))
            .collect::<Result<_>>()?;
        let (world, doors) = scenario.world()?;
        let door_changes = door_changes(scenario, &doors, time_step)?;
        let rows = scenario.listed_agents()?;
        if let Some(centre) = scenario.centre(&rows).filter(|_| world.bounds().is_none()) {
            builder = builder.origin(centre);
        }
        let mut simulation =
            builder.world(world).time_step(time_step).seed(settings.seed).build()?;
        let Population { labels, destinations, travellers, last_start, .. } =
            scenario.populate(&mut simulation, &rows)?;
        let open_ended = scenario.steps.is_none() && settings.duration.is_none();
        let duration = settings.duration.unwrap_or(if travellers > 0 {
            last_start + LONGEST_WAIT
        } else {
            AIMLESS_DURATION
        });
        let mut run = Self {
            simulation,
            labels,
            destinations,
            door_changes,
            gauges,
            step_limit: scenario.steps.unwrap_or(steps_in(duration, time_step)),
            awaited: (open_ended && travellers > 0).then_some(travellers),
            events: Vec::new(),
            arrived: 0,
            frame: None,
        };
        run.observe()?;
        Ok(run)
    }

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
        &self.labels
    }

    /// The name and the area of each destination.
    pub fn destinations(&self) -> impl Iterator<Item = (&str, &Area)> {
        self.destinations.iter().map(|(name, area)| (name.as_str(), area))
    }

    /// The events that the host has learnt of, oldest first.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// How far the run has come, from 0 to 1, by its time or by its arrivals.
    pub fn progress(&self) -> f64 {
        let by_time = self.simulation.step_count() as f64 / self.step_limit.max(1) as f64;
        by_time.max(self.arrived as f64 / self.labels.agents.len().max(1) as f64).min(1.0)
    }

    /// Whether the duration is over, or everyone has left. Without a duration, a run also ends
    /// when everyone has arrived, and at the latest an hour after the last start.
    pub fn is_finished(&self) -> bool {
        let step = self.simulation.step_count();
        // Only on the steps at which the host always knows, so that output cannot change the end.
        let all_arrived = step.is_multiple_of(SYNC_INTERVAL)
            && self.awaited.is_some_and(|awaited| self.arrived >= awaited);
        step >= self.step_limit || self.simulation.agent_count() == 0 || all_arrived
    }

    /// Whether a run without a duration came to its limit before everyone had arrived.
    pub fn gave_up(&self) -> bool {
        self.simulation.step_count() >= self.step_limit
            && self.awaited.is_some_and(|awaited| self.arrived < awaited)
    }

    /// Applies the events that are due, makes one step, and measures it.
    pub fn step(&mut self) -> Result<()> {
        let now = self.simulation.step_count();
        while let Some((_, door, open)) = self.door_changes.pop_if(|change| change.0 <= now) {
            self.simulation.set_door_open(door, open)?;
        }
        self.frame = None;
        self.simulation.step()?;
        self.observe()
    }

    fn observe(&mut self) -> Result<()> {
        if self.gauges.iter().any(|gauge| gauge.wants_frame_at(self.simulation.time())) {
            let frame = self.simulation.read()?;
            // An empty world is past the end of the run, which a GPU may notice a few steps late.
            if self.simulation.agent_count() > 0 {
                self.gauges.iter_mut().for_each(|gauge| gauge.observe(&self.simulation, &frame));
            }
            self.frame = Some(frame);
        } else if self.simulation.step_count().is_multiple_of(SYNC_INTERVAL) {
            self.simulation.sync()?;
        }
        self.take_events();
        Ok(())
    }

    fn take_events(&mut self) {
        let events = self.simulation.take_events();
        self.arrived += events.iter().filter(|event| event.kind != EventKind::Entered).count();
        self.events.extend(events);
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
        self.simulation.sync()?;
        self.take_events();
        let arrivals = || self.events.iter().filter(|event| event.kind != EventKind::Entered);
        let mut destinations: BTreeMap<_, _> =
            self.destinations.iter().map(|(name, _)| (name.clone(), 0)).collect();
        for (name, _) in
            arrivals().filter_map(|event| self.destinations.get(event.destination?.number()))
        {
            destinations.entry(name.clone()).and_modify(|count| *count += 1);
        }
        let (last, remaining) = (arrivals().next_back(), self.simulation.agent_count());
        let steps = last
            .filter(|_| remaining == 0)
            .map_or(self.simulation.step_count(), |event| event.step + 1);
        let overflows = self.simulation.overflows();
        Ok(Summary {
            steps,
            time: (steps as f64 * self.simulation.time_step() * 1e9).round() / 1e9,
            agents: self.labels.agents.len(),
            arrived: self.arrived,
            left: arrivals().filter(|event| event.kind == EventKind::Left).count(),
            remaining,
            last_arrival: last.map(|event| event.time),
            destinations,
            measures: self.gauges.iter().map(|gauge| gauge.reading(&self.events)).collect(),
            crowded_searches: overflows.crowded_searches,
            dropped_events: overflows.dropped_events,
        })
    }
}

fn door_changes(
    scenario: &Scenario,
    doors: &Names<DoorId>,
    time_step: f64,
) -> Result<Vec<(u64, DoorId, bool)>> {
    let mut changes = Vec::new();
    for event in &scenario.file.events {
        changes.push(scenario.within("[[events]]", event, |event| {
            check_range("time", event.time, 0.0..=1e9)?;
            let (name, open) = match (&event.open, &event.shut) {
                (Some(name), None) => (name, true),
                (None, Some(name)) => (name, false),
                _ => invalid!("an event needs either open or shut, with the name of a door"),
            };
            Ok((steps_in(event.time, time_step), doors.get(name)?, open))
        })?);
    }
    changes.sort_by_key(|change| change.0);
    changes.reverse();
    Ok(changes)
}
