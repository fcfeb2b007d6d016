//! The `[[spaces]]`, `[[objects]]` and `[[zones]]` of a scenario.

use serde::Deserialize;

use super::agents::refuse_keys;
use super::behaviours::ResistanceTable;
use super::geometry::{AreaText, Position, area_of};
use super::labels::Labels;
use super::values::NameList;
use crate::error::{Checked, Error, Explain, Missing, Refusal, refuse_key};
use crate::{Place, World};

/// The share of their speed that agents keep in a slow zone that gives no `pace`.
const DEFAULT_PACE: f64 = 0.5;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PlaceTable {
    pub name: String,
    area: AreaText,
    within: Option<String>,
    entrances: Option<Vec<[Position; 2]>>,
    provides: Option<NameList>,
    capacity: Option<usize>,
    queue: Option<Vec<Position>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ZoneTable {
    kind: ZoneKind,
    pub area: AreaText,
    pace: Option<f64>,
    least: Option<f64>,
    reach: Option<f64>,
    felt_by: Option<NameList>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
enum ZoneKind {
    Slow,
    Resistance,
    Unreachable,
}

impl PlaceTable {
    pub fn add(
        &self,
        kind: fn(crate::Area) -> Place,
        world: &mut World,
        labels: &mut Labels,
    ) -> Checked {
        labels.destinations.check_free(&self.name)?;
        let mut place = kind(area_of("area", &self.area)?);
        if let Some(name) = &self.within {
            let Some(space) = labels.destinations.find(name) else {
                let hint = labels.destinations.hint(name);
                let message = format!(
                    "it is within {name:?}, but no space with that name comes before it{hint}"
                );
                return Err(Refusal::unknown(Missing::Named, name, message).about(&["within"]));
            };
            place = place.within(space);
        }
        if self.entrances.as_ref().is_some_and(Vec::is_empty) {
            refuse_key!(
                "entrances",
                "is empty, so nobody could get in; leave it out for an open space"
            );
        }
        place = self
            .entrances
            .iter()
            .flatten()
            .fold(place, |place, &[start, end]| place.entrance(start, end));
        place = self.provides.iter().flat_map(NameList::names).fold(place, Place::provides);
        place = self.capacity.into_iter().fold(place, Place::capacity);
        place = self.queue.clone().into_iter().fold(place, Place::queue);
        place.check().about(&["queue"])?;
        place.walls().about(&["entrances"])?;
        labels.destinations.insert(&self.name, world.add_place(place).about(&["within"])?)
    }
}

impl ZoneTable {
    pub fn add(&self, world: &mut World, labels: &Labels) -> Checked {
        let (area, resists) = (area_of("area", &self.area)?, self.kind == ZoneKind::Resistance);
        let unused = [
            ("pace", self.pace.is_some() && self.kind != ZoneKind::Slow),
            ("least", self.least.is_some() && !resists),
            ("reach", self.reach.is_some() && !resists),
            ("felt_by", self.felt_by.is_some() && !resists),
        ];
        refuse_keys(&unused, "has no meaning for this kind of zone")?;
        match self.kind {
            ZoneKind::Slow => {
                let pace = self.pace.unwrap_or(DEFAULT_PACE);
                world.add_slow_ground(area, pace).map_err(|error| match error {
                    Error::Invalid(_) => Refusal::from(error).about(&["pace"]),
                    _ => error.into(),
                })
            }
            ZoneKind::Resistance => {
                let table = ResistanceTable {
                    least: self.least,
                    reach: self.reach,
                    felt_by: self.felt_by.clone(),
                };
                let resistance = table.resistance(labels)?;
                resistance.check()?;
                Ok(world.add_resistance(area, resistance)?)
            }
            ZoneKind::Unreachable => {
                world.add_obstacle(area);
                Ok(())
            }
        }
    }
}
