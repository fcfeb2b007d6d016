//! Holds the two back ends to each other, and both to a brute-force search.

use rayon::prelude::*;

use super::probe::{PROBE, PROBES};
use super::records::SteerProbe;
use crate::backend::gpu::device::Gpu;
use crate::common::constants::*;
use crate::common::records::{Profile, State};
use crate::error::Result;
use crate::host::shared_arrays::STATES;
use crate::simulation::Simulation;
use crate::simulation::builder::Backend;
use crate::systems::lifecycle::ADVANCE;

/// Scores nearer than this are a tie that rounding may decide.
const NEAR_TIE: f32 = 1e-4;
/// Neighbours whose distances differ by less than this, in metres, may swap places.
const SAME_DISTANCE: f64 = 1e-5;

/// How one step from one state differs between the back ends.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "scenario", derive(serde::Serialize))]
#[non_exhaustive]
pub struct StepComparison {
    /// The agents who chose a velocity.
    pub agents: usize,
    /// Those whose neighbours on the CPU are not the ones that brute force finds.
    pub wrong_neighbours_cpu: usize,
    /// The same on the GPU.
    pub wrong_neighbours_gpu: usize,
    /// Those whose two velocities are within [`Self::TOLERANCE`].
    pub agreeing: usize,
    /// Those whose velocities differ more, because two candidates scored within 0.0001.
    pub near_ties: usize,
    /// Those whose velocities differ more for any other reason.
    pub unexplained: usize,
    /// The largest difference in velocity, in metres per second.
    pub largest_difference: f64,
}

impl StepComparison {
    /// Velocities this near agree, in metres per second.
    pub const TOLERANCE: f64 = 0.002;

    /// The share of agents whose velocities agree; 1 if there are none.
    pub fn agreement(&self) -> f64 {
        if self.agents == 0 { 1.0 } else { self.agreeing as f64 / self.agents as f64 }
    }

    /// Whether all neighbours are right, 99.5% of velocities agree, and the rest are near-ties.
    pub fn passes(&self) -> bool {
        self.wrong_neighbours_cpu + self.wrong_neighbours_gpu + self.unexplained == 0
            && self.agreement() >= 0.995
    }
}

impl std::ops::AddAssign for StepComparison {
    /// Pools the comparisons of several steps.
    fn add_assign(&mut self, other: Self) {
        self.agents += other.agents;
        self.wrong_neighbours_cpu += other.wrong_neighbours_cpu;
        self.wrong_neighbours_gpu += other.wrong_neighbours_gpu;
        self.agreeing += other.agreeing;
        self.near_ties += other.near_ties;
        self.unexplained += other.unexplained;
        self.largest_difference = self.largest_difference.max(other.largest_difference);
    }
}

impl Simulation {
    /// Makes the next step on a copy on the CPU and on a copy on `gpu`, and compares them.
    ///
    /// The simulation itself does not advance. Long runs drift apart, as any two runs of a crowd
    /// do after one differing bit: compare those by their statistics, on [`Self::fork`]s.
    ///
    /// ```
    /// use throng::{Agent, Gpu, Simulation};
    ///
    /// let mut simulation = Simulation::builder().build()?;
    /// simulation.add_agent(Agent::at([0.0, 0.0]).goal([6.0, 0.5]))?;
    /// simulation.add_agent(Agent::at([6.0, 0.0]).goal([0.0, 0.5]))?;
    /// simulation.run(10)?;
    /// assert!(simulation.compare_step(&Gpu::request()?)?.passes());
    /// # Ok::<(), throng::Error>(())
    /// ```
    pub fn compare_step(&mut self, gpu: &Gpu) -> Result<StepComparison> {
        let (states, on_cpu) = self.fork(Self::builder().backend(Backend::Cpu))?.probe_step()?;
        let (_, on_gpu) = self.fork(Self::builder().gpu(gpu))?.probe_step()?;
        let profiles = &self.host.scene.profiles;
        let mut by_x: Vec<&State> =
            states.iter().filter(|state| state.flags & PRESENT != 0).collect();
        by_x.sort_by(|a, b| a.position.x.total_cmp(&b.position.x));
        let steered = (0..states.len()).into_par_iter().filter(|&slot| {
            states[slot].flags & PRESENT != 0 && profiles[slot].traits & IS_HOST_MOVED == 0
        });
        let compare = |slot: usize| {
            let truth = nearest_distances(&states[slot], &profiles[slot], &by_x);
            let wrong = |probe: &SteerProbe| {
                usize::from(!finds(probe, slot, &states, &truth, &profiles[slot]))
            };
            let (cpu, gpu) = (&on_cpu[slot], &on_gpu[slot]);
            let difference = f64::from(cpu.choice.velocity.distance(gpu.choice.velocity));
            let agrees = difference <= StepComparison::TOLERANCE;
            let has_relations = cpu.closest_call < NEAR_TIE;
            StepComparison {
                agents: 1,
                wrong_neighbours_cpu: wrong(cpu),
                wrong_neighbours_gpu: wrong(gpu),
                agreeing: agrees.into(),
                near_ties: (!agrees && has_relations).into(),
                unexplained: (!agrees && !has_relations).into(),
                largest_difference: difference,
            }
        };
        Ok(steered.map(compare).reduce(StepComparison::default, |mut sum, one| {
            sum += one;
            sum
        }))
    }

    /// Runs a step as far as steering, and returns the states and what each slot saw and chose.
    fn probe_step(mut self) -> Result<(Vec<State>, Vec<SteerProbe>)> {
        self.run_until(&ADVANCE)?;
        let probes = self.engine.compute(&mut self.host, &PROBE, PROBES)?;
        Ok((self.engine.read(&mut self.host, STATES)?, probes))
    }
}

fn distance(a: &State, b: &State) -> f64 {
    a.position.as_dvec2().distance(b.position.as_dvec2())
}

/// The distances of the nearest others, in f64, by measuring everyone in a strip around `me`.
fn nearest_distances(me: &State, profile: &Profile, by_x: &[&State]) -> Vec<f64> {
    let edge = |side: f32| {
        by_x.partition_point(|other| {
            other.position.x < me.position.x + side * (profile.neighbour_range + 1.0)
        })
    };
    let others = by_x[edge(-1.0)..edge(1.0)].iter().filter(|&&other| !std::ptr::eq(other, me));
    let range = f64::from(profile.neighbour_range);
    let mut distances: Vec<f64> =
        others.map(|other| distance(me, other)).filter(|&away| away < range).collect();
    distances.sort_by(f64::total_cmp);
    distances.truncate(profile.neighbour_count as usize);
    distances
}

/// Whether `probe` lists distinct others at the distances `truth`.
fn finds(
    probe: &SteerProbe,
    slot: usize,
    states: &[State],
    truth: &[f64],
    profile: &Profile,
) -> bool {
    let found: Vec<u32> = probe.neighbours.into_iter().filter(|&it| it != NONE).collect();
    let distinct =
        (0..found.len()).all(|at| found[at] as usize != slot && !found[..at].contains(&found[at]));
    // One who is missing counts as being at the edge of the range.
    let range = f64::from(profile.neighbour_range);
    let same = (0..found.len().max(truth.len())).all(|rank| {
        let seen = found
            .get(rank)
            .map_or(range, |&other| distance(&states[slot], &states[other as usize]));
        (seen - truth.get(rank).unwrap_or(&range)).abs() < SAME_DISTANCE
    });
    distinct && same
}
