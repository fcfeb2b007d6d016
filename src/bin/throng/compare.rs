//! `throng compare`.

use clap::Args;
use serde_json::json;
use throng::scenario::{Comparison, Statistics};
use throng::{Gpu, StepComparison};

use crate::shared::Outcome;
use crate::shared::options::ScenarioOptions;
use crate::shared::printing::{print_line, print_note, print_table, row};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: ScenarioOptions,
    /// Print the comparison as JSON.
    #[arg(long)]
    json: bool,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let (scenario, gpu) = (arguments.source.load()?, Gpu::request()?);
    print_note(&format!("comparing the CPU with {}", gpu.name()));
    let comparison = scenario.compare(&gpu)?;
    if arguments.json {
        let report = json!({
            "device": gpu.name(),
            "passed": comparison.passes(),
            "agreement": comparison.steps.agreement(),
            "steps": comparison.steps,
            "cpu": comparison.cpu,
            "gpu": comparison.gpu,
        });
        print_line(&serde_json::to_string_pretty(&report)?)?;
    } else {
        print_comparison(&comparison)?;
    }
    match comparison.steps.agents {
        _ if comparison.passes() => Ok(()),
        0 => {
            Err("nothing was compared: no agent chose a velocity in the steps that were sampled"
                .into())
        }
        _ => Err("the back ends disagree".into()),
    }
}

fn print_comparison(Comparison { steps, cpu, gpu, .. }: &Comparison) -> Outcome {
    let within = format!("velocities within {} mm/s", StepComparison::TOLERANCE * 1e3);
    print_table(&[
        row([&"single steps from one state", &"agents"]),
        row([&"compared", &steps.agents]),
        row([&"neighbours unlike brute force, CPU", &steps.wrong_neighbours_cpu]),
        row([&"neighbours unlike brute force, GPU", &steps.wrong_neighbours_gpu]),
        row([&within, &format!("{} ({:.3}%)", steps.agreeing, 100.0 * steps.agreement())]),
        row([&"farther apart, at a near-tie in score", &steps.near_ties]),
        row([&"farther apart, unexplained", &steps.unexplained]),
    ])?;
    print_line("")?;
    let both = |name: &str, cell: fn(&Statistics) -> String| row([&name, &cell(cpu), &cell(gpu)]);
    print_table(&[
        row([&"whole runs", &"CPU", &"GPU"]),
        both("arrived", |run| run.arrived.to_string()),
        both("mean time of arrival, s", |run| format!("{:.2}", run.mean_arrival)),
        both("mean speed, m/s", |run| format!("{:.3}", run.mean_speed)),
        both("deepest overlap, m", |run| format!("{:.4}", run.largest_overlap)),
    ])
}
