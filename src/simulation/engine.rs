//! One face for the two back ends.

use super::{Backend, Host};
use crate::cpu::CpuEngine;
use crate::error::Result;
#[cfg(feature = "gpu")]
use crate::gpu::GpuEngine;
use crate::model::layout::ProxyState;
use crate::model::memories::Memories;
use crate::model::pass::{Pass, PassTimes, Readout};

#[derive(Debug)]
pub(super) enum Engine {
    Cpu(Box<CpuEngine>),
    #[cfg(feature = "gpu")]
    Gpu(Box<GpuEngine>),
}

impl Engine {
    pub fn backend(&self) -> Backend {
        if matches!(self, Self::Cpu(_)) { Backend::Cpu } else { Backend::Gpu }
    }

    pub fn device_name(&self) -> String {
        match self {
            Self::Cpu(cpu) if cpu.thread_count() == 1 => "CPU, 1 thread".into(),
            Self::Cpu(cpu) => format!("CPU, {} threads", cpu.thread_count()),
            #[cfg(feature = "gpu")]
            Self::Gpu(gpu) => gpu.name(),
        }
    }

    /// Whether a read-back waits for nothing.
    pub fn reads_for_free(&self) -> bool {
        self.backend() == Backend::Cpu
    }

    /// Hands the host's changes to the back end.
    pub fn catch_up(&mut self, host: &mut Host) -> Result<()> {
        host.scene.routes.complete();
        match self {
            Self::Cpu(cpu) => cpu.apply(&host.scene, host.slots.edits()),
            #[cfg(feature = "gpu")]
            Self::Gpu(gpu) => gpu.apply(&host.scene, host.slots.edits())?,
        }
        host.forget_changes();
        Ok(())
    }

    pub fn step(&mut self, host: &mut Host, passes: &[Pass]) -> Result<()> {
        self.catch_up(host)?;
        match self {
            Self::Cpu(cpu) => drop(cpu.step(&host.scene, passes)),
            #[cfg(feature = "gpu")]
            Self::Gpu(gpu) => gpu.step(passes)?,
        }
        Ok(())
    }

    #[cfg(feature = "gpu")]
    pub fn record_step(
        &mut self,
        host: &mut Host,
        passes: &[Pass],
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<()> {
        match self.record_changes(host, encoder)? {
            Some(gpu) => gpu.record_passes(passes, encoder),
            None => self.step(host, passes)?,
        }
        Ok(())
    }

    /// Records the host's changes and returns the back end, if that is a GPU.
    #[cfg(feature = "gpu")]
    pub fn record_changes(
        &mut self,
        host: &mut Host,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<Option<&mut GpuEngine>> {
        let Self::Gpu(gpu) = self else { return Ok(None) };
        host.scene.routes.complete();
        gpu.record_changes(&host.scene, host.slots.edits(), encoder)?;
        host.forget_changes();
        Ok(Some(gpu))
    }

    pub fn timed_step(&mut self, host: &mut Host, passes: &[Pass]) -> Result<PassTimes> {
        self.catch_up(host)?;
        match self {
            Self::Cpu(cpu) => Ok(cpu.step(&host.scene, passes)),
            #[cfg(feature = "gpu")]
            Self::Gpu(gpu) => gpu.timed_step(passes),
        }
    }

    /// Starts a read-back. The CPU has it at once.
    pub fn request(&mut self, host: &mut Host, with_portraits: bool) -> Result<Option<Readout>> {
        self.catch_up(host)?;
        Ok(match self {
            Self::Cpu(cpu) => Some(cpu.read(&host.scene, with_portraits)),
            #[cfg(feature = "gpu")]
            Self::Gpu(gpu) => {
                gpu.request_readout(with_portraits)?;
                None
            }
        })
    }

    /// Read-backs that were requested and not yet collected.
    pub fn pending_reads(&self) -> usize {
        match self {
            Self::Cpu(_) => 0,
            #[cfg(feature = "gpu")]
            Self::Gpu(gpu) => gpu.pending_readouts(),
        }
    }

    /// The read-backs that have come back, oldest first; it waits for the first `wait` of them.
    #[cfg_attr(not(feature = "gpu"), allow(unused_variables))]
    pub fn collect(&mut self, wait: usize) -> Result<Vec<Readout>> {
        match self {
            Self::Cpu(_) => Ok(Vec::new()),
            #[cfg(feature = "gpu")]
            Self::Gpu(gpu) => gpu.collect_readouts(wait),
        }
    }

    pub fn proxy_states(&mut self, host: &mut Host) -> Result<Vec<ProxyState>> {
        self.catch_up(host)?;
        match self {
            Self::Cpu(cpu) => Ok(cpu.proxy_states().to_vec()),
            #[cfg(feature = "gpu")]
            Self::Gpu(gpu) => gpu.proxy_states(),
        }
    }

    pub fn memories(&mut self, host: &mut Host) -> Result<Memories> {
        self.catch_up(host)?;
        match self {
            Self::Cpu(cpu) => Ok(cpu.memories()),
            #[cfg(feature = "gpu")]
            Self::Gpu(gpu) => gpu.memories(&host.scene),
        }
    }

    pub fn load(&mut self, host: &mut Host, memories: Memories) -> Result<()> {
        self.catch_up(host)?;
        match self {
            Self::Cpu(cpu) => cpu.load(&host.scene, memories, host.step_count),
            #[cfg(feature = "gpu")]
            Self::Gpu(gpu) => gpu.load(&memories, host.step_count),
        }
        Ok(())
    }
}

impl Host {
    fn forget_changes(&mut self) {
        self.scene.forget_changes();
        self.slots.forget_edits();
    }
}
