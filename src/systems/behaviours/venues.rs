//! Writes the places of a world that have a capacity, and their queues, into the tables.

use glam::Vec2;

use super::commands::Behaviours;
use super::records::Venue;
use crate::common::constants::*;
use crate::error::{Checked, Part, Refusal, Result, invalid};
use crate::host::Host;
use crate::ids::DestinationId;
use crate::world::mesh::terrain::localise;
use crate::world::plan::place::Place;

/// The distance from a place in a queue to the walls, in metres; chosen.
const QUEUE_CLEARANCE: f32 = 0.25;
/// A queue crosses a wall if the middle of two places is this near to one, in metres; chosen.
const QUEUE_WALL_GAP: f32 = 0.12;

/// Makes each place of the world a destination, and each that has a capacity a venue.
pub(super) fn load_places(host: &mut Host) -> Checked {
    for (number, place) in host.setting.world.places.clone().iter().enumerate() {
        host.add_destination(&place.area)
            .and_then(|_| add_venue(host, place))
            .map_err(|error| Refusal::from(error).in_part(Part::Place(number)))?;
    }
    number_turns(host);
    Ok(())
}

fn add_venue(host: &mut Host, place: &Place) -> Result<()> {
    let Some(capacity) = place.capacity else {
        host.states.get_mut::<Behaviours>().venue_of_place.push(NONE);
        return Ok(());
    };
    let (origin, mut line) = (host.origin(), Vec::new());
    for point in place.line() {
        match host
            .scene
            .terrain
            .standing_place(localise("the queue", point, origin)?, QUEUE_CLEARANCE)
        {
            Some(spot) => line.push(spot),
            None => {
                invalid!("its queue is not on walkable ground at ({:.2}, {:.2})", point.x, point.y)
            }
        }
    }
    let crosses = |pair: &&[Vec2]| {
        host.scene.terrain.nearest_wall(pair[0].midpoint(pair[1]), QUEUE_WALL_GAP).is_some()
    };
    if let Some(pair) = line.windows(2).find(crosses) {
        invalid!("its queue crosses a wall near {:.2}", pair[0].as_dvec2() + origin);
    }
    let outer = place.parent.map_or(NONE, |space| venue_of(host, space));
    let (tables, line_length) = (host.states.get_mut::<Behaviours>(), line.len() as u32);
    let venue = Venue {
        capacity: capacity as u32,
        first_spot: host.scene.spots.append(&line),
        first_cell: tables.cell_count,
        line_length,
        outer,
        ..Venue::default()
    };
    tables.cell_count += line_length;
    let number = tables.venues.append(&[venue]);
    tables.venue_of_place.push(number);
    Ok(())
}

/// Numbers the venues within each outermost one. An outer venue comes before those within it.
fn number_turns(host: &mut Host) {
    let venues = &mut host.states.get_mut::<Behaviours>().venues;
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
pub(super) fn venue_of(host: &Host, place: DestinationId) -> u32 {
    let by_place = &host.get::<Behaviours>().venue_of_place;
    let mut venues = host.setting.world.outwards(place).filter_map(|id| by_place.get(id.number()));
    venues.find(|&&venue| venue != NONE).copied().unwrap_or(NONE)
}
