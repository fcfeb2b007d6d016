//! Fits parameters of the model to recordings and to target figures, by CMA-ES (Hansen, "The CMA Evolution
//! Strategy: A Tutorial").

mod parameter;
mod subject;

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Mutex;

use cmaes::{CMAESOptions, DVector};
use serde::Serialize;

use self::parameter::Parameter;
use self::subject::{Subject, error_of};
use super::Validation;
use super::harness::{Check, Settings, Suite, mean};
use super::recordings::Recording;
use crate::error::{Error, Result, hint, invalid};
use crate::scenario::Scenario;

/// The first seed of the search. Its results are judged with the seeds from 1, which it has not seen.
const FIRST_SEARCH_SEED: u64 = 1 << 20;
/// The error that is added for a point that lies a whole range outside a parameter's range.
const OUTSIDE_ERROR: f64 = 2.0;

/// A search for the parameters with which the model comes nearest to some *subjects*: recordings, suites
/// of checks, and target figures. `docs/calibration.md` gives the method.
///
/// ```no_run
/// use throng::Simulation;
/// use throng::validation::{Calibration, Validation};
///
/// let calibration = Calibration::new(Validation::new(Simulation::builder()))
///     .recordings("experiments")?
///     .parameter("time_gap", None)?
///     .hold_out("corner")?;
/// println!("{:?}", calibration.run(|_, _| true)?.values);
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Calibration {
    settings: Settings,
    parameters: Vec<Parameter>,
    subjects: Vec<Subject>,
    held_out: Vec<String>,
    evaluations: usize,
    step: f64,
}

/// What a [`Calibration`] has found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// For each parameter.
    pub values: Vec<FittedValue>,
    /// For each subject, with seeds that the search did not use.
    pub outcomes: Vec<Outcome>,
    /// How many sets of values were tried.
    pub evaluations: usize,
}

/// What a [`Calibration`] has found for one parameter.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FittedValue {
    /// The name of the parameter.
    pub name: String,
    /// Where the search started.
    pub before: f64,
    /// Where it ended.
    pub value: f64,
}

/// How near the model is to one subject.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The name of the subject.
    pub name: String,
    /// Whether the search did not see it, so that this is a prediction.
    pub held_out: bool,
    /// The error with the values from before. It is 0 if every figure is met, and 0.69 if each is at its limit.
    pub error_before: f64,
    /// The same with the fitted values.
    pub error: f64,
    /// The checks with the values from before.
    pub before: Vec<Check>,
    /// The checks with the fitted values.
    pub after: Vec<Check>,
}

impl Calibration {
    /// Starts from the manners of `validation`, and judges the result with its seeds.
    pub fn new(validation: Validation) -> Self {
        let settings = Settings { finds_overlaps: false, ..validation.settings };
        let (parameters, subjects, held_out) = Default::default();
        Self { settings, parameters, subjects, held_out, evaluations: 200, step: 0.15 }
    }

    /// Adds a parameter to fit: a number of the [`Manners`](crate::Manners), or the `radius`, `time_gap`, `horizon`,
    /// `max_acceleration` or `velocity_weight` of the agents that set none. `range` narrows the search.
    pub fn parameter(mut self, name: &str, range: Option<RangeInclusive<f64>>) -> Result<Self> {
        let parameter = Parameter::new(name, range)?;
        self.parameters.retain(|it| it.name != name);
        self.parameters.push(parameter);
        Ok(self)
    }

    /// Adds the recordings in a folder, as [`Validation::replay`] reads them. Each has the name of its folder.
    pub fn recordings(self, folder: impl AsRef<Path>) -> Result<Self> {
        Recording::read_all(folder.as_ref())?
            .into_iter()
            .map(Subject::Recording)
            .try_fold(self, Self::add)
    }

    /// Adds the checks of a suite, under its name.
    pub fn suite(self, suite: Suite) -> Result<Self> {
        self.add(Subject::Suite(suite))
    }

    /// Adds the aim that a `measure` of `scenario` be in the middle of `range`.
    pub fn target(
        self,
        name: &str,
        scenario: Scenario,
        measure: &str,
        range: RangeInclusive<f64>,
    ) -> Result<Self> {
        let (low, high) = range.into_inner();
        if !(low < high && (high - low).is_finite()) {
            invalid!("{name}: the range of {measure} must go from a lower number to a higher one");
        }
        let summary = scenario.start(self.settings.builder.clone())?.summary()?;
        let names = summary.measures.iter().map(|it| it.name.as_str());
        if !names.clone().any(|it| it == measure) {
            invalid!("{name}: there is no measure {measure:?}{}", hint(measure, names));
        }
        let (value, tolerance) = (low.midpoint(high), 0.5 * (high - low));
        let (name, measure) = (name.into(), measure.into());
        self.add(Subject::Target { name, scenario: Box::new(scenario), measure, value, tolerance })
    }

    fn add(mut self, subject: Subject) -> Result<Self> {
        if self.subjects().any(|it| it == subject.name()) {
            invalid!("two subjects have the name {:?}", subject.name());
        }
        self.subjects.push(subject);
        Ok(self)
    }

    /// The names of its subjects.
    pub fn subjects(&self) -> impl Iterator<Item = &str> + Clone {
        self.subjects.iter().map(Subject::name)
    }

    /// Keeps a subject from the search, so that its outcome is a prediction.
    pub fn hold_out(mut self, name: &str) -> Result<Self> {
        if !self.subjects().any(|it| it == name) {
            invalid!("there is no subject {name:?} to hold out{}", hint(name, self.subjects()));
        }
        self.held_out.push(name.into());
        Ok(self)
    }

    /// About how many sets of values to try. The default is 200. Each runs every subject once.
    pub fn evaluations(mut self, count: usize) -> Self {
        self.evaluations = count;
        self
    }

    /// How far the first trials are from the start, as a share of each range. The default is 0.15.
    pub fn step(mut self, share: f64) -> Self {
        self.step = share;
        self
    }

    /// Searches, and then runs every subject with the values from before and with the fitted ones.
    ///
    /// After each generation, `progress` gets the evaluations so far and that generation's least error. The
    /// search ends early if it returns false. On one back end, the same call gives the same result.
    pub fn run(&self, progress: impl FnMut(usize, f64) -> bool) -> Result<Fit> {
        crate::error::check_range("step", self.step, 0.001..=0.5)?;
        if self.parameters.is_empty() || self.fitted().next().is_none() {
            invalid!("a calibration needs a parameter to fit, and a subject that is not held out");
        }
        let all = |settings| {
            self.subjects.iter().map(|it| it.checks(settings)).collect::<Result<Vec<_>>>()
        };
        let before = all(&self.settings)?;
        let (shares, evaluations) = self.search(progress)?;
        let fitted = self.settings_at(&shares)?;
        let outcomes =
            self.subjects().zip(before).zip(all(&fitted)?).map(|((name, before), after)| Outcome {
                name: name.into(),
                held_out: self.held_out.iter().any(|it| it == name),
                error_before: error_of(&before),
                error: error_of(&after),
                before,
                after,
            });
        let values = self.parameters.iter().map(|it| {
            Ok(FittedValue {
                name: it.name.clone(),
                before: it.get(&self.settings)?,
                value: it.get(&fitted)?,
            })
        });
        Ok(Fit {
            values: values.collect::<Result<_>>()?,
            outcomes: outcomes.collect(),
            evaluations,
        })
    }

    fn fitted(&self) -> impl Iterator<Item = &Subject> {
        self.subjects.iter().filter(|it| !self.held_out.iter().any(|name| name == it.name()))
    }

    /// The settings in which each parameter is at its share of its range.
    fn settings_at(&self, shares: &[f64]) -> Result<Settings> {
        let mut settings = self.settings.clone();
        for (parameter, &share) in self.parameters.iter().zip(shares) {
            parameter.set(&mut settings, parameter.value_at(share))?;
        }
        Ok(settings)
    }

    fn error_at(&self, shares: &[f64], seed: u64) -> Result<f64> {
        let settings = Settings { seeds: seed..=seed, is_trial: true, ..self.settings_at(shares)? };
        let checks = self.fitted().map(|it| it.checks(&settings)).collect::<Result<Vec<_>>>()?;
        let outside: f64 = shares.iter().map(|it| (it - it.clamp(0.0, 1.0)).powi(2)).sum();
        Ok(mean(checks.iter().map(|it| error_of(it))) + OUTSIDE_ERROR * outside)
    }

    /// Each generation has a seed of its own, so that the search cannot fit one run's luck. Its result is
    /// the mean of the last generation, since the best single trial is mostly the luckiest.
    fn search(&self, mut progress: impl FnMut(usize, f64) -> bool) -> Result<(Vec<f64>, usize)> {
        let (seed, failure) = (Mutex::new(FIRST_SEARCH_SEED), Mutex::new(None));
        let objective = |shares: &DVector<f64>| {
            let seed = seed.lock().map_or(0, |it| *it);
            self.error_at(shares.as_slice(), seed).unwrap_or_else(|error| {
                failure
                    .lock()
                    .into_iter()
                    .for_each(|mut it| _ = it.get_or_insert(error.to_string()));
                f64::NAN
            })
        };
        let start = self.parameters.iter().map(|it| Ok(it.share_of(it.get(&self.settings)?)));
        let options = CMAESOptions::new(start.collect::<Result<Vec<f64>>>()?, self.step).seed(1);
        let mut search =
            options.build(objective).map_err(|cause| Error::Invalid(format!("{cause:?}")))?;
        while search.function_evals() < self.evaluations {
            let has_ended = search.next_parallel().is_some();
            if let Some(message) = failure.lock().ok().and_then(|mut it| it.take()) {
                return Err(Error::Invalid(message));
            }
            seed.lock().into_iter().for_each(|mut it| *it += 1);
            let least = search.current_best_individual().map_or(f64::NAN, |it| it.value);
            if !progress(search.function_evals(), least) || has_ended {
                break;
            }
        }
        Ok((search.mean().as_slice().to_vec(), search.function_evals()))
    }
}
