//! Checks the world that a snapshot has restored.

use glam::DVec2;

use super::floor_plan::World;
use crate::error::{Checked, check_range};
use crate::limits::{MAX_EXTENT, MAX_PLACE_DEPTH};
use crate::storage::checks::*;

impl World {
    pub(crate) fn check_restored(&self, origin: DVec2) -> Checked {
        for offset in self.vertices().flat_map(|vertex| (vertex - origin).to_array()) {
            check_number("a wall's offset from the origin", offset, MAX_EXTENT)?;
        }
        each("slow_grounds", &self.slow_grounds, |_, it| check_range("pace", it.1, 0.02..=1.0))?;
        let mut depths: Vec<usize> = Vec::new();
        each("places", &self.places, |number, place| {
            let is_earlier = place.parent.is_none_or(|id| id.number() < number);
            require!(is_earlier, "it is within a place that does not come before it");
            depths.push(place.parent.map_or(1, |id| depths[id.number()] + 1));
            check_range("its depth", depths[number], 1..=MAX_PLACE_DEPTH)?;
            place.check()
        })
    }
}
