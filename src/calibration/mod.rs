//! Fits parameters of the model to recordings and to target figures.

mod parameter;
mod search;
mod subject;

use std::ops::RangeInclusive;
use std::path::Path;

use serde::Serialize;

use self::parameter::Parameter;
use self::search::{Misses, Point, search};
use self::subject::{Subject, error_of};
use crate::error::{Result, hint, invalid};
use crate::scenario::Scenario;
use crate::validation::Validation;
use crate::validation::harness::{Check, Settings, Suite};
use crate::validation::recordings::Recording;

/// A value that is within this share of an end of its range is at that end.
const LIMIT_SHARE: f64 = 0.005;

/// A search for the parameters with which the model comes nearest to some *subjects*: recordings, suites
/// of checks, and target figures. `docs/calibration.md` gives the method.
///
/// ```no_run
/// use throng::Simulation;
/// use throng::calibration::Calibration;
/// use throng::validation::Validation;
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
    is_afresh: bool,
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
    /// Its value before the fit.
    pub before: f64,
    /// The fitted value.
    pub value: f64,
    /// Whether that is an end of its range, so that a better value may lie beyond.
    pub is_at_limit: bool,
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
        Self {
            settings,
            parameters,
            subjects,
            held_out,
            evaluations: 200,
            step: 0.15,
            is_afresh: false,
        }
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

    /// Starts the search from the middle of each range. The defaults were fitted to recordings, so a search that
    /// starts from them has not truly held those out.
    pub fn afresh(mut self) -> Self {
        self.is_afresh = true;
        self
    }

    /// Searches, and then runs every subject with the values from before and with the fitted ones.
    ///
    /// After each round of trials, `progress` gets the evaluations so far and that round's mean error. The
    /// search ends early if it returns false. On one back end, the same call gives the same result.
    pub fn run(&self, progress: impl FnMut(usize, f64) -> bool) -> Result<Fit> {
        crate::error::check_range("step", self.step, 0.001..=0.5)?;
        if self.parameters.is_empty() || self.fitted().next().is_none() {
            invalid!("a calibration needs a parameter to fit, and a subject that is not held out");
        }
        let start = self
            .parameters
            .iter()
            .map(|it| Ok(if self.is_afresh { 0.5 } else { it.share_of(it.get(&self.settings)?) }));
        let start: Vec<f64> = start.collect::<Result<_>>()?;
        self.check_agent_keys_apply(&start)?;
        let all = |settings| {
            self.subjects.iter().map(|it| it.checks(settings)).collect::<Result<Vec<_>>>()
        };
        let before = all(&self.settings)?;
        let (shares, evaluations) = search(
            Point::from_vec(start),
            (self.step, self.evaluations),
            |shares, seed| self.misses_at(shares, seed),
            progress,
        )?;
        let fitted = self.settings_at(shares.as_slice())?;
        let outcomes =
            self.subjects().zip(before).zip(all(&fitted)?).map(|((name, before), after)| Outcome {
                name: name.into(),
                held_out: self.held_out.iter().any(|it| it == name),
                error_before: error_of(before.iter().map(|it| it.miss)),
                error: error_of(after.iter().map(|it| it.miss)),
                before,
                after,
            });
        let values = self.parameters.iter().zip(&shares).map(|(it, share)| {
            Ok(FittedValue {
                name: it.name.clone(),
                before: it.get(&self.settings)?,
                value: it.get(&fitted)?,
                is_at_limit: !(LIMIT_SHARE..=1.0 - LIMIT_SHARE).contains(share),
            })
        });
        Ok(Fit {
            values: values.collect::<Result<_>>()?,
            outcomes: outcomes.collect(),
            evaluations,
        })
    }

    /// A scene that sets a key for all its agents overrides the fit, whose value would then be chance.
    fn check_agent_keys_apply(&self, start: &[f64]) -> Result<()> {
        for (number, parameter) in
            self.parameters.iter().enumerate().filter(|it| it.1.is_agent_key())
        {
            let [lower, higher] = [-self.step, self.step].map(|step| {
                let mut shares = start.to_vec();
                shares[number] += step;
                self.misses_at(&shares, 1)
            });
            if lower? == higher? {
                invalid!(
                    "{} changes no figure; it applies only to the agents that do not set it themselves",
                    parameter.name
                );
            }
        }
        Ok(())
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

    fn misses_at(&self, shares: &[f64], seed: u64) -> Result<Misses> {
        let settings = Settings { seeds: seed..=seed, is_trial: true, ..self.settings_at(shares)? };
        self.fitted()
            .map(|it| Ok(it.checks(&settings)?.iter().map(|it| it.miss).collect()))
            .collect()
    }
}
