//! The public face: building a simulation, stepping it, changing its agents, reading it and saving it.
//!
//! Each system adds its own commands to [`Simulation`], in its own folder. Nothing here knows a system by name.

mod agents;
pub(crate) mod builder;
pub(crate) mod clock;
mod reading;
#[cfg(feature = "snapshot")]
mod snapshot;
mod world;

use glam::DVec2;

use self::builder::{Backend, SimulationBuilder};
use crate::backend::pass::Planned;
use crate::backend::{Device, Engine};
use crate::error::{Error, Result};
use crate::host::Host;
use crate::host::shared_arrays::STATES;

/// A crowd in a world, on the GPU or on the CPU.
///
/// ```
/// use throng::{Agent, Simulation};
///
/// let mut simulation = Simulation::builder().build()?;
/// let walker = simulation.add_agent(Agent::at([0.0, 0.0]).goal([10.0, 0.0]).speed(1.0))?;
/// simulation.run(50)?;
/// let position = simulation.read()?.get(walker).map(|agent| agent.position);
/// assert!(position.is_some_and(|at| (at.x - 5.0).abs() < 1e-3));
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Debug)]
pub struct Simulation {
    pub(crate) host: Host,
    pub(crate) engine: Engine,
}

impl Simulation {
    /// Starts to describe a simulation.
    pub fn builder() -> SimulationBuilder {
        SimulationBuilder::default()
    }

    /// Advances by one step. On a GPU this submits the work and returns without its result.
    pub fn step(&mut self) -> Result<()> {
        let stages = self.begin_step()?;
        self.engine.run(&mut self.host, &stages)?;
        self.end_step()
    }

    /// Advances by `steps` steps.
    pub fn run(&mut self, steps: u64) -> Result<()> {
        (0..steps).try_for_each(|_| self.step())
    }

    /// Records one step into the caller's `encoder`. Every change made so far takes effect before it.
    ///
    /// The encoder must be of the simulation's device. Submit it before any call that steps by
    /// itself or reads, and submit encoders in the order in which they were recorded. On the CPU
    /// back end the step runs at once, and nothing is recorded.
    ///
    /// If the encoder is dropped instead, the next call that steps, records or reads makes up for
    /// the step. Drop the encoders that were recorded after it too, or that call may fail.
    #[cfg(feature = "gpu")]
    pub fn record_step(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<()> {
        let stages = self.begin_step()?;
        match self.engine.record_changes(&mut self.host, encoder)? {
            Some(gpu) => gpu.record_step(&self.host, &stages, encoder)?,
            None => self.engine.run(&mut self.host, &stages)?,
        }
        self.end_step()
    }

    /// Lets the systems prepare, and returns the stages that have something to do.
    pub(crate) fn begin_step(&mut self) -> Result<Vec<Planned>> {
        if self.host.setting.step_count == u32::MAX - 1 {
            return Err(Error::Limit(format!("a simulation can make {} steps", u32::MAX - 1)));
        }
        let reads = self.host.systems().any(|system| system.wants_states(&self.host))
            && self.engine.is_readable()?;
        let states = reads.then(|| self.engine.read(&mut self.host, STATES)).transpose()?;
        self.host.systems().for_each(|system| system.see_states(&mut self.host, states.as_deref()));
        self.host.systems().try_for_each(|system| system.before_step(&mut self.host))?;
        Ok(self.engine.schedule.plan(&self.host))
    }

    pub(crate) fn end_step(&mut self) -> Result<()> {
        self.host.setting.step_count += 1;
        // On the CPU a read-back waits for nothing.
        if self.engine.is_cpu() { self.sync() } else { Ok(()) }
    }

    /// The side that people keep to, and the numbers of their courtesy.
    pub fn manners(&self) -> &crate::Manners {
        &self.host.scene.manners
    }

    /// The length of a step, in seconds.
    pub fn time_step(&self) -> f64 {
        self.host.setting.time_step
    }

    /// The steps made or recorded so far.
    pub fn step_count(&self) -> u64 {
        self.host.setting.step_count.into()
    }

    /// The simulated time, in seconds.
    pub fn time(&self) -> f64 {
        self.host.time_at(self.host.setting.step_count)
    }

    /// The point that positions on the device are measured from.
    pub fn origin(&self) -> DVec2 {
        self.host.origin()
    }

    /// [`Backend::Cpu`] or [`Backend::Gpu`], whichever runs this simulation.
    pub fn backend(&self) -> Backend {
        if self.engine.is_cpu() { Backend::Cpu } else { Backend::Gpu }
    }

    /// The GPU adapter, or the CPU and its threads, in words.
    pub fn device_name(&self) -> String {
        self.engine.name()
    }

    /// The bytes that it holds on the GPU, its buffers for reading back included. `None` on the CPU.
    pub fn device_bytes(&self) -> Option<u64> {
        match &self.engine.device {
            Device::Cpu(_) => None,
            #[cfg(feature = "gpu")]
            Device::Gpu(gpu) => Some(gpu.bytes()),
        }
    }

    /// A copy of this simulation as it is now, on the back end that `target` chooses.
    ///
    /// Only the back end, the GPU and the threads of `target` count. Ids are valid in both.
    pub fn fork(&mut self, target: SimulationBuilder) -> Result<Self> {
        self.sync()?;
        let kept = self.engine.read_kept(&mut self.host)?;
        Self::take_over(self.host.clone(), &kept, &target)
    }

    fn take_over(mut host: Host, kept: &[Vec<u8>], target: &SimulationBuilder) -> Result<Self> {
        let mut engine = target.engine()?;
        host.reports.frames.clear();
        engine.restore(&mut host, kept)?;
        Ok(Self { host, engine })
    }
}
