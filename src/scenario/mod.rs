//! Scenario files: a world, a crowd and what to measure, as TOML. `docs/scenario.md` lists the keys.
//!
//! ```
//! use throng::Simulation;
//! use throng::scenario::Scenario;
//!
//! let mut run = Scenario::built_in("crosswalk")?.start(Simulation::builder())?;
//! let summary = run.finish()?;
//! assert_eq!(summary.left, summary.agents);
//! # Ok::<(), throng::Error>(())
//! ```

mod agents_file;
mod behaviours;
mod built_in;
pub(crate) mod chart;
#[cfg(feature = "gpu")]
mod compare;
mod crowd;
mod edit;
mod events;
mod file;
mod groups;
mod keys;
mod labels;
mod measures;
mod mistakes;
mod outline;
mod parse;
mod placement;
mod places;
mod plan;
mod populate;
mod proxies;
mod run;
pub(crate) mod sheet;
mod snapshot;
mod sources;
mod summary;
mod sweep;
mod tally;
pub(crate) mod text;
mod values;
mod warnings;

use std::path::{Path, PathBuf};

#[cfg(feature = "gpu")]
pub use self::compare::{Comparison, Statistics};
use self::file::{ScenarioFile, SimulationTable};
pub use self::labels::Labels;
use self::mistakes::Mistakes;
pub use self::run::Run;
pub use self::summary::{Measure, Summary};
pub use self::sweep::{Sweep, SweepResults};
use self::text::{Text, code_page, too_long_error};
use crate::error::{Result, check_range};
use crate::limits::{MAX_FILE_BYTES, MAX_SCENARIO_BYTES};
use crate::{Backend, Model, Simulation, SimulationBuilder};

/// A scenario that has been read, and can be started any number of times.
#[derive(Clone, Debug)]
pub struct Scenario {
    text: Text,
    /// Where its paths start.
    folder: PathBuf,
    file: ScenarioFile,
    /// What replaces the file's own.
    steps: Option<u64>,
    seed: Option<u64>,
    time_step: Option<f64>,
    model: Option<Model>,
}

impl Scenario {
    /// Reads a scenario file. Paths in it are relative to it.
    ///
    /// If it cannot be read, the error has the mistakes that [`Self::start`] would find too.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let mut text = Text::read(path, MAX_SCENARIO_BYTES, None)?;
        if text.warning.is_some() {
            let keys = outline::keys(&text.text);
            if let Some(label) =
                keys.iter().find(|it| it.section == "encoding").and_then(|it| it.text.as_ref())
            {
                text = Text::read(path, MAX_SCENARIO_BYTES, code_page(label).ok())?;
            }
        }
        Self::read(text, folder)
    }

    /// Reads a scenario from text. Paths in it are relative to the working directory.
    pub fn parse(text: &str) -> Result<Self> {
        match text.len() > MAX_SCENARIO_BYTES {
            true => Err(too_long_error(MAX_SCENARIO_BYTES).at("scenario")),
            false => Self::read(Text::new("scenario".into(), text), PathBuf::new()),
        }
    }

    fn read(text: Text, folder: PathBuf) -> Result<Self> {
        let mut mistakes = Mistakes::new(&text);
        let scenario = parse::tables(&mut mistakes).and_then(|file| {
            let (text, is_whole, file) = (text.clone(), file.is_some(), file.unwrap_or_default());
            let scenario =
                Self { text, folder, file, steps: None, seed: None, time_step: None, model: None };
            if is_whole && !mistakes.is_empty() {
                Run::new(&scenario, Simulation::builder().backend(Backend::Cpu), &mut mistakes)?;
            }
            Ok(scenario)
        });
        mistakes.verdict(scenario)
    }

    /// A file that it names.
    fn read_file(&self, name: &str, mistakes: &mut Mistakes) -> Result<Text> {
        let mut path = self.folder.join(name);
        if !path.exists() && name.contains('\\') {
            path = self.folder.join(name.replace('\\', "/"));
        }
        let code_page = self.file.encoding.as_deref().and_then(|it| code_page(it).ok());
        Text::read(&path, MAX_FILE_BYTES, code_page)
            .inspect(|it| mistakes.warnings.extend(it.warning.clone()))
    }

    /// Its `description`, or nothing.
    pub fn description(&self) -> &str {
        &self.file.description
    }

    /// The files that it names: its agents file and its floor plan.
    pub fn files(&self) -> Vec<PathBuf> {
        let plan = self.file.world.as_ref().and_then(|it| it.get_ref().walkable_file.as_ref());
        self.file.agents_file.iter().chain(plan).map(|name| self.folder.join(name)).collect()
    }

    /// Replaces its seed.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Replaces its time step.
    #[must_use]
    pub fn with_time_step(mut self, seconds: f64) -> Self {
        self.time_step = Some(seconds);
        self
    }

    /// Replaces the model of the agents that name none.
    #[must_use]
    pub fn with_model(mut self, model: Model) -> Self {
        self.model = Some(model);
        self
    }

    /// Replaces its duration by a number of steps.
    #[must_use]
    pub fn with_steps(mut self, steps: u64) -> Self {
        self.steps = Some(steps);
        self
    }

    /// Its `[simulation]` table, with what replaces parts of it.
    fn settings(&self) -> SimulationTable {
        let own = self.file.simulation.as_ref().map(|it| it.get_ref().clone()).unwrap_or_default();
        SimulationTable {
            seed: self.seed.unwrap_or(own.seed),
            time_step: self.time_step.or(own.time_step),
            model: self.model.unwrap_or(own.model),
            ..own
        }
    }

    /// The same, without the values that are refused.
    fn checked_settings(&self, mistakes: &mut Mistakes) -> Result<SimulationTable> {
        let (mut settings, entry) =
            (self.settings(), self.file.simulation.as_ref().map_or(0, |it| it.span().start));
        if let Some(Err(error)) = self.file.encoding.as_deref().map(code_page) {
            mistakes.add(0, error.at(&self.text.name))?;
        }
        if let Some(Err(error)) = settings.time_step.map(SimulationBuilder::check_time_step) {
            settings.time_step = None;
            mistakes.add_in("[simulation]", entry, error)?;
        }
        if let Err(error) = check_range("duration", settings.duration.unwrap_or(0.0), 0.0..=1e9) {
            settings.duration = None;
            mistakes.add_in("[simulation]", entry, error)?;
        }
        Ok(settings)
    }

    /// The start times that its `[[agents]]` give as plain numbers.
    pub(crate) fn fixed_starts(&self) -> impl Iterator<Item = f64> {
        self.file.agents.iter().filter_map(|agent| match agent.get_ref().start {
            Some(values::Quantity::Fixed(start)) => Some(start),
            _ => None,
        })
    }

    /// Builds its world and places its agents, on the back end that `builder` chooses.
    ///
    /// The world, the time step and the seed are the scenario's, whatever `builder` says.
    /// An error has every mistake that it could find, up to 50.
    pub fn start(&self, builder: SimulationBuilder) -> Result<Run> {
        let mut mistakes = Mistakes::new(&self.text);
        let run = Run::new(self, builder, &mut mistakes);
        mistakes.verdict(run)
    }
}
