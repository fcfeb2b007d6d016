//! The `throng` command.

mod bench;
mod calibrate;
mod check;
#[cfg(feature = "gpu")]
mod compare;
mod list;
mod run;
#[cfg(all(feature = "gpu", target_os = "linux"))]
mod runtime_dir;
mod shared;
mod stuck;
mod sweep;
mod validate;
#[cfg(feature = "view")]
mod view;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::shared::printing;

/// Simulates crowds of individuals and groups, on the GPU or the CPU.
#[derive(Parser)]
#[command(name = "throng", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a scenario, and print a summary.
    Run(run::Arguments),
    /// Report the mistakes in a scenario and its files, and the size of its plan, without running it.
    Check(check::Arguments),
    /// Go on with a run that was saved.
    Resume(run::ResumeArguments),
    /// Watch a scenario in a window, and change it as it runs.
    #[cfg(feature = "view")]
    View(view::Arguments),
    /// Run a scenario over the values of some keys and over seeds, and plot its measures.
    Sweep(sweep::Arguments),
    /// List the built-in scenarios.
    List,
    /// List the GPU adapters, and say what `--backend auto` takes.
    Devices,
    /// Run a scenario on both back ends, and compare them.
    #[cfg(feature = "gpu")]
    Compare(compare::Arguments),
    /// Time a step and each of its passes.
    Bench(bench::Arguments),
    /// Hold the model to laboratory figures and standard tests.
    Validate(validate::Arguments),
    /// Fit parameters of the model to recordings, or to target figures.
    Calibrate(calibrate::Arguments),
}

fn main() -> ExitCode {
    #[cfg(all(feature = "gpu", target_os = "linux"))]
    runtime_dir::restart_if_unset();
    let outcome = match Cli::parse().command {
        Command::Run(arguments) => run::execute(&arguments),
        Command::Check(arguments) => check::execute(&arguments),
        Command::Resume(arguments) => run::resume(&arguments),
        #[cfg(feature = "view")]
        Command::View(arguments) => view::execute(arguments),
        Command::Sweep(arguments) => sweep::execute(&arguments),
        Command::List => list::scenarios(),
        Command::Devices => list::devices(),
        #[cfg(feature = "gpu")]
        Command::Compare(arguments) => compare::execute(&arguments),
        Command::Bench(arguments) => bench::execute(&arguments),
        Command::Validate(arguments) => validate::execute(&arguments),
        Command::Calibrate(arguments) => calibrate::execute(&arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            match error.downcast_ref() {
                Some(throng::Error::Several(all)) => {
                    all.iter().for_each(|it| printing::print_note(&format!("error: {it}")))
                }
                _ => printing::print_note(&format!("error: {error}")),
            }
            ExitCode::FAILURE
        }
    }
}
