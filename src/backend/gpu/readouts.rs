//! Reads events and frames back without stalling the device.
//!
//! Only the device knows how many events there are. So a read-back copies as many as it expects, and
//! fetches any others once it has their count. A step that comes in between gets another queue.

use std::collections::VecDeque;
use std::mem::offset_of;

use super::GpuEngine;
use super::commands::Commands;
use super::device::Gpu;
use super::download::Download;
use crate::backend::pass::Stage;
use crate::common::layout::elements_in;
use crate::common::records::{Counters, EventRecord};
use crate::error::{Error, Result};
use crate::host::Host;
use crate::host::shared_arrays::{FRAME_RECORDS, STATUS};
use crate::host::system::Readout;

/// A read-back expects at least this many events. They are 20 KiB, which costs less than a second copy.
const LEAST_EXPECTED_EVENTS: u64 = 1024;
/// The bytes of the counters that last from one read-back to the next. The others start at zero again.
const LASTING_COUNTERS: u64 = offset_of!(Counters, event_count) as u64;

/// The bytes of a status buffer as far as the end of this many events.
fn status_size(events: u64) -> u64 {
    size_of::<Counters>() as u64 + events * size_of::<EventRecord>() as u64
}

fn reset_counts(status: &wgpu::Buffer, encoder: &mut wgpu::CommandEncoder) {
    encoder.clear_buffer(status, LASTING_COUNTERS, Some(status_size(0) - LASTING_COUNTERS));
}

#[derive(Debug, Default)]
pub(super) struct Readouts {
    pending: VecDeque<Pending>,
    spare: Vec<Download>,
    /// Status buffers that the steps have left to read-backs, and take again once those are done.
    set_aside: Vec<wgpu::Buffer>,
    /// How many events the last read-back brought.
    last_events: u64,
}

#[derive(Debug)]
struct Pending {
    /// The start of the status buffer, followed by the records of a frame if there is one.
    download: Download,
    /// The steps that the host had counted.
    step: u32,
    status: wgpu::Buffer,
    /// The bytes of `status` that are in `download`.
    copied: u64,
    frame_size: Option<usize>,
    /// What `download` held, once it has come.
    readout: Option<Readout>,
    /// The events that it lacked, and their bytes.
    rest: Option<(Download, u64)>,
}

impl Pending {
    /// Whether it may yet have to fetch events from `status`.
    fn needs(&self, status: &wgpu::Buffer) -> bool {
        self.readout.is_none() && self.status == *status && status_size(self.room()) > self.copied
    }

    /// The events that fit in `status`.
    fn room(&self) -> u64 {
        (self.status.size() - status_size(0)) / size_of::<EventRecord>() as u64
    }

    /// Takes in what has come, and with `waits` all.
    fn receive(&mut self, gpu: &Gpu, waits: bool) -> Result<()> {
        let has_come = |download: &Download| match waits {
            true => download.wait(gpu).map(|()| true),
            false => Ok(download.is_ready()),
        };
        if self.readout.is_none() && has_come(&self.download)? {
            let readout = self.download.finish(|bytes| self.parse(bytes))?;
            self.fetch_rest(gpu, readout.counters.event_count.into())?;
            self.readout = Some(readout);
        }
        if let (Some(readout), Some((rest, size))) = (&mut self.readout, &self.rest)
            && has_come(rest)?
        {
            let take_in = |bytes: &[u8]| {
                readout.events.extend(elements_in::<EventRecord>(&bytes[..*size as usize]))
            };
            rest.finish(take_in)?;
            self.rest = None;
        }
        Ok(())
    }

    fn parse(&self, bytes: &[u8]) -> Readout {
        let (status, records) = bytes.split_at(self.copied as usize);
        let (counters, events) = status.split_at(size_of::<Counters>());
        let counters: Counters = bytemuck::pod_read_unaligned(counters);
        let events = elements_in(events).take(counters.event_count as usize).collect();
        let frame = self.frame_size.map(|size| elements_in(&records[..size]).collect());
        Readout { counters, events, frame }
    }

    /// Submits a copy of those of the `raised` events that were not expected.
    fn fetch_rest(&mut self, gpu: &Gpu, raised: u64) -> Result<()> {
        let size = status_size(raised.min(self.room())).saturating_sub(self.copied);
        if size > 0 {
            let (mut rest, mut encoder) = (Download::new(gpu, size)?, gpu.encoder());
            encoder.copy_buffer_to_buffer(&self.status, self.copied, &rest.buffer, 0, size);
            rest.start(gpu, encoder);
            self.rest = Some((rest, size));
        }
        Ok(())
    }

    fn is_complete(&self) -> bool {
        self.readout.is_some() && self.rest.is_none()
    }
}

impl Readouts {
    pub fn bytes(&self) -> u64 {
        let rests = self.pending.iter().filter_map(|it| Some(&it.rest.as_ref()?.0));
        let downloads = self.pending.iter().map(|it| &it.download).chain(rests).chain(&self.spare);
        downloads.map(|it| &it.buffer).chain(&self.set_aside).map(wgpu::Buffer::size).sum()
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
        let status = self.memory.buffer(host.registry.index_of(STATUS.name)).clone();
        let expected = (2 * self.readouts.last_events).max(LEAST_EXPECTED_EVENTS);
        let copied = status_size(expected.next_power_of_two()).min(status.size());
        let size = copied + frame.as_ref().map_or(0, |it| it.0.size());
        self.readouts.spare.retain(|download| download.buffer.size() >= size);
        let mut download =
            self.readouts.spare.pop().map_or_else(|| Download::new(&self.gpu, size), Ok)?;
        self.gpu.check()?;

        let mut encoder = self.gpu.encoder();
        commands.encode(&mut encoder);
        encoder.copy_buffer_to_buffer(&status, 0, &download.buffer, 0, copied);
        if let Some((records, size)) = &frame {
            encoder.copy_buffer_to_buffer(records, 0, &download.buffer, copied, *size);
        }
        reset_counts(&status, &mut encoder);
        download.start(&self.gpu, encoder);
        let (step, frame_size) = (host.setting.step_count, frame.map(|it| it.1 as usize));
        let pending =
            Pending { download, step, status, copied, frame_size, readout: None, rest: None };
        self.readouts.pending.push_back(pending);
        Ok(())
    }

    /// Gives the next step another status buffer, if it would overwrite events that are yet to be fetched.
    ///
    /// That can go straight on the queue: a read-back follows every step before it, and this is the
    /// first step since.
    pub(super) fn set_events_aside(&mut self, host: &Host) {
        let index = host.registry.index_of(STATUS.name);
        let Readouts { pending, set_aside, .. } = &mut self.readouts;
        let is_needed = |status: &wgpu::Buffer| pending.iter().any(|it| it.needs(status));
        let old = self.memory.buffer(index).clone();
        if !is_needed(&old) {
            return;
        }
        set_aside.retain(|it| it.size() == old.size());
        let new = match set_aside.iter().position(|it| !is_needed(it)) {
            Some(free) => set_aside.swap_remove(free),
            None => self.gpu.buffer("throng status", old.size(), old.usage()),
        };
        if self.gpu.check().is_ok() {
            let mut encoder = self.gpu.encoder();
            encoder.copy_buffer_to_buffer(&old, 0, &new, 0, status_size(0));
            self.gpu.submit(encoder);
            self.memory.set_buffer(index, &new);
            set_aside.push(old);
        }
    }

    /// The readouts that have come back, oldest first; it waits for the first `wait` of them.
    pub fn collect_readouts(&mut self, wait: usize) -> Result<Vec<Readout>> {
        self.gpu.poll(wgpu::PollType::Poll)?;
        for (number, pending) in self.readouts.pending.iter_mut().enumerate() {
            pending.receive(&self.gpu, number < wait)?;
        }
        let mut readouts = Vec::new();
        while let Some(Pending { download, step, readout: Some(readout), .. }) =
            self.readouts.pending.pop_front_if(|pending| pending.is_complete())
        {
            // wgpu rejects a whole encoder for one invalid command of the caller's.
            if readout.counters.step != step {
                return Err(Error::Device(format!(
                    "it has made {} steps of the {step} that were recorded; wgpu may have rejected an encoder",
                    readout.counters.step
                )));
            }
            self.readouts.last_events = readout.events.len() as u64;
            self.readouts.spare.push(download);
            readouts.push(readout);
        }
        Ok(readouts)
    }
}
