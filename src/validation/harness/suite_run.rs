//! Runs the scenes of a suite, and collects its checks.

use std::ops::RangeInclusive;

use super::check::{Check, CurvePoint, GroupShares, Suite};
use super::figures::{MISSING, highest, mean, measure};
use super::miss::Miss;
use crate::analysis::{largest_overlap, largest_wall_overlap};
use crate::error::Result;
use crate::scenario::{Run, Scenario, Summary};
use crate::{Agent, Frame, Model, Simulation, SimulationBuilder};

/// The time to advance a run to, so that it goes on to its own end.
pub(crate) const TO_THE_END: f64 = f64::INFINITY;
/// The deepest overlap that any frame may have, in metres, as the README promises.
const MAX_OVERLAP: f64 = 0.001;

/// The seeds of a full validation, and the fewest for a claim that holds only on average.
const USUAL_SEEDS: u64 = 3;

/// How every suite is run.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub builder: SimulationBuilder,
    pub seeds: RangeInclusive<u64>,
    pub time_step: f64,
    pub model: Model,
    /// The defaults of the agents.
    pub walker: Agent,
    pub quick: bool,
    pub finds_overlaps: bool,
    /// Whether it is one of the many trials of a calibration, which must be cheap.
    pub is_trial: bool,
}

impl Settings {
    pub fn new(builder: SimulationBuilder) -> Self {
        Self {
            builder,
            seeds: 1..=USUAL_SEEDS,
            time_step: SimulationBuilder::DEFAULT_TIME_STEP,
            model: Model::default(),
            walker: Agent::at([0.0, 0.0]),
            quick: false,
            finds_overlaps: true,
            is_trial: false,
        }
    }
}

/// One suite while it runs: its checks so far, and the overlaps in every frame that it has seen.
pub(crate) struct SuiteRun<'a> {
    settings: &'a Settings,
    suite: Suite,
    checks: Vec<Check>,
    /// Overlap between bodies counts from this time of a run on.
    pub overlaps_count_from: f64,
    /// The deepest of each frame, in metres.
    overlaps: Vec<f64>,
    wall_overlaps: Vec<f64>,
}

impl<'a> SuiteRun<'a> {
    pub fn new(settings: &'a Settings, suite: Suite) -> Self {
        Self {
            settings,
            suite,
            checks: Vec::new(),
            overlaps_count_from: 0.0,
            overlaps: Vec::new(),
            wall_overlaps: Vec::new(),
        }
    }

    pub fn is_quick(&self) -> bool {
        self.settings.quick
    }

    pub fn is_trial(&self) -> bool {
        self.settings.is_trial
    }

    pub fn has_long_steps(&self) -> bool {
        self.settings.time_step > SimulationBuilder::DEFAULT_TIME_STEP
    }

    pub fn seeds(&self) -> RangeInclusive<u64> {
        self.settings.seeds.clone()
    }

    /// The same, for a claim that holds only on average. The trials of a calibration are averaged anyway.
    pub fn several_seeds(&self) -> RangeInclusive<u64> {
        let (first, last) = self.seeds().into_inner();
        first..=if self.is_trial() { last } else { last.max(first + USUAL_SEEDS - 1) }
    }

    pub fn start(&self, scenario: &Scenario, seed: u64) -> Result<Run> {
        let Settings { builder, time_step, model, walker, .. } = self.settings;
        scenario
            .clone()
            .with_seed(seed)
            .with_time_step(*time_step)
            .with_model(*model)
            .with_walker(walker.clone())
            .start(builder.clone())
    }

    /// For a scene that is not a scenario.
    pub fn builder(&self) -> SimulationBuilder {
        self.settings.builder.clone().time_step(self.settings.time_step)
    }

    pub fn walker_at(&self, position: glam::DVec2) -> Agent {
        Agent { position, ..self.settings.walker.clone() }.model(self.model())
    }

    pub fn model(&self) -> Model {
        self.settings.model
    }

    /// Records the deepest overlaps of a frame.
    pub fn record_overlaps(&mut self, simulation: &Simulation, frame: &Frame) {
        if frame.agents().iter().any(|agent| !agent.position.is_finite()) {
            self.overlaps.push(MISSING);
        } else if self.settings.finds_overlaps
            && frame.time() >= self.overlaps_count_from
            && !frame.agents().is_empty()
        {
            self.overlaps.push(largest_overlap(frame));
            self.wall_overlaps.push(largest_wall_overlap(simulation, frame));
        }
    }

    /// Steps `run` to `until` seconds or to its end, and shows every frame to `watch`.
    pub fn advance(
        &mut self,
        run: &mut Run,
        until: f64,
        mut watch: impl FnMut(&Frame),
    ) -> Result<Summary> {
        self.advance_dyn(run, until, &mut watch)
    }

    /// Not generic, so that it is compiled once and not for each scene.
    fn advance_dyn(
        &mut self,
        run: &mut Run,
        until: f64,
        watch: &mut dyn FnMut(&Frame),
    ) -> Result<Summary> {
        loop {
            let frame = run.frame()?;
            self.record_overlaps(run.simulation(), &frame);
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
        self.advance(&mut self.start(scenario, seed)?, TO_THE_END, watch)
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
        Ok(names.map(|name| mean(summaries.iter().map(|it| measure(it, name)))))
    }

    /// Runs `scenario` to its end.
    pub fn last_frame(&mut self, scenario: &Scenario, seed: u64) -> Result<Frame> {
        let mut last = Frame::default();
        self.watch(scenario, seed, |frame| last.clone_from(frame)).map(|_| last)
    }

    fn record(&mut self, name: &str, measured: f64, expected: String, range: RangeInclusive<f64>) {
        let passed = range.contains(&measured);
        let miss = Miss::of(measured, &range);
        self.checks.push(Check {
            miss,
            suite: self.suite,
            name: name.into(),
            measured,
            expected,
            passed: passed && measured.is_finite(),
            point: None,
            shares: None,
        });
    }

    pub fn at_most(&mut self, name: &str, measured: f64, most: f64) {
        self.record(
            name,
            measured,
            format!("at most {}", (most * 1e4).round() / 1e4),
            f64::NEG_INFINITY..=most,
        );
    }

    pub fn at_least(&mut self, name: &str, measured: f64, least: f64) {
        self.record(
            name,
            measured,
            format!("at least {}", (least * 1e4).round() / 1e4),
            least..=f64::INFINITY,
        );
    }

    pub fn between(&mut self, name: &str, measured: f64, range: RangeInclusive<f64>) {
        let (least, most) = (range.start(), range.end());
        let expected = if least == most { least.to_string() } else { format!("{least} to {most}") };
        self.record(name, measured, expected, range);
    }

    pub fn within(&mut self, name: &str, measured: f64, expected: f64, tolerance: f64) {
        let decimals = if tolerance < 0.05 { 3 } else { 2 };
        let words = format!("{expected:.decimals$} ± {tolerance:.decimals$}");
        self.record(name, measured, words, expected - tolerance..=expected + tolerance);
    }

    /// Checks a figure against a laboratory's, and keeps it for the plot.
    pub fn on_curve(&mut self, name: &str, measured: f64, point: CurvePoint) {
        self.within(name, measured, point.expected, point.tolerance);
        self.checks.last_mut().into_iter().for_each(|check| check.point = Some(point));
    }

    /// Checks the linkage of social groups, and keeps it and their shapes for the plot.
    pub fn linkage_at_least(&mut self, name: &str, least: f64, shares: GroupShares) {
        self.at_least(name, shares.linked, least);
        self.checks.last_mut().into_iter().for_each(|check| check.shares = Some(shares));
    }

    pub fn finish(mut self) -> Vec<Check> {
        if !self.settings.finds_overlaps {
            return self.checks;
        }
        let [bodies, walls] =
            [&self.overlaps, &self.wall_overlaps].map(|it| highest(it.iter().copied()));
        self.at_most("deepest overlap of two bodies, m", bodies, MAX_OVERLAP);
        self.at_most("deepest overlap with a wall, m", walls, MAX_OVERLAP);
        self.checks
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;
    use crate::validation::harness::scenes::scene;

    fn settings() -> Settings {
        let builder = Simulation::builder().backend(Backend::Cpu);
        Settings { seeds: 1..=1, quick: true, ..Settings::new(builder) }
    }

    #[test]
    fn a_missing_figure_or_bound_fails_every_kind_of_check() {
        let settings = settings();
        let mut suite = SuiteRun::new(&settings, Suite::Cases);
        for (measured, bound) in [(MISSING, 1.0), (1.0, MISSING), (f64::INFINITY, 1.0)] {
            suite.at_most("", measured, bound);
            suite.at_least("", measured, bound);
            suite.between("", measured, bound..=bound);
            suite.within("", measured, bound, 9.0);
        }
        assert_eq!(suite.finish().iter().map(|it| it.passed).collect::<Vec<_>>(), [false; 14]);
    }

    #[test]
    fn a_run_of_nobody_has_neither_measures_nor_overlaps() {
        let settings = settings();
        let mut suite = SuiteRun::new(&settings, Suite::Cases);
        let scenario = scene(1.0, "measures = [{ kind = 'linkage' }]").unwrap();
        for figure in suite.means(&scenario, ["linkage", "no such measure"]).unwrap() {
            suite.at_most("", figure, 1.0);
        }
        assert_eq!(suite.finish().iter().map(|it| it.passed).collect::<Vec<_>>(), [false; 4]);
    }
}
