//! The places that a state chooses among, and the spots in them.

use crate::error::{Checked, Error, Missing, Refusal, Result};
use crate::model::behaviour::{Aim, State};
use crate::model::constants::*;
use crate::model::ids::DestinationId;
use crate::model::layout::Offer;
use crate::simulation::Host;
use crate::world::routes::roaming_radius;
use crate::world::{area, spots::spots};

use super::Range;

/// About how far apart the spots of a place are, and how far inside it, in metres.
const SPOT_SPACING: f64 = 0.7;
const SPOT_INSET: f64 = 0.6;

impl Host {
    /// The places that `state` chooses among: sets of them, each with its share.
    pub(in crate::simulation) fn choices(
        &self,
        state: &State,
    ) -> Checked<Vec<(f64, Vec<DestinationId>)>> {
        match &state.aim {
            Aim::Visit(places) => {
                self.check_destinations(places)?;
                Ok(places.iter().map(|&place| (1.0, vec![place])).collect())
            }
            Aim::Seek(interests) => interests
                .iter()
                .map(|(name, share)| {
                    let providers =
                        (0..).map(DestinationId).zip(&self.world.places).filter(|(id, place)| {
                            place.resources.contains(name)
                                && state.space.is_none_or(|space| self.world.is_within(*id, space))
                        });
                    match providers.map(|(id, _)| id).collect::<Vec<_>>() {
                        none if none.is_empty() && state.space.is_some() => Err(Refusal::unknown(
                            Missing::Resource,
                            name,
                            format!("no place in its space provides {name:?}"),
                        )),
                        none if none.is_empty() => {
                            let known = self
                                .world
                                .places
                                .iter()
                                .flat_map(|it| &it.resources)
                                .map(String::as_str);
                            let known: std::collections::BTreeSet<&str> = known.collect();
                            let hint = crate::error::hint(name, known.iter().copied());
                            Err(Refusal::unknown(
                                Missing::Resource,
                                name,
                                format!("no place provides {name:?}{hint}"),
                            ))
                        }
                        providers => Ok((*share, providers)),
                    }
                })
                .collect(),
            _ => Ok(Vec::new()),
        }
    }

    pub(super) fn offers(&mut self, state: &State, range: usize) -> Result<Vec<Offer>> {
        let (mut offers, mut total) = (Vec::new(), 0.0);
        for (share, places) in self.choices(state)?.into_iter().filter(|(share, _)| *share > 0.0) {
            let open: Vec<(Offer, f64)> =
                places.into_iter().filter_map(|place| self.offer(place, range)).collect();
            let all: f64 = open.iter().map(|(_, size)| size).sum();
            for (offer, size) in open {
                total += share * size / all;
                offers.push((total, offer));
            }
        }
        if offers.is_empty() {
            let radius = self.scripts.ranges[range].radius;
            return Err(Error::Unreachable(format!(
                "no way leads to any of its places that is wide enough for a radius of {radius} m"
            )));
        }
        Ok(offers
            .into_iter()
            .map(|(sum, offer)| Offer { share: (sum / total) as f32, ..offer })
            .collect())
    }

    /// `place` without its share, and its size, if it and its queue can be got to.
    fn offer(&mut self, place: DestinationId, range: usize) -> Option<(Offer, f64)> {
        let (Range { radius, home }, venue) = (self.scripts.ranges[range], self.venue_of(place));
        let (terrain, routes, lore) =
            (&self.scene.terrain, &mut self.scene.routes, &mut self.scene.lore);
        let radius = roaming_radius(radius);
        let line = lore
            .venues
            .get(venue as usize)
            .map_or(&[][..], |it| &lore.spots[it.first_spot as usize..][..it.line_length as usize]);
        if routes.reachable(terrain, home, line.to_vec(), radius).len() < line.len() {
            return None;
        }
        let served = self
            .world
            .places
            .get(place.number())
            .filter(|it| it.is_object)
            .and_then(|it| it.capacity)
            .zip(line.first().copied());
        let &mut (first_spot, spot_count, size) =
            self.scripts.spots.entry((range, place)).or_insert_with(|| {
                // Well inside it, or else wherever a body fits.
                let shape = routes.destinations[place.number()].shape.clone();
                let tries =
                    [(area::grown(&shape, -SPOT_INSET), radius + WALL_ROOM), (shape, radius)];
                let mut found = tries.iter().map(|(shape, clearance)| {
                    let (spots, size) = spots(terrain, shape, SPOT_SPACING, *clearance);
                    (routes.reachable(terrain, home, spots, radius), size)
                });
                let (mut spots, each) =
                    found.find(|(spots, _)| !spots.is_empty()).unwrap_or_default();
                let size = each * spots.len() as f64;
                // At an object with a queue, visitors stand on the side of that.
                if let Some((capacity, front)) = served {
                    spots.sort_by(|a, b| a.distance(front).total_cmp(&b.distance(front)));
                    spots.truncate(2 * capacity - 1);
                }
                (lore.spots.append(&spots), spots.len() as u32, size)
            });
        let offer =
            Offer { destination: place.0, venue, first_spot, spot_count, ..Offer::default() };
        (spot_count > 0).then_some((offer, size))
    }
}
