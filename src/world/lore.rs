//! The tables of behaviours, places, and force and resistance areas.

use glam::Vec2;

use crate::model::constants::{GROUP_WORDS, NONE, SCENT_SIDE, VENUE_WORDS};
use crate::model::layout::{Barrier, Channel, Globals, Offer, Part, Phase, Trigger, Venue};
use crate::model::table::Table;
use crate::storage::stored;

#[derive(Clone, Debug, Default)]
pub(crate) struct Lore {
    /// By slot, as far as the last that has one.
    pub parts: Table<Part>,
    pub phases: Table<Phase>,
    pub triggers: Table<Trigger>,
    pub offers: Table<Offer>,
    pub venues: Table<Venue>,
    pub channels: Table<Channel>,
    pub barriers: Table<Barrier>,
    /// Where visitors stand, the places of queues, and the ends of the sides of barriers.
    pub spots: Table<Vec2>,
    /// The places of all queues.
    pub cell_count: u32,
    pub flock_count: u32,
}

stored! { Lore {
    parts: "parts", phases: "phases", triggers: "triggers", offers: "offers", venues: "venues",
    channels: "channels", barriers: "barriers", spots: "spots", cell_count: "cell_count",
    flock_count: "flock_count",
} }

impl Lore {
    /// The length of the arrays of agendas and of errands.
    pub fn agenda_count(&self) -> usize {
        if self.phases.is_empty() { 0 } else { self.parts.len() }
    }

    #[cfg(feature = "gpu")]
    pub fn has_changes(&self) -> bool {
        self.parts.has_changes()
            || self.phases.has_changes()
            || self.triggers.has_changes()
            || self.offers.has_changes()
            || self.venues.has_changes()
            || self.channels.has_changes()
            || self.barriers.has_changes()
            || self.spots.has_changes()
    }

    pub fn forget_changes(&mut self) {
        self.parts.forget_changes();
        self.phases.forget_changes();
        self.triggers.forget_changes();
        self.offers.forget_changes();
        self.venues.forget_changes();
        self.channels.forget_changes();
        self.barriers.forget_changes();
        self.spots.forget_changes();
    }
}

impl Globals {
    /// Whether anything may sway those who lead no herd.
    pub fn has_influences(&self) -> bool {
        self.aura_channel != NONE || self.barrier_count > 0
    }
}

/// Where things are in the ledger, which the census fills. Twin of `shaders/ledger.wgsl`.
impl Globals {
    pub fn venue_word(&self, venue: u32, word: u32) -> u32 {
        self.channel_count * SCENT_SIDE * SCENT_SIDE + venue * VENUE_WORDS + word
    }

    pub fn cell_word(&self, cell: u32) -> u32 {
        self.venue_word(self.venue_count, cell)
    }

    pub fn group_word(&self, group: u32, word: u32) -> u32 {
        self.cell_word(self.cell_count) + group * GROUP_WORDS + word
    }

    /// The next in the bucket of `slot`, plus one. Only these words need no clearing.
    pub fn link_word(&self, channel: u32, slot: u32) -> u32 {
        self.group_word(self.group_count, 0) + channel * self.slot_count + slot
    }

    pub fn ledger_length(&self) -> usize {
        self.link_word(self.channel_count, 0) as usize
    }
}
