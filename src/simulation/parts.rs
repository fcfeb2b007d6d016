//! What behaviours, tags, herds and the areas round agents need of the host: parts, and channels.

use super::Host;
use super::agents::bit;
use crate::error::{Error, Result};
use crate::model::agent::Agent;
use crate::model::constants::*;
use crate::model::ids::AgentId;
use crate::model::layout::{Channel, Part, Profile};
use crate::model::limits::MAX_WATCHED_KINDS;
use crate::storage::stored;

/// A channel with more agents than this has cells that are smaller than its range.
const FEW: f32 = 512.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Parts {
    last_serial: u32,
    /// How many agents have a behaviour, an area round them, and each tag.
    pub driven: usize,
    pub auras: usize,
    tagged: [usize; 32],
}

stored! { Parts { last_serial: "last_serial", driven: "driven", auras: "auras", tagged: "tagged" } }

impl Parts {
    fn count(&mut self, traits: u32, part: &Part, change: isize) {
        let add = |count: &mut usize, counts: bool| {
            *count = count.wrapping_add_signed(change * isize::from(counts))
        };
        add(&mut self.driven, traits & IS_DRIVEN != 0);
        add(&mut self.auras, part.force_felt_by | part.resistance_felt_by != 0);
        self.tagged
            .iter_mut()
            .enumerate()
            .for_each(|(tag, count)| add(count, part.tags >> tag & 1 != 0));
    }
}

impl Host {
    /// Writes the part of an agent whose profile is written, if it needs one. `script` is that of
    /// its behaviour, and `before` is the agent that it replaces under its id.
    pub(super) fn cast(&mut self, id: AgentId, script: u32, before: Option<&Agent>) {
        let Ok(occupant) = self.slots.get(id) else { return };
        let (agent, own) = (&occupant.agent, occupant.described().behaviour);
        let (force, resistance) =
            (agent.force_area.as_deref().copied(), agent.resistance.as_deref().copied());
        let old = self.scene.lore.parts.get(id.slot as usize).copied().unwrap_or_default();
        // Its place in a herd is the business of the briefing.
        let mut part = Part {
            script,
            tags: agent.tags,
            obeys: agent.obeys.into(),
            place: old.place,
            ..Part::default()
        };
        let needs =
            agent.behaviour.is_some() || agent.tags != 0 || force.is_some() || resistance.is_some();
        let (traits, radius) =
            (bit(needs, IS_CAST) | bit(agent.behaviour.is_some(), IS_DRIVEN), agent.radius);
        if !needs && id.slot as usize >= self.scene.lore.parts.len() {
            return;
        }
        // A behaviour that an order sets aside keeps its serial, and so goes on afterwards.
        if let Some(behaviour) = agent.behaviour.or(own) {
            part.behaviour = behaviour.0;
            if before.is_some() && old.serial != 0 && old.behaviour == behaviour.0 {
                (part.serial, part.signals, part.signal_step) =
                    (old.serial, old.signals, old.signal_step);
            } else {
                self.parts.last_serial = self.parts.last_serial.checked_add(1).unwrap_or(1);
                part.serial = self.parts.last_serial;
            }
        }
        if let Some(force) = force {
            (part.force_felt_by, part.force_radius, part.force_strength) =
                (force.felt_by, force.radius as f32, force.strength as f32);
        }
        if let Some(resistance) = resistance {
            (part.resistance_felt_by, part.least, part.reach) =
                (resistance.felt_by, resistance.least as f32, resistance.reach as f32);
        }
        let reaches = force
            .map(|it| it.radius * 4.0 / 3.0)
            .into_iter()
            .chain(resistance.map(|it| it.reach + radius));
        self.open_channels(reaches.map(|reach| (0, reach)));
        self.parts.count(traits, &part, 1);
        self.scene.lore.parts.set(id.slot, part);
        let profile = self.scene.profiles[id.slot as usize];
        self.scene.profiles.set(id.slot, Profile { traits: profile.traits | traits, ..profile });
    }

    /// Undoes the counts of [`Self::cast`].
    pub(super) fn uncast(&mut self, slot: u32) {
        let traits = self.scene.profiles[slot as usize].traits;
        if traits & IS_CAST != 0 {
            self.parts.count(traits, &self.scene.lore.parts[slot as usize], -1);
        }
    }

    /// The number of the channel for `tags`, or `NONE`.
    pub(super) fn channel(&self, tags: u32) -> u32 {
        self.scene.lore.channels.iter().position(|it| it.tags == tags).map_or(NONE, |it| it as u32)
    }

    pub(super) fn check_channels(&self, watches: impl Iterator<Item = (u32, f64)>) -> Result<()> {
        let known = self.scene.lore.channels.iter().map(|channel| channel.tags);
        let kinds: std::collections::BTreeSet<u32> =
            watches.map(|it| it.0).chain(known).filter(|&it| it != 0).collect();
        if kinds.len() > MAX_WATCHED_KINDS {
            return Err(Error::Limit(format!(
                "the behaviours of a simulation can look out for {MAX_WATCHED_KINDS} different sets of tags"
            )));
        }
        Ok(())
    }

    /// Makes sure of a channel for each set of tags, that reaches as far as is said.
    pub(super) fn open_channels(&mut self, watches: impl Iterator<Item = (u32, f64)>) {
        for (tags, range) in watches {
            let number = self.channel(tags).min(self.scene.lore.channels.len() as u32);
            let (channels, range) = (&mut self.scene.lore.channels, range as f32);
            if channels.get(number as usize).is_none_or(|channel| channel.range < range) {
                channels.set(number, Channel { tags, range, cell: range, padding: 0 });
            }
        }
    }

    /// Gives each channel cells that suit its number of agents. Results do not depend on them.
    pub(super) fn tune_channels(&mut self) {
        for number in 0..self.scene.lore.channels.len() {
            let channel = self.scene.lore.channels[number];
            let tagged = (0..32)
                .filter(|tag| channel.tags >> tag & 1 != 0)
                .map(|tag| self.parts.tagged[tag]);
            let count = if channel.tags == 0 { self.parts.auras } else { tagged.sum() };
            // A search for the nearest ends early in small cells. One for all who are felt does not.
            let finest = if channel.tags == 0 { 2.0 } else { 8.0 };
            let cell =
                (channel.range / (count as f32 / FEW).sqrt().ceil().clamp(1.0, finest)).max(CELL);
            if cell != channel.cell {
                self.scene.lore.channels.set(number as u32, Channel { cell, ..channel });
            }
        }
    }
}
