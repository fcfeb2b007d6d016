//! The run that is shown, and all that the user can do to it.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use throng::glam::DVec2;
use throng::scenario::Run;
use throng::{AgentId, Clock, OnArrival, Pass, SimulationBuilder};

use super::sliders::{PARAMETERS, SliderValues};
use crate::shared::Outcome;
use crate::shared::options::ScenarioOptions;

/// How often the files are checked for changes, and how often a step is timed.
const WATCH_INTERVAL: Duration = Duration::from_millis(400);
const TIMING_INTERVAL: Duration = Duration::from_secs(1);
/// The most that the steps of one frame may take, so that the window answers.
const FRAME_BUDGET: Duration = Duration::from_millis(50);

/// The most steps that one frame makes up for.
const MAX_STEPS_PER_FRAME: u64 = 64;
/// The margin round agents on an endless plane, in metres.
const MARGIN: f64 = 4.0;

/// When a file was written, and its length.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &PathBuf) -> Stamp {
    std::fs::metadata(path).and_then(|it| Ok((it.modified()?, it.len()))).ok()
}

pub struct Playback {
    pub source: ScenarioOptions,
    builder: SimulationBuilder,
    pub run: Run,
    pub description: String,
    pub clock: Clock,
    pub speed: f64,
    pub paused: bool,
    pub selected: Option<AgentId>,
    pub slider_values: SliderValues,
    pub times: Vec<(Pass, Duration)>,
    /// What went wrong last.
    pub error: Option<String>,
    /// Counts the changes to the run, its steps among them.
    pub revision: u64,
    files: Vec<(PathBuf, Stamp)>,
    since_watching: Duration,
    since_timing: Duration,
}

impl Playback {
    pub fn new(source: ScenarioOptions, builder: SimulationBuilder) -> Outcome<Self> {
        let scenario = source.load()?;
        let files = source.inputs(&scenario).map(|path| (path.clone(), stamp(&path))).collect();
        let run = scenario.start(builder.clone())?;
        Ok(Self {
            source,
            builder,
            description: scenario.description().into(),
            clock: Clock::new(run.simulation()).max_steps(MAX_STEPS_PER_FRAME),
            run,
            speed: 1.0,
            paused: false,
            selected: None,
            slider_values: SliderValues::default(),
            times: Vec::new(),
            error: None,
            revision: 0,
            files,
            since_watching: Duration::ZERO,
            since_timing: TIMING_INTERVAL,
        })
    }

    /// Starts `source`. If that fails, the present run goes on, and the error is shown.
    pub fn open(&mut self, source: ScenarioOptions) {
        let same = source.scenario == self.source.scenario;
        match Self::new(source, self.builder.clone()) {
            Ok(new) => {
                let values =
                    if same { self.slider_values.values } else { new.slider_values.values };
                let paused = self.paused && !self.run.is_finished();
                let slider_values = SliderValues { values, newest: None };
                *self = Self {
                    speed: self.speed,
                    paused,
                    slider_values,
                    revision: self.revision,
                    ..new
                };
                self.change(|playback| {
                    playback.slider_values.apply_to_new_agents(playback.run.simulation_mut())
                });
            }
            Err(error) => self.error = Some(error.to_string()),
        }
    }

    pub fn restart(&mut self) {
        self.open(self.source.clone());
    }

    /// Makes a change, and shows its error if it has one.
    fn change(&mut self, change: impl FnOnce(&mut Self) -> throng::Result<()>) -> bool {
        self.revision += 1;
        change(self).map_err(|error| self.error = Some(error.to_string())).is_ok()
    }

    /// Lets `elapsed` pass.
    pub fn advance(&mut self, elapsed: Duration) {
        self.watch(elapsed);
        self.since_timing += elapsed;
        if self.paused || self.clock.set_speed(self.speed).is_err() {
            return;
        }
        let started = std::time::Instant::now();
        for _ in 0..self.clock.advance(elapsed) {
            self.step();
            if self.paused || started.elapsed() > FRAME_BUDGET {
                break;
            }
        }
    }

    /// It pauses at the scenario's end, and can go on from there.
    pub fn step(&mut self) {
        let was_finished = self.run.is_finished();
        let stepped = self.change(|playback| {
            // The first step compiles shaders.
            if playback.since_timing < TIMING_INTERVAL
                || playback.run.simulation().step_count() == 0
            {
                return playback.run.step();
            }
            playback.since_timing = Duration::ZERO;
            playback.run.timed_step().map(|times| playback.times = times)
        });
        self.change(|playback| {
            playback.slider_values.apply_to_new_agents(playback.run.simulation_mut())
        });
        self.paused |= !stepped || (self.run.is_finished() && !was_finished);
        self.selected = self.selected.filter(|&id| self.run.simulation().contains(id));
    }

    fn watch(&mut self, elapsed: Duration) {
        self.since_watching += elapsed;
        if self.since_watching >= WATCH_INTERVAL {
            self.since_watching = Duration::ZERO;
            let looks = self
                .files
                .iter_mut()
                .map(|(path, old)| std::mem::replace(old, stamp(path)) != *old);
            if looks.filter(|&changed| changed).count() > 0 {
                self.restart();
            }
        }
    }

    /// Opens or shuts the door within `reach` of `point`, or else selects the agent there, or nobody.
    pub fn pick(&mut self, point: DVec2, reach: f64) {
        let gap = |[from, to]: [DVec2; 2]| {
            let share = (point - from).dot(to - from) / from.distance_squared(to);
            point.distance(from.lerp(to, share.clamp(0.0, 1.0)))
        };
        let door = self.run.simulation().world().doors().find(|&(_, ends, _)| gap(ends) < reach);
        self.change(|playback| match door {
            Some((door, _, open)) => playback.run.simulation_mut().set_door_open(door, !open),
            None => playback.run.frame().map(|frame| {
                let gaps = frame
                    .agents()
                    .iter()
                    .map(|it| (it.position.distance(point) - it.radius, it.id));
                playback.selected = gaps
                    .filter(|it| it.0 < reach)
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .map(|it| it.1);
            }),
        });
    }

    /// The selected agent and its group, or else everyone.
    pub fn chosen(&self) -> Vec<AgentId> {
        let simulation = self.run.simulation();
        let Some(id) = self.selected else { return simulation.agents() };
        simulation
            .parameters(id)
            .ok()
            .and_then(|it| it.group)
            .map_or(vec![id], |it| simulation.members(it))
    }

    /// Sends the chosen agents to `point`.
    pub fn send(&mut self, point: DVec2) {
        self.error = None;
        for id in self.chosen() {
            self.change(|playback| {
                playback.run.simulation_mut().update_agent(id, |it| {
                    it.behaviour(None).goal(point).on_arrival(OnArrival::Stay)
                })
            });
        }
    }

    /// Sets one of the [`PARAMETERS`] for the chosen agents.
    pub fn set_parameter(&mut self, parameter: usize, value: f64) {
        if self.selected.is_none() {
            self.slider_values.values[parameter] = Some(value);
        }
        let chosen = self.chosen();
        self.change(|playback| {
            PARAMETERS[parameter].set_for(playback.run.simulation_mut(), &chosen, value)
        });
    }

    /// The corners of the rectangle round the world and everyone in it.
    pub fn bounds(&mut self) -> [DVec2; 2] {
        let (frame, simulation) = (self.run.frame().unwrap_or_default(), self.run.simulation());
        let walled = simulation.world().walkable().is_some();
        let agents = frame
            .agents()
            .iter()
            .filter(|_| !walled)
            .flat_map(|it| [it.position - MARGIN, it.position + MARGIN]);
        let marks = self.run.destinations().flat_map(|(_, area)| area.bounds());
        let points = agents.chain(marks).chain(simulation.world().bounds().into_iter().flatten());
        points
            .map(|at| [at, at])
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
            .unwrap_or([simulation.origin(); 2])
    }
}
