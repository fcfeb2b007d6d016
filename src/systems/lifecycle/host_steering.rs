//! Lets the host give some agents their desired velocities, by slot.

use glam::Vec2;

use crate::backend::pass::cpu_stage::CpuStage;
use crate::backend::pass::{EACH_SLOT, Stage, always, dispatch};
use crate::common::constants::*;
use crate::common::geometry::limit_length;
use crate::error::{Result, invalid};
use crate::host::arrays::Array;
use crate::host::shared_arrays::STATES;
use crate::simulation::Simulation;

pub(super) const HOST_STEERING: Array<Vec2> = Array::buffer("host_steering");

pub(crate) static TAKE_STEERING: Stage = Stage {
    runs_if: always,
    gpu: &[dispatch("lifecycle/host_steering", "take_steering", EACH_SLOT)],
    cpu: run,
};

fn run(cpu: &CpuStage) {
    let (states, velocities) = (&mut *cpu.array(STATES), &cpu.workspace::<Vec<Vec2>>()[..]);
    for ((state, profile), &velocity) in
        states.iter_mut().zip(cpu.host.scene.profiles.iter()).zip(velocities)
    {
        if profile.traits & IS_STEERED != 0 {
            state.aim = limit_length(velocity, profile.max_speed);
        }
    }
}

impl Simulation {
    /// Gives the agents whose goal is [`Goal::Steered`](crate::Goal::Steered) their desired velocities,
    /// by slot. They keep them until the next call, and go no faster than their `max_speed`.
    pub fn set_steering(&mut self, velocities: &[Vec2]) -> Result<()> {
        if let Some(slot) = velocities.iter().position(|it| !it.abs().cmplt(Vec2::splat(FAR)).all())
        {
            invalid!("the velocity for slot {slot} is {}, which is no velocity", velocities[slot]);
        }
        let velocities = &velocities[..velocities.len().min(self.slot_count())];
        self.engine.feed(&mut self.host, &TAKE_STEERING, HOST_STEERING, velocities)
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
            Some(gpu) => {
                gpu.record_feed(&self.host, &TAKE_STEERING, HOST_STEERING.name, velocities, encoder)
            }
            None => invalid!(
                "a simulation on the CPU cannot be steered from a buffer; use set_steering"
            ),
        }
    }
}
