//! Reads notices and frames back without stalling the device.

use std::collections::VecDeque;

use super::GpuEngine;
use super::download::{Download, records};
use super::shader::Shader;
use super::store::Store;
use crate::error::Result;
use crate::model::layout::{Counters, Notice, Portrait};
use crate::model::pass::Readout;

#[derive(Debug, Default)]
pub(super) struct Readouts {
    pending: VecDeque<Pending>,
    spare: Vec<Download>,
}

/// A download of the status buffer, followed by `slots` portraits.
#[derive(Debug)]
struct Pending {
    download: Download,
    status_size: usize,
    slots: Option<usize>,
}

impl Readouts {
    pub fn bytes(&self) -> u64 {
        self.pending
            .iter()
            .map(|it| &it.download)
            .chain(&self.spare)
            .map(|it| it.buffer.size())
            .sum()
    }
}

impl GpuEngine {
    pub fn pending_readouts(&self) -> usize {
        self.readouts.pending.len()
    }

    /// Submits a copy of the notices, which empties their queue, and perhaps of the portraits.
    pub fn request_readout(&mut self, with_portraits: bool) -> Result<()> {
        let mut encoder = self.gpu.encoder();
        let slots = with_portraits.then_some(self.memory.globals.slot_count as usize);
        let portrait_size = slots.unwrap_or(0) * size_of::<Portrait>();
        if with_portraits {
            self.memory.reserve(Store::Portraits, portrait_size as u64, &mut encoder);
            self.record(&[(Shader::Publish, "publish", self.each_slot())], &mut encoder, None);
        }
        let (status, portraits) =
            (self.memory.buffer(Store::Status), self.memory.buffer(Store::Portraits));
        let size = status.size() + portraits.size();
        self.readouts.spare.retain(|download| download.buffer.size() >= size);
        let mut download =
            self.readouts.spare.pop().map_or_else(|| Download::new(&self.gpu, size), Ok)?;
        self.gpu.check()?;
        encoder.copy_buffer_to_buffer(status, 0, &download.buffer, 0, status.size());
        encoder.copy_buffer_to_buffer(
            portraits,
            0,
            &download.buffer,
            status.size(),
            portrait_size as u64,
        );
        let after_step = std::mem::offset_of!(Counters, notice_count) as u64;
        encoder.clear_buffer(status, after_step, Some(size_of::<Counters>() as u64 - after_step));
        download.start(&self.gpu, encoder);
        self.readouts.pending.push_back(Pending {
            download,
            status_size: status.size() as usize,
            slots,
        });
        Ok(())
    }

    /// The readouts that have come back, oldest first; it waits for the first `wait` of them.
    pub fn collect_readouts(&mut self, wait: usize) -> Result<Vec<Readout>> {
        self.gpu.poll(wgpu::PollType::Poll)?;
        self.readouts
            .pending
            .iter()
            .take(wait)
            .try_for_each(|pending| pending.download.wait(&self.gpu))?;
        let mut readouts = Vec::new();
        while let Some(pending) =
            self.readouts.pending.pop_front_if(|pending| pending.download.is_ready())
        {
            readouts.push(pending.download.finish(|bytes| {
                let (status, portraits) = bytes.split_at(pending.status_size);
                let (counters, notices) = status.split_at(size_of::<Counters>());
                let counters: Counters = bytemuck::pod_read_unaligned(counters);
                let notices = records::<Notice>(notices, counters.notice_count as usize);
                Readout {
                    counters,
                    notices,
                    portraits: pending.slots.map(|slots| records(portraits, slots)),
                }
            })?);
            self.readouts.spare.push(pending.download);
        }
        Ok(readouts)
    }
}
