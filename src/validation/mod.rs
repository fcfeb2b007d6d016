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
mod harness;
mod individuals;
mod places;
mod proxies;

use std::path::Path;

pub use self::harness::plot_svg;
pub use self::harness::{Check, Suite};
use self::harness::{Settings, SuiteRun, USUAL_SEEDS};
use crate::error::{Result, invalid};
use crate::{Model, SimulationBuilder};

/// How to run the checks. The default is three seeds, steps of 0.1 s, and the default model.
#[derive(Clone, Debug)]
#[must_use]
pub struct Validation {
    settings: Settings,
}

impl Validation {
    /// Runs on the back end that `builder` chooses. Give it a [`Gpu`](SimulationBuilder::gpu), so
    /// that the many runs share one device.
    pub fn new(builder: SimulationBuilder) -> Self {
        let (time_step, model) = (SimulationBuilder::DEFAULT_TIME_STEP, Model::default());
        Self { settings: Settings { builder, seeds: USUAL_SEEDS, time_step, model, quick: false } }
    }

    /// Runs each scene that has any randomness with this many seeds, at least one.
    pub fn seeds(mut self, seeds: u64) -> Self {
        self.settings.seeds = seeds.max(1);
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
        match suite {
            Suite::Doors => individuals::doors::run(&mut run),
            Suite::Corridors => individuals::corridors::run(&mut run),
            Suite::Bodies => individuals::dense_crowds::run(&mut run),
            Suite::Cases => individuals::crowding_cases::run(&mut run)
                .and_then(|()| individuals::world_cases::run(&mut run)),
            Suite::Motion => individuals::smoothness::run(&mut run),
            Suite::Standards => individuals::standard_tests::run(&mut run),
            Suite::Groups => groups::hard_cases::run(&mut run),
            Suite::Scenes => groups::example_scenes::run(&mut run),
            Suite::Study => groups::parameter_study::run(&mut run),
            Suite::Proxies => proxies::run(&mut run),
            Suite::Social => formations::social_scenes::run(&mut run)
                .and_then(|()| formations::social_flows::run(&mut run)),
            Suite::Blocks => formations::marching_blocks::run(&mut run),
            Suite::Places => places::run(&mut run),
            Suite::Herds => formations::herds::run(&mut run),
            Suite::Walks => invalid!("walks are replayed from a folder"),
        }?;
        Ok(run.finish())
    }

    /// Replays tracked walks with default groups, and holds the simulated pairs to the real ones.
    ///
    /// `folder` holds `trajectories.csv` (`id,t,x,y`, in seconds and metres) and `groups.csv`
    /// (`group,id`), or else folders that do.
    pub fn replay(&self, folder: impl AsRef<Path>) -> Result<Vec<Check>> {
        let mut run = SuiteRun::new(&self.settings, Suite::Walks);
        groups::tracked_walks::run(&mut run, folder.as_ref())?;
        Ok(run.finish())
    }
}
