//! Finds the agents of a kind, from far off, in the coarse grids that the census lists them in.

use glam::{IVec2, Vec2};

use super::constants::*;
use super::records::TagGrid;
use crate::common::constants::*;
use crate::common::geometry::floor;
use crate::common::records::State;
use crate::common::shared_records::Extras;
use crate::host::current_goal::Context;

impl TagGrid {
    #[inline(always)]
    pub fn cell_of(&self, point: Vec2) -> IVec2 {
        floor(point / self.cell)
    }
}

/// Whether the agent with `extra` is listed in `tag_grid`.
pub(crate) fn is_on(tag_grid: &TagGrid, extra: &Extras) -> bool {
    if tag_grid.tags == 0 {
        extra.force_felt_by | extra.resistance_felt_by != 0
    } else {
        tag_grid.tags & extra.tags != 0
    }
}

/// The word of the tally that holds the first slot of the bucket of `cell`, plus one.
#[inline(always)]
pub(crate) fn bucket_word(tag_grid: u32, cell: IVec2) -> u32 {
    let wrapped = cell.as_uvec2() % TAG_GRID_SIDE;
    (tag_grid * TAG_GRID_SIDE + wrapped.y) * TAG_GRID_SIDE + wrapped.x
}

/// One agent's searches in the tag grids.
pub(crate) struct TagSearch<'a> {
    pub context: Context<'a>,
    pub grids: &'a [TagGrid],
    pub tally: &'a [u32],
    pub states: &'a [State],
    pub slot: u32,
    /// Whether a search met more than `MAX_VISITS`.
    pub crowded: bool,
}

impl TagSearch<'_> {
    /// Calls `visit` with each other in `tag_grid` who is within `radius`, and some who are farther.
    #[inline(always)]
    pub fn visit_near(&mut self, tag_grid: u32, radius: f32, mut visit: impl FnMut(u32, &State)) {
        let globals = self.context.globals;
        let (grid, position) =
            (&self.grids[tag_grid as usize], self.states[self.slot as usize].position);
        let (low, high) = (grid.cell_of(position - radius), grid.cell_of(position + radius));
        let mut budget = MAX_VISITS;
        let heads = &self.tally[bucket_word(tag_grid, IVec2::ZERO) as usize..]
            [..TAG_GRID_SIDE.pow(2) as usize];
        for y in low.y..high.y + 1 {
            for x in low.x..high.x + 1 {
                let mut link = heads[bucket_word(0, IVec2::new(x, y)) as usize];
                while link != 0 {
                    if budget == 0 {
                        self.crowded = true;
                        return;
                    }
                    if link - 1 != self.slot {
                        visit(link - 1, &self.states[link as usize - 1]);
                    }
                    (link, budget) =
                        (self.tally[globals.link_word(tag_grid, link - 1) as usize], budget - 1);
                }
            }
        }
    }

    /// The slot of the nearest other in `tag_grid` within `range`, or `NONE`.
    pub fn nearest(&mut self, tag_grid: u32, range: f32) -> u32 {
        let (scene, position) = (self.context.scene, self.states[self.slot as usize].position);
        let (mut best, mut least, mut first) = (NONE, range, NONE);
        let mut radius = self.grids[tag_grid as usize].cell.min(range);
        loop {
            self.visit_near(tag_grid, radius, |slot, other| {
                let away = other.position.distance(position);
                if away < least || (away == least && scene.profiles[slot as usize].id < first) {
                    (best, least, first) = (slot, away, scene.profiles[slot as usize].id);
                }
            });
            if least <= radius {
                return best;
            }
            radius = (2.0 * radius).min(least);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_lists_those_with_any_of_its_tags_or_without_tags_those_with_an_area() {
        let tagged = Extras { tags: 0b110, ..Extras::default() };
        let forceful = Extras { force_felt_by: 1, ..Extras::default() };
        let listed =
            |tags| [tagged, forceful].map(|it| is_on(&TagGrid { tags, ..TagGrid::default() }, &it));
        assert_eq!([0b011, 0b001, 0].map(listed), [[true, false], [false, false], [false, true]]);
    }
}
