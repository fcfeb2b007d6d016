//! Reads events and frames back without stalling the device.

use std::collections::VecDeque;

use super::GpuEngine;
use super::commands::Commands;
use super::download::Download;
use crate::backend::pass::Stage;
use crate::common::layout::elements_in;
use crate::common::records::Counters;
use crate::error::{Error, Result};
use crate::host::Host;
use crate::host::shared_arrays::{FRAME_RECORDS, STATUS};
use crate::host::system::Readout;

#[derive(Debug, Default)]
pub(super) struct Readouts {
    pending: VecDeque<Pending>,
    spare: Vec<Download>,
}

/// A download of the status buffer, followed by the records of a frame if there is one.
#[derive(Debug)]
struct Pending {
    download: Download,
    /// The steps that the host had counted.
    step: u32,
    status_size: usize,
    frame_size: Option<usize>,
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

    /// Submits a copy of the events, which empties their queue. With `gather_frame`, it copies a frame too.
    pub fn request_readout(&mut self, host: &Host, gather_frame: Option<&Stage>) -> Result<()> {
        let mut commands = Commands::default();
        let frame = gather_frame
            .map(|stage| self.add_output(host, stage, FRAME_RECORDS.name, &mut commands));
        let [status, records] = [STATUS.name, FRAME_RECORDS.name]
            .map(|name| self.memory.buffer(host.registry.index_of(name)));
        let size = status.size() + records.size();
        self.readouts.spare.retain(|download| download.buffer.size() >= size);
        let mut download =
            self.readouts.spare.pop().map_or_else(|| Download::new(&self.gpu, size), Ok)?;
        self.gpu.check()?;

        let mut encoder = self.gpu.encoder();
        commands.encode(&mut encoder);
        encoder.copy_buffer_to_buffer(status, 0, &download.buffer, 0, status.size());
        if let Some((records, size)) = &frame {
            encoder.copy_buffer_to_buffer(records, 0, &download.buffer, status.size(), *size);
        }
        let after_step = std::mem::offset_of!(Counters, event_count) as u64;
        encoder.clear_buffer(status, after_step, Some(size_of::<Counters>() as u64 - after_step));
        download.start(&self.gpu, encoder);
        let (status_size, frame_size) = (status.size() as usize, frame.map(|it| it.1 as usize));
        let step = host.setting.step_count;
        self.readouts.pending.push_back(Pending { download, step, status_size, frame_size });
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
            let readout = pending.download.finish(|bytes| {
                let (status, records) = bytes.split_at(pending.status_size);
                let (counters, events) = status.split_at(size_of::<Counters>());
                let counters: Counters = bytemuck::pod_read_unaligned(counters);
                let events = elements_in(events).take(counters.event_count as usize).collect();
                let frame = pending.frame_size.map(|size| elements_in(&records[..size]).collect());
                Readout { counters, events, frame }
            })?;
            // wgpu rejects a whole encoder for one invalid command of the caller's.
            if readout.counters.step != pending.step {
                return Err(Error::Device(format!(
                    "it has made {} steps of the {} that were recorded; wgpu may have rejected an encoder",
                    readout.counters.step, pending.step
                )));
            }
            readouts.push(readout);
            self.readouts.spare.push(pending.download);
        }
        Ok(readouts)
    }
}
