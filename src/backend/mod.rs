//! The two back ends behind one interface. They run stages and hold arrays, and know no system by name.

pub(crate) mod cpu;
#[cfg(feature = "gpu")]
pub(crate) mod gpu;
pub(crate) mod pass;
#[cfg(feature = "gpu")]
pub(crate) mod wgsl;

use std::time::Duration;

use self::cpu::CpuEngine;
use self::pass::{Planned, Schedule, Stage};
use crate::common::layout::{Element, elements_in};
use crate::error::Result;
use crate::host::Host;
use crate::host::arrays::Array;
use crate::host::system::Readout;

/// Every method that takes the host first hands its changes to the back end.
#[derive(Debug)]
pub(crate) struct Engine {
    pub schedule: &'static Schedule,
    pub device: Device,
}

#[derive(Debug)]
pub(crate) enum Device {
    Cpu(Box<CpuEngine>),
    #[cfg(feature = "gpu")]
    Gpu(Box<gpu::GpuEngine>),
}

impl Engine {
    pub fn is_cpu(&self) -> bool {
        matches!(self.device, Device::Cpu(_))
    }

    pub fn name(&self) -> String {
        match &self.device {
            Device::Cpu(cpu) => cpu.name(),
            #[cfg(feature = "gpu")]
            Device::Gpu(gpu) => gpu.gpu.name(),
        }
    }

    /// Hands the host's changes to the back end, and returns that.
    fn caught_up(&mut self, host: &mut Host) -> Result<&mut Device> {
        host.scene.routes.complete();
        match &mut self.device {
            Device::Cpu(cpu) => {
                cpu.mirror(host);
                if !host.slots.edits().is_empty() {
                    cpu.feed(host, self.schedule.apply_edits, host.slots.edits());
                }
                host.slots.forget_edits();
            }
            #[cfg(feature = "gpu")]
            Device::Gpu(gpu) => gpu.submit_changes(host, self.schedule.apply_edits)?,
        }
        Ok(&mut self.device)
    }

    /// Puts the host's changes before what is next recorded in the caller's encoder, and returns the
    /// back end, if that is a GPU.
    #[cfg(feature = "gpu")]
    pub fn record_changes(
        &mut self,
        host: &mut Host,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<Option<&mut gpu::GpuEngine>> {
        let Device::Gpu(gpu) = &mut self.device else { return Ok(None) };
        host.scene.routes.complete();
        gpu.record_changes(host, self.schedule.apply_edits, encoder)?;
        Ok(Some(gpu))
    }

    /// Runs `stages`. On a GPU it does not wait for them.
    pub fn run(&mut self, host: &mut Host, stages: &[Planned]) -> Result<()> {
        match self.caught_up(host)? {
            Device::Cpu(cpu) => drop(cpu.run(host, stages)),
            #[cfg(feature = "gpu")]
            Device::Gpu(gpu) => gpu.run(host, stages)?,
        }
        Ok(())
    }

    /// Runs `stages`, waits, and returns how long each of their passes took.
    pub fn time(&mut self, host: &mut Host, stages: &[Planned]) -> Result<Vec<(usize, Duration)>> {
        match self.caught_up(host)? {
            Device::Cpu(cpu) => Ok(cpu.run(host, stages)),
            #[cfg(feature = "gpu")]
            Device::Gpu(gpu) => gpu.time(host, stages),
        }
    }

    /// Runs `stage` with `input` in the transfer `array`.
    #[cfg_attr(not(feature = "gpu"), allow(unused_variables))]
    pub fn feed<T: Element>(
        &mut self,
        host: &mut Host,
        stage: &Stage,
        array: Array<T>,
        input: &[T],
    ) -> Result<()> {
        match self.caught_up(host)? {
            _ if input.is_empty() => {}
            Device::Cpu(cpu) => cpu.feed(host, stage, input),
            #[cfg(feature = "gpu")]
            Device::Gpu(gpu) => gpu.feed(host, stage, array.name, bytemuck::cast_slice(input)),
        }
        Ok(())
    }

    /// Runs `stage`, and waits for the transfer `array`, in which it writes an element for each slot.
    #[cfg_attr(not(feature = "gpu"), allow(unused_variables))]
    pub fn compute<T: Element>(
        &mut self,
        host: &mut Host,
        stage: &Stage,
        array: Array<T>,
    ) -> Result<Vec<T>> {
        match self.caught_up(host)? {
            Device::Cpu(cpu) => Ok(cpu.compute(host, stage)),
            #[cfg(feature = "gpu")]
            Device::Gpu(gpu) => Ok(elements_in(&gpu.compute(host, stage, array.name)?).collect()),
        }
    }

    /// Waits for every step so far, and returns a kept array.
    pub fn read<T: Element>(&mut self, host: &mut Host, array: Array<T>) -> Result<Vec<T>> {
        let index = host.registry.index_of(array.name);
        Ok(elements_in(&self.read_bytes(host, index)?).collect())
    }

    /// The same for the bytes of every kept array, in the order of the registry.
    pub fn read_kept(&mut self, host: &mut Host) -> Result<Vec<Vec<u8>>> {
        host.registry.kept_arrays().map(|(index, ..)| self.read_bytes(host, index)).collect()
    }

    fn read_bytes(&mut self, host: &mut Host, index: usize) -> Result<Vec<u8>> {
        match self.caught_up(host)? {
            Device::Cpu(cpu) => Ok(cpu.kept(index)),
            #[cfg(feature = "gpu")]
            Device::Gpu(gpu) => gpu.kept(host, index),
        }
    }

    /// Takes over a crowd, with what [`Self::read_kept`] gave.
    pub fn restore(&mut self, host: &mut Host, kept: &[Vec<u8>]) -> Result<()> {
        match self.caught_up(host)? {
            Device::Cpu(cpu) => cpu.restore(host, kept),
            #[cfg(feature = "gpu")]
            Device::Gpu(gpu) => gpu.restore(host, kept),
        }
        let stage = self.schedule.after_restoring;
        if (stage.runs_if)(host) { self.run(host, &[(0, stage)]) } else { Ok(()) }
    }

    /// Starts a read-back. The CPU has it at once.
    pub fn request(&mut self, host: &mut Host, with_frame: bool) -> Result<Option<Readout>> {
        let gather_frame = with_frame.then_some(self.schedule.gather_frame);
        match self.caught_up(host)? {
            Device::Cpu(cpu) => Ok(Some(cpu.read_back(host, gather_frame))),
            #[cfg(feature = "gpu")]
            Device::Gpu(gpu) => gpu.request_readout(host, gather_frame).map(|()| None),
        }
    }

    /// Whether it can be read now, which it cannot while steps wait in an encoder of the caller's.
    pub fn is_readable(&mut self) -> Result<bool> {
        match &mut self.device {
            Device::Cpu(_) => Ok(true),
            #[cfg(feature = "gpu")]
            Device::Gpu(gpu) => gpu.is_submitted(),
        }
    }

    /// Read-backs that were requested and not yet collected.
    pub fn pending_reads(&self) -> usize {
        match &self.device {
            Device::Cpu(_) => 0,
            #[cfg(feature = "gpu")]
            Device::Gpu(gpu) => gpu.pending_readouts(),
        }
    }

    /// The read-backs that have come back, oldest first; it waits for the first `wait` of them.
    #[cfg_attr(not(feature = "gpu"), allow(unused_variables))]
    pub fn collect(&mut self, wait: usize) -> Result<Vec<Readout>> {
        match &mut self.device {
            Device::Cpu(_) => Ok(Vec::new()),
            #[cfg(feature = "gpu")]
            Device::Gpu(gpu) => gpu.collect_readouts(wait),
        }
    }
}
