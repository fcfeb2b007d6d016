//! A scenario under way.

use std::collections::HashSet;
use std::time::Duration;

use rand_chacha::ChaCha8Rng;

use super::Scenario;
use super::events::Pending;
use super::labels::Labels;
use super::measures::Gauge;
use super::mistakes::Mistakes;
use super::populate::Filling;
use super::proxies::FreeProxies;
use super::summary::Summary;
use super::tally::Tally;
use crate::error::Result;
use crate::{AgentId, Area, Event, Frame, GroupId, Pass, Simulation, SimulationBuilder};

/// Without frames to read, the host waits for the device only once in this many steps.
const SYNC_INTERVAL: u64 = 16;
/// Seconds after which a scenario without a duration ends, though somebody has yet to arrive.
const LONGEST_WAIT: f64 = 3_600.0;
/// The duration of a scenario in which nobody has anywhere to arrive.
const AIMLESS_DURATION: f64 = 60.0;

/// A simulation that was made from a scenario, with its events and its measures.
#[derive(Debug)]
pub struct Run {
    pub(super) simulation: Simulation,
    pub(super) book: Book,
    /// The step at which it ends, in place of the scenario's own end.
    pub(super) last_step: Option<u64>,
    /// The frame of the present step, if it has been read.
    pub(super) frame: Option<Frame>,
}

/// What a run holds beside its simulation.
#[derive(Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct Book {
    labels: Labels,
    destinations: Vec<(String, Area)>,
    /// The scenario's events that are still to come, earliest first.
    pending: Vec<Pending>,
    random: ChaCha8Rng,
    free_proxies: FreeProxies,
    gauges: Vec<Gauge>,
    warnings: Vec<String>,
    step_limit: u64,
    /// Whether it has no duration, and ends when nobody is under way.
    ends_by_arrivals: bool,
    /// Those who have yet to reach the goal that the scenario last gave them.
    under_way: HashSet<AgentId>,
    /// The groups of those, whose other members may be going along.
    travelling_groups: HashSet<GroupId>,
    /// Whether those whom sources bring are waited for too.
    awaits_brought: bool,
    tally: Tally,
}

pub(super) fn steps_in(seconds: f64, time_step: f64) -> u64 {
    (seconds / time_step - 1e-6).ceil() as u64
}

impl Run {
    /// Notes the scenario's `mistakes` as it goes. If there are any, the run is good for nothing.
    pub(super) fn new(
        scenario: &Scenario,
        mut builder: SimulationBuilder,
        mistakes: &mut Mistakes,
    ) -> Result<Self> {
        let (file, settings) = (&scenario.file, scenario.checked_settings(mistakes)?);
        let time_step = settings.time_step.unwrap_or(SimulationBuilder::DEFAULT_TIME_STEP);
        let ((mut world, doors), mut labels) = (scenario.world(mistakes)?, scenario.tags()?);
        scenario.furnish(&mut world, &mut labels, mistakes)?;
        let rows = scenario.listed_agents(mistakes)?;
        if let Some(centre) = world.bounds().is_none().then(|| scenario.centre(&rows)).flatten() {
            builder = builder.origin(centre);
        }
        let built = builder.world(world).time_step(time_step).seed(settings.seed).build();
        let mut simulation = built.map_err(|error| scenario.blame_world(error, mistakes))?;
        let mut filling = scenario.populate(&mut simulation, &rows, labels, mistakes)?;
        let mut places = file
            .events
            .iter()
            .map(|it| mistakes.place_of("[[events]]", it))
            .collect::<Vec<_>>()
            .into_iter();
        let (mut pending, mut gauges) = (Vec::new(), Vec::new());
        mistakes.each("[[events]]", &file.events, |it| {
            let place = places.next().unwrap_or_default();
            scenario.check_proxy_name(&it.remove_proxy)?;
            Pending::new(it, place, &mut filling, &doors).map(|event| pending.push(event))
        })?;
        pending.sort_by_key(|event| event.first_step);
        let Filling {
            labels,
            destinations,
            travellers,
            brings_travellers,
            last_start,
            random,
            free_proxies,
            ..
        } = filling;
        mistakes.each("[[measures]]", &file.measures, |it| {
            Gauge::new(it, &labels).map(|gauge| gauges.push(gauge))
        })?;
        let last_event = pending.last().map_or(0.0, |event| event.first_step as f64 * time_step);
        let has_an_end =
            !travellers.is_empty() || brings_travellers || pending.iter().any(Pending::sends);
        let open_ended = settings.duration.is_none();
        let duration = settings.duration.unwrap_or(if has_an_end {
            last_start.max(last_event) + LONGEST_WAIT
        } else {
            last_event.max(if simulation.expects_agents() { last_start } else { 0.0 })
                + AIMLESS_DURATION
        });
        let mut tally = Tally::default();
        tally.forgets = simulation.expects_agents() && !gauges.iter().any(Gauge::needs_events);
        let book = Book {
            warnings: scenario.group_warnings(&simulation, &labels, mistakes),
            labels,
            destinations,
            pending,
            random,
            free_proxies,
            gauges,
            step_limit: steps_in(duration, time_step),
            ends_by_arrivals: open_ended && has_an_end,
            under_way: HashSet::new(),
            travelling_groups: HashSet::new(),
            awaits_brought: brings_travellers,
            tally,
        };
        let mut run = Self { simulation, book, last_step: scenario.steps, frame: None };
        travellers.into_iter().for_each(|id| run.send(id));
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
        &self.book.labels
    }

    /// What is likely a mistake in the scenario, though it can run.
    pub fn warnings(&self) -> &[String] {
        &self.book.warnings
    }

    /// The name and the area of each destination.
    pub fn destinations(&self) -> impl Iterator<Item = (&str, &Area)> {
        self.book.destinations.iter().map(|(name, area)| (name.as_str(), area))
    }

    /// The events that the host has learnt of, oldest first.
    ///
    /// With a source or a population, only the latest 32,768 are sure to be kept, unless a measure
    /// needs them all.
    pub fn events(&self) -> &[Event] {
        &self.book.tally.events
    }

    /// How far the run has come, from 0 to 1, by its time or by its arrivals.
    pub fn progress(&self) -> f64 {
        let by_time = self.simulation.step_count() as f64 / self.step_limit().max(1) as f64;
        let by_arrivals =
            self.book.tally.arrived as f64 / self.simulation.agents_added().max(1) as f64;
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
            && !self.book.pending.iter().any(|event| self.waits_for(event));
        step >= self.step_limit() || self.is_deserted() || all_arrived
    }

    /// Makes it end after `steps` more steps, in place of the scenario's own end.
    pub fn end_after(&mut self, steps: u64) {
        self.last_step = Some(self.simulation.step_count().saturating_add(steps));
    }

    fn step_limit(&self) -> u64 {
        self.last_step.unwrap_or(self.book.step_limit)
    }

    fn ends_by_arrivals(&self) -> bool {
        self.book.ends_by_arrivals && self.last_step.is_none()
    }

    fn is_deserted(&self) -> bool {
        self.simulation.agent_count() == 0 && !self.simulation.expects_agents()
    }

    fn anyone_is_under_way(&self) -> bool {
        let brought = self.simulation.agents_added() as usize - self.book.labels.agents.len();
        let coming =
            self.simulation.expects_agents() || self.book.tally.brought_and_arrived < brought;
        !self.book.under_way.is_empty() || (self.book.awaits_brought && coming)
    }

    /// Whether a run without a duration came to its limit before everyone had arrived.
    pub fn gave_up(&self) -> bool {
        self.simulation.step_count() >= self.step_limit()
            && self.ends_by_arrivals()
            && self.anyone_is_under_way()
    }

    /// Whether `event` may yet give somebody a goal. An area is not waited on once some have arrived.
    fn waits_for(&self, event: &Pending) -> bool {
        event.sends() && (!event.has_area() || self.book.tally.arrived == 0)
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
        let mut due = self.book.pending.partition_point(|event| event.first_step <= now);
        if due == 0 {
            return Ok(());
        }
        // Reading also tells the host who has left, so that both back ends change the same agents.
        let frame = self.frame()?;
        let mut index = 0;
        while index < due {
            let event = &mut self.book.pending[index];
            let Some(set_off_by) = event.set_off(&self.simulation, &frame) else {
                index += 1;
                continue;
            };
            let changed = event.apply(
                &mut self.simulation,
                set_off_by,
                &mut self.book.random,
                (&self.book.labels, &mut self.book.free_proxies),
            );
            let changed = changed.map_err(|error| error.at(&event.place))?;
            let repeats = event.repeats();
            for id in changed {
                let agent = self.simulation.agent(id).map(|it| self.simulation.obeying(it));
                if agent.is_ok_and(|agent| agent.goal.has_an_end()) {
                    self.send(id);
                } else {
                    self.book.under_way.remove(&id);
                }
            }
            if repeats {
                index += 1;
            } else {
                self.book.pending.remove(index);
                due -= 1;
            }
        }
        Ok(())
    }

    fn observe(&mut self) -> Result<()> {
        if self.book.gauges.iter().any(|gauge| gauge.wants_frame_at(self.simulation.time())) {
            let frame = self.simulation.read()?;
            // An empty world is past the end of the run, which a GPU may notice a few steps late.
            if !self.is_deserted() {
                self.book
                    .gauges
                    .iter_mut()
                    .for_each(|gauge| gauge.observe(&self.simulation, &frame));
            }
            self.frame = Some(frame);
        } else if self.simulation.step_count().is_multiple_of(SYNC_INTERVAL) {
            self.simulation.sync()?;
        }
        self.take_events();
        self.wait_for_companions()
    }

    /// Once all with a goal have arrived, counts those who go along with them as under way.
    fn wait_for_companions(&mut self) -> Result<()> {
        let due = self.simulation.step_count().is_multiple_of(SYNC_INTERVAL);
        if due && self.book.under_way.is_empty() && !self.book.travelling_groups.is_empty() {
            let (frame, groups) = (self.frame()?, std::mem::take(&mut self.book.travelling_groups));
            let companions = frame.agents().iter().filter(|agent| {
                agent.goes_along
                    && !agent.arrived
                    && agent.group.is_some_and(|it| groups.contains(&it))
            });
            self.book.under_way.extend(companions.map(|agent| agent.id));
        }
        Ok(())
    }

    /// Counts an agent as having yet to reach its goal.
    fn send(&mut self, id: AgentId) {
        let group = self.simulation.agent(id).ok().and_then(|agent| agent.group);
        self.book.travelling_groups.extend(group);
        self.book.under_way.insert(id);
    }

    fn take_events(&mut self) {
        for event in self.simulation.take_events() {
            if event.kind.is_arrival() {
                self.book.under_way.remove(&event.agent);
            }
            self.book.tally.add(event, self.book.labels.agents.len());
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
        self.simulation.sync()?;
        self.take_events();
        let counts = self.book.tally.by_destination.iter().copied().chain(std::iter::repeat(0));
        let destinations =
            self.book.destinations.iter().map(|(name, _)| name.clone()).zip(counts).collect();
        let (last, remaining) = (self.book.tally.last_arrival, self.simulation.agent_count());
        let steps = last
            .filter(|_| self.is_deserted())
            .map_or(self.simulation.step_count(), |event| event.step + 1);
        let overflows = self.simulation.overflows();
        Ok(Summary {
            steps,
            time: (steps as f64 * self.simulation.time_step() * 1e9).round() / 1e9,
            agents: self.simulation.agents_added() as usize,
            arrived: self.book.tally.arrived,
            left: self.book.tally.left,
            remaining,
            last_arrival: last.map(|event| event.time),
            destinations,
            measures: self.book.gauges.iter().map(|gauge| gauge.reading(self.events())).collect(),
            crowded_searches: overflows.crowded_searches,
            dropped_events: overflows.dropped_events,
            refused_agents: overflows.refused_agents,
        })
    }
}
