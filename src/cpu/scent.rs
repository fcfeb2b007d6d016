//! Finds the agents of a kind, from far off, in the coarse grids that the census lists them in.

use glam::{IVec2, Vec2};

use super::Context;
use crate::model::constants::*;
use crate::model::layout::{Channel, Part, State};

impl Channel {
    pub(super) fn cell_of(&self, point: Vec2) -> IVec2 {
        (point / self.cell).floor().as_ivec2()
    }
}

/// Whether the agent with `part` is listed in `channel`.
pub(super) fn is_on(channel: &Channel, part: &Part) -> bool {
    if channel.tags == 0 {
        part.force_felt_by | part.resistance_felt_by != 0
    } else {
        channel.tags & part.tags != 0
    }
}

/// The word of the ledger that holds the first slot of the bucket of `cell`, plus one.
pub(super) fn scent_word(channel: u32, cell: IVec2) -> u32 {
    let wrapped = cell.as_uvec2() % SCENT_SIDE;
    (channel * SCENT_SIDE + wrapped.y) * SCENT_SIDE + wrapped.x
}

/// One agent who looks round.
pub(super) struct Nose<'a> {
    pub context: Context<'a>,
    pub ledger: &'a [u32],
    pub states: &'a [State],
    pub slot: u32,
    /// Whether a search met more than `MAX_VISITS`.
    pub crowded: bool,
}

impl Nose<'_> {
    /// Calls `visit` with each other in `channel` who is within `radius`, and some who are farther.
    pub fn sniff(&mut self, channel: u32, radius: f32, mut visit: impl FnMut(u32, &State)) {
        let Context { scene, globals, .. } = self.context;
        let (grid, position) =
            (&scene.lore.channels[channel as usize], self.states[self.slot as usize].position);
        let (low, high) = (grid.cell_of(position - radius), grid.cell_of(position + radius));
        let mut budget = MAX_VISITS;
        for cell in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| IVec2::new(x, y))) {
            let mut link = self.ledger[scent_word(channel, cell) as usize];
            while link != 0 && budget > 0 {
                if link - 1 != self.slot {
                    visit(link - 1, &self.states[link as usize - 1]);
                }
                (link, budget) =
                    (self.ledger[globals.link_word(channel, link - 1) as usize], budget - 1);
            }
            self.crowded |= link != 0;
        }
    }

    /// The slot of the nearest other in `channel` within `range`, or `NONE`.
    pub fn nearest(&mut self, channel: u32, range: f32) -> u32 {
        let (scene, position) = (self.context.scene, self.states[self.slot as usize].position);
        let (mut best, mut least, mut first) = (NONE, range, NONE);
        let mut radius = scene.lore.channels[channel as usize].cell.min(range);
        loop {
            self.sniff(channel, radius, |slot, other| {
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
