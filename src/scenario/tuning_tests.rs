//! How many dispatches a step has on hardware, and that joining them changes no result.

use super::Scenario;
use crate::backend::Device;
use crate::backend::wgsl::tuning::Tuning;
use crate::{Backend, Gpu, Simulation};

/// The steps before a scene is looked at, by which its sources have brought someone.
const WARM_UP: u64 = 21;

fn gpu(tuning: Tuning) -> Gpu {
    Gpu::request().expect("an adapter; `scripts/test` installs one").tuned_for(tuning)
}

fn warmed_up(scenario: &Scenario) -> Simulation {
    let cpu = Simulation::builder().backend(Backend::Cpu);
    let mut run = scenario.start(cpu.clone()).unwrap();
    (0..WARM_UP).for_each(|_| run.step().unwrap());
    run.simulation_mut().fork(cpu).unwrap()
}

/// The dispatches of the next step, which does not check progress.
fn dispatches(scenario: &Scenario, gpu: &Gpu) -> usize {
    let mut simulation = warmed_up(scenario).fork(Simulation::builder().gpu(gpu)).unwrap();
    let stages = simulation.begin_step().unwrap();
    simulation.sync().unwrap();
    let Device::Gpu(engine) = &simulation.engine.device else { panic!("it runs on the CPU") };
    engine.launches(&simulation.host, &stages).len()
}

#[test]
fn a_step_on_hardware_has_few_dispatches() {
    let gpu = gpu(Tuning::Hardware);
    assert!(dispatches(&Scenario::benchmark(100, 1.0, 0.0).unwrap(), &gpu) <= 6);
    let scenes = [("town", 12), ("crosswalk", 12), ("office", 12), ("subway", 12), ("doorway", 12)];
    for (name, most) in scenes.into_iter().chain([("savanna", 17), ("festival", 24)]) {
        let count = dispatches(&Scenario::built_in(name).unwrap(), &gpu);
        assert!(count <= most, "{name} has {count}");
    }
}

#[test]
fn both_tunings_give_the_same_bits() {
    let gpus = [Tuning::Hardware, Tuning::Software].map(gpu);
    for name in ["festival", "groups-merge"] {
        let mut start = warmed_up(&Scenario::built_in(name).unwrap());
        let [joined, apart] = gpus.each_ref().map(|gpu| {
            let mut simulation = start.fork(Simulation::builder().gpu(gpu)).unwrap();
            simulation.run(60).and_then(|()| simulation.sync()).unwrap();
            (simulation.engine.read_kept(&mut simulation.host).unwrap(), simulation.take_events())
        });
        assert!(joined == apart, "{name}");
    }
}
