//! The instance buffer, and steering by slot.

use glam::Vec2;

use super::Simulation;
use super::engine::Engine;
use crate::Instance;
use crate::error::{Result, invalid};
use crate::model::constants::FAR;

impl Simulation {
    /// One more than the highest [slot](crate::AgentId::slot) that any agent has had.
    pub fn slot_count(&self) -> usize {
        self.host.scene.profiles.len()
    }

    /// What the instance buffer would hold, on the host. On a GPU it waits for every step so far.
    pub fn read_instances(&mut self) -> Result<Vec<Instance>> {
        self.engine.catch_up(&mut self.host)?;
        match &mut self.engine {
            Engine::Cpu(cpu) => Ok(cpu.show(&self.host.scene)),
            #[cfg(feature = "gpu")]
            Engine::Gpu(gpu) => gpu.instances(),
        }
    }

    /// Gives the agents whose goal is [`Goal::Steered`](crate::Goal::Steered) their desired velocities,
    /// by slot. They keep them until the next call, and go no faster than their `max_speed`.
    pub fn set_steering(&mut self, velocities: &[Vec2]) -> Result<()> {
        if let Some(slot) = velocities.iter().position(|it| !it.abs().cmplt(Vec2::splat(FAR)).all())
        {
            invalid!("the velocity for slot {slot} is {}, which is no velocity", velocities[slot]);
        }
        let velocities = &velocities[..velocities.len().min(self.slot_count())];
        self.engine.catch_up(&mut self.host)?;
        match &mut self.engine {
            _ if velocities.is_empty() => {}
            Engine::Cpu(cpu) => cpu.heed(&self.host.scene, velocities),
            #[cfg(feature = "gpu")]
            Engine::Gpu(gpu) => gpu.steer(velocities),
        }
        Ok(())
    }

    /// The same from the host's own shader: records a read of `velocities`, a storage buffer of the
    /// simulation's device with a `vec2f` for each slot. What is no number counts as zero.
    ///
    /// Refused on the CPU back end, which cannot see the buffer.
    #[cfg(feature = "gpu")]
    pub fn record_steering(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        velocities: &wgpu::Buffer,
    ) -> Result<()> {
        if !velocities.usage().contains(wgpu::BufferUsages::STORAGE)
            || velocities.size() == 0
            || !velocities.size().is_multiple_of(8)
        {
            invalid!("the steering must be a storage buffer of one vec2f or more");
        }
        match self.engine.record_changes(&mut self.host, encoder)? {
            Some(gpu) => gpu.record_steering(velocities, encoder),
            None => invalid!(
                "a simulation on the CPU cannot be steered from a buffer; use set_steering"
            ),
        }
        Ok(())
    }

    /// Records what fills the instance buffer of a simulation on `device`. On the CPU there is none.
    #[cfg(feature = "gpu")]
    pub(crate) fn record_instances(
        &mut self,
        device: &wgpu::Device,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<Option<wgpu::Buffer>> {
        if matches!(&self.engine, Engine::Gpu(gpu) if gpu.gpu().device() != device) {
            invalid!("the simulation runs on another device; build it with the same Gpu");
        }
        Ok(self
            .engine
            .record_changes(&mut self.host, encoder)?
            .map(|gpu| gpu.record_instances(encoder).clone()))
    }

    /// The walls and the ground.
    #[cfg(feature = "gpu")]
    pub(crate) fn terrain(&self) -> &crate::world::terrain::Terrain {
        &self.host.scene.terrain
    }
}
