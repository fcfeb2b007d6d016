//! The parties of a source that are due, but have so many ahead of them that they need no slot yet.
//!
//! Agents enter at a spot in order, and at most one in a step. So a spot that has [`ROUND`] of them
//! waiting needs no more for that many steps. The rest stay here, where they cost nothing per step.
//!
//! Which spots have that many is decided once in each round, from the agents' true states. The host
//! only ever thinks that too many wait, so it reads the states only if it thinks a spot has enough.
//! No result therefore depends on when it hears of entries.

use std::collections::{BTreeMap, VecDeque};

use crate::common::constants::*;
use crate::common::records::State;
use crate::host::slots::Slots;
use crate::ids::AgentId;
use crate::storage::stored;

/// The steps of a round, and the parties that one spot may be sent in it. Chosen.
pub(super) const ROUND: u32 = 16;

/// Agents who come together. All else about them follows from `bits`.
#[derive(Clone, Copy, Debug)]
pub(super) struct DueParty {
    pub size: u32,
    pub bits: u32,
    /// The time from which it may enter.
    pub start: f64,
    /// The first of the ids that are reserved for it.
    pub serial: u32,
}

stored! { DueParty { size: "size", bits: "bits", start: "start", serial: "serial" } }

/// Those who wait for one spot.
#[derive(Clone, Debug, Default)]
struct Line {
    /// Those who have slots, and are not known to have entered.
    sent: Vec<AgentId>,
    /// How much of this round's allowance is used.
    used: u32,
    held: VecDeque<DueParty>,
}

stored! { Line { sent: "sent", used: "used", held: "held" } }

#[derive(Clone, Debug, Default)]
pub(super) struct Backlog {
    /// By spot.
    lines: BTreeMap<u32, Line>,
    /// The agents in all the parties that are held.
    held: usize,
}

stored! { Backlog { lines: "lines", held: "held" } }

impl Backlog {
    /// The agents who have no slot yet.
    pub fn held(&self) -> usize {
        self.held
    }

    /// Puts `party` at the end of the line for `spot`, and returns it if its turn for slots has come.
    pub fn join(&mut self, spot: u32, party: DueParty) -> Option<DueParty> {
        let line = self.lines.entry(spot).or_default();
        if line.used < ROUND && line.held.is_empty() {
            line.used += 1;
            return Some(party);
        }
        line.held.push_back(party);
        self.held += party.size as usize;
        None
    }

    /// Notes the member of a party who now waits on `spot` itself.
    pub fn note_sent(&mut self, spot: u32, id: AgentId) {
        self.lines.entry(spot).or_default().sent.push(id);
    }

    /// Whether any spot may have enough agents waiting for a whole round.
    pub fn may_be_long(&self, slots: &Slots) -> bool {
        let waiting = |line: &Line| line.sent.iter().filter(|&&id| waits(slots, id)).count();
        self.lines.values().any(|line| waiting(line) >= ROUND as usize)
    }

    /// Begins a round, and returns the parties that get slots now. Without `states`, any spot may run out.
    pub fn begin_round(&mut self, slots: &Slots, states: Option<&[State]>) -> Vec<DueParty> {
        let has_entered = |id: AgentId| {
            states.and_then(|it| it.get(id.slot as usize)).is_some_and(|it| it.flags & WAITING == 0)
        };
        let mut released = Vec::new();
        self.lines.retain(|_, line| {
            line.sent.retain(|&id| waits(slots, id) && !has_entered(id));
            if states.is_some() && line.sent.len() >= ROUND as usize {
                line.used = ROUND;
            } else {
                line.used = line.held.len().min(ROUND as usize) as u32;
                released.extend(line.held.drain(..line.used as usize));
            }
            line.used > 0 || !line.sent.is_empty()
        });
        self.release(released)
    }

    /// Returns every party that is held.
    pub fn take_all(&mut self) -> Vec<DueParty> {
        let all = self.lines.values_mut().flat_map(|line| line.held.drain(..)).collect();
        self.release(all)
    }

    /// Refuses a party that is larger than `largest`, or whose ids are not among the first `added`.
    #[cfg(feature = "snapshot")]
    pub fn check_restored(&self, largest: usize, added: u32) -> crate::error::Checked {
        use crate::storage::checks::{check_equal, require_ranges};

        let parties = || self.lines.values().flat_map(|line| &line.held);
        for party in parties() {
            require_ranges!(party; size: 1..=largest as u32, serial: 0..=added);
        }
        check_equal("held", self.held, parties().map(|party| party.size as usize).sum())
    }

    fn release(&mut self, mut parties: Vec<DueParty>) -> Vec<DueParty> {
        self.held -= parties.iter().map(|party| party.size as usize).sum::<usize>();
        parties.sort_unstable_by_key(|party| party.serial);
        parties
    }
}

fn waits(slots: &Slots, id: AgentId) -> bool {
    slots.get(id).is_ok_and(|entry| entry.waiting)
}
