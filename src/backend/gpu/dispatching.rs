//! Turns stages into dispatches, as suits the driver, and records those.

use super::GpuEngine;
use super::commands::Commands;
use crate::backend::pass::joint::{Launch, join};
use crate::backend::pass::{Dispatch, Stage, Threads};
use crate::backend::wgsl::entry::Entry;
use crate::backend::wgsl::tuning::Tuning;
use crate::common::constants::WORKGROUP;
use crate::host::Host;
use crate::host::shared_arrays::{LIST_HEAD_WORDS, SIEVE, WORK_LISTS};

const LIST_HEAD_SIZE: u64 = 4 * LIST_HEAD_WORDS as u64;

/// A query set, and the index in it for the start of a compute pass. Its end has the next.
pub(super) type Timestamps = (wgpu::QuerySet, u32);

/// A dispatch, with all that it uses.
struct BoundDispatch {
    pipeline: wgpu::ComputePipeline,
    bind_group: wgpu::BindGroup,
    workgroups: Workgroups,
}

enum Workgroups {
    Known(u32),
    /// Only the device knows their number, which is at this offset in this buffer.
    At(wgpu::Buffer, u64),
}

impl GpuEngine {
    /// The dispatches that `stages` need now.
    pub fn launches(&self, host: &Host, stages: &[(usize, &Stage)]) -> Vec<Launch> {
        let parts = stages.iter().flat_map(|&(pass, it)| it.gpu.iter().map(move |it| (pass, it)));
        let launches = parts
            .map(|(pass, part)| Launch {
                pass,
                parts: vec![part],
                workgroups: self.workgroups(host, part),
            })
            .filter(|launch| launch.workgroups > 0)
            .collect();
        if self.gpu.tuning() == Tuning::Hardware { join(launches) } else { launches }
    }

    /// For a work list it says only whether there may be any.
    fn workgroups(&self, host: &Host, dispatch: &Dispatch) -> u32 {
        let globals = &self.memory.globals;
        match dispatch.threads {
            Threads::Count(count) => count(host, globals).div_ceil(WORKGROUP),
            Threads::Listed(_, is_made) => u32::from(globals.slot_count > 0 && is_made(host)),
            Threads::Input => self.input_length.div_ceil(WORKGROUP),
        }
    }

    pub(super) fn add_stages(
        &mut self,
        host: &Host,
        stages: &[(usize, &Stage)],
        commands: &mut Commands,
    ) {
        self.add_launches(host, &self.launches(host, stages), commands, None);
    }

    /// Adds a compute pass, and one more for each sieve. `timestamps` are written round the last.
    pub(super) fn add_launches(
        &mut self,
        host: &Host,
        launches: &[Launch],
        commands: &mut Commands,
        timestamps: Option<Timestamps>,
    ) {
        if self.gpu.check().is_err() {
            return;
        }
        let mut bound = Vec::new();
        for Launch { parts, workgroups, .. } in launches {
            let name_of = |it: &&Dispatch| (it.shader, it.entry_point);
            let (first, known) = (parts[0], Workgroups::Known(*workgroups));
            let sieve = first.sieve.filter(|_| self.gpu.tuning() == Tuning::Software);
            let (entry, workgroups) = if parts.len() > 1 {
                (Entry::Joined(parts.iter().map(name_of).collect()), known)
            } else if let Threads::Listed(list, _) = first.threads {
                let lists = self.memory.buffer(host.registry.index_of(WORK_LISTS.name)).clone();
                (
                    Entry::Own(name_of(&first)),
                    Workgroups::At(lists, LIST_HEAD_SIZE * u64::from(list)),
                )
            } else if let Some(has_work) = sieve {
                add_compute_pass(std::mem::take(&mut bound), commands, None);
                let sieve = self.add_empty_sieve(host, commands);
                bound.push(self.bind(&Entry::Sift((first.shader, has_work)), known));
                (Entry::Sifted(name_of(&first)), Workgroups::At(sieve, 0))
            } else {
                (Entry::Own(name_of(&first)), known)
            };
            bound.push(self.bind(&entry, workgroups));
        }
        add_compute_pass(bound, commands, timestamps);
    }

    /// Empties the sieve, and returns it. It has room for a thread for each slot.
    fn add_empty_sieve(&mut self, host: &Host, commands: &mut Commands) -> wgpu::Buffer {
        let index = host.registry.index_of(SIEVE.name);
        let size = LIST_HEAD_SIZE + 4 * u64::from(self.memory.globals.slot_count);
        self.memory.reserve(index, size, commands);
        let sieve = self.memory.buffer(index).clone();
        commands.clear(&sieve, LIST_HEAD_SIZE);
        sieve
    }

    fn bind(&mut self, entry: &Entry, workgroups: Workgroups) -> BoundDispatch {
        let (program, bind_group) = self.memory.bind(entry);
        BoundDispatch {
            pipeline: program.pipeline.clone(),
            bind_group: bind_group.clone(),
            workgroups,
        }
    }
}

fn add_compute_pass(
    dispatches: Vec<BoundDispatch>,
    commands: &mut Commands,
    timestamps: Option<Timestamps>,
) {
    commands.push(move |encoder| {
        let timestamp_writes =
            timestamps.as_ref().map(|(query_set, index)| wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(*index),
                end_of_pass_write_index: Some(index + 1),
            });
        let descriptor = wgpu::ComputePassDescriptor { label: Some("throng"), timestamp_writes };
        let mut pass = encoder.begin_compute_pass(&descriptor);
        for dispatch in &dispatches {
            pass.set_pipeline(&dispatch.pipeline);
            pass.set_bind_group(0, &dispatch.bind_group, &[]);
            match &dispatch.workgroups {
                Workgroups::Known(count) => pass.dispatch_workgroups(*count, 1, 1),
                Workgroups::At(buffer, offset) => {
                    pass.dispatch_workgroups_indirect(buffer, *offset)
                }
            }
        }
    });
}
