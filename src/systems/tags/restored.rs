//! Checks the extras and the tag grids that a snapshot has restored.

use super::agent_tags::{Tags, tag_grid};
use crate::common::constants::*;
use crate::common::shared_records::Extras;
use crate::error::{Checked, check_range};
use crate::host::Host;
use crate::host::restored::Restored;
use crate::limits::*;
use crate::storage::checks::*;

/// No force area, resistance or lookout reaches farther from an agent's centre.
const FARTHEST: f32 = 1.5 * MAX_SENSE_RANGE as f32;

pub(super) fn check(restored: &Restored) -> Checked {
    let (host, mut counted) = (restored.host, Tags::default());
    let (tags, extras) = (host.get::<Tags>(), &host.scene.extras);
    check_range("`parts.last_serial`", tags.last_serial, 0..=LARGEST_SERIAL)?;
    check_range("the number of tag grids", tags.grids.len(), 0..=MAX_WATCHED_KINDS + 1)?;
    each("scene.lore.channels", &*tags.grids, |_, grid| {
        require_ranges!(grid; range: 0.01..=FARTHEST);
        require!(grid.tags != 0 || !extras.is_empty(), "it is for areas, but no agent has had one");
        Ok(())
    })?;
    each("scene.lore.parts", &**extras, |_, extra| check_extras(tags, extra))?;
    // A frame reads the extras of empty slots too.
    each("scene.profiles", &*host.scene.profiles, |slot, profile| {
        let traits = profile.traits & (USES_EXTRAS | RUNS_BEHAVIOUR);
        let has_extras = traits & USES_EXTRAS != 0 && slot < extras.len();
        require!(traits == 0 || has_extras, "its traits need extras, which it lacks");
        Ok(())
    })?;
    for (id, _, profile) in restored.agents().filter(|it| it.2.traits & USES_EXTRAS != 0) {
        counted.count(profile.traits, &extras[id.slot()], 1);
    }
    check_equal("`parts.driven`", tags.with_behaviour, counted.with_behaviour)?;
    check_equal("`parts.auras`", tags.with_areas, counted.with_areas)?;
    check_equal("`parts.tagged`", tags.tagged, counted.tagged)
}

fn check_extras(tags: &Tags, extra: &Extras) -> Checked {
    require_ranges!(extra; serial: 0..=tags.last_serial);
    check_range("the length of place", extra.place.length(), 0.0..=2.0)?;
    if extra.force_felt_by != 0 {
        let strongest = MAX_SPEED as f32;
        require_ranges!(extra; force_radius: 0.1..=FARTHEST, force_strength: -strongest..=strongest);
    }
    if extra.resistance_felt_by != 0 {
        require_ranges!(extra; least: 0.0..=FARTHEST, reach: extra.least + 0.005..=FARTHEST);
    }
    Ok(())
}

/// Refuses a search of `range` metres in the tag grid with this number.
pub(crate) fn check_search(host: &Host, grid: u32, range: f32) -> Checked {
    let grids = &host.get::<Tags>().grids;
    check_index("its tag grid", grid, grids.len())?;
    check_range("its range", range, 0.0..=grids[grid as usize].range)
}

/// The same for the grid of these `tags`.
pub(crate) fn check_watch(host: &Host, (tags, range): (u32, f64)) -> Checked {
    check_search(host, tag_grid(host, tags), range as f32)
}
