//! Replays a laboratory experiment: each agent gets its person's first place and time, and an exit.

use std::collections::BTreeMap;
use std::path::Path;

use geo::{Distance, Euclidean, Point};
use glam::DVec2;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::Deserialize;

use super::crowd_figures::{Figure, Gauge, Limit, quantile};
use super::series::{Series, TICK};
use super::starts::nudge;
use super::tracks::read_tracks;
use crate::error::{Error, Result, invalid};
use crate::limits::{MAX_SCENARIO_BYTES, MAX_SPEED};
use crate::scenario::tables::Quantity;
use crate::scenario::text::decoding::TextFile;
use crate::validation::harness::{SuiteRun, highest, mean};
use crate::{Area, Goal, OnArrival, Simulation, World};

pub(super) const SETUP: &str = "setup.toml";
/// How long the agents have after the recording's end: these seconds, and half of its length.
const OVERTIME: f64 = 30.0;
/// The most ticks of all tracks together.
const MAX_TICKS: f64 = 2e7;
/// No figure needs to be met more closely, or one that is nearly 0 could never be.
const LEAST_TOLERANCE: f64 = 0.01;
/// A person's free speed is taken to be this quantile of their speeds.
const FREE_SPEED_QUANTILE: f64 = 0.9;

/// The file, as it is written.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Setup {
    walkable: Option<String>,
    window: Option<String>,
    area: Option<String>,
    landmark: Option<String>,
    free_speed: Option<Quantity>,
    #[serde(default)]
    exits: BTreeMap<String, String>,
}

#[derive(Clone, Debug)]
pub(super) struct Experiment {
    world: World,
    exits: Vec<Area>,
    free_speed: Option<Quantity>,
    people: Vec<Person>,
    gauge: Gauge,
    real: Vec<Figure>,
    /// In seconds.
    duration: f64,
}

#[derive(Clone, Debug)]
struct Person {
    id: String,
    /// The tick and the place.
    start: (usize, DVec2),
    end: DVec2,
    /// The index of the exit that is nearest to its end.
    exit: Option<usize>,
    speed: f64,
}

fn point_from_wkt(text: &str) -> Result<DVec2> {
    let upper = text.trim().to_uppercase();
    let inside =
        upper.strip_prefix("POINT").and_then(|it| it.trim().strip_prefix('(')?.strip_suffix(')'));
    let numbers = inside.unwrap_or_default().split_whitespace().map(|it| it.parse().ok());
    match numbers.collect::<Option<Vec<f64>>>().as_deref() {
        Some(&[x, y]) if (x + y).is_finite() => Ok(DVec2::new(x, y)),
        _ => invalid!("landmark must be a point, such as \"POINT (0 0)\""),
    }
}

impl Person {
    fn new(id: String, track: &Series, exits: &[Area]) -> Self {
        let (smooth, end) = (track.smoothed(), track.points[track.points.len() - 1]);
        let speeds = (0..smooth.points.len()).map(|index| smooth.velocity(index).length());
        let distance =
            |exit: usize| Euclidean.distance(&Point::new(end.x, end.y), &exits[exit].shape);
        Self {
            id,
            start: (track.first, track.points[0]),
            end,
            exit: (0..exits.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b))),
            speed: quantile(speeds, FREE_SPEED_QUANTILE).min(MAX_SPEED),
        }
    }
}

impl Experiment {
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(SETUP);
        let text = TextFile::read(&path, MAX_SCENARIO_BYTES, None)?.text;
        let mut experiment = Self::from_setup(&text).map_err(|error| error.at(path.display()))?;
        let (mut tracks, mut ticks) = (Vec::new(), 0.0);
        for (id, track) in read_tracks(folder)? {
            let samples: Vec<_> =
                track.into_iter().map(|(time, at)| (time as f64 / 1e3, at)).collect();
            let (start, end) = (samples[0].0, samples[samples.len() - 1].0);
            ticks += (end - start) / TICK;
            if ticks > MAX_TICKS {
                invalid!(
                    "{}: the tracks may last {} s together",
                    folder.display(),
                    MAX_TICKS * TICK
                );
            }
            let track = Series::resampled(&samples);
            // One sample is no walk.
            if track.points.len() > 1 {
                experiment.people.push(Person::new(id, &track, &experiment.exits));
                experiment.duration = experiment.duration.max(end);
                tracks.push(track);
            }
        }
        if tracks.is_empty() {
            invalid!("{}: nobody is tracked for two ticks of {TICK} s", folder.display());
        }
        for (key, area) in [("window", &experiment.gauge.window), ("area", &experiment.gauge.area)]
        {
            let mut points = tracks.iter().flat_map(|it| &it.points);
            if area.as_ref().is_some_and(|area| !points.any(|&it| area.contains(it))) {
                invalid!(
                    "{}: no track passes through the {key}; are both in metres?",
                    folder.display()
                );
            }
        }
        experiment.gauge.axis = experiment.gauge.axis_of(&tracks);
        experiment.real = experiment.measure(&tracks);
        if !experiment.real.iter().any(|it| it.value.is_finite()) {
            invalid!("{}: no track stays in the window for two ticks", folder.display());
        }
        Ok(experiment)
    }

    /// Without people.
    fn from_setup(text: &str) -> Result<Self> {
        let setup: Setup =
            toml::from_str(text).map_err(|cause| Error::Invalid(cause.to_string()))?;
        let area = |key: &str, text: &String| Area::from_wkt(text).map_err(|error| error.at(key));
        let optional =
            |key, text: &Option<String>| text.as_ref().map(|it| area(key, it)).transpose();
        let exits = setup.exits.iter().map(|(name, text)| area(&format!("exits.{name}"), text));
        let gauge = Gauge {
            window: optional("window", &setup.window)?,
            area: optional("area", &setup.area)?,
            landmark: setup.landmark.as_deref().map(point_from_wkt).transpose()?,
            axis: None,
        };
        Ok(Self {
            world: optional("walkable", &setup.walkable)?.map_or(World::endless(), World::within),
            exits: exits.collect::<Result<_>>()?,
            free_speed: setup.free_speed,
            people: Vec::new(),
            gauge,
            real: Vec::new(),
            duration: 0.0,
        })
    }

    fn measure(&self, tracks: &[Series]) -> Vec<Figure> {
        let entries: Vec<usize> = self.people.iter().map(|it| it.start.0).collect();
        self.gauge.measure(tracks, &entries)
    }

    pub fn compare(&self, suite: &mut SuiteRun, name: &str) -> Result<()> {
        let (mut runs, mut unfinished) = (Vec::new(), Vec::new());
        for seed in suite.seeds() {
            let mut simulation = self.populate(suite, seed)?;
            runs.push(self.measure(&self.replay(suite, &mut simulation)?));
            unfinished.push(simulation.agent_count() as f64);
        }
        for (index, real) in self.real.iter().enumerate().filter(|it| it.1.value.is_finite()) {
            let tolerance = match real.limit {
                Limit::Share(share) => (share * real.value).max(LEAST_TOLERANCE),
                Limit::Difference(difference) => difference,
            };
            let ours = mean(runs.iter().map(|run| run[index].value));
            suite.within(&format!("{name}: {}", real.name), ours, real.value, tolerance);
        }
        suite.at_most(&format!("{name}: walkers who never arrive"), highest(unfinished), 0.0);
        Ok(())
    }

    fn populate(&self, suite: &SuiteRun, seed: u64) -> Result<Simulation> {
        let mut simulation = suite.builder().world(self.world.clone()).seed(seed).build()?;
        let exits = self.exits.iter().map(|it| simulation.add_destination(it));
        let exits = exits.collect::<Result<Vec<_>>>()?;
        let mut starts: Vec<_> = self.people.iter().map(|it| it.start).collect();
        nudge(&self.world, suite.walker_at(DVec2::ZERO).radius, &mut starts);
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        for (person, (tick, place)) in self.people.iter().zip(starts) {
            let speed = self
                .free_speed
                .map_or(Ok(person.speed), |it| it.draw("free_speed", &mut random))?;
            let goal = person.exit.map_or(Goal::from(person.end), |it| exits[it].into());
            let agent = suite.walker_at(place).start(tick as f64 * TICK).speed(speed).goal(goal);
            let added = simulation.add_agent(agent.on_arrival(OnArrival::Leave));
            added.map_err(|error| error.at(format!("walker {}", person.id)))?;
        }
        Ok(simulation)
    }

    /// The simulated tracks, in the order of the people.
    fn replay(&self, suite: &mut SuiteRun, simulation: &mut Simulation) -> Result<Vec<Series>> {
        let interval = (TICK / simulation.time_step() + 1e-6).max(1.0) as u64;
        let mut samples = vec![Vec::new(); self.people.len()];
        while simulation.agent_count() > 0 && simulation.time() < 1.5 * self.duration + OVERTIME {
            let frame = simulation.read()?;
            suite.record_overlaps(simulation, &frame);
            for agent in frame.agents() {
                samples[agent.id.number() as usize].push((frame.time(), agent.position));
            }
            simulation.run(interval)?;
        }
        Ok(samples.iter().map(|it| Series::resampled(it)).collect())
    }
}
