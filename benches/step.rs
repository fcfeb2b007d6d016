//! A step, and each of its passes, on both back ends: `cargo bench`.

use std::time::{Duration, Instant};

use criterion::{
    BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main,
};
use throng::scenario::Scenario;
use throng::{
    Agent, Backend, Behaviour, Formation, Gpu, Group, Pass, Proxy, Result, Simulation,
    SimulationBuilder, State,
};

const AGENTS: usize = 50_000;
/// A crowd sorts itself into lanes as it walks, so it starts again after this many steps.
const STEPS_FROM_ONE_START: u64 = 20;

/// The benchmark crowd after 20 steps. With `everything` half of it is in pairs that merge, half of
/// those are social, a twentieth is aggressive, a block and a herd are beside it and somebody
/// waits to enter, so that every pass runs.
fn crowd(everything: bool) -> Result<Simulation> {
    let cpu = || Simulation::builder().backend(Backend::Cpu);
    let scenario = Scenario::benchmark(AGENTS, 1.0, if everything { 0.5 } else { 0.0 })?;
    let scenario = scenario.with_value("crowds.*.extended_count", 1)?;
    let mut run = scenario.with_value("crowds.1.formation", "social")?.start(cpu())?;
    if everything {
        let simulation = run.simulation_mut();
        let block = simulation.add_group(Group::new().columns(50))?;
        simulation.add_agent(Agent::at([0.0, -50.0]).goal([500.0, -50.0]).group(block))?;
        for slot in simulation.next_slots(block, AGENTS / 10)? {
            simulation.add_agent(Agent::at(slot).group(block))?;
        }
        let herd = simulation.add_group(Group::new().formation(Formation::Herd))?;
        let roam =
            simulation.add_behaviour(Behaviour::new().state(State::new("roam").wander(20.0)))?;
        for number in 0..500 {
            let position = [2.0 * f64::from(number % 25), -150.0 - 2.0 * f64::from(number / 25)];
            simulation.add_agent(Agent::at(position).group(herd).behaviour(roam))?;
        }
        simulation.add_agent(Agent::at([0.0, 0.0]).start(1e6))?;
        for agent in run.frame()?.agents().iter().step_by(20) {
            run.simulation_mut().add_proxy(agent.id, Proxy::aggression())?;
        }
    }
    run.simulation_mut().run(20)?;
    run.simulation_mut().fork(cpu())
}

/// The time that `measure` reports for `steps` steps from `start`, on the back end of `builder`.
fn time(
    start: &mut Simulation,
    builder: &SimulationBuilder,
    steps: u64,
    measure: impl Fn(&mut Simulation, u64) -> Result<Duration>,
) -> Duration {
    let batches = (0..steps).step_by(STEPS_FROM_ONE_START as usize).map(|done| {
        let mut simulation = start.fork(builder.clone())?;
        simulation.sync()?;
        measure(&mut simulation, (steps - done).min(STEPS_FROM_ONE_START))
    });
    batches.sum::<Result<Duration>>().expect("the benchmark runs")
}

fn benchmarks(criterion: &mut Criterion) {
    let gpu = Gpu::request().unwrap_or_else(|error| panic!("{error}"));
    println!("gpu: {}", gpu.name());
    let [mut plain, mut everything] =
        [false, true].map(|everything| crowd(everything).expect("the crowd is valid"));
    for (name, builder) in [
        ("gpu", Simulation::builder().gpu(&gpu)),
        ("cpu", Simulation::builder().backend(Backend::Cpu)),
    ] {
        let mut group = criterion.benchmark_group(name);
        group
            .sample_size(10)
            .sampling_mode(SamplingMode::Flat)
            .throughput(Throughput::Elements(AGENTS as u64));
        group.bench_function("step", |bencher| {
            bencher.iter_custom(|steps| {
                time(&mut plain, &builder, steps, |simulation, steps| {
                    let started = Instant::now();
                    simulation
                        .run(steps)
                        .and_then(|()| simulation.sync())
                        .map(|()| started.elapsed())
                })
            });
        });
        for &pass in Pass::ALL {
            let pass_time = |simulation: &mut Simulation| {
                let times =
                    simulation.timed_step()?.into_iter().filter(|&(timed, _)| timed == pass);
                Ok(times
                    .map(|(_, time)| time)
                    .reduce(|a, b| a + b)
                    .expect("the crowd needs every pass"))
            };
            group.bench_function(BenchmarkId::new("pass", pass.name()), |bencher| {
                bencher.iter_custom(|steps| {
                    time(&mut everything, &builder, steps, |simulation, steps| {
                        (0..steps).map(|_| pass_time(simulation)).sum()
                    })
                });
            });
        }
        group.finish();
    }
}

criterion_group!(benches, benchmarks);
criterion_main!(benches);
