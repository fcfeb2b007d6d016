//! Reads frames and events back.

use super::frame::{AgentState, Event, EventKind, Frame, Overflows};
use super::{Host, Simulation};
use crate::error::Result;
use crate::model::constants::*;
use crate::model::formation::Arrangement;
use crate::model::ids::{AgentId, DestinationId};
use crate::model::layout::{Notice, Portrait};
use crate::model::limits::MAX_KEPT_EVENTS;
use crate::model::pass::Readout;

/// Read-backs that may be under way at once.
const MAX_PENDING_READS: usize = 3;

impl Simulation {
    /// Waits for every step so far, and returns the agents as they are then.
    pub fn read(&mut self) -> Result<Frame> {
        self.request(true)?;
        self.collect(true)?;
        Ok(self.host.frames.pop().unwrap_or_default())
    }

    /// Waits for every step so far, and learns their events without reading the agents.
    pub fn sync(&mut self) -> Result<()> {
        self.request(false)?;
        self.collect(true)
    }

    /// Asks for the agents as they will be after every step so far, and does not wait.
    ///
    /// Returns `false`, and asks for nothing, while three requests are still under way.
    pub fn request_frame(&mut self) -> Result<bool> {
        self.collect(false)?;
        self.host.frames.drain(..self.host.frames.len().saturating_sub(1));
        let has_room = self.engine.pending_reads() < MAX_PENDING_READS;
        if has_room {
            self.request(true)?;
        }
        Ok(has_room)
    }

    /// The newest requested frame that has come back since the last call. Never waits.
    pub fn poll_frame(&mut self) -> Result<Option<Frame>> {
        self.collect(false)?;
        Ok(std::mem::take(&mut self.host.frames).pop())
    }

    /// Asks for a frame too, for a host that wants every one; see [`Self::take_frames`].
    ///
    /// It waits only while three requests are under way, and then only for the oldest.
    pub fn queue_frame(&mut self) -> Result<()> {
        let excess = (self.engine.pending_reads() + 1).saturating_sub(MAX_PENDING_READS);
        self.engine.collect(excess)?.into_iter().for_each(|readout| self.host.digest(readout));
        self.request(true)
    }

    /// The queued frames that have come back, oldest first. After [`Self::sync`] that is all of them.
    pub fn take_frames(&mut self) -> Vec<Frame> {
        std::mem::take(&mut self.host.frames)
    }

    /// Takes the events that the host has learnt of, oldest first. Never waits.
    ///
    /// On a GPU, events come back with each frame and with [`Self::sync`].
    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.host.events)
    }

    /// How often a fixed limit has cut something short, as far as the host has learnt.
    pub fn overflows(&self) -> Overflows {
        self.host.overflows
    }

    fn request(&mut self, with_portraits: bool) -> Result<()> {
        if let Some(readout) = self.engine.request(&mut self.host, with_portraits)? {
            self.host.digest(readout);
        }
        Ok(())
    }

    fn collect(&mut self, wait: bool) -> Result<()> {
        self.engine
            .collect(if wait { usize::MAX } else { 0 })?
            .into_iter()
            .for_each(|readout| self.host.digest(readout));
        Ok(())
    }
}

impl Host {
    fn digest(&mut self, Readout { counters, mut notices, portraits }: Readout) {
        self.overflows.crowded_searches += u64::from(counters.crowded_searches);
        self.overflows.dropped_events += u64::from(counters.notice_count) - notices.len() as u64;
        // The order in which the passes raised them is not repeatable. Entries into a frame are raised
        // a step before the arrivals in it, so a read-back can fall between the two.
        notices.sort_unstable_by_key(|notice| {
            (notice.step, notice.kind != NOTICE_ENTERED, notice.id, notice.kind != NOTICE_BEGAN)
        });
        notices.iter().for_each(|notice| self.note(notice));
        if let Some(portraits) = portraits {
            let frame = self.frame(counters.step, &portraits);
            self.frames.push(frame);
        }
    }

    fn note(&mut self, notice: &Notice) {
        let agent = AgentId { serial: notice.id, slot: notice.slot };
        let kind = match notice.kind {
            NOTICE_ENTERED => EventKind::Entered,
            NOTICE_ARRIVED => EventKind::Arrived,
            NOTICE_VISITED => EventKind::Visited,
            NOTICE_BEGAN => EventKind::Began,
            _ => EventKind::Left,
        };
        self.slots.note_entered(agent);
        if kind == EventKind::Left {
            // The host may have removed it before it learnt of this.
            self.forget(agent).ok();
        }
        if self.events.len() >= MAX_KEPT_EVENTS {
            self.overflows.dropped_events += 1;
            return;
        }
        let state = (kind == EventKind::Began).then_some(notice.destination as usize);
        let destination = (notice.destination != NONE && state.is_none())
            .then_some(DestinationId(notice.destination));
        self.events.push(Event {
            agent,
            kind,
            step: notice.step.into(),
            time: self.time_at(notice.step),
            destination,
            state,
        });
    }

    fn frame(&mut self, step: u32, portraits: &[Portrait]) -> Frame {
        let origin = self.origin.unwrap_or_default();
        let mut agents = Vec::with_capacity(self.slots.count());
        for (slot, portrait) in (0..).zip(portraits) {
            let id = AgentId { serial: portrait.id, slot };
            if portrait.flags == 0 {
                // Frees the slot of one whose leaving was dropped from a full queue.
                self.forget(id).ok();
            }
            if portrait.flags & PRESENT == 0 {
                continue;
            }
            if let Ok(occupant) = self.slots.get_mut(id) {
                occupant.position = portrait.position;
            }
            agents.push(AgentState {
                id,
                position: portrait.position.as_dvec2() + origin,
                velocity: portrait.velocity.as_dvec2(),
                facing: portrait.facing.as_dvec2(),
                radius: portrait.radius.into(),
                group: (portrait.group != NONE).then(|| self.groups.id_at(portrait.group)),
                arrived: portrait.flags & ARRIVED != 0,
                arrangement: Arrangement::of(portrait.flags),
                behaviour: self.behaviour_of(id),
                state: (portrait.phase != NONE).then_some(portrait.phase as usize),
                stamina: portrait.stamina.into(),
                goes_along: portrait.flags & (SHARING | MARCHING) != 0,
            });
        }
        agents.sort_by_key(|agent| agent.id);
        Frame { step: step.into(), time: self.time_at(step), agents }
    }
}
