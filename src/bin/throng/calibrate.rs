//! `throng calibrate`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use throng::Manners;
use throng::calibration::{Calibration, Fit};
use throng::validation::{Suite, Validation};

use crate::shared::Outcome;
use crate::shared::options::{BackendOptions, load};
use crate::shared::printing::{
    PROGRESS_STEPS, print_line, print_note, print_table, progress_bar, row,
};
use crate::validate::{figure, suite_parser};

/// How far a measure may be from a target that gives no range, as a share of that.
const TARGET_TOLERANCE: f64 = 0.1;

#[derive(Args)]
pub struct Arguments {
    /// The parameters to fit, such as time_gap or dodge=0.2..0.8. "manners" stands for all of [manners].
    #[arg(required = true, value_name = "NAME[=LOW..HIGH]", value_parser = parameter)]
    parameters: Vec<(String, Option<RangeInclusive<f64>>)>,
    /// Fit to the recording in this folder, or to those in the folders within it. May be repeated.
    #[arg(long, value_name = "FOLDER")]
    replay: Vec<PathBuf>,
    /// Fit to the figures of this suite, such as doors or corridors. May be repeated.
    #[arg(long, value_name = "NAME", value_parser = suite_parser())]
    suite: Vec<Suite>,
    /// Fit a measure of a scenario to a value or a range, such as hall.toml:flow=1.9. May be repeated.
    #[arg(long, value_name = "SCENARIO:MEASURE=VALUE", value_parser = target)]
    target: Vec<Target>,
    /// Keep this recording, suite or target from the search, to see how well it is predicted. May be repeated.
    #[arg(long, value_name = "NAME")]
    hold_out: Vec<String>,
    /// Also fit once without each recording, suite and target in turn.
    #[arg(long, conflicts_with = "hold_out")]
    leave_one_out: bool,
    /// Start from the middle of each range, and not from the defaults.
    #[arg(long)]
    afresh: bool,
    /// About how many sets of values to try.
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u32).range(1..))]
    evaluations: u32,
    /// How far the first trials are from the start, as a share of each range.
    #[arg(long, value_name = "SHARE", default_value_t = 0.15)]
    step: f64,
    /// Seeds with which the result is judged. The search uses others.
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    #[command(flatten)]
    backend: BackendOptions,
    /// Print the result as JSON.
    #[arg(long)]
    json: bool,
}

#[derive(Clone)]
struct Target {
    scenario: String,
    measure: String,
    range: RangeInclusive<f64>,
}

fn number(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|it: &f64| it.is_finite())
        .ok_or(format!("{text:?} is not a number"))
}

fn range(text: &str) -> Result<RangeInclusive<f64>, String> {
    let (low, high) = text.split_once("..").ok_or("a range is written LOW..HIGH")?;
    Ok(number(low)?..=number(high)?)
}

fn parameter(text: &str) -> Result<(String, Option<RangeInclusive<f64>>), String> {
    match text.split_once('=') {
        Some((name, ends)) => Ok((name.into(), Some(range(ends)?))),
        None => Ok((text.into(), None)),
    }
}

fn target(text: &str) -> Result<Target, String> {
    let parts =
        text.rsplit_once('=').and_then(|(what, value)| Some((what.rsplit_once(':')?, value)));
    let ((scenario, measure), value) = parts.ok_or("a target is written SCENARIO:MEASURE=VALUE")?;
    let around = |it: f64| it - TARGET_TOLERANCE * it.abs()..=it + TARGET_TOLERANCE * it.abs();
    if number(value) == Ok(0.0) {
        return Err("a target of 0 needs a range, such as -0.1..0.1".into());
    }
    let range = if value.contains("..") { range(value)? } else { around(number(value)?) };
    Ok(Target { scenario: scenario.into(), measure: measure.into(), range })
}

fn describe(arguments: &Arguments) -> Outcome<Calibration> {
    let validation = Validation::new(arguments.backend.builder()?).seeds(arguments.seeds);
    let mut calibration = Calibration::new(validation)
        .evaluations(arguments.evaluations as usize)
        .step(arguments.step);
    if arguments.afresh {
        calibration = calibration.afresh();
    }
    for (name, range) in &arguments.parameters {
        calibration = match (name.as_str(), range) {
            ("manners", None) => {
                Manners::names().try_fold(calibration, |it, name| it.parameter(name, None))?
            }
            _ => calibration.parameter(name, range.clone())?,
        };
    }
    calibration = arguments.replay.iter().try_fold(calibration, Calibration::recordings)?;
    calibration = arguments.suite.iter().copied().try_fold(calibration, Calibration::suite)?;
    for Target { scenario, measure, range } in &arguments.target {
        calibration = calibration.target(
            &format!("{scenario}:{measure}"),
            load(scenario)?,
            measure,
            range.clone(),
        )?;
    }
    match calibration.subjects().count() {
        0 => Err("there is nothing to fit to; give --replay, --suite or --target".into()),
        1 if arguments.leave_one_out => {
            Err("--leave-one-out needs two things to fit to, or more".into())
        }
        _ => Ok(arguments.hold_out.iter().try_fold(calibration, |it, name| it.hold_out(name))?),
    }
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let calibration = describe(arguments)?;
    let search = |calibration: &Calibration| -> Outcome<Fit> {
        let bar = progress_bar()?;
        let fit = calibration.run(|done, error| {
            bar.set_position(PROGRESS_STEPS * done as u64 / u64::from(arguments.evaluations));
            bar.set_message(format!("error {error:.3}"));
            true
        });
        bar.finish_and_clear();
        Ok(fit?)
    };
    let mut fit = search(&calibration)?;
    for (number, name) in calibration.subjects().enumerate().filter(|_| arguments.leave_one_out) {
        print_note(&format!("fitting without {name}"));
        fit.outcomes
            .push(search(&calibration.clone().hold_out(name)?)?.outcomes.swap_remove(number));
    }
    for value in fit.values.iter().filter(|it| it.is_at_limit) {
        print_note(&format!("note: {} is at the end of its range", value.name));
    }
    let fitted = fit.outcomes.iter().filter(|it| !it.held_out).flat_map(|it| &it.after);
    if let missed @ 1.. = fitted.filter(|it| !it.passed).count() {
        print_note(&format!(
            "note: the fit misses {missed} of its figures; try more evaluations, or other parameters"
        ));
    }
    if !fit.outcomes.iter().any(|it| it.held_out) {
        print_note(
            "note: only the seeds were held out, so this is a fit and no prediction; see --hold-out",
        );
    }
    if arguments.json {
        print_line(&serde_json::to_string_pretty(&json!(fit))?)
    } else {
        print_fit(&fit)
    }
}

fn print_fit(fit: &Fit) -> Outcome {
    let mut checks = vec![row([&"check", &"use", &"before", &"after", &"expected", &"result"])];
    let mut errors =
        vec![row([&"subject", &"use", &"error before", &"error after", &"checks passed"])];
    for outcome in &fit.outcomes {
        let usage = if outcome.held_out { "held out" } else { "fitted" };
        checks.extend(outcome.before.iter().zip(&outcome.after).map(|(before, after)| {
            let result = if after.passed { "pass" } else { "FAIL" };
            row([
                &after.name,
                &usage,
                &figure(before.measured),
                &figure(after.measured),
                &after.expected,
                &result,
            ])
        }));
        let passed = format!(
            "{} of {}",
            outcome.after.iter().filter(|it| it.passed).count(),
            outcome.after.len()
        );
        let [before, after] = [outcome.error_before, outcome.error].map(|it| format!("{it:.3}"));
        errors.push(row([&outcome.name, &usage, &before, &after, &passed]));
    }
    for table in [checks, errors] {
        print_table(&table)?;
        print_line("")?;
    }
    let (manners, keys): (Vec<_>, Vec<_>) =
        fit.values.iter().partition(|it| Manners::range(&it.name).is_ok());
    for (title, values) in [("# For each agent, crowd and source:", keys), ("[manners]", manners)] {
        if !values.is_empty() {
            let lines = values
                .iter()
                .map(|it| format!("\n{} = {:?}  # was {:?}", it.name, it.value, it.before));
            print_line(&format!("{title}{}", lines.collect::<String>()))?;
        }
    }
    Ok(())
}
