//! The places that a state chooses among, and the spots in them.

use super::commands::Behaviours;
use super::compile::Region;
use super::description::behaviour::{Aim, State};
use super::records::PlaceChoice;
use super::venues::venue_of;
use crate::error::{Checked, Error, Missing, Refusal, Result, hint};
use crate::host::Host;
use crate::host::scene::Scene;
use crate::ids::DestinationId;
use crate::systems::navigation::constants::*;
use crate::world::mesh::spots::spots;
use crate::world::plan::area;
use crate::world::plan::floor_plan::World;
use crate::world::routes::route_table::roaming_radius;

/// About how far apart the spots of a place are, and how far inside it, in metres; chosen.
const SPOT_SPACING: f64 = 0.7;
const SPOT_INSET: f64 = 0.6;

/// The places that `state` chooses among: sets of them, each with its share.
pub(super) fn choices(host: &Host, state: &State) -> Checked<Vec<(f64, Vec<DestinationId>)>> {
    match &state.aim {
        Aim::Visit(places) => {
            host.check_destinations(places)?;
            Ok(places.iter().map(|&place| (1.0, vec![place])).collect())
        }
        Aim::Seek(interests) => {
            let each = interests.iter().map(|(name, share)| {
                Ok((*share, providers(&host.setting.world, name, state.space)?))
            });
            each.collect()
        }
        _ => Ok(Vec::new()),
    }
}

/// The places that provide `resource`, within `space` if there is one. Refused if there are none.
fn providers(
    world: &World,
    resource: &String,
    space: Option<DestinationId>,
) -> Checked<Vec<DestinationId>> {
    let providers = (0..).map(DestinationId).zip(&world.places).filter(|(id, place)| {
        place.resources.contains(resource) && space.is_none_or(|space| world.is_within(*id, space))
    });
    let providers: Vec<DestinationId> = providers.map(|(id, _)| id).collect();
    if !providers.is_empty() {
        return Ok(providers);
    }
    let known = world.places.iter().flat_map(|it| &it.resources).map(String::as_str);
    let known: std::collections::BTreeSet<&str> = known.collect();
    let message = match space {
        Some(_) => format!("no place in its space provides {resource:?}"),
        None => format!("no place provides {resource:?}{}", hint(resource, known.iter().copied())),
    };
    Err(Refusal::unknown(Missing::Resource, resource, message))
}

pub(super) fn place_choices(
    host: &mut Host,
    state: &State,
    region: usize,
) -> Result<Vec<PlaceChoice>> {
    let (mut place_choices, mut total) = (Vec::new(), 0.0);
    for (share, places) in choices(host, state)?.into_iter().filter(|(share, _)| *share > 0.0) {
        let open: Vec<(PlaceChoice, f64)> =
            places.into_iter().filter_map(|place| choice(host, place, region)).collect();
        let all: f64 = open.iter().map(|(_, size)| size).sum();
        for (choice, size) in open {
            total += share * size / all;
            place_choices.push((total, choice));
        }
    }
    if place_choices.is_empty() {
        let radius = host.get::<Behaviours>().scripts.regions[region].radius;
        return Err(Error::Unreachable(format!(
            "no way leads to any of its places that is wide enough for a radius of {radius} m"
        )));
    }
    Ok(place_choices
        .into_iter()
        .map(|(sum, choice)| PlaceChoice { share: (sum / total) as f32, ..choice })
        .collect())
}

/// The choice of `place`, with no share yet, and its area. `None` if it or its queue cannot be reached.
fn choice(host: &mut Host, place: DestinationId, region: usize) -> Option<(PlaceChoice, f64)> {
    let (Region { radius, home }, venue) =
        (host.get::<Behaviours>().scripts.regions[region], venue_of(host, place));
    let Scene { terrain, routes, spots: spot_table, .. } = &mut host.scene;
    let behaviours = host.states.get_mut::<Behaviours>();
    let radius = roaming_radius(radius);
    let line = behaviours
        .venues
        .get(venue as usize)
        .map_or(&[][..], |it| &spot_table[it.first_spot as usize..][..it.line_length as usize]);
    if routes.reachable(terrain, home, line.to_vec(), radius).len() < line.len() {
        return None;
    }
    let object = host.setting.world.places.get(place.number()).filter(|it| it.is_object);
    let served = object.and_then(|it| it.capacity).zip(line.first().copied());
    let &mut (first_spot, spot_count, size) =
        behaviours.scripts.spots.entry((region, place)).or_insert_with(|| {
            // Well inside it, or else wherever a body fits.
            let shape = routes.destinations[place.number()].shape.clone();
            let tries = [(area::grown(&shape, -SPOT_INSET), radius + WALL_ROOM), (shape, radius)];
            let mut found = tries.iter().map(|(shape, clearance)| {
                let (spots, size) = spots(terrain, shape, SPOT_SPACING, *clearance);
                (routes.reachable(terrain, home, spots, radius), size)
            });
            let (mut spots, each) = found.find(|(spots, _)| !spots.is_empty()).unwrap_or_default();
            let size = each * spots.len() as f64;
            // At an object with a queue, visitors stand on the side where the queue is.
            if let Some((capacity, front)) = served {
                spots.sort_by(|a, b| a.distance(front).total_cmp(&b.distance(front)));
                spots.truncate(2 * capacity - 1);
            }
            (spot_table.append(&spots), spots.len() as u32, size)
        });
    let choice = PlaceChoice {
        destination: place.0,
        venue,
        first_spot,
        spot_count,
        ..PlaceChoice::default()
    };
    (spot_count > 0).then_some((choice, size))
}
