//! Records into the caller's encoder. All of it goes through the journal, so none can be lost.

use super::GpuEngine;
use super::commands::Commands;
use super::journal::Effect;
use crate::backend::pass::{Planned, Stage};
use crate::error::Result;
use crate::host::Host;

impl GpuEngine {
    /// Whether every step and change that was recorded is on the queue, so that it can be read.
    pub fn is_submitted(&mut self) -> Result<bool> {
        self.journal.is_submitted(&self.gpu)
    }

    /// Hands over the host's changes, after all that was recorded before. They go into `encoder` only
    /// if earlier work has yet to be submitted, because a lost step is easier to make up for than they.
    pub fn record_changes(
        &mut self,
        host: &mut Host,
        apply_edits: &Stage,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<()> {
        self.journal.settle(&self.gpu)?;
        self.journal.hand_on(&self.gpu, encoder)?;
        match self.take_changes(host, apply_edits)? {
            Some(changes) if self.journal.is_empty() => _ = self.gpu.send(&changes),
            Some(changes) => self.journal.record(&self.gpu, changes, Effect::Change, encoder)?,
            None => {}
        }
        self.gpu.check()
    }

    /// Records the `stages` of a step.
    pub fn record_step(
        &mut self,
        host: &Host,
        stages: &[Planned],
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<()> {
        let commands = self.commands_of(host, stages);
        self.journal.record(&self.gpu, commands, Effect::Step, encoder)
    }

    /// Records `stage`, with `input` as the transfer array of this name.
    pub fn record_feed(
        &mut self,
        host: &Host,
        stage: &Stage,
        array: &str,
        input: &wgpu::Buffer,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<()> {
        let mut commands = Commands::default();
        self.add_feed(host, stage, array, input, &mut commands);
        self.journal.record(&self.gpu, commands, Effect::Change, encoder)
    }

    /// Records `stage`, which fills the transfer array of this name, and returns that array.
    pub fn record_output(
        &mut self,
        host: &Host,
        stage: &Stage,
        array: &str,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<wgpu::Buffer> {
        let mut commands = Commands::default();
        let (buffer, _) = self.add_output(host, stage, array, &mut commands);
        self.journal.record(&self.gpu, commands, Effect::None, encoder).map(|()| buffer)
    }
}
