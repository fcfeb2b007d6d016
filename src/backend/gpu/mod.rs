//! The GPU back end: records the dispatches of each stage.

pub(crate) mod device;
mod download;
mod memory;
mod programs;
mod readouts;
mod texture_array;
mod timing;

use std::collections::VecDeque;

use self::device::Gpu;
use self::download::read_now;
use self::memory::{Memory, needed_size};
use self::readouts::Readouts;
use crate::backend::pass::{Dispatch, Planned, Stage, Threads};
use crate::common::constants::*;
use crate::common::records::Counters;
use crate::error::Result;
use crate::host::Host;
use crate::host::registry::Registry;
use crate::host::shared_arrays::{EDITS, LIST_WORKGROUPS, STATUS};

/// Steps that may be queued before the next waits for the oldest, which bounds memory and latency.
const MAX_QUEUED_STEPS: usize = 16;

#[derive(Debug)]
pub(crate) struct GpuEngine {
    pub gpu: Gpu,
    memory: Memory,
    readouts: Readouts,
    queued_steps: VecDeque<wgpu::SubmissionIndex>,
    /// The elements in the array that the host handed over last.
    input_length: u32,
}

impl GpuEngine {
    pub fn new(registry: &'static Registry, gpu: Gpu) -> Self {
        let (readouts, queued_steps, input_length) = Default::default();
        Self { memory: Memory::new(registry, &gpu), gpu, readouts, queued_steps, input_length }
    }

    pub fn bytes(&self) -> u64 {
        self.memory.bytes() + self.readouts.bytes()
    }

    /// Submits the host's changes, if there are any.
    pub fn submit_changes(&mut self, host: &mut Host, apply_edits: &Stage) -> Result<()> {
        if !host.slots.edits().is_empty() || self.memory.is_behind(host) {
            let mut encoder = self.gpu.encoder();
            self.record_changes(host, apply_edits, &mut encoder)?;
            self.gpu.submit(encoder);
        }
        self.gpu.check()
    }

    pub fn record_changes(
        &mut self,
        host: &mut Host,
        apply_edits: &Stage,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<()> {
        self.gpu.check()?;
        self.memory.mirror(host, encoder)?;
        if !host.slots.edits().is_empty() {
            let edits = self
                .gpu
                .filled(bytemuck::cast_slice(host.slots.edits()), wgpu::BufferUsages::STORAGE);
            self.record_feed(host, apply_edits, EDITS.name, &edits, encoder);
        }
        self.gpu.check().map(|()| host.slots.forget_edits())
    }

    pub fn run(&mut self, host: &Host, stages: &[Planned]) -> Result<()> {
        let mut encoder = self.gpu.encoder();
        self.record(host, stages, &mut encoder);
        self.queued_steps.push_back(self.gpu.submit(encoder));
        if self.queued_steps.len() > MAX_QUEUED_STEPS {
            self.gpu.wait(self.queued_steps.pop_front())?;
        }
        self.gpu.check()
    }

    pub fn record(&mut self, host: &Host, stages: &[Planned], encoder: &mut wgpu::CommandEncoder) {
        self.record_dispatches(host, &mut stages.iter().flat_map(|it| it.1.gpu), encoder, None);
    }

    /// Records `stage`, with `input` as the transfer array of this name.
    pub fn record_feed(
        &mut self,
        host: &Host,
        stage: &Stage,
        array: &str,
        input: &wgpu::Buffer,
        encoder: &mut wgpu::CommandEncoder,
    ) {
        let index = host.registry.index_of(array);
        self.input_length = (input.size() / host.registry.arrays[index].layout.size as u64) as u32;
        self.memory.set_buffer(index, input);
        self.record_dispatches(host, &mut stage.gpu.iter(), encoder, None);
    }

    pub fn feed(&mut self, host: &Host, stage: &Stage, array: &str, input: &[u8]) {
        let (mut encoder, input) =
            (self.gpu.encoder(), self.gpu.filled(input, wgpu::BufferUsages::STORAGE));
        self.record_feed(host, stage, array, &input, &mut encoder);
        self.gpu.submit(encoder);
    }

    /// Records `stage`, which writes an element for each slot in the transfer array of this name.
    /// Returns that array, and the bytes of it that count.
    pub fn record_output(
        &mut self,
        host: &Host,
        stage: &Stage,
        array: &str,
        encoder: &mut wgpu::CommandEncoder,
    ) -> (wgpu::Buffer, u64) {
        let index = host.registry.index_of(array);
        let size = (host.scene.profiles.len() * host.registry.arrays[index].layout.size) as u64;
        self.memory.reserve(index, size, encoder);
        self.record_dispatches(host, &mut stage.gpu.iter(), encoder, None);
        (self.memory.buffer(index).clone(), size)
    }

    /// Runs such a stage, and waits for those bytes.
    pub fn compute(&mut self, host: &Host, stage: &Stage, array: &str) -> Result<Vec<u8>> {
        let mut encoder = self.gpu.encoder();
        let (buffer, size) = self.record_output(host, stage, array, &mut encoder);
        self.gpu.submit(encoder);
        read_now(&self.gpu, &buffer, size)
    }

    /// Waits for the bytes of the kept array with this index.
    pub fn kept(&self, host: &mut Host, index: usize) -> Result<Vec<u8>> {
        let size = needed_size(&host.registry.arrays[index], host, &self.memory.globals);
        read_now(&self.gpu, self.memory.buffer(index), size)
    }

    /// Takes over a crowd that has made the host's number of steps.
    pub fn restore(&mut self, host: &Host, kept: &[Vec<u8>]) {
        let mut encoder = self.gpu.encoder();
        for ((index, ..), bytes) in host.registry.kept_arrays().zip(kept) {
            self.memory.upload_all(index, bytes, &mut encoder);
        }
        let counters = Counters { step: host.setting.step_count, ..Counters::default() };
        let status = host.registry.index_of(STATUS.name);
        self.memory.upload_all(status, bytemuck::bytes_of(&counters), &mut encoder);
        self.gpu.submit(encoder);
    }

    fn record_dispatches(
        &mut self,
        host: &Host,
        dispatches: &mut dyn Iterator<Item = &Dispatch>,
        encoder: &mut wgpu::CommandEncoder,
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites>,
    ) {
        if self.gpu.check().is_err() {
            return;
        }
        let descriptor = wgpu::ComputePassDescriptor { label: Some("throng"), timestamp_writes };
        let (mut pass, globals) = (encoder.begin_compute_pass(&descriptor), self.memory.globals);
        for dispatch in dispatches {
            let workgroups = match dispatch.threads {
                Threads::Count(count) => count(host, &globals).div_ceil(WORKGROUP),
                Threads::Workgroups(count) => count(host, &globals),
                Threads::Listed(is_made) => u32::from(globals.slot_count > 0 && is_made(host)),
                Threads::Input => self.input_length.div_ceil(WORKGROUP),
            };
            if workgroups == 0 {
                continue;
            }
            let (program, bind_group) = self.memory.bind(dispatch.shader);
            pass.set_pipeline(program.pipeline(&self.gpu, dispatch.entry_point));
            pass.set_bind_group(0, bind_group, &[]);
            if let Threads::Listed(_) = dispatch.threads {
                let counts = self.memory.buffer(host.registry.index_of(LIST_WORKGROUPS.name));
                pass.dispatch_workgroups_indirect(counts, 0);
            } else {
                pass.dispatch_workgroups(workgroups, 1, 1);
            }
        }
    }
}
