//! Counts for each edge of the mesh those who are held up before it, or are on their way round to it.

use super::QUEUES;
use crate::backend::pass::cpu_stage::CpuStage;
use crate::common::constants::*;
use crate::common::records::State;
use crate::host::shared_arrays::STATES;

pub(super) fn run(cpu: &CpuStage) {
    let (states, queues) = (&*cpu.array(STATES), &mut *cpu.array(QUEUES));
    let is_on_this_mesh =
        |state: &&State| state.flags & PRESENT != 0 && state.mesh_epoch == cpu.globals.mesh_epoch;
    queues.fill(0);
    for state in states.iter().filter(is_on_this_mesh) {
        if state.bottleneck != NONE && (state.flags & QUEUEING != 0 || state.detour != NONE) {
            queues[state.bottleneck as usize] += 1;
        }
    }
}
