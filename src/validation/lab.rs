//! Runs the scenes of a suite, and collects its checks.

use std::ops::RangeInclusive;

use super::plot::{Point, Shares};
use super::{Check, Suite, Validation};
use crate::analysis::{largest_overlap, largest_wall_overlap};
use crate::error::Result;
use crate::scenario::{Run, Scenario, Summary};
use crate::{Frame, Model, Simulation, SimulationBuilder};

/// The free speeds of real crowds, as a scenario key.
pub(super) const SPEEDS: &str = "speed = { mean = 1.34, sd = 0.2 }";
/// Stands for the time of something that never happened, in seconds.
pub(super) const NEVER: f64 = 9_999.0;

pub(super) struct Lab<'a> {
    settings: &'a Validation,
    suite: Suite,
    checks: Vec<Check>,
    /// Overlap between bodies counts from this time of a run on.
    pub apart_from: f64,
    overlap: f64,
    wall_overlap: f64,
}

/// A rectangle as a TOML string of WKT.
pub(super) fn rectangle(x0: f64, y0: f64, x1: f64, y1: f64) -> String {
    format!("'POLYGON (({x0} {y0}, {x1} {y0}, {x1} {y1}, {x0} {y1}, {x0} {y0}))'")
}

/// A scenario that lasts at most `duration`, from the text of its tables.
pub(super) fn scene(duration: f64, tables: &str) -> Result<Scenario> {
    Scenario::parse(&format!("version = 1\nsimulation.duration = {duration:?}\n{tables}"))
}

/// When the last agent arrived, or `NEVER` if any did not.
pub(super) fn clearing_time(summary: &Summary) -> f64 {
    summary.last_arrival.filter(|_| summary.arrived == summary.agents).unwrap_or(NEVER)
}

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

pub(super) fn highest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

pub(super) fn lowest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(NEVER, f64::min)
}

impl<'a> Lab<'a> {
    pub fn new(settings: &'a Validation, suite: Suite) -> Self {
        Self {
            settings,
            suite,
            checks: Vec::new(),
            apart_from: 0.0,
            overlap: 0.0,
            wall_overlap: 0.0,
        }
    }

    pub fn is_quick(&self) -> bool {
        self.settings.quick
    }

    pub fn seeds(&self) -> RangeInclusive<u64> {
        1..=self.settings.seeds
    }

    /// The same, for a claim that holds only on average.
    pub fn several_seeds(&self) -> RangeInclusive<u64> {
        1..=self.settings.seeds.max(3)
    }

    pub fn start(&self, scenario: &Scenario, seed: u64) -> Result<Run> {
        let Validation { builder, time_step, model, .. } = self.settings;
        scenario
            .clone()
            .with_seed(seed)
            .with_time_step(*time_step)
            .with_model(*model)
            .start(builder.clone())
    }

    /// For a scene that is not a scenario.
    pub fn builder(&self) -> SimulationBuilder {
        self.settings.builder.clone().time_step(self.settings.time_step)
    }

    pub fn model(&self) -> Model {
        self.settings.model
    }

    /// Looks for overlaps.
    pub fn inspect(&mut self, simulation: &Simulation, frame: &Frame) {
        if frame.time() >= self.apart_from {
            self.overlap = self.overlap.max(largest_overlap(frame));
            self.wall_overlap = self.wall_overlap.max(largest_wall_overlap(simulation, frame));
        }
    }

    /// Steps `run` to `until` seconds or to its end, and shows every frame to `watch`.
    pub fn advance(
        &mut self,
        run: &mut Run,
        until: f64,
        mut watch: impl FnMut(&Frame),
    ) -> Result<Summary> {
        loop {
            let frame = run.frame()?;
            self.inspect(run.simulation(), &frame);
            watch(&frame);
            if run.is_finished() || frame.time() >= until {
                return run.summary();
            }
            run.step()?;
        }
    }

    /// Runs `scenario` to its end, and shows every frame to `watch`.
    pub fn watch(
        &mut self,
        scenario: &Scenario,
        seed: u64,
        watch: impl FnMut(&Frame),
    ) -> Result<Summary> {
        self.advance(&mut self.start(scenario, seed)?, NEVER, watch)
    }

    /// Runs `scenario` to its end with each seed.
    pub fn summaries(&mut self, scenario: &Scenario) -> Result<Vec<Summary>> {
        self.seeds().map(|seed| self.watch(scenario, seed, |_| {})).collect()
    }

    /// The means over the seeds of some of the measures of `scenario`.
    pub fn means<const N: usize>(
        &mut self,
        scenario: &Scenario,
        names: [&str; N],
    ) -> Result<[f64; N]> {
        let summaries = self.summaries(scenario)?;
        Ok(names.map(|name| {
            mean(&summaries.iter().map(|it| it.measure(name).unwrap_or(0.0)).collect::<Vec<_>>())
        }))
    }

    /// Runs `scenario` to its end.
    pub fn last_frame(&mut self, scenario: &Scenario, seed: u64) -> Result<Frame> {
        let mut last = Frame::default();
        self.watch(scenario, seed, |frame| last.clone_from(frame)).map(|_| last)
    }

    fn note(&mut self, name: &str, measured: f64, expected: String, passed: bool) {
        self.checks.push(Check {
            suite: self.suite,
            name: name.into(),
            measured,
            expected,
            passed,
            point: None,
            shares: None,
        });
    }

    pub fn at_most(&mut self, name: &str, measured: f64, most: f64) {
        self.note(
            name,
            measured,
            format!("at most {}", (most * 1e4).round() / 1e4),
            measured <= most,
        );
    }

    pub fn at_least(&mut self, name: &str, measured: f64, least: f64) {
        self.note(
            name,
            measured,
            format!("at least {}", (least * 1e4).round() / 1e4),
            measured >= least,
        );
    }

    pub fn between(&mut self, name: &str, measured: f64, range: RangeInclusive<f64>) {
        let (least, most) = (range.start(), range.end());
        let expected = if least == most { least.to_string() } else { format!("{least} to {most}") };
        self.note(name, measured, expected, range.contains(&measured));
    }

    pub fn within(&mut self, name: &str, measured: f64, expected: f64, tolerance: f64) {
        let passed = (measured - expected).abs() <= tolerance;
        self.note(name, measured, format!("{expected:.2} ± {tolerance:.2}"), passed);
    }

    /// A figure that is held to a laboratory's, and is plotted.
    pub fn near(&mut self, name: &str, measured: f64, point: Point) {
        self.within(name, measured, point.expected, point.tolerance);
        self.checks.last_mut().into_iter().for_each(|check| check.point = Some(point));
    }

    /// A linkage that is held to a bound, and is plotted with the shares of the shapes.
    pub fn linked(&mut self, name: &str, least: f64, shares: Shares) {
        self.at_least(name, shares.linked, least);
        self.checks.last_mut().into_iter().for_each(|check| check.shares = Some(shares));
    }

    pub fn finish(mut self) -> Vec<Check> {
        self.at_most("deepest overlap of two bodies, m", self.overlap, 0.01);
        self.at_most("deepest overlap with a wall, m", self.wall_overlap, 0.01);
        self.checks
    }
}
