//! The GPU back end: records the dispatches of each stage.

mod commands;
pub(crate) mod device;
mod dispatching;
mod download;
mod journal;
mod memory;
mod programs;
mod readouts;
mod recording;
mod texture_array;
mod timing;

use std::collections::VecDeque;

use self::commands::Commands;
use self::device::Gpu;
use self::download::read_now;
use self::journal::Journal;
use self::memory::{Memory, needed_size};
use self::readouts::Readouts;
use crate::backend::pass::{Planned, Stage};
use crate::common::records::Counters;
use crate::error::Result;
use crate::host::Host;
use crate::host::registry::Registry;
use crate::host::shared_arrays::{EDITS, STATUS};

/// Steps that may be queued before the next waits for the oldest, which bounds memory and latency.
const MAX_QUEUED_STEPS: usize = 16;

#[derive(Debug)]
pub(crate) struct GpuEngine {
    pub gpu: Gpu,
    memory: Memory,
    readouts: Readouts,
    journal: Journal,
    queued_steps: VecDeque<wgpu::SubmissionIndex>,
    /// The elements in the array that the host handed over last.
    input_length: u32,
}

impl GpuEngine {
    pub fn new(registry: &'static Registry, gpu: Gpu) -> Self {
        let (readouts, journal, queued_steps, input_length) = Default::default();
        Self {
            memory: Memory::new(registry, &gpu),
            gpu,
            readouts,
            journal,
            queued_steps,
            input_length,
        }
    }

    pub fn bytes(&self) -> u64 {
        self.memory.bytes() + self.readouts.bytes()
    }

    /// Submits the host's changes, if there are any. Refused while the caller holds earlier work.
    pub fn submit_changes(&mut self, host: &mut Host, apply_edits: &Stage) -> Result<()> {
        self.journal.check_submitted(&self.gpu)?;
        if let Some(changes) = self.take_changes(host, apply_edits)? {
            self.gpu.send(&changes);
        }
        self.gpu.check()
    }

    /// What brings the device up to date with the host, unless it is.
    fn take_changes(&mut self, host: &mut Host, apply_edits: &Stage) -> Result<Option<Commands>> {
        if host.slots.edits().is_empty() && !self.memory.is_behind(host) {
            return Ok(None);
        }
        let mut commands = Commands::default();
        self.memory.mirror(host, &mut commands)?;
        if !host.slots.edits().is_empty() {
            let edits = self
                .gpu
                .filled(bytemuck::cast_slice(host.slots.edits()), wgpu::BufferUsages::STORAGE);
            self.add_feed(host, apply_edits, EDITS.name, &edits, &mut commands);
            self.memory.release(host.registry.index_of(EDITS.name));
        }
        self.gpu.check()?;
        host.slots.forget_edits();
        Ok(Some(commands))
    }

    pub fn run(&mut self, host: &Host, stages: &[Planned]) -> Result<()> {
        let commands = self.commands_of(host, stages);
        self.queued_steps.push_back(self.gpu.send(&commands));
        if self.queued_steps.len() > MAX_QUEUED_STEPS {
            self.gpu.wait(self.queued_steps.pop_front())?;
        }
        self.gpu.check()
    }

    fn commands_of(&mut self, host: &Host, stages: &[Planned]) -> Commands {
        self.set_events_aside(host);
        let mut commands = Commands::default();
        self.add_stages(host, stages, &mut commands);
        commands
    }

    /// Adds `stage`, with `input` as the transfer array of this name.
    fn add_feed(
        &mut self,
        host: &Host,
        stage: &Stage,
        array: &str,
        input: &wgpu::Buffer,
        commands: &mut Commands,
    ) {
        let index = host.registry.index_of(array);
        self.input_length = (input.size() / host.registry.arrays[index].layout.size as u64) as u32;
        self.memory.set_buffer(index, input);
        self.add_stages(host, &[(0, stage)], commands);
    }

    pub fn feed(&mut self, host: &Host, stage: &Stage, array: &str, input: &[u8]) {
        let (mut commands, input) =
            (Commands::default(), self.gpu.filled(input, wgpu::BufferUsages::STORAGE));
        self.add_feed(host, stage, array, &input, &mut commands);
        self.gpu.send(&commands);
    }

    /// Adds `stage`, which writes an element for each slot in the transfer array of this name.
    /// Returns that array, and the bytes of it that count.
    fn add_output(
        &mut self,
        host: &Host,
        stage: &Stage,
        array: &str,
        commands: &mut Commands,
    ) -> (wgpu::Buffer, u64) {
        let index = host.registry.index_of(array);
        let size = (host.scene.profiles.len() * host.registry.arrays[index].layout.size) as u64;
        self.memory.reserve(index, size, commands);
        self.add_stages(host, &[(0, stage)], commands);
        (self.memory.buffer(index).clone(), size)
    }

    /// Runs such a stage, and waits for those bytes.
    pub fn compute(&mut self, host: &Host, stage: &Stage, array: &str) -> Result<Vec<u8>> {
        let mut commands = Commands::default();
        let (buffer, size) = self.add_output(host, stage, array, &mut commands);
        self.gpu.send(&commands);
        read_now(&self.gpu, &buffer, size)
    }

    /// Waits for the bytes of the kept array with this index.
    pub fn kept(&self, host: &mut Host, index: usize) -> Result<Vec<u8>> {
        let size = needed_size(&host.registry.arrays[index], host, &self.memory.globals);
        self.memory.read(index, size)
    }

    /// Takes over a crowd that has made the host's number of steps.
    pub fn restore(&mut self, host: &Host, kept: &[Vec<u8>]) {
        let mut commands = Commands::default();
        for ((index, ..), bytes) in host.registry.kept_arrays().zip(kept) {
            self.memory.upload_all(index, bytes, &mut commands);
        }
        let counters = Counters { step: host.setting.step_count, ..Counters::default() };
        let status = host.registry.index_of(STATUS.name);
        self.memory.upload_all(status, bytemuck::bytes_of(&counters), &mut commands);
        self.gpu.send(&commands);
    }
}
