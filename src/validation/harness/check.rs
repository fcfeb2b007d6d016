//! The suites, and the outcome of one check.

use serde::Serialize;

use super::miss::Miss;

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
    /// Replays of tracked walks and experiments, which [`Validation::replay`](crate::validation::Validation::replay)
    /// makes from the caller's files.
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
    pub(crate) miss: Miss,
    #[serde(skip)]
    pub(super) point: Option<CurvePoint>,
    #[serde(skip)]
    pub(super) shares: Option<GroupShares>,
}

/// A series of laboratory figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Curve {
    Door,
    OneWay,
    TwoWays,
}

impl Curve {
    pub fn label(self) -> &'static str {
        match self {
            Self::Door => "doors",
            Self::OneWay => "one way",
            Self::TwoWays => "two ways",
        }
    }

    /// The title of each axis.
    pub fn axes(self) -> [&'static str; 2] {
        match self {
            Self::Door => ["width, m", "flow, persons/m/s"],
            Self::OneWay | Self::TwoWays => ["density, persons/m²", "speed, m/s"],
        }
    }
}

/// Where a check lies on a laboratory's curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CurvePoint {
    pub curve: Curve,
    pub x: f64,
    pub expected: f64,
    pub tolerance: f64,
}

/// The shares of social groups that are linked, and in each shape, in one flow at one density or speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct GroupShares {
    /// The name of the flow, and what `x` is.
    pub titles: [&'static str; 2],
    pub x: f64,
    pub linked: f64,
    /// Side by side, in a V, and in a river.
    pub shapes: [f64; 3],
}
