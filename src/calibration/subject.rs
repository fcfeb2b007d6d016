//! What a calibration is fitted to.

use crate::error::Result;
use crate::scenario::Scenario;
use crate::validation::harness::miss::Miss;
use crate::validation::harness::{Check, Settings, Suite, SuiteRun, mean};
use crate::validation::recordings::Recording;
use crate::validation::run_suite;

#[derive(Clone, Debug)]
pub(super) enum Subject {
    Recording(Recording),
    Suite(Suite),
    Target { name: String, scenario: Box<Scenario>, measure: String, value: f64, tolerance: f64 },
}

impl Subject {
    pub fn name(&self) -> &str {
        match self {
            Self::Recording(recording) => &recording.name,
            Self::Suite(suite) => suite.name(),
            Self::Target { name, .. } => name,
        }
    }

    pub fn checks(&self, settings: &Settings) -> Result<Vec<Check>> {
        let kind = if let Self::Suite(suite) = self { *suite } else { Suite::Walks };
        let mut run = SuiteRun::new(settings, kind);
        match self {
            Self::Recording(recording) => recording.compare(&mut run)?,
            Self::Suite(suite) => run_suite(&mut run, *suite)?,
            Self::Target { name, scenario, measure, value, tolerance } => {
                let [measured] = run.means(scenario, [measure])?;
                run.within(name, measured, *value, *tolerance);
            }
        }
        Ok(run.finish())
    }
}

/// The mean of ln(1 + miss³). It grows slowly, so that a figure which is out of reach does not spoil the others.
pub(super) fn error_of(misses: impl IntoIterator<Item = Miss>) -> f64 {
    let size = |it: Miss| if it.is_one_sided { it.value.max(0.0) } else { it.value.abs() };
    mean(misses.into_iter().map(|it| size(it).powi(3).ln_1p()))
}
