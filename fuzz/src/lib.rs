//! What the fuzz targets share. `scripts/fuzz` runs them.

use throng::scenario::{Run, Scenario};
use throng::{Area, Backend, Simulation, SimulationBuilder, World};

/// A larger crowd is read but not stepped, so that one input does not take the time of thousands.
const MAX_STEPPED_AGENTS: usize = 500;

pub fn on_cpu() -> SimulationBuilder {
    Simulation::builder().backend(Backend::Cpu)
}

/// Makes up to `steps` steps, any of which may be refused, and panics at a number that is not finite.
pub fn step(run: &mut Run, steps: usize) {
    for _ in 0..steps {
        if run.simulation().agent_count() > MAX_STEPPED_AGENTS || run.step().is_err() {
            break;
        }
    }
    for agent in run.frame().unwrap().agents() {
        let sum = agent.position + agent.velocity + agent.facing + agent.stamina;
        assert!(sum.is_finite(), "{agent:?}");
    }
    std::hint::black_box((run.is_finished(), run.progress()));
    let summary = run.summary().unwrap();
    assert!(!summary.measures.iter().any(|it| it.value.is_some_and(f64::is_nan)), "{summary:?}");
}

/// Starts and steps a scenario. Whatever comes of that is a valid run, so its snapshot must open.
pub fn run(scenario: throng::Result<Scenario>) {
    let Ok(mut run) = scenario.and_then(|it| it.start(on_cpu())) else { return };
    step(&mut run, 3);
    if run.simulation().agent_count() <= MAX_STEPPED_AGENTS {
        Run::restore(&run.snapshot().unwrap(), on_cpu()).unwrap();
    }
}

/// Builds the mesh of an area. The snapshot of that must open too.
pub fn build(area: throng::Result<Area>) {
    if let Ok(mut simulation) = area.and_then(|it| on_cpu().world(World::within(it)).build()) {
        on_cpu().restore(&simulation.snapshot().unwrap()).unwrap();
    }
}
