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
mod placement;
mod places;
mod plan;
mod populate;
mod proxies;
mod run;
mod snapshot;
mod sources;
mod summary;
mod sweep;
mod tally;
mod values;

use std::path::{Path, PathBuf};

use toml::Spanned;

#[cfg(feature = "gpu")]
pub use self::compare::{Comparison, Statistics};
use self::file::{ScenarioFile, SimulationTable};
pub use self::labels::Labels;
pub use self::run::Run;
pub use self::summary::{Measure, Summary};
pub use self::sweep::{Sweep, SweepResults};
use crate::error::{Error, Result, invalid};
use crate::{Model, SimulationBuilder};

/// The version of the scenario format that this release reads.
const VERSION: i64 = 1;

/// A scenario that has been read, and can be started any number of times.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// What error messages call it.
    name: String,
    text: String,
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
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        Self::read(path.display().to_string(), read_text(path)?, folder)
    }

    /// Reads a scenario from text. Paths in it are relative to the working directory.
    pub fn parse(text: &str) -> Result<Self> {
        Self::read("scenario".into(), text.into(), PathBuf::new())
    }

    fn read(name: String, text: String, folder: PathBuf) -> Result<Self> {
        let explain = |error: toml::de::Error| {
            let place = error.span().map_or(name.clone(), |span| place(&name, &text, span.start));
            Error::Invalid(error.message().into()).at(place)
        };
        // The version first: a later format may have keys that this one does not know.
        check_version(toml::from_str::<file::Versioned>(&text).map_err(explain)?.version)
            .map_err(|error| error.at(&name))?;
        let file = toml::from_str(&text).map_err(explain)?;
        Ok(Self { name, text, folder, file, steps: None, seed: None, time_step: None, model: None })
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
        let own = &self.file.simulation;
        SimulationTable {
            seed: self.seed.unwrap_or(own.seed),
            time_step: self.time_step.or(own.time_step),
            model: self.model.unwrap_or(own.model),
            ..own.clone()
        }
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
    pub fn start(&self, builder: SimulationBuilder) -> Result<Run> {
        Run::new(self, builder)
    }

    /// Runs `read` on a table of the file, and names the table and its line in any error.
    fn within<T, R>(
        &self,
        table: &str,
        entry: &Spanned<T>,
        read: impl FnOnce(&T) -> Result<R>,
    ) -> Result<R> {
        read(entry.get_ref()).map_err(|error| error.at(self.place_of(table, entry)))
    }

    fn place_of<T>(&self, table: &str, entry: &Spanned<T>) -> String {
        format!("{}, in {table}", place(&self.name, &self.text, entry.span().start))
    }
}

fn check_version(version: Option<i64>) -> Result<()> {
    match version {
        Some(VERSION) => Ok(()),
        Some(other) => {
            invalid!("version is {other}, but this release of throng reads version {VERSION}")
        }
        None => invalid!("the file must start with `version = {VERSION}`"),
    }
}

fn place(name: &str, text: &str, offset: usize) -> String {
    format!("{name}, line {}", 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count())
}

/// The one way in which input files are read.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let text = std::fs::read_to_string(path).map_err(Error::io(path))?;
    Ok(text.strip_prefix('\u{feff}').map(str::to_owned).unwrap_or(text))
}
