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

mod blocks;
mod bodies;
mod composites;
mod crowding_cases;
mod figures;
mod flows;
mod group_cases;
mod group_scenes;
mod herds;
mod lab;
mod motion;
mod places;
mod plot;
mod social_flows;
mod social_scenes;
mod standards;
mod study;
mod walks;
mod world_cases;

use std::path::Path;

use serde::Serialize;

use self::lab::Lab;
pub use self::plot::plot_svg;
use crate::error::{Result, invalid};
use crate::{Model, SimulationBuilder};

/// A set of checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Suite {
    /// Flow through doors from 0.5 to 3 m wide.
    Doors,
    /// Speed against density, one way and two ways.
    Corridors,
    /// Overlap in dense crowds of mixed sizes and speeds.
    Bodies,
    /// Cases that break other simulators.
    Cases,
    /// Smoothness.
    Motion,
    /// The RiMEA and IMO tests.
    Standards,
    /// Groups at doors, in counterflow and behind walls, and NIST test 2.9.
    Groups,
    /// The example scenes of Ren et al.
    Scenes,
    /// The parameter study of Ren et al.
    Study,
    /// The scenes of Yeh et al.
    Proxies,
    /// The scenes and the flows of Hocevar.
    Social,
    /// The blocks of Salehi and Sung.
    Blocks,
    /// Hocevar's party, the rain, and queues.
    Places,
    /// The herds of Liu and Chen.
    Herds,
    /// Replays of tracked walks, which [`Validation::replay`] makes from the caller's files.
    Walks,
}

impl Suite {
    /// Every suite that needs no files.
    pub const ALL: &[Self] = &[
        Self::Doors,
        Self::Corridors,
        Self::Bodies,
        Self::Cases,
        Self::Motion,
        Self::Standards,
        Self::Groups,
        Self::Scenes,
        Self::Study,
        Self::Proxies,
        Self::Social,
        Self::Blocks,
        Self::Places,
        Self::Herds,
    ];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Doors => "doors",
            Self::Corridors => "corridors",
            Self::Bodies => "bodies",
            Self::Cases => "cases",
            Self::Motion => "motion",
            Self::Standards => "standards",
            Self::Groups => "groups",
            Self::Scenes => "scenes",
            Self::Study => "study",
            Self::Proxies => "proxies",
            Self::Social => "social",
            Self::Blocks => "blocks",
            Self::Places => "places",
            Self::Herds => "herds",
            Self::Walks => "walks",
        }
    }
}

/// One measured figure, and what was expected of it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The suite that it is part of.
    pub suite: Suite,
    /// What was measured, with its unit.
    pub name: String,
    /// The mean over the seeds for a laboratory figure, and the worst of them for a bound. NaN if
    /// it could not be measured, which fails the check.
    pub measured: f64,
    /// What was expected, in words.
    pub expected: String,
    /// Whether it is as expected.
    pub passed: bool,
    #[serde(skip)]
    point: Option<plot::Point>,
    #[serde(skip)]
    shares: Option<plot::Shares>,
}

/// How to run the checks. The default is three seeds, steps of 0.1 s, and the default model.
#[derive(Clone, Debug)]
#[must_use]
pub struct Validation {
    builder: SimulationBuilder,
    seeds: u64,
    time_step: f64,
    model: Model,
    quick: bool,
}

impl Validation {
    /// Runs on the back end that `builder` chooses. Give it a [`Gpu`](SimulationBuilder::gpu), so
    /// that the many runs share one device.
    pub fn new(builder: SimulationBuilder) -> Self {
        Self {
            builder,
            seeds: 3,
            time_step: SimulationBuilder::DEFAULT_TIME_STEP,
            model: Model::default(),
            quick: false,
        }
    }

    /// Runs each scene that has any randomness with this many seeds, at least one.
    pub fn seeds(mut self, seeds: u64) -> Self {
        self.seeds = seeds.max(1);
        self
    }

    /// The length of a step, in seconds.
    pub fn time_step(mut self, seconds: f64) -> Self {
        self.time_step = seconds;
        self
    }

    /// The model to check.
    pub fn model(mut self, model: Model) -> Self {
        self.model = model;
        self
    }

    /// Fewer widths and densities, and none of the scenes with a thousand people or more.
    /// The bounds stay the same.
    pub fn quick(mut self) -> Self {
        self.quick = true;
        self
    }

    /// Runs a suite. Its last checks are the deepest overlaps in any frame of any of its runs.
    pub fn run(&self, suite: Suite) -> Result<Vec<Check>> {
        let mut lab = Lab::new(self, suite);
        match suite {
            Suite::Doors => flows::doors(&mut lab),
            Suite::Corridors => flows::corridors(&mut lab),
            Suite::Bodies => bodies::run(&mut lab),
            Suite::Cases => crowding_cases::run(&mut lab).and_then(|()| world_cases::run(&mut lab)),
            Suite::Motion => motion::run(&mut lab),
            Suite::Standards => standards::run(&mut lab),
            Suite::Groups => group_cases::run(&mut lab),
            Suite::Scenes => group_scenes::run(&mut lab),
            Suite::Study => study::run(&mut lab),
            Suite::Proxies => composites::run(&mut lab),
            Suite::Social => {
                social_scenes::run(&mut lab).and_then(|()| social_flows::run(&mut lab))
            }
            Suite::Blocks => blocks::run(&mut lab),
            Suite::Places => places::run(&mut lab),
            Suite::Herds => herds::run(&mut lab),
            Suite::Walks => invalid!("walks are replayed from a folder"),
        }?;
        Ok(lab.finish())
    }

    /// Replays tracked walks with default groups, and holds the simulated pairs to the real ones.
    ///
    /// `folder` holds `trajectories.csv` (`id,t,x,y`, in seconds and metres) and `groups.csv`
    /// (`group,id`), or else folders that do.
    pub fn replay(&self, folder: impl AsRef<Path>) -> Result<Vec<Check>> {
        let mut lab = Lab::new(self, Suite::Walks);
        walks::run(&mut lab, folder.as_ref())?;
        Ok(lab.finish())
    }
}
