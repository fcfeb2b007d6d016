//! The instance buffer, from which the host draws the crowd.

use glam::Vec2;

use super::constants::*;
use super::gather_frame::frame_records;
#[cfg(feature = "gpu")]
use crate::backend::Device;
use crate::backend::pass::cpu_stage::CpuStage;
use crate::backend::pass::{EACH_SLOT, Stage, always, dispatch};
use crate::common::constants::*;
use crate::common::motion::{easing, turn_to_face};
use crate::common::records::State;
use crate::error::Result;
#[cfg(feature = "gpu")]
use crate::error::invalid;
use crate::host::arrays::Array;
use crate::host::shared_arrays::STATES;
use crate::model::instance::Instance;
use crate::simulation::Simulation;
use crate::systems::groups::membership::Groups;
#[cfg(feature = "gpu")]
use crate::world::mesh::terrain::Terrain;

/// In radians per second. The last turn is not stored, so this works it out from the next turn, which
/// is smaller by the share that one step eases.
fn turn_rate(time_step: f32, state: &State) -> f32 {
    let share = easing(FACING_TIME, time_step);
    let next =
        turn_to_face(time_step, state.facing, state.velocity + FACING_DESIRE_SHARE * state.desired);
    (state.facing.perp_dot(next) / (1.0 - share)).clamp(-share, share) / time_step
}

fn run(cpu: &CpuStage) {
    let (scene, rosters) = (&cpu.host.scene, &cpu.host.get::<Groups>().rosters);
    let (records, states) = (frame_records(cpu), &*cpu.array(STATES));
    let each =
        records.iter().zip(states).zip(scene.profiles.iter()).map(|((record, state), profile)| {
            if state.flags & PRESENT == 0 {
                return Instance {
                    facing: Vec2::X,
                    id: NONE,
                    group: NONE,
                    state: NONE,
                    ..Instance::default()
                };
            }
            let leads = profile.traits & IS_LEADER != 0 || state.flags & ARRANGEMENT == LEADING;
            Instance {
                position: state.position,
                velocity: state.velocity,
                facing: state.facing,
                radius: profile.radius,
                turn_rate: turn_rate(scene.time_step, state),
                id: profile.id,
                group: rosters.get(profile.group as usize).map_or(NONE, |roster| roster.serial),
                state: record.rule,
                flags: Instance::PRESENT
                    | bit(state.flags & ARRIVED != 0, Instance::ARRIVED)
                    | bit(leads, Instance::LEADER),
            }
        });
    *cpu.workspace::<Vec<Instance>>() = each.collect();
}

pub(super) const INSTANCES: Array<Instance> = Array::buffer("instances");

pub(crate) static FILL_INSTANCES: Stage = Stage {
    runs_if: always,
    gpu: &[dispatch("lifecycle/instances", "fill_instances", EACH_SLOT)],
    cpu: run,
};

impl Simulation {
    /// One more than the highest [slot](crate::AgentId::slot) that any agent has had.
    pub fn slot_count(&self) -> usize {
        self.host.scene.profiles.len()
    }

    /// What the instance buffer would hold, on the host. On a GPU it waits for every step so far.
    pub fn read_instances(&mut self) -> Result<Vec<Instance>> {
        self.engine.compute(&mut self.host, &FILL_INSTANCES, INSTANCES)
    }

    /// Records what fills the instance buffer of a simulation on `device`. On the CPU there is none.
    #[cfg(feature = "gpu")]
    pub(crate) fn record_instances(
        &mut self,
        device: &wgpu::Device,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<Option<wgpu::Buffer>> {
        if matches!(&self.engine.device, Device::Gpu(gpu) if gpu.gpu.device() != device) {
            invalid!("the simulation runs on another device; build it with the same Gpu");
        }
        let gpu = self.engine.record_changes(&mut self.host, encoder)?;
        gpu.map(|it| it.record_output(&self.host, &FILL_INSTANCES, INSTANCES.name, encoder))
            .transpose()
    }

    /// The walls and the ground.
    #[cfg(feature = "gpu")]
    pub(crate) fn terrain(&self) -> &Terrain {
        &self.host.scene.terrain
    }
}
