//! `throng bench`.

use std::time::Instant;

use clap::Args;
use serde_json::json;
use throng::scenario::Scenario;
use throng::{Pass, SimulationBuilder};

use crate::common::{
    BackendChoice, Outcome, backend_name, builder, load, note, row, say, say_table,
};

/// Steps before the timing starts, which also compile the shaders.
const WARM_UP: u64 = 20;

#[derive(Args)]
pub struct Arguments {
    /// A TOML file or a built-in scenario [default: a square crowd, half walking east and half west].
    scenario: Option<String>,
    /// The size of the square crowd. May be repeated.
    #[arg(long, value_name = "N", default_value = "50000", conflicts_with = "scenario")]
    agents: Vec<usize>,
    /// Its agents to the square metre.
    #[arg(long, default_value_t = 1.0, conflicts_with = "scenario")]
    density: f64,
    /// The share of it that walks in pairs.
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, conflicts_with = "scenario")]
    paired: f64,
    /// Where to run. May be repeated [default: the GPU if there is an adapter, and the CPU].
    #[arg(long, value_enum)]
    backend: Vec<BackendChoice>,
    /// Threads of the CPU back end [default: one for each core].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Steps to time.
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..))]
    steps: u32,
    /// Print the figures as JSON.
    #[arg(long)]
    json: bool,
}

/// Milliseconds, unless named otherwise.
struct Timing {
    backend: &'static str,
    device: String,
    agents: usize,
    step: f64,
    passes: Vec<(Pass, f64)>,
    real_time_multiple: f64,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let scenarios: Vec<Scenario> = match &arguments.scenario {
        Some(name) => vec![load(name)?],
        None => {
            let square =
                |&agents: &usize| Scenario::benchmark(agents, arguments.density, arguments.paired);
            arguments.agents.iter().map(square).collect::<Result<_, _>>()?
        }
    };
    let mut builders: Vec<_> = arguments
        .backend
        .iter()
        .map(|&backend| builder(backend, arguments.threads))
        .collect::<Outcome<_>>()?;
    if builders.is_empty() {
        let gpu = builder(BackendChoice::Gpu, None)
            .and_then(|gpu| Ok(gpu.clone().build().map(|_| gpu)?));
        builders.extend(gpu.inspect_err(|error| note(&format!("warning: {error}"))));
        builders.push(builder(BackendChoice::Cpu, arguments.threads)?);
    }
    let mut timings = Vec::new();
    for builder in builders {
        for scenario in &scenarios {
            timings.push(time(scenario, builder.clone(), arguments.steps)?);
        }
    }
    if arguments.json { say_json(&timings) } else { say_timings(&timings) }
}

/// Times whole steps as users run them, and then the same steps again pass by pass.
fn time(scenario: &Scenario, builder: SimulationBuilder, steps: u32) -> Outcome<Timing> {
    let mut run = scenario.start(builder.clone())?;
    let simulation = run.simulation_mut();
    simulation.run(WARM_UP)?;
    let mut twin = simulation.fork(builder)?;
    let (agents, started) = (simulation.agent_count(), Instant::now());
    simulation.run(steps.into())?;
    simulation.sync()?;
    let step = started.elapsed().as_secs_f64() / f64::from(steps);

    let mut passes: Vec<(Pass, f64)> = Pass::ALL.iter().map(|&pass| (pass, 0.0)).collect();
    for _ in 0..steps {
        for (timed, duration) in twin.timed_step()? {
            for (_, total) in passes.iter_mut().filter(|(pass, _)| *pass == timed) {
                *total += 1e3 * duration.as_secs_f64() / f64::from(steps);
            }
        }
    }
    let (backend, device) = (backend_name(simulation), simulation.device_name());
    Ok(Timing {
        backend,
        device,
        agents,
        step: 1e3 * step,
        passes,
        real_time_multiple: simulation.time_step() / step,
    })
}

fn say_json(timings: &[Timing]) -> Outcome {
    let report = |timing: &Timing| {
        let passes: serde_json::Map<_, _> =
            timing.passes.iter().map(|(pass, time)| (pass.name().into(), json!(time))).collect();
        json!({
            "backend": timing.backend,
            "device": timing.device,
            "agents": timing.agents,
            "step_ms": timing.step,
            "passes_ms": passes,
            "real_time_multiple": timing.real_time_multiple,
        })
    };
    say(&serde_json::to_string_pretty(&timings.iter().map(report).collect::<Vec<_>>())?)
}

fn say_timings(timings: &[Timing]) -> Outcome {
    let mut rows = vec![row([&"device", &"agents", &"step, ms", &"real time"])];
    let ran =
        |pass: Pass| timings.iter().flat_map(|it| &it.passes).any(|it| it.0 == pass && it.1 > 0.0);
    rows[0].extend(Pass::ALL.iter().filter(|&&pass| ran(pass)).map(|pass| pass.name().into()));
    for Timing { device, agents, step, passes, real_time_multiple, .. } in timings {
        let mut cells =
            row([device, agents, &format!("{step:.2}"), &format!("{real_time_multiple:.1}x")]);
        cells.extend(
            passes
                .iter()
                .filter(|it| ran(it.0))
                .map(|&(_, time)| if time > 0.0 { format!("{time:.2}") } else { "-".into() }),
        );
        rows.push(cells);
    }
    say_table(&rows)
}
