//! Runs a scenario on both back ends, and compares them.

use super::Scenario;
use super::run::Run;
use crate::analysis::{largest_overlap, mean_arrival};
use crate::error::Result;
use crate::{Backend, Gpu, Simulation, StepComparison};

/// Single steps that are compared in the course of a run.
const CHECKPOINTS: u64 = 10;
/// Steps between the frames that statistics are taken from.
const SAMPLE_INTERVAL: u64 = 4;
/// How far two whole runs may differ: in arrivals as a share of the agents, and in a mean as a share of it.
const ARRIVALS_TOLERANCE: f64 = 0.05;
const MEAN_TOLERANCE: f64 = 0.1;
/// Means that differ by less than this, in seconds or metres per second, are equal however small.
const ROUNDING: f64 = 1e-3;

/// How a scenario differs between the back ends.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// Single steps, from states spread over the run, pooled.
    pub steps: StepComparison,
    /// The whole run on the CPU.
    pub cpu: Statistics,
    /// The whole run on the GPU.
    pub gpu: Statistics,
}

/// What a whole run comes to.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Statistics {
    /// The agents of the scenario.
    pub agents: usize,
    /// Those who reached their goal.
    pub arrived: usize,
    /// The mean time at which they did, in seconds; 0 if none did.
    pub mean_arrival: f64,
    /// The mean speed of those on their way, in metres per second.
    pub mean_speed: f64,
    /// The deepest overlap of two bodies, in metres.
    pub largest_overlap: f64,
}

impl Comparison {
    /// Whether the whole runs agree: in arrivals within 5% of the agents, and in the mean speed and
    /// the mean time of arrival within 10%. Small crowds get more room, as two seeds would need.
    pub fn statistics_agree(&self) -> bool {
        let (cpu, gpu) = (&self.cpu, &self.gpu);
        // The largest standard deviation that a share of this many agents can have.
        let noise = 0.5 / (cpu.agents.max(1) as f64).sqrt();
        let near = |a: f64, b: f64| {
            (a + b).is_finite() && (a - b).abs() <= noise.max(MEAN_TOLERANCE) * a.max(b) + ROUNDING
        };
        cpu.arrived.abs_diff(gpu.arrived) as f64
            <= noise.max(ARRIVALS_TOLERANCE) * cpu.agents as f64
            && near(cpu.mean_speed, gpu.mean_speed)
            && near(cpu.mean_arrival, gpu.mean_arrival)
    }

    /// Whether both the single steps and the whole runs agree. False if no agent was compared.
    pub fn passes(&self) -> bool {
        self.steps.agents > 0 && self.steps.passes() && self.statistics_agree()
    }
}

impl Scenario {
    /// Runs the scenario to its end on the CPU and on `gpu`, and compares ten single steps too.
    pub fn compare(&self, gpu: &Gpu) -> Result<Comparison> {
        let mut run = self.start(Simulation::builder().backend(Backend::Cpu))?;
        let cpu = statistics(&mut run, |_| Ok(()))?;
        let interval = run.simulation().step_count().div_ceil(CHECKPOINTS).max(1);
        let mut steps = StepComparison::default();
        let on_gpu = statistics(&mut self.start(Simulation::builder().gpu(gpu))?, |run| {
            if run.simulation().step_count() % interval == interval / 2 {
                steps += run.simulation_mut().compare_step(gpu)?;
            }
            Ok(())
        })?;
        Ok(Comparison { steps, cpu, gpu: on_gpu })
    }
}

fn statistics(
    run: &mut Run,
    mut before_step: impl FnMut(&mut Run) -> Result<()>,
) -> Result<Statistics> {
    let (mut speed_sum, mut sightings, mut deepest) = (0.0, 0_u64, 0.0_f64);
    while !run.is_finished() {
        before_step(run)?;
        run.step()?;
        if run.simulation().step_count() % SAMPLE_INTERVAL == 1 {
            let frame = run.frame()?;
            deepest = deepest.max(largest_overlap(&frame));
            for agent in frame.agents().iter().filter(|agent| !agent.arrived) {
                speed_sum += agent.velocity.length();
                sightings += 1;
            }
        }
    }
    let summary = run.summary()?;
    Ok(Statistics {
        agents: summary.agents,
        arrived: summary.arrived,
        mean_arrival: mean_arrival(run.events()).unwrap_or(0.0),
        mean_speed: speed_sum / sightings.max(1) as f64,
        largest_overlap: deepest,
    })
}
