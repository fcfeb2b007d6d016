//! The scenarios that are compiled in.

use std::path::PathBuf;

use super::Scenario;
use super::text::decoding::TextFile;
use crate::error::{Result, check_range, invalid};

macro_rules! built_in {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../scenarios/", $name, ".toml")))),*]
    };
}

/// Every file in `scenarios/`.
const BUILT_IN: &[(&str, &str)] = built_in![
    "armies",
    "birds",
    "block-corner",
    "block-door",
    "blocks",
    "bottleneck",
    "city",
    "conversations",
    "cross-flow",
    "crosswalk",
    "crosswalk-queues",
    "doors",
    "doorway",
    "embassy",
    "festival",
    "groups-bypass",
    "groups-merge",
    "groups-split",
    "guidance",
    "guided-tour",
    "imo-08",
    "narrow-corridor",
    "nist-29",
    "office",
    "overtake",
    "party",
    "pedestrians",
    "protection",
    "queues",
    "rain",
    "rimea-01",
    "rimea-04",
    "rimea-05",
    "rimea-06",
    "rimea-07",
    "rimea-09-four",
    "rimea-09-two",
    "rimea-10",
    "rimea-11",
    "rimea-12-080",
    "rimea-12-100",
    "rimea-12-120",
    "same-flow",
    "savanna",
    "sim-cflow",
    "sim-leader",
    "sim-speed",
    "square-to-queue",
    "street-performer",
    "students",
    "subway",
    "switching",
    "town",
];

impl Scenario {
    /// The names of the built-in scenarios.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|&(name, _)| name)
    }

    /// A built-in scenario.
    pub fn built_in(name: &str) -> Result<Self> {
        match BUILT_IN.iter().find(|&&(known, _)| known == name) {
            Some(&(_, text)) => Self::read(TextFile::new(name.into(), text), PathBuf::new()),
            None => {
                let meant = crate::error::closest(name, Self::built_in_names());
                let meant = meant.map(|it| format!(" Did you mean {it:?}?")).unwrap_or_default();
                invalid!("no built-in scenario is named {name:?}; `throng list` shows them.{meant}")
            }
        }
    }

    /// The scene that speed is measured on: a square of `agents` at `density` to the square metre
    /// on an endless plane, of radius 0.2 m, half walking east and half west at 1.33 m/s.
    /// A share of them, `paired`, walk in pairs.
    pub fn benchmark(agents: usize, density: f64, paired: f64) -> Result<Self> {
        check_range("the density", density, 0.01..=6.0)?;
        check_range("the share in pairs", paired, 0.0..=1.0)?;
        let side = (agents.max(1) as f64 / density).sqrt();
        let crowd = |count: usize, east: i32| {
            format!(
                "[[crowds]]\ncount = {count}\narea = 'POLYGON ((0 0, {side} 0, {side} {side}, 0 {side}, 0 0))'\n\
                 heading = [{east}, 0]\nradius = 0.2\nspeed = 1.33\ngroup_sizes = [{:?}, {paired:?}]\n",
                1.0 - paired
            )
        };
        let text =
            format!("version = 1\n{}{}", crowd(agents - agents / 2, 1), crowd(agents / 2, -1));
        Self::read(TextFile::new("benchmark".into(), &text), PathBuf::new())
    }
}
