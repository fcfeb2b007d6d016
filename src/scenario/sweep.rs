//! Runs a scenario over the values of some keys, and over seeds.

use std::fmt::Display;

use super::Scenario;
use super::run::summary::Summary;
use super::svg_chart::{Mark, Panel, svg};
use super::text::csv_table::escape_formula;
use crate::SimulationBuilder;
use crate::analysis::sort_by_number;
use crate::error::{Error, Result, invalid};

/// The most runs of one sweep.
const MAX_RUNS: u64 = 100_000;

/// A scenario, to be run with every combination of the values of some keys and with several seeds.
///
/// ```
/// use throng::Simulation;
/// use throng::scenario::{Scenario, Sweep};
///
/// let sweep = Sweep::new(Scenario::built_in("crosswalk")?).vary("crowds.*.count", [5, 10]).seeds(2);
/// let results = sweep.run(&Simulation::builder(), |_, _| {})?;
/// assert_eq!(results.to_csv().lines().count(), 1 + 2 * 2);
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Sweep {
    scenario: Scenario,
    keys: Vec<(String, Vec<String>)>,
    seeds: u64,
}

/// What came of a [`Sweep`].
#[derive(Clone, Debug)]
pub struct SweepResults {
    keys: Vec<(String, Vec<String>)>,
    /// For each combination, the first key's values changing slowest: its values and runs.
    points: Vec<(Vec<String>, Runs)>,
}

/// Each seed, and its summary.
type Runs = Vec<(u64, Summary)>;

/// A number that a run may have, and that is plotted.
struct Figure<'a> {
    name: &'a str,
    unit: &'a str,
    of: Box<Reading>,
}

type Reading = dyn Fn(&Summary) -> Option<f64>;

impl Sweep {
    /// A sweep over no key, with ten seeds.
    pub fn new(scenario: Scenario) -> Self {
        Self { scenario, keys: Vec::new(), seeds: 10 }
    }

    /// Adds a key and its values, as [`Scenario::with_value`] takes them.
    pub fn vary(mut self, key: &str, values: impl IntoIterator<Item = impl Display>) -> Self {
        self.keys.push((key.into(), values.into_iter().map(|it| it.to_string()).collect()));
        self
    }

    /// How many seeds each combination gets, counting up from the scenario's own.
    pub fn seeds(mut self, seeds: u64) -> Self {
        self.seeds = seeds;
        self
    }

    /// Makes every run, and tells `progress` how many are done, and of how many. Each combination
    /// is started once before any runs, so that a mistake comes out at once.
    pub fn run(
        &self,
        builder: &SimulationBuilder,
        mut progress: impl FnMut(u64, u64),
    ) -> Result<SweepResults> {
        let total = self.check()?;
        let mut combinations = vec![Vec::new()];
        for (_, values) in &self.keys {
            let longer = combinations.iter().flat_map(|head: &Vec<String>| {
                values.iter().map(move |value| [head, std::slice::from_ref(value)].concat())
            });
            combinations = longer.collect();
        }
        for values in &combinations {
            self.with(values, |scenario| scenario.start(builder.clone()).map(drop))?;
        }
        let (mut points, mut done) = (Vec::new(), 0);
        for values in combinations {
            let runs = self.with(&values, |scenario| {
                let seeds =
                    (0..self.seeds).map(|it| scenario.document.settings().seed.wrapping_add(it));
                let run = |seed| {
                    let summary =
                        scenario.clone().with_seed(seed).start(builder.clone())?.finish()?;
                    done += 1;
                    progress(done, total);
                    Ok((seed, summary))
                };
                seeds.map(run).collect()
            })?;
            points.push((values, runs));
        }
        Ok(SweepResults { keys: self.keys.clone(), points })
    }

    /// Returns the number of runs.
    fn check(&self) -> Result<u64> {
        for (index, (key, values)) in self.keys.iter().enumerate() {
            if values.is_empty() {
                invalid!("{key} has no values");
            }
            if self.keys[..index].iter().any(|(earlier, _)| earlier == key) {
                invalid!("{key} is varied twice");
            }
        }
        let counts = self.keys.iter().map(|(_, values)| values.len() as u64);
        match counts.fold(self.seeds, u64::saturating_mul) {
            0 => invalid!("a sweep needs at least one seed"),
            total @ ..=MAX_RUNS => Ok(total),
            total => {
                Err(Error::Limit(format!("the sweep has {total} runs; the limit is {MAX_RUNS}")))
            }
        }
    }

    /// Calls `act` with the scenario that has these values, and names them in its error.
    fn with<T>(&self, values: &[String], act: impl FnOnce(&Scenario) -> Result<T>) -> Result<T> {
        let mut pairs = self.keys.iter().zip(values);
        let scenario = pairs
            .try_fold(self.scenario.clone(), |it, ((key, _), value)| it.with_value(key, value))?;
        act(&scenario).map_err(|error| match values {
            [] => error,
            _ => error.at(assignments(&self.keys, values)),
        })
    }
}

fn assignments(keys: &[(String, Vec<String>)], values: &[String]) -> String {
    let each = keys.iter().zip(values).map(|((key, _), value)| format!("{key} = {value}"));
    each.collect::<Vec<_>>().join(", ")
}

impl SweepResults {
    /// Each run: the values of the keys, the seed, and the summary.
    pub fn runs(&self) -> impl Iterator<Item = (&[String], u64, &Summary)> {
        let each = self.points.iter().map(|(values, runs)| (values.as_slice(), runs));
        each.flat_map(|(values, runs)| runs.iter().map(move |(seed, it)| (values, *seed, it)))
    }

    /// One row a run: the keys, the seed, the counts of the summary, and the scenario's measures.
    /// A cell is empty where a measure has no value.
    pub fn to_csv(&self) -> String {
        let measures = self.runs().take(1).flat_map(|(.., summary)| &summary.measures);
        let keys = self.keys.iter().map(|(key, _)| key.as_str());
        let head = keys.chain(["seed", "time", "agents", "arrived", "last_arrival"]);
        let head: Vec<String> =
            head.chain(measures.map(|it| it.name.as_str())).map(String::from).collect();
        let cell = |value: Option<f64>| {
            value.map_or(String::new(), |it| ((it * 1e6).round() / 1e6).to_string())
        };
        let rows = self.runs().map(|(values, seed, summary)| {
            let Summary { time, agents, arrived, last_arrival, .. } = summary;
            let counts = [
                seed.to_string(),
                time.to_string(),
                agents.to_string(),
                arrived.to_string(),
                cell(*last_arrival),
            ];
            let measures = summary.measures.iter().map(|measure| cell(measure.value));
            values.iter().cloned().chain(counts).chain(measures).collect()
        });
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
        // Writing to memory cannot fail.
        std::iter::once(head)
            .chain(rows)
            .for_each(|row| drop(writer.write_record(row.into_iter().map(escape_formula))));
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }

    /// The text of an SVG file, with a plot of each measure against the first key: the mean over
    /// the seeds, in a band from the least to the most, and a line for each value of the other keys.
    /// A scenario without measures gets its arrivals, and the time of the last.
    ///
    /// Where any seed gave no value, there is a cross in place of the mean. The runs that have a
    /// value are the luckier ones, so their mean would mislead.
    pub fn plot_svg(&self) -> String {
        let panels: Vec<Panel> = self.figures().iter().map(|it| self.panel(it)).collect();
        let lines = self.points.iter().take(self.line_count()).filter(|_| self.keys.len() > 1);
        let legend: Vec<String> =
            lines.map(|(values, _)| assignments(&self.keys[1..], &values[1..])).collect();
        svg(&panels, &legend)
    }

    /// A line for each measure and combination of values in which some runs gave no value.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for Figure { name, of, .. } in self.figures() {
            for (values, runs) in &self.points {
                let lacking = runs.iter().filter(|(_, summary)| of(summary).is_none()).count();
                let with = if values.is_empty() { "" } else { " with " };
                warnings.extend((lacking > 0).then(|| {
                    format!(
                        "{name} has no value in {lacking} of {} runs{with}{}, so the plot has no mean there",
                        runs.len(),
                        assignments(&self.keys, values)
                    )
                }));
            }
        }
        warnings
    }

    /// What is plotted.
    fn figures(&self) -> Vec<Figure<'_>> {
        let measures = self.runs().take(1).flat_map(|(.., summary)| &summary.measures).enumerate();
        let mut figures: Vec<Figure> = measures
            .map(|(index, it)| Figure {
                name: &it.name,
                unit: it.unit,
                of: Box::new(move |summary| summary.measures.get(index)?.value),
            })
            .collect();
        if figures.is_empty() {
            let arrived = |it: &Summary| Some(it.arrived as f64);
            let last = |it: &Summary| it.last_arrival.filter(|_| it.yet_to_arrive == 0);
            figures.push(Figure { name: "arrived", unit: "", of: Box::new(arrived) });
            figures.push(Figure { name: "last_arrival", unit: "s", of: Box::new(last) });
        }
        figures
    }

    fn line_count(&self) -> usize {
        self.keys.iter().skip(1).map(|(_, values)| values.len()).product()
    }

    fn panel(&self, &Figure { name, unit, ref of }: &Figure) -> Panel {
        let (key, values) =
            self.keys.first().cloned().unwrap_or((String::new(), vec![String::new()]));
        let numbers: Option<Vec<f64>> =
            values.iter().map(|it| it.parse().ok().filter(|it: &f64| it.is_finite())).collect();
        let mut series = vec![Vec::new(); self.line_count()];
        for (index, (_, runs)) in self.points.iter().enumerate() {
            let place = index / self.line_count();
            let x = numbers.as_ref().map_or(place as f64, |numbers| numbers[place]);
            let figures: Option<Vec<f64>> = runs.iter().map(|(_, summary)| of(summary)).collect();
            series[index % self.line_count()].push(figures.map_or(Mark::gap(x), |all| Mark {
                x,
                y: all.iter().sum::<f64>() / all.len() as f64,
                band: [f64::min, f64::max].map(|pick| all.iter().copied().fold(all[0], pick)),
            }));
        }
        series.iter_mut().for_each(|marks| sort_by_number(marks, |it| it.x));
        let categories = if numbers.is_some() { Vec::new() } else { values };
        Panel { title: name.into(), x_title: key, y_title: unit.into(), categories, series }
    }
}
