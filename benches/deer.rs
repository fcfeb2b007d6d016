//! The time of a step with many deer: `cargo bench --bench deer`.
//!
//! The animals are those of the scenario `savanna`, in herds of 500 with a tiger at each. Their steps
//! are timed in turns with those of as many lone walkers, and are meant to take at most 1.5 times as long.

use std::fmt::Write;
use std::time::Instant;

use throng::scenario::Scenario;
use throng::{Backend, Gpu, Result, Simulation};

const ROUNDS: usize = 7;
const HERD: usize = 500;
/// The metres from one pasture to the next.
const APART: usize = 110;

fn square(x: usize, y: usize, side: usize) -> String {
    let (right, top) = (x + side, y + side);
    format!("'POLYGON (({x} {y}, {right} {y}, {right} {top}, {x} {top}, {x} {y}))'")
}

fn scenario(deer: usize) -> Result<Scenario> {
    let savanna = include_str!("../scenarios/savanna.toml");
    let between = |from: &str, to: &str| {
        let [from, to] = [from, to].map(|it| savanna.find(it).expect("savanna has this table"));
        &savanna[from..to]
    };
    let (herds, mut text) = (deer / HERD, String::from("version = 1\n"));
    let columns = (herds - 1).isqrt() + 1;
    let _ = writeln!(
        text,
        "world.walkable = {}\n{}",
        square(0, 0, columns * APART),
        between("[[behaviours]]", "[[groups]]")
    );
    for herd in 0..herds {
        let (x, y) = (herd % columns * APART + 30, herd / columns * APART + 30);
        let _ = writeln!(
            text,
            "[[spaces]]\nname = 'pasture-{herd}'\nprovides = 'grass'\narea = {}
            [[groups]]\nname = '{herd}'\nformation = 'herd'\nspacing = 2
            [[crowds]]\ncount = {HERD}\narea = 'pasture-{herd}'\ngroup = '{herd}'\nbehaviour = 'deer'\ntags = ['deer']\nradius = 0.35
            [[crowds]]\ncount = 1\narea = {}\nbehaviour = 'tiger'\ntags = ['tiger']\nradius = 0.45
            force_area = {{ radius = 12, strength = 4, felt_by = 'deer' }}",
            square(x, y, 45),
            square(x - 28, y, 5)
        );
    }
    Scenario::parse(&text)
}

/// Seconds for a step.
fn time(simulation: &mut Simulation) -> Result<f64> {
    let (steps, started) = (6, Instant::now());
    simulation.run(steps)?;
    simulation.sync()?;
    Ok(started.elapsed().as_secs_f64() / steps as f64)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> Result<()> {
    let cpu = Simulation::builder().backend(Backend::Cpu);
    let builders = [Simulation::builder().gpu(&Gpu::request()?), cpu.clone()];
    println!("| deer | device | a step, ms | steps a second | against lone walkers |");
    println!("| --- | --- | --- | --- | --- |");
    for deer in [3_500, 50_000] {
        // By then some herds march, and the tigers are among them.
        let mut run = scenario(deer)?.start(cpu.clone())?;
        run.simulation_mut().run(300)?;
        let mut plain = Scenario::benchmark(deer, 1.0, 0.0)?.start(cpu.clone())?;
        plain.simulation_mut().run(20)?;
        for builder in &builders {
            let mut herds = run.simulation_mut().fork(builder.clone())?;
            let mut walkers = plain.simulation_mut().fork(builder.clone())?;
            let rounds = (0..=ROUNDS).map(|_| Ok((time(&mut herds)?, time(&mut walkers)?)));
            // The first round compiles the shaders.
            let rounds = &rounds.collect::<Result<Vec<_>>>()?[1..];
            let step = median(rounds.iter().map(|round| round.0).collect());
            let ratio = median(rounds.iter().map(|round| round.0 / round.1).collect());
            let device = herds.device_name();
            println!("| {deer} | {device} | {:.1} | {:.0} | {ratio:.2}x |", 1e3 * step, 1.0 / step);
        }
    }
    Ok(())
}
