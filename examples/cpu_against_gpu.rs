//! Holds the GPU to the CPU. To make it a test of your own, put `#[test]` before the function.

use throng::{Agent, Backend, Frame, Gpu, Simulation, StepComparison};

fn mean_speed(frame: &Frame) -> f64 {
    frame.agents().iter().map(|it| it.velocity.length()).sum::<f64>() / frame.agents().len() as f64
}

fn main() -> throng::Result<()> {
    let gpu = Gpu::request()?;
    let mut on_cpu = Simulation::builder().backend(Backend::Cpu).build()?;
    for number in 0..400 {
        let (x, y) = (f64::from(number % 20) - 9.5, f64::from(number / 20) - 9.5);
        on_cpu.add_agent(Agent::at([x, y]).goal([-9.0 * x, y]))?;
    }
    let mut on_gpu = on_cpu.fork(Simulation::builder().gpu(&gpu))?;

    // Single steps from the same state agree closely.
    let mut steps = StepComparison::default();
    for _ in 0..10 {
        steps += on_cpu.compare_step(&gpu)?;
        on_cpu.run(10)?;
    }
    assert!(steps.passes(), "{steps:?}");

    // Whole runs drift apart, and agree in their statistics.
    on_gpu.run(100)?;
    let speeds = [mean_speed(&on_cpu.read()?), mean_speed(&on_gpu.read()?)];
    assert!((speeds[0] - speeds[1]).abs() < 0.1, "{speeds:?}");
    println!("{:.1}% of velocities agree; mean speeds {speeds:.3?}", 100.0 * steps.agreement());
    Ok(())
}
