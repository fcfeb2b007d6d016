//! Holds the model to laboratory figures, to standard tests, and to cases that break simulators.
//!
//! ```
//! use throng::Simulation;
//! use throng::validation::{Suite, Validation};
//!
//! let checks = Validation::new(Simulation::builder()).quick().run(Suite::Doors)?;
//! assert!(checks.iter().all(|check| check.passed));
//! # Ok::<(), throng::Error>(())
//! ```

mod formations;
mod groups;
pub(crate) mod harness;
mod individuals;
mod places;
mod proxies;
pub(crate) mod recordings;

use std::path::Path;

pub use self::harness::plot_svg;
pub use self::harness::{Check, Suite};
use self::harness::{Settings, SuiteRun};
use self::recordings::Recording;
use crate::error::{Result, invalid};
use crate::{Model, SimulationBuilder};

/// How to run the checks. The default is three seeds, steps of 0.1 s, and the default model.
#[derive(Clone, Debug)]
#[must_use]
pub struct Validation {
    pub(crate) settings: Settings,
}

impl Validation {
    /// Runs on the back end that `builder` chooses. Give it a [`Gpu`](SimulationBuilder::gpu), so
    /// that the many runs share one device.
    pub fn new(builder: SimulationBuilder) -> Self {
        Self { settings: Settings::new(builder) }
    }

    /// Runs each scene that has any randomness with this many seeds, at least one.
    pub fn seeds(mut self, seeds: u64) -> Self {
        self.settings.seeds = 1..=seeds.max(1);
        self
    }

    /// The length of a step, in seconds.
    pub fn time_step(mut self, seconds: f64) -> Self {
        self.settings.time_step = seconds;
        self
    }

    /// The model to check.
    pub fn model(mut self, model: Model) -> Self {
        self.settings.model = model;
        self
    }

    /// Fewer widths and densities, and none of the scenes with a thousand people or more.
    /// The bounds stay the same.
    pub fn quick(mut self) -> Self {
        self.settings.quick = true;
        self
    }

    /// Runs a suite. Its last checks are the deepest overlaps in any frame of any of its runs.
    pub fn run(&self, suite: Suite) -> Result<Vec<Check>> {
        let mut run = SuiteRun::new(&self.settings, suite);
        run_suite(&mut run, suite)?;
        Ok(run.finish())
    }

    /// Replays recordings of real people, and holds the simulated ones to them.
    ///
    /// `folder` holds `trajectories.csv` (`id,t,x,y`, in seconds and metres), or else folders that do.
    /// With a `setup.toml` beside it, it is an experiment, and the whole crowd is compared. With a
    /// `groups.csv` (`group,id`) instead, the pairs are. `docs/validation.md` gives the method.
    pub fn replay(&self, folder: impl AsRef<Path>) -> Result<Vec<Check>> {
        let mut run = SuiteRun::new(&self.settings, Suite::Walks);
        Recording::read_all(folder.as_ref())?.iter().try_for_each(|it| it.compare(&mut run))?;
        Ok(run.finish())
    }
}

pub(crate) fn run_suite(run: &mut SuiteRun, suite: Suite) -> Result<()> {
    match suite {
        Suite::Doors => individuals::doors::run(run),
        Suite::Corridors => individuals::corridors::run(run),
        Suite::Bodies => individuals::dense_crowds::run(run),
        Suite::Cases => {
            individuals::crowding_cases::run(run).and_then(|()| individuals::world_cases::run(run))
        }
        Suite::Motion => individuals::smoothness::run(run),
        Suite::Standards => individuals::standard_tests::run(run),
        Suite::Groups => groups::hard_cases::run(run),
        Suite::Scenes => groups::example_scenes::run(run),
        Suite::Study => groups::parameter_study::run(run),
        Suite::Proxies => proxies::run(run),
        Suite::Social => {
            formations::social_scenes::run(run).and_then(|()| formations::social_flows::run(run))
        }
        Suite::Blocks => formations::marching_blocks::run(run),
        Suite::Places => places::run(run),
        Suite::Herds => formations::herds::run(run),
        Suite::Walks => invalid!("walks are replayed from a folder"),
    }
}
