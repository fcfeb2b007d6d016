//! What proxies add to the time of a step: `cargo bench --bench proxy_cost`.
//!
//! Both copies of a scene start from one state, make a few steps and are dropped, in turns. That
//! keeps the machine's moods, and what proxies do to a crowd, out of the ratio.

use std::time::Instant;

use throng::scenario::Scenario;
use throng::{AgentId, Backend, Gpu, Proxy, Result, Simulation, SimulationBuilder};

const ROUNDS: usize = 41;

/// Seconds for a step of a copy of `start`.
fn time(start: &mut Simulation, builder: &SimulationBuilder) -> Result<f64> {
    let steps = if start.agent_count() > 10_000 { 4 } else { 20 };
    let mut simulation = start.fork(builder.clone())?;
    simulation.run(1)?;
    simulation.sync()?;
    let started = Instant::now();
    simulation.run(steps)?;
    simulation.sync()?;
    Ok(started.elapsed().as_secs_f64() / steps as f64)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn ids(simulation: &mut Simulation) -> Result<Vec<AgentId>> {
    Ok(simulation.read()?.agents().iter().map(|agent| agent.id).collect())
}

fn main() -> Result<()> {
    let cpu = Simulation::builder().backend(Backend::Cpu);
    let builders = [Simulation::builder().gpu(&Gpu::request()?), cpu.clone()];
    println!(
        "| scene | proxies | device | step without, ms | added |\n| --- | --- | --- | --- | --- |"
    );
    for (name, steps) in [("office", 100), ("subway", 40), ("embassy", 200), ("50,000", 20)] {
        let built_in = Scenario::built_in_names().any(|known| known == name);
        let scenario =
            if built_in { Scenario::built_in(name) } else { Scenario::benchmark(50_000, 1.0, 0.0) };
        let mut run = scenario?.start(cpu.clone())?;
        for id in ids(run.simulation_mut())?.into_iter().step_by(20).filter(|_| !built_in) {
            run.simulation_mut().add_proxy(id, Proxy::aggression())?;
        }
        (0..steps).try_for_each(|_| run.step())?;
        let with = run.simulation_mut();
        let (count, mut without) = (with.read_proxies()?.len(), with.fork(cpu.clone())?);
        for id in ids(with)? {
            with.proxies_of(id).into_iter().try_for_each(|proxy| without.remove_proxy(proxy))?;
        }
        for builder in &builders {
            let rounds =
                (0..ROUNDS).map(|_| Ok((time(&mut without, builder)?, time(with, builder)?)));
            let rounds: Vec<(f64, f64)> = rounds.collect::<Result<_>>()?;
            let step = 1e3 * median(rounds.iter().map(|round| round.0).collect());
            let added =
                100.0 * (median(rounds.iter().map(|round| round.1 / round.0).collect()) - 1.0);
            println!(
                "| {name} | {count} | {} | {step:.2} | {added:.1}% |",
                builder.clone().build()?.device_name()
            );
        }
    }
    Ok(())
}
