//! Writes what a world holds beside its walls into the tables: places, queues, resistance and slow ground.

use glam::Vec2;

use super::{Host, Simulation};
use crate::Resistance;
use crate::error::{Checked, Part, Refusal, Result, invalid};
use crate::model::constants::NONE;
use crate::model::ids::DestinationId;
use crate::model::layout::{Barrier, Venue};
use crate::model::limits::MAX_RADIUS;
use crate::world::area;
use crate::world::terrain::localise;

impl Simulation {
    pub(super) fn furnish(&mut self) -> Checked {
        let world = self.host.world.clone();
        for (number, place) in world.places.iter().enumerate() {
            self.add_destination(&place.area)
                .and_then(|_| self.host.add_venue(place))
                .map_err(|error| Refusal::from(error).in_part(Part::Place(number)))?;
        }
        self.host.deal_turns();
        let resisting = world.resistances.iter().map(|(area, resistance)| (area, *resistance, 1.0));
        // Slow ground resists only those who are inside it, who feel no resistance.
        let slow = world
            .slow_grounds
            .iter()
            .map(|(area, pace)| (area, Resistance::new(-MAX_RADIUS - 1.0, -MAX_RADIUS), *pace));
        for (area, resistance, pace) in resisting.chain(slow) {
            let origin = self.host.origin_near(area.bounds()[0]);
            let ends = area::sides(&area.shape)
                .flatten()
                .map(|end| localise("the zone's corner", end, origin));
            let (ends, lore) = (ends.collect::<Result<Vec<Vec2>>>()?, &mut self.host.scene.lore);
            let [low, high] = area.bounds().map(|corner| (corner - origin).as_vec2());
            lore.barriers.append(&[Barrier {
                low,
                high,
                first_spot: lore.spots.append(&ends),
                spot_count: ends.len() as u32,
                least: resistance.least as f32,
                reach: resistance.reach as f32,
                felt_by: resistance.felt_by,
                pace: pace as f32,
                ..Barrier::default()
            }]);
            self.host.origin = Some(origin);
        }
        Ok(())
    }
}

impl Host {
    fn add_venue(&mut self, place: &crate::Place) -> Result<()> {
        let Some(capacity) = place.capacity else {
            self.venues.push(NONE);
            return Ok(());
        };
        let (origin, mut line) = (self.origin.unwrap_or_default(), Vec::new());
        for point in place.line() {
            match self.scene.terrain.standing_place(localise("the queue", point, origin)?, 0.25) {
                Some(spot) => line.push(spot),
                None => invalid!(
                    "its queue is not on walkable ground at ({:.2}, {:.2})",
                    point.x,
                    point.y
                ),
            }
        }
        let crosses = |pair: &&[Vec2]| {
            self.scene.terrain.nearest_wall(pair[0].midpoint(pair[1]), 0.12).is_some()
        };
        if let Some(pair) = line.windows(2).find(crosses) {
            invalid!("its queue crosses a wall near {:.2}", pair[0].as_dvec2() + origin);
        }
        let outer = place.parent.map_or(NONE, |space| self.venue_of(space));
        let (lore, line_length) = (&mut self.scene.lore, line.len() as u32);
        let venue = Venue {
            capacity: capacity as u32,
            first_spot: lore.spots.append(&line),
            first_cell: lore.cell_count,
            line_length,
            outer,
            ..Venue::default()
        };
        lore.cell_count += line_length;
        self.venues.push(lore.venues.append(&[venue]));
        Ok(())
    }

    /// Numbers the venues within each outermost one. An outer venue comes before those within it.
    fn deal_turns(&mut self) {
        let venues = &mut self.scene.lore.venues;
        let (mut places, mut counts) = (Vec::<(usize, u32)>::new(), vec![0; venues.len()]);
        for (number, venue) in venues.iter().enumerate() {
            let outermost = places.get(venue.outer as usize).map_or(number, |it| it.0);
            places.push((outermost, counts[outermost]));
            counts[outermost] += 1;
        }
        for (number, (outermost, turn)) in (0..).zip(places) {
            venues.set(number, Venue { turn, turns: counts[outermost], ..venues[number as usize] });
        }
    }

    /// The venue of `place`, or else of the nearest space round it that has one, or `NONE`.
    pub(super) fn venue_of(&self, place: DestinationId) -> u32 {
        let mut venues = self.world.outwards(place).filter_map(|id| self.venues.get(id.number()));
        venues.find(|&&venue| venue != NONE).copied().unwrap_or(NONE)
    }
}
