//! `throng bench`.

use std::time::Instant;

use clap::Args;
use serde_json::json;
use throng::scenario::Scenario;
use throng::{Pass, Simulation, SimulationBuilder};

use crate::shared::Outcome;
use crate::shared::options::{BackendChoice, backend_name, builder, load};
use crate::shared::printing::{print_line, print_note, print_table, row};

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
    /// Also time removing this many agents in each step, and adding them again.
    #[arg(long, value_name = "N", default_value_t = 0)]
    churn: usize,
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
    /// Building the world and the crowd, and then the first step, which compiles the shaders.
    loading: f64,
    first_step: f64,
    churn: Option<f64>,
    device_bytes: Option<u64>,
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
        builders.extend(gpu.inspect_err(|error| print_note(&format!("warning: {error}"))));
        builders.push(builder(BackendChoice::Cpu, arguments.threads)?);
    }
    let mut timings = Vec::new();
    for builder in builders {
        for scenario in &scenarios {
            timings.push(time(scenario, builder.clone(), arguments)?);
        }
    }
    if arguments.json { print_json(&timings) } else { print_timings(&timings) }
}

/// Times whole steps as users run them, and then the same steps again pass by pass.
fn time(scenario: &Scenario, builder: SimulationBuilder, arguments: &Arguments) -> Outcome<Timing> {
    let (steps, started) = (arguments.steps, Instant::now());
    let mut run = scenario.start(builder.clone())?;
    let (simulation, loading) = (run.simulation_mut(), milliseconds(started));
    simulation.step().and_then(|()| simulation.sync())?;
    let first_step = milliseconds(started) - loading;
    simulation.run(WARM_UP - 1)?;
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
        loading,
        first_step,
        device_bytes: simulation.device_bytes(),
        churn: (arguments.churn > 0)
            .then(|| churn(simulation, arguments.churn, steps))
            .transpose()?,
    })
}

fn milliseconds(since: Instant) -> f64 {
    1e3 * since.elapsed().as_secs_f64()
}

/// The median time of the host to remove `count` agents from all over the crowd, to add their like,
/// and to hand that to the back end.
fn churn(simulation: &mut Simulation, count: usize, steps: u32) -> Outcome<f64> {
    let mut times = Vec::new();
    for step in 0..steps as usize {
        simulation.step().and_then(|()| simulation.sync())?;
        let all = simulation.agents();
        let chosen: Vec<_> =
            all.iter().skip(step).step_by((all.len() / count).max(1)).take(count).collect();
        let started = Instant::now();
        for &id in chosen {
            let agent = simulation.agent(id)?.clone();
            simulation.remove_agent(id)?;
            simulation.add_agent(agent)?;
        }
        // Steering nobody does no more than hand the changes over.
        simulation.set_steering(&[])?;
        times.push(milliseconds(started));
    }
    times.sort_by(f64::total_cmp);
    Ok(times[times.len() / 2])
}

fn print_json(timings: &[Timing]) -> Outcome {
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
            "loading_ms": timing.loading,
            "first_step_ms": timing.first_step,
            "churn_ms": timing.churn,
            "device_bytes": timing.device_bytes,
        })
    };
    print_line(&serde_json::to_string_pretty(&timings.iter().map(report).collect::<Vec<_>>())?)
}

fn print_timings(timings: &[Timing]) -> Outcome {
    let mut rows = vec![row([&"device", &"agents", &"step, ms", &"real time"])];
    let ran =
        |pass: Pass| timings.iter().flat_map(|it| &it.passes).any(|it| it.0 == pass && it.1 > 0.0);
    rows[0].extend(Pass::ALL.iter().filter(|&&pass| ran(pass)).map(|pass| pass.name().into()));
    rows[0].extend(timings.iter().find_map(|it| it.churn).map(|_| "churn".into()));
    for Timing { device, agents, step, passes, real_time_multiple, churn, .. } in timings {
        let mut cells =
            row([device, agents, &format!("{step:.2}"), &format!("{real_time_multiple:.1}x")]);
        cells.extend(
            passes
                .iter()
                .filter(|it| ran(it.0))
                .map(|&(_, time)| if time > 0.0 { format!("{time:.2}") } else { "-".into() }),
        );
        cells.extend(churn.map(|it| format!("{it:.2}")));
        rows.push(cells);
    }
    print_table(&rows)
}
