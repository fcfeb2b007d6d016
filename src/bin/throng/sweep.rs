//! `throng sweep`.

use std::path::PathBuf;

use clap::Args;
use throng::scenario::Sweep;

use crate::shared::Outcome;
use crate::shared::options::{BackendOptions, ScenarioOptions, assignment, path_ending_in};
use crate::shared::printing::{
    PROGRESS_STEPS, print_line, print_note, progress_bar, write_and_note,
};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: ScenarioOptions,
    #[command(flatten)]
    backend: BackendOptions,
    /// A key and its values, such as groups.march.connection_count=1,3,45. May be repeated.
    #[arg(long, value_name = "KEY=VALUES", value_parser = assignment)]
    vary: Vec<(String, String)>,
    /// Runs for each combination, with seeds from the scenario's own upwards.
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// Where to write one row a run [default: standard output].
    #[arg(long, value_name = "FILE.csv", value_parser = path_ending_in(".csv"))]
    out: Option<PathBuf>,
    /// Where to write the plot of each measure against the first key.
    #[arg(long, value_name = "FILE.svg", default_value = "sweep.svg", value_parser = path_ending_in(".svg"))]
    plot: PathBuf,
}

/// Splits at the commas that are outside brackets and quotes.
fn values(text: &str) -> Vec<&str> {
    let (mut depth, mut quote) = (0, None);
    let parts = text.split(|letter| {
        match (quote, letter) {
            (None, '"' | '\'') => quote = Some(letter),
            (None, '[' | '{' | '(') => depth += 1,
            (None, ']' | '}' | ')') => depth -= 1,
            (Some(open), _) if open == letter => quote = None,
            _ => {}
        }
        letter == ',' && depth == 0 && quote.is_none()
    });
    parts.map(str::trim).filter(|part| !part.is_empty()).collect()
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let (scenario, mut outputs) =
        (arguments.source.load()?, arguments.out.iter().chain([&arguments.plot]));
    arguments.source.refuse_inputs(&scenario, outputs.clone())?;
    outputs.try_for_each(throng::output::check_writable)?;
    let sweep = Sweep::new(scenario).seeds(arguments.seeds);
    let sweep =
        arguments.vary.iter().fold(sweep, |sweep, (key, text)| sweep.vary(key, values(text)));
    let builder = arguments.backend.builder()?;
    print_note(&format!("sweeping on {}", builder.clone().build()?.device_name()));
    let bar = progress_bar()?;
    let results = sweep.run(&builder, |done, total| {
        bar.set_position(PROGRESS_STEPS * done / total);
        bar.set_message(format!("{done} of {total} runs"));
    })?;
    bar.finish_and_clear();
    results.warnings().iter().for_each(|warning| print_note(&format!("warning: {warning}")));
    match &arguments.out {
        Some(path) => write_and_note(path, &results.to_csv(), "the runs")?,
        None => print_line(results.to_csv().trim_end_matches('\n'))?,
    }
    write_and_note(&arguments.plot, &results.plot_svg(), "the plots")
}
