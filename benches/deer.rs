//! The time of a step with many deer: `cargo bench --bench deer`.
//!
//! The animals are those of the scenario `savanna`, in herds of 500 with a tiger at each.

use std::fmt::Write;
use std::time::Instant;

use throng::scenario::Scenario;
use throng::{Backend, Gpu, Result, Simulation};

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

fn main() -> Result<()> {
    let cpu = Simulation::builder().backend(Backend::Cpu);
    let builders = [Simulation::builder().gpu(&Gpu::request()?), cpu.clone()];
    println!("| deer | device | a step, ms | steps a second |\n| --- | --- | --- | --- |");
    for deer in [3_500, 50_000] {
        // By then some herds march, and the tigers are among them.
        let mut run = scenario(deer)?.start(cpu.clone())?;
        run.simulation_mut().run(300)?;
        for builder in &builders {
            let mut simulation = run.simulation_mut().fork(builder.clone())?;
            simulation.run(2)?;
            simulation.sync()?;
            let (steps, started) = (40, Instant::now());
            simulation.run(steps)?;
            simulation.sync()?;
            let step = started.elapsed().as_secs_f64() / steps as f64;
            println!(
                "| {deer} | {} | {:.1} | {:.0} |",
                simulation.device_name(),
                1e3 * step,
                1.0 / step
            );
        }
    }
    Ok(())
}
