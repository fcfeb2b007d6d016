//! `throng validate`.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::json;
use throng::Model;
use throng::validation::{Check, Suite, Validation, plot_svg};

use crate::shared::Outcome;
use crate::shared::options::{BackendOptions, path_ending_in};
use crate::shared::printing::{print_line, print_note, print_table, row, write_and_note};

#[derive(Args)]
pub struct Arguments {
    /// The suites to run [default: all].
    #[arg(value_parser = suite_parser())]
    suites: Vec<Suite>,
    #[command(flatten)]
    backend: BackendOptions,
    /// Seeds for each scene.
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// The length of a step.
    #[arg(long, value_name = "SECONDS", default_value_t = 0.1)]
    time_step: f64,
    /// Check the plain model of Ren et al., in place of the default.
    #[arg(long)]
    plain: bool,
    /// Check BioCrowds, in place of the default.
    #[arg(long, conflicts_with = "plain")]
    biocrowds: bool,
    /// Fewer widths and densities, and no scene with a thousand people.
    #[arg(long)]
    quick: bool,
    /// Where to write the plots of flow against width and of speed against density.
    #[arg(long, value_name = "FILE.svg", default_value = "validation.svg", value_parser = path_ending_in(".svg"))]
    plot: PathBuf,
    /// Replay the recording in this folder, or those in the folders within it. One is trajectories.csv, with
    /// setup.toml or groups.csv. May be repeated. Suites then run only if they are named.
    #[arg(long, visible_alias = "walks", value_name = "FOLDER")]
    replay: Vec<PathBuf>,
    /// Print the checks as JSON.
    #[arg(long)]
    json: bool,
}

pub fn suite_parser() -> impl TypedValueParser<Value = Suite> {
    let named =
        |name: String| Suite::ALL.iter().copied().find(|suite| suite.name() == name).ok_or(name);
    PossibleValuesParser::new(Suite::ALL.iter().map(|suite| suite.name())).try_map(named)
}

pub fn execute(arguments: &Arguments) -> Outcome {
    throng::output::check_writable(&arguments.plot)?;
    let builder = arguments.backend.builder()?;
    let device = builder.clone().time_step(arguments.time_step).build()?.device_name();
    let model = match arguments {
        Arguments { plain: true, .. } => Model::Plain,
        Arguments { biocrowds: true, .. } => Model::BioCrowds,
        _ => Model::Natural,
    };
    let mut validation =
        Validation::new(builder).seeds(arguments.seeds).time_step(arguments.time_step).model(model);
    if arguments.quick {
        validation = validation.quick();
    }
    let mut checks = Vec::new();
    for folder in &arguments.replay {
        print_note(&format!("replaying {} on {device}", folder.display()));
        checks.extend(validation.replay(folder)?);
    }
    let unnamed = arguments.suites.is_empty() && arguments.replay.is_empty();
    for &suite in if unnamed { Suite::ALL } else { &arguments.suites } {
        print_note(&format!("running {} on {device}", suite.name()));
        checks.extend(validation.run(suite)?);
    }
    if arguments.json {
        print_line(&serde_json::to_string_pretty(
            &json!({ "device": device, "time_step": arguments.time_step, "checks": checks }),
        )?)?;
    } else {
        let head = row([&"suite", &"check", &"measured", &"expected", &"result"]);
        print_table(&[vec![head], checks.iter().map(cells).collect()].concat())?;
    }
    if let Some(svg) = plot_svg(&checks) {
        write_and_note(&arguments.plot, &svg, "the plots")?;
    }
    match checks.iter().filter(|check| !check.passed).count() {
        0 => Ok(()),
        failed => Err(format!("{failed} of {} checks failed", checks.len()).into()),
    }
}

/// A measured figure, with the decimals that suit its size.
pub fn figure(measured: f64) -> String {
    let decimals = match measured.abs() {
        missing if missing.is_nan() => return "missing".into(),
        whole if whole.fract() == 0.0 => 0,
        ..0.1 => 4,
        ..10.0 => 2,
        _ => 1,
    };
    format!("{measured:.decimals$}")
}

fn cells(check: &Check) -> Vec<String> {
    let result = if check.passed { "pass" } else { "FAIL" };
    row([&check.suite.name(), &check.name, &figure(check.measured), &check.expected, &result])
}
