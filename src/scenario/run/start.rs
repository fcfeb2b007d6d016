//! Builds a run from its scenario.

use super::{Book, Run, steps_in};
use crate::SimulationBuilder;
use crate::error::Result;
use crate::scenario::Scenario;
use crate::scenario::events::Pending;
use crate::scenario::measures::Gauge;
use crate::scenario::mistakes::Mistakes;
use crate::scenario::populate::Filling;
use crate::scenario::tally::Tally;
use std::collections::HashSet;

/// Seconds after which a scenario without a duration ends, though somebody has yet to arrive.
const LONGEST_WAIT: f64 = 3_600.0;
/// The duration of a scenario in which nobody has anywhere to arrive.
const AIMLESS_DURATION: f64 = 60.0;

impl Run {
    /// Notes the scenario's `mistakes` as it goes. If there are any, the run is good for nothing.
    pub(in crate::scenario) fn new(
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
        let built = builder.world(world).time_step(time_step).seed(settings.seed).try_build();
        let mut simulation = built.map_err(|it| scenario.blame_world(it, &labels, mistakes))?;
        let mut filling = scenario.populate(&mut simulation, &rows, &settings, labels, mistakes)?;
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
            warnings: scenario.warnings(&simulation, &labels, mistakes),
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
}
