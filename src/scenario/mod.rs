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

// Each folder imports only those before it: text, mistakes, tables, reading, setup, run.

mod built_in;
#[cfg(feature = "gpu")]
mod compare_back_ends;
mod mistakes;
mod reading;
mod run;
mod set_value;
mod setup;
pub(crate) mod svg_chart;
mod sweep;
pub(crate) mod tables;
pub(crate) mod text;
#[cfg(all(test, feature = "gpu"))]
mod tuning_tests;

use std::path::{Path, PathBuf};

#[cfg(feature = "gpu")]
pub use self::compare_back_ends::{Comparison, Statistics};
use self::mistakes::key_positions::all_keys;
use self::mistakes::report::Mistakes;
use self::reading::document::Document;
use self::reading::toml_file::read_tables;
pub use self::run::Run;
pub use self::run::summary::{Measure, Summary};
pub use self::sweep::{Sweep, SweepResults};
pub use self::tables::Labels;
use self::tables::Quantity;
use self::text::decoding::{TextFile, code_page, too_long_error};
use crate::error::Result;
use crate::limits::MAX_SCENARIO_BYTES;
use crate::{Backend, Model, Simulation, SimulationBuilder};

/// A scenario that has been read, and can be started any number of times.
#[derive(Clone, Debug)]
pub struct Scenario {
    document: Document,
}

impl Scenario {
    /// Reads a scenario file. Paths in it are relative to it.
    ///
    /// If it cannot be read, the error has the mistakes that [`Self::start`] would find too.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let mut text = TextFile::read(path, MAX_SCENARIO_BYTES, None)?;
        if text.warning.is_some() {
            let keys = all_keys(&text.text);
            if let Some(label) =
                keys.iter().find(|it| it.section == "encoding").and_then(|it| it.text.as_ref())
            {
                text = TextFile::read(path, MAX_SCENARIO_BYTES, code_page(label).ok())?;
            }
        }
        Self::read(text, folder)
    }

    /// Reads a scenario from text. Paths in it are relative to the working directory.
    pub fn parse(text: &str) -> Result<Self> {
        match text.len() > MAX_SCENARIO_BYTES {
            true => Err(too_long_error(MAX_SCENARIO_BYTES).at("scenario")),
            false => Self::read(TextFile::new("scenario".into(), text), PathBuf::new()),
        }
    }

    fn read(text: TextFile, folder: PathBuf) -> Result<Self> {
        let mut mistakes = Mistakes::new(&text);
        let scenario = read_tables(&mut mistakes).and_then(|file| {
            let has_tables = file.is_some();
            let document = Document::new(text.clone(), folder, file.unwrap_or_default());
            // It is refused anyway, so look for the mistakes that only starting it shows.
            if has_tables && !mistakes.is_empty() {
                Run::new(&document, Simulation::builder().backend(Backend::Cpu), &mut mistakes)?;
            }
            Ok(Self { document })
        });
        mistakes.into_result(scenario)
    }

    /// Its `description`, or nothing.
    pub fn description(&self) -> &str {
        &self.document.file.description
    }

    /// The files that it names: its agents file and its floor plan.
    pub fn files(&self) -> Vec<PathBuf> {
        let Document { file, folder, .. } = &self.document;
        let plan = file.world.as_ref().and_then(|it| it.get_ref().walkable_file.as_ref());
        file.agents_file.iter().chain(plan).map(|name| folder.join(name)).collect()
    }

    /// Replaces its seed.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.document.seed = Some(seed);
        self
    }

    /// Replaces its time step.
    #[must_use]
    pub fn with_time_step(mut self, seconds: f64) -> Self {
        self.document.time_step = Some(seconds);
        self
    }

    /// Replaces the model of the agents that name none.
    #[must_use]
    pub fn with_model(mut self, model: Model) -> Self {
        self.document.model = Some(model);
        self
    }

    /// Replaces the defaults of its agents.
    pub(crate) fn with_walker(mut self, walker: crate::Agent) -> Self {
        self.document.walker = walker;
        self
    }

    /// Replaces its duration by a number of steps.
    #[must_use]
    pub fn with_steps(mut self, steps: u64) -> Self {
        self.document.steps = Some(steps);
        self
    }

    /// The start times that its `[[agents]]` give as plain numbers.
    pub(crate) fn fixed_starts(&self) -> impl Iterator<Item = f64> {
        self.document.file.agents.iter().filter_map(|agent| match agent.get_ref().start {
            Some(Quantity::Fixed(start)) => Some(start),
            _ => None,
        })
    }

    /// Builds its world and places its agents, on the back end that `builder` chooses.
    ///
    /// The world, the time step and the seed are the scenario's, whatever `builder` says. Its
    /// manners change those of `builder`. An error has every mistake that it could find, up to 50.
    pub fn start(&self, builder: SimulationBuilder) -> Result<Run> {
        let mut mistakes = Mistakes::new(&self.document.text);
        let run = Run::new(&self.document, builder, &mut mistakes);
        mistakes.into_result(run)
    }
}
