//! Builds a run from its scenario.

use super::event_log::EventLog;
use super::events::PendingEvent;
use super::measures::RunningMeasure;
use super::{Run, RunState, steps_in};
use crate::SimulationBuilder;
use crate::analysis::sort_by_number;
use crate::error::Result;
use crate::scenario::mistakes::report::Mistakes;
use crate::scenario::reading::document::Document;
use crate::scenario::setup::simulation::Setup;

/// Seconds after which a scenario without a duration ends, though somebody has yet to arrive.
const LONGEST_WAIT: f64 = 3_600.0;
/// The seconds that a scenario without a duration lasts, if nobody has anywhere to arrive.
const AIMLESS_DURATION: f64 = 60.0;

impl Run {
    /// Notes the scenario's `mistakes` as it goes. If there are any, the run must not be used.
    pub(in crate::scenario) fn new(
        document: &Document,
        mut builder: SimulationBuilder,
        mistakes: &mut Mistakes,
    ) -> Result<Self> {
        let (file, settings) = (&document.file, document.checked_settings(mistakes)?);
        let time_step = settings.time_step.unwrap_or(SimulationBuilder::DEFAULT_TIME_STEP);
        let ((mut world, doors), mut labels) = (document.world(mistakes)?, document.tags()?);
        document.add_places(&mut world, &mut labels, mistakes)?;
        let rows = document.agent_rows(mistakes)?;
        mistakes.units_hints = document.units_hints(&world, &rows);
        let starts = world.bounds().is_none().then(|| document.starting_bounds(&rows));
        if let Some([min, max]) = starts.flatten() {
            builder = builder.origin(min.midpoint(max));
        }
        builder.manners = document.manners(builder.manners, mistakes)?;
        let built = builder.world(world).time_step(time_step).seed(settings.seed).try_build();
        let mut simulation = built.map_err(|it| document.blame_world(it, &labels, mistakes))?;
        let mut setup = document.populate(&mut simulation, &rows, &settings, labels, mistakes)?;
        let mut places = file
            .events
            .iter()
            .map(|it| mistakes.place_of("[[events]]", it))
            .collect::<Vec<_>>()
            .into_iter();
        let (mut pending, mut measures) = (Vec::new(), Vec::new());
        mistakes.each("[[events]]", &file.events, |it| {
            let place = places.next().unwrap_or_default();
            file.check_proxy_name(&it.remove_proxy)?;
            PendingEvent::new(it, place, &mut setup, &doors).map(|event| pending.push(event))
        })?;
        sort_by_number(&mut pending, |event| event.first_step as f64);
        let Setup {
            labels,
            destinations,
            travellers,
            brings_travellers,
            last_start,
            random,
            free_proxies,
            ..
        } = setup;
        mistakes.each("[[measures]]", &file.measures, |it| {
            RunningMeasure::new(it, &labels).map(|measure| measures.push(measure))
        })?;
        let last_event = pending.last().map_or(0.0, |event| event.first_step as f64 * time_step);
        let has_an_end = !travellers.is_empty()
            || brings_travellers
            || pending.iter().any(PendingEvent::gives_goal);
        let open_ended = settings.duration.is_none();
        let duration = settings.duration.unwrap_or(if has_an_end {
            last_start.max(last_event) + LONGEST_WAIT
        } else {
            last_event.max(if simulation.expects_agents() { last_start } else { 0.0 })
                + AIMLESS_DURATION
        });
        let mut log = EventLog::default();
        log.drops_old =
            simulation.expects_agents() && !measures.iter().any(RunningMeasure::needs_events);
        if let Some(table) = &file.world
            && let Some(warning) = document.scale_warning(&simulation, &destinations, &rows)
        {
            mistakes.warnings.push(format!("{}: {warning}", mistakes.place_of("[world]", table)));
        }
        let state = RunState {
            warnings: document.warnings(&simulation, &labels, mistakes),
            labels,
            destinations,
            pending,
            random,
            free_proxies,
            measures,
            step_limit: steps_in(duration, time_step),
            ends_by_arrivals: open_ended && has_an_end,
            under_way: foldhash::HashSet::with_capacity_and_hasher(
                travellers.len(),
                Default::default(),
            ),
            travelling_groups: foldhash::HashSet::default(),
            awaits_sources: brings_travellers,
            log,
        };
        let mut run = Self { simulation, state, last_step: document.steps, frame: None };
        travellers.into_iter().for_each(|id| run.await_arrival(id));
        run.observe()?;
        Ok(run)
    }
}
