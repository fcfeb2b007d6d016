//! Which agent is in which slot of the buffers, and the edits that the back end has yet to see.

use glam::Vec2;

use super::state::stored_state;
use crate::common::constants::*;
use crate::common::records::Edit;
use crate::error::{Error, Result};
use crate::ids::AgentId;
use crate::limits::MAX_AGENTS;
use crate::model::agent::Agent;
use crate::storage::stored;

/// What the host keeps of one agent.
#[derive(Clone, Debug)]
pub(crate) struct AgentEntry {
    pub serial: u32,
    /// As it is under the orders of its groups.
    pub agent: Agent,
    /// As it was described, if that differs.
    pub own: Option<Box<Agent>>,
    /// Where it was last placed or seen.
    pub position: Vec2,
    pub waiting: bool,
    /// Whether it was given single relations. It stays true when the other agents are gone.
    pub has_relations: bool,
}

stored! { AgentEntry {
    serial: "serial", agent: "agent", own: "own", position: "position", waiting: "waiting",
    has_relations: "tied",
} }

impl AgentEntry {
    pub fn described(&self) -> &Agent {
        self.own.as_deref().unwrap_or(&self.agent)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Slots {
    entries: Vec<Option<AgentEntry>>,
    free: Vec<u32>,
    next_serial: u32,
    waiting: usize,
    /// At most one for each slot, so that they can be applied in parallel.
    edits: Vec<Edit>,
    /// By slot: the place of its edit. It counts only if the edit there is for that slot.
    edit_of_slot: Vec<u32>,
}

stored_state! { Slots in slots {
    entries: "slots.occupants", free: "slots.free", next_serial: "slots.next_serial",
    waiting: "slots.waiting",
} without { edits, edit_of_slot } }

impl Slots {
    pub fn count(&self) -> usize {
        self.entries.len() - self.free.len()
    }

    /// In the order of their slots.
    pub fn ids(&self) -> impl Iterator<Item = AgentId> {
        (0..)
            .zip(&self.entries)
            .filter_map(|(slot, it)| Some(AgentId { serial: it.as_ref()?.serial, slot }))
    }

    pub fn added(&self) -> u32 {
        self.next_serial
    }

    /// Skips ids, to reserve them, or goes back to reserved ones.
    pub fn set_next_serial(&mut self, serial: u32) {
        self.next_serial = serial;
    }

    pub fn anyone_waits(&self) -> bool {
        self.waiting > 0
    }

    /// The id that the next agent will get.
    pub fn next_id(&self) -> Result<AgentId> {
        if self.count() >= MAX_AGENTS {
            return Err(Error::Limit(format!("a simulation holds at most {MAX_AGENTS} agents")));
        }
        if self.next_serial == u32::MAX {
            return Err(Error::Limit(format!(
                "a simulation has ids for {} agents in all",
                u32::MAX
            )));
        }
        let slot = self.free.last().copied().unwrap_or(self.entries.len() as u32);
        Ok(AgentId { serial: self.next_serial, slot })
    }

    /// Makes room for `count` more agents at once, which spares copying the others as they come.
    #[cfg(feature = "scenario")]
    pub fn reserve(&mut self, count: usize) {
        self.entries.reserve(count);
        self.edits.reserve(count);
    }

    /// Fills the slot of [`Self::next_id`].
    pub fn insert(
        &mut self,
        (agent, own): (Agent, Option<Box<Agent>>),
        position: Vec2,
        waiting: bool,
    ) {
        let entry = Some(AgentEntry {
            serial: self.next_serial,
            agent,
            own,
            position,
            waiting,
            has_relations: false,
        });
        self.next_serial += 1;
        self.waiting += usize::from(waiting);
        match self.free.pop() {
            Some(slot) => self.entries[slot as usize] = entry,
            None => self.entries.push(entry),
        }
    }

    pub fn get(&self, id: AgentId) -> Result<&AgentEntry> {
        let entry = self.entries.get(id.slot as usize).and_then(Option::as_ref);
        entry.filter(|entry| entry.serial == id.serial).ok_or(Error::StaleAgent(id))
    }

    pub fn get_mut(&mut self, id: AgentId) -> Result<&mut AgentEntry> {
        let entry = self.entries.get_mut(id.slot as usize).and_then(Option::as_mut);
        entry.filter(|entry| entry.serial == id.serial).ok_or(Error::StaleAgent(id))
    }

    pub fn note_entered(&mut self, id: AgentId) {
        if self.get_mut(id).is_ok_and(|entry| std::mem::take(&mut entry.waiting)) {
            self.waiting -= 1;
        }
    }

    /// Frees the slot of an agent whose id is known to be live.
    pub fn remove(&mut self, id: AgentId) {
        self.note_entered(id);
        self.entries[id.slot as usize] = None;
        self.free.push(id.slot);
    }

    /// Queues `edit`, merged into any earlier one for its slot.
    pub fn edit(&mut self, edit: Edit) {
        if edit.slot as usize >= self.edit_of_slot.len() {
            self.edit_of_slot.resize(edit.slot as usize + 1, NONE);
        }
        let place = &mut self.edit_of_slot[edit.slot as usize];
        match self.edits.get_mut(*place as usize).filter(|earlier| earlier.slot == edit.slot) {
            None => {
                *place = self.edits.len() as u32;
                self.edits.push(edit);
            }
            Some(earlier) if edit.actions & (EDIT_ADD | EDIT_REMOVE) != 0 => *earlier = edit,
            Some(earlier) if edit.actions & EDIT_PLACE != 0 => {
                *earlier = Edit { actions: earlier.actions | edit.actions, ..edit };
            }
            Some(earlier) => earlier.actions |= edit.actions,
        }
    }

    /// Refuses lists and counts that do not fit each other, or this many `profiles`.
    #[cfg(feature = "snapshot")]
    pub fn check_restored(&self, profiles: usize) -> crate::error::Checked {
        use crate::error::check_range;
        use crate::storage::checks::*;

        check_range("the number of slots", self.entries.len(), 0..=MAX_AGENTS)?;
        check_equal("the length of `scene.profiles`", profiles, self.entries.len())?;
        let vacant = (0..).zip(&self.entries).filter(|it| it.1.is_none()).map(|it| it.0);
        part("slots.free", || check_free_list(&self.free, vacant))?;
        let waiting = self.entries.iter().flatten().filter(|entry| entry.waiting).count();
        check_equal("`slots.waiting`", self.waiting, waiting)?;
        let last = self.ids().map(|id| id.serial).max();
        require!(last < Some(self.next_serial), "`slots.next_serial` is not beyond every id");
        Ok(())
    }

    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }

    pub fn forget_edits(&mut self) {
        // New and not cleared, so that the memory of the largest batch is not kept.
        self.edits = Vec::new();
    }
}
