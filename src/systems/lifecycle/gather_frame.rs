//! Gathers what a frame holds of each slot.

use crate::backend::pass::cpu_stage::CpuStage;
use crate::common::constants::*;
use crate::common::records::{FrameRecord, State};
use crate::host::shared_arrays::STATES;
use crate::systems::behaviours::MACHINE_STATES;

pub(super) fn run(cpu: &CpuStage) {
    *cpu.workspace() = frame_records(cpu);
}

pub(super) fn frame_records(cpu: &CpuStage) -> Vec<FrameRecord> {
    let (scene, states, machine_states) =
        (&cpu.host.scene, &*cpu.array(STATES), &*cpu.array(MACHINE_STATES));
    let frame_record = |(slot, state): (usize, &State)| {
        let profile = &scene.profiles[slot];
        let (rule, stamina) = match profile.traits & RUNS_BEHAVIOUR {
            0 => (NONE, 1.0),
            _ if machine_states[slot].serial != scene.extras[slot].serial => (0, 1.0),
            _ => (machine_states[slot].decision.rule, machine_states[slot].stamina),
        };
        FrameRecord {
            position: state.position,
            velocity: state.velocity,
            facing: state.facing,
            radius: profile.radius,
            id: profile.id,
            group: profile.group,
            flags: state.flags,
            rule,
            stamina,
        }
    };
    states.iter().enumerate().map(frame_record).collect()
}
