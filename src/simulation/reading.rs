//! Reads frames and events back.

use super::Simulation;
use crate::error::Result;
use crate::host::system::Readout;
use crate::model::frame::{Event, Frame, Overflows};

/// Read-backs that may be under way at once.
const MAX_PENDING_READS: usize = 3;

impl Simulation {
    /// Waits for every step so far, and returns the agents as they are then.
    pub fn read(&mut self) -> Result<Frame> {
        self.request(true)?;
        self.collect(usize::MAX)?;
        Ok(self.host.reports.frames.pop().unwrap_or_default())
    }

    /// Waits for every step so far, and learns their events without reading the agents.
    pub fn sync(&mut self) -> Result<()> {
        self.request(false)?;
        self.collect(usize::MAX)
    }

    /// Asks for the agents as they will be after every step so far, and does not wait.
    ///
    /// Returns `false`, and asks for nothing, while three requests are still under way.
    pub fn request_frame(&mut self) -> Result<bool> {
        self.collect(0)?;
        self.host.reports.frames.drain(..self.host.reports.frames.len().saturating_sub(1));
        let has_room = self.engine.pending_reads() < MAX_PENDING_READS;
        if has_room {
            self.request(true)?;
        }
        Ok(has_room)
    }

    /// The newest requested frame that has come back since the last call. Never waits.
    pub fn poll_frame(&mut self) -> Result<Option<Frame>> {
        self.collect(0)?;
        Ok(std::mem::take(&mut self.host.reports.frames).pop())
    }

    /// Asks for a frame too, for a host that wants every one; see [`Self::take_frames`].
    ///
    /// It waits only while three requests are under way, and then only for the oldest.
    pub fn queue_frame(&mut self) -> Result<()> {
        let excess = (self.engine.pending_reads() + 1).saturating_sub(MAX_PENDING_READS);
        self.collect(excess)?;
        self.request(true)
    }

    /// The queued frames that have come back, oldest first. After [`Self::sync`] that is all of them.
    pub fn take_frames(&mut self) -> Vec<Frame> {
        std::mem::take(&mut self.host.reports.frames)
    }

    /// Takes the events that the host has learnt of, oldest first. Never waits.
    ///
    /// On a GPU, events come back with each frame and with [`Self::sync`].
    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.host.reports.events)
    }

    /// How often a fixed limit has cut something short, as far as the host has learnt.
    pub fn overflows(&self) -> Overflows {
        self.host.reports.overflows
    }

    fn request(&mut self, with_frame: bool) -> Result<()> {
        if let Some(readout) = self.engine.request(&mut self.host, with_frame)? {
            self.take_in(&readout);
        }
        Ok(())
    }

    /// Takes in the read-backs that have come, and waits for the first `wait` of them.
    fn collect(&mut self, wait: usize) -> Result<()> {
        self.engine.collect(wait)?.iter().for_each(|readout| self.take_in(readout));
        Ok(())
    }

    fn take_in(&mut self, readout: &Readout) {
        self.host.systems().for_each(|system| system.read_back(&mut self.host, readout));
    }
}
