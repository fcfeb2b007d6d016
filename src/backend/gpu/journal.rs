//! Keeps what was recorded into the caller's encoders until they are submitted, and sends it again
//! if one is dropped instead.
//!
//! Each recording asks its encoder to map a small buffer on submission. wgpu calls that callback at
//! the first poll after the submission, and drops it with an encoder that is never submitted. No
//! command uses the buffer, so the mapping does not wait for the device.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::commands::Commands;
use super::device::Gpu;
use crate::error::{Error, Result, invalid};

/// How often to look again, a millisecond apart, before an encoder counts as not submitted.
const SECOND_LOOKS: usize = 20;

/// What a recording does to the simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    /// Nothing: it only fills a buffer for the host.
    None,
    /// One step. Steps with no change between them move agents alike, so their order matters only to
    /// when progress is checked.
    Step,
    /// It changes agents, tables or buffers.
    Change,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fate {
    /// The caller still has the encoder.
    Held,
    Submitted,
    Dropped,
}

#[derive(Debug)]
struct Recording {
    commands: Commands,
    effect: Effect,
    /// As it was when the journal last looked.
    fate: Fate,
    marker: wgpu::Buffer,
    /// Whether `marker` was mapped. The callback has the only other reference.
    receipt: Arc<OnceLock<bool>>,
}

impl Recording {
    fn look(&mut self) {
        // In this order, because a callback that runs sets the receipt and then lets go of it.
        let is_gone = Arc::get_mut(&mut self.receipt).is_some();
        self.fate = match self.receipt.get() {
            Some(_) => Fate::Submitted,
            None if is_gone => Fate::Dropped,
            None => Fate::Held,
        };
    }

    /// Whether the simulation ends up the same if `later` runs first.
    fn may_follow(&self, later: &Self) -> bool {
        matches!(
            (self.effect, later.effect),
            (Effect::None, _) | (_, Effect::None) | (Effect::Step, Effect::Step)
        )
    }
}

#[derive(Debug, Default)]
pub(super) struct Journal {
    /// Oldest first.
    recordings: VecDeque<Recording>,
    spare_markers: Vec<wgpu::Buffer>,
    /// Whether work was lost for good.
    is_broken: bool,
}

impl Journal {
    /// Whether all that was recorded is known to be on the queue.
    pub fn is_empty(&self) -> bool {
        self.recordings.is_empty()
    }

    /// Records `commands` into the caller's encoder, and keeps them.
    pub fn record(
        &mut self,
        gpu: &Gpu,
        commands: Commands,
        effect: Effect,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<()> {
        let new = || gpu.buffer("throng marker", wgpu::MAP_ALIGNMENT, wgpu::BufferUsages::MAP_READ);
        let marker = self.spare_markers.pop().unwrap_or_else(new);
        gpu.check()?;
        commands.encode(encoder);
        let receipt = Arc::<OnceLock<bool>>::default();
        let theirs = receipt.clone();
        encoder.map_buffer_on_submit(&marker, wgpu::MapMode::Read, .., move |outcome| {
            _ = theirs.set(outcome.is_ok())
        });
        self.recordings.push_back(Recording {
            commands,
            effect,
            fate: Fate::Held,
            marker,
            receipt,
        });
        Ok(())
    }

    /// Forgets what was submitted, and submits what was dropped, as far as the first encoder that
    /// the caller still holds. Fails, now and from now on, if later work has overtaken that.
    pub fn settle(&mut self, gpu: &Gpu) -> Result<()> {
        if !self.is_empty() && !self.is_broken {
            self.look(gpu)?;
            let any = |fate| self.recordings.iter().any(|it| it.fate == fate);
            if any(Fate::Dropped) && any(Fate::Held) {
                self.look_hard(gpu)?;
            }
            self.send_dropped(gpu);
        }
        if self.is_broken {
            return Err(Error::Invalid(
                "an encoder with steps or changes of this simulation was dropped, but one that was \
                 recorded after it was submitted, so they cannot be made up for; go on from a \
                 snapshot, and drop the later encoders too when you drop one"
                    .into(),
            ));
        }
        gpu.check()
    }

    /// Moves the latest recordings into `encoder` if they were dropped. They could not be submitted,
    /// because they must follow an encoder that the caller still holds.
    pub fn hand_on(&mut self, gpu: &Gpu, encoder: &mut wgpu::CommandEncoder) -> Result<()> {
        let kept = self.recordings.iter().rposition(|it| it.fate != Fate::Dropped);
        let dropped = self.recordings.split_off(kept.map_or(0, |it| it + 1));
        let mut lasting = dropped.into_iter().filter(|it| it.effect != Effect::None);
        lasting.try_for_each(|it| self.record(gpu, it.commands, it.effect, encoder))
    }

    /// Settles, and says whether every step and change so far is on the queue.
    pub fn is_submitted(&mut self, gpu: &Gpu) -> Result<bool> {
        self.settle(gpu)?;
        Ok(self.recordings.iter().all(|it| it.effect == Effect::None || it.fate == Fate::Submitted))
    }

    /// Settles, and refuses unless the simulation's own work would follow all that was recorded.
    pub fn check_submitted(&mut self, gpu: &Gpu) -> Result<()> {
        if !self.is_submitted(gpu)? {
            self.look_hard(gpu)?;
            if !self.is_submitted(gpu)? {
                invalid!(
                    "an encoder holds steps or changes of this simulation; submit or drop it before \
                     a call that reads or steps by itself"
                );
            }
        }
        Ok(())
    }

    fn look(&mut self, gpu: &Gpu) -> Result<()> {
        gpu.poll(wgpu::PollType::Poll)?;
        // The newest first, so that none is seen as submitted while one before it is seen too early.
        self.recordings.iter_mut().rev().for_each(Recording::look);
        Ok(())
    }

    /// Allows for another thread that polls the device, and has taken a callback but not yet run it.
    fn look_hard(&mut self, gpu: &Gpu) -> Result<()> {
        for _ in 0..SECOND_LOOKS {
            if self.recordings.iter().all(|it| it.fate != Fate::Held) {
                break;
            }
            std::thread::sleep(Duration::from_millis(1));
            self.look(gpu)?;
        }
        Ok(())
    }

    fn send_dropped(&mut self, gpu: &Gpu) {
        while let Some(first) = self.recordings.pop_front_if(|it| it.fate != Fate::Held) {
            if first.fate == Fate::Dropped && first.effect != Effect::None {
                let mut submitted = self.recordings.iter().filter(|it| it.fate == Fate::Submitted);
                if !submitted.all(|later| first.may_follow(later)) {
                    (self.is_broken, self.recordings) = (true, VecDeque::new());
                    return;
                }
                gpu.send(&first.commands);
            }
            if first.receipt.get() == Some(&true) {
                gpu.allocate(|_| first.marker.unmap());
                self.spare_markers.push(first.marker);
            }
        }
    }
}
