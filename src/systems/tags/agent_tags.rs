//! Writes each agent's `Extras`, and keeps a tag grid for each kind of agent that is looked out for.

use super::records::TagGrid;
use crate::common::constants::*;
use crate::common::shared_records::Extras;
use crate::common::table::Table;
use crate::error::{Error, Result};
use crate::host::Host;
use crate::host::admission::Installed;
use crate::host::state::stored_state;
use crate::limits::MAX_WATCHED_KINDS;
use crate::systems::grid::constants::*;

/// A tag grid with more agents than this has cells that are smaller than its range. Chosen.
const FEW: f32 = 512.0;
/// The most cells across the range of a tag grid. A search for the nearest ends early in small cells.
const MAX_RANGE_CELLS: f32 = 8.0;
/// The same for the grid of force and resistance areas, where a search visits everyone. Both are chosen.
const MAX_AREA_RANGE_CELLS: f32 = 2.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Tags {
    pub last_serial: u32,
    /// How many agents have a behaviour, an area round them, and each tag.
    pub with_behaviour: usize,
    pub with_areas: usize,
    pub(super) tagged: [usize; 32],
    pub grids: Table<TagGrid>,
}

stored_state! { Tags {
    last_serial: "parts.last_serial", with_behaviour: "parts.driven", with_areas: "parts.auras",
    tagged: "parts.tagged", grids: "scene.lore.channels",
} }

impl Tags {
    pub(super) fn count(&mut self, traits: u32, extra: &Extras, change: isize) {
        let add = |count: &mut usize, counts: bool| {
            *count = count.wrapping_add_signed(change * isize::from(counts))
        };
        add(&mut self.with_behaviour, traits & RUNS_BEHAVIOUR != 0);
        add(&mut self.with_areas, extra.force_felt_by | extra.resistance_felt_by != 0);
        self.tagged
            .iter_mut()
            .enumerate()
            .for_each(|(tag, count)| add(count, extra.tags >> tag & 1 != 0));
    }
}

/// Writes the extras of an agent, if it needs any.
pub(super) fn install_extras(host: &mut Host, &Installed { id, script, before }: &Installed) {
    let Ok(entry) = host.slots.get(id) else { return };
    let (agent, own) = (&entry.agent, entry.described().behaviour);
    let (force, resistance) =
        (agent.force_area.as_deref().copied(), agent.resistance.as_deref().copied());
    let old = host.scene.extras.get(id.slot as usize).copied().unwrap_or_default();
    // Its place in a herd is written by the herd system.
    let mut extra = Extras {
        script,
        tags: agent.tags,
        obeys: agent.obeys.into(),
        place: old.place,
        ..Extras::default()
    };
    let needs =
        agent.behaviour.is_some() || agent.tags != 0 || force.is_some() || resistance.is_some();
    let (traits, radius) =
        (bit(needs, USES_EXTRAS) | bit(agent.behaviour.is_some(), RUNS_BEHAVIOUR), agent.radius);
    if !needs && id.slot as usize >= host.scene.extras.len() {
        return;
    }
    // A behaviour that an order sets aside keeps its serial, and so goes on afterwards.
    if let Some(behaviour) = agent.behaviour.or(own) {
        extra.behaviour = behaviour.0;
        if before.is_some() && old.serial != 0 && old.behaviour == behaviour.0 {
            (extra.serial, extra.signals, extra.signal_step) =
                (old.serial, old.signals, old.signal_step);
        } else {
            let tags = host.states.get_mut::<Tags>();
            tags.last_serial = tags.last_serial.checked_add(1).unwrap_or(1);
            extra.serial = tags.last_serial;
        }
    }
    if let Some(force) = force {
        (extra.force_felt_by, extra.force_radius, extra.force_strength) =
            (force.felt_by, force.radius as f32, force.strength as f32);
    }
    if let Some(resistance) = resistance {
        (extra.resistance_felt_by, extra.least, extra.reach) =
            (resistance.felt_by, resistance.least as f32, resistance.reach as f32);
    }
    // The centre of a force area is a third of its radius ahead of the agent.
    let reaches = force
        .map(|it| it.radius * 4.0 / 3.0)
        .into_iter()
        .chain(resistance.map(|it| it.reach + radius));
    open_tag_grids(host, reaches.map(|reach| (0, reach)));
    host.states.get_mut::<Tags>().count(traits, &extra, 1);
    host.scene.extras.set(id.slot, extra);
    host.scene.set_traits(id.slot, traits, 0);
}

/// Undoes the counts of [`install_extras`].
pub(super) fn uninstall_extras(host: &mut Host, slot: u32) {
    let traits = host.scene.profiles[slot as usize].traits;
    if traits & USES_EXTRAS != 0 {
        host.states.get_mut::<Tags>().count(traits, &host.scene.extras[slot as usize], -1);
    }
}

/// The number of the tag grid for `tags`, or `NONE`.
pub(crate) fn tag_grid(host: &Host, tags: u32) -> u32 {
    host.get::<Tags>().grids.iter().position(|it| it.tags == tags).map_or(NONE, |it| it as u32)
}

pub(crate) fn check_tag_grids(
    host: &Host,
    watches: impl Iterator<Item = (u32, f64)>,
) -> Result<()> {
    let known = host.get::<Tags>().grids.iter().map(|tag_grid| tag_grid.tags);
    let kinds: std::collections::BTreeSet<u32> =
        watches.map(|it| it.0).chain(known).filter(|&it| it != 0).collect();
    if kinds.len() > MAX_WATCHED_KINDS {
        return Err(Error::Limit(format!(
            "the behaviours of a simulation can look out for {MAX_WATCHED_KINDS} different sets of tags"
        )));
    }
    Ok(())
}

/// Makes sure of a tag grid for each set of tags, with at least the given range.
pub(crate) fn open_tag_grids(host: &mut Host, watches: impl Iterator<Item = (u32, f64)>) {
    for (tags, range) in watches {
        let number = tag_grid(host, tags).min(host.get::<Tags>().grids.len() as u32);
        let (tag_grids, range) = (&mut host.states.get_mut::<Tags>().grids, range as f32);
        if tag_grids.get(number as usize).is_none_or(|tag_grid| tag_grid.range < range) {
            tag_grids.set(number, TagGrid { tags, range, cell: range, padding: 0 });
        }
    }
}

/// Gives each tag grid cells that suit its number of agents. Results do not depend on them.
pub(super) fn tune_tag_grids(host: &mut Host) {
    for number in 0..host.get::<Tags>().grids.len() {
        let tag_grid = host.get::<Tags>().grids[number];
        let tagged = (0..32)
            .filter(|tag| tag_grid.tags >> tag & 1 != 0)
            .map(|tag| host.get::<Tags>().tagged[tag]);
        let count = if tag_grid.tags == 0 { host.get::<Tags>().with_areas } else { tagged.sum() };
        let finest = if tag_grid.tags == 0 { MAX_AREA_RANGE_CELLS } else { MAX_RANGE_CELLS };
        let cell =
            (tag_grid.range / (count as f32 / FEW).sqrt().ceil().clamp(1.0, finest)).max(CELL);
        if cell != tag_grid.cell {
            host.states.get_mut::<Tags>().grids.set(number as u32, TagGrid { cell, ..tag_grid });
        }
    }
}
