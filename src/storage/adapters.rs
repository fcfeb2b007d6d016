//! Stored forms of types from elsewhere: the ids, and adapters that a field names with `via`.

use geo::{LineString, MultiPolygon, Polygon};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::stored;
use crate::error::Result;
use crate::ids::{AgentId, GroupId};

/// Twice what an area may have when it is made, which leaves room for growing it.
const LARGEST_COORDINATE: f64 = 2e12;

/// Keeps polygons as plain lists of rings, whatever form `geo` gives them.
pub(crate) struct Rings<T>(pub T);

impl Serialize for Rings<&MultiPolygon> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let points = |ring: &LineString| ring.coords().map(|at| [at.x, at.y]).collect::<Vec<_>>();
        let rings = |polygon: &Polygon| {
            let rings = [polygon.exterior()].into_iter().chain(polygon.interiors());
            rings.map(points).collect::<Vec<_>>()
        };
        serializer.collect_seq(self.0.iter().map(rings))
    }
}

impl<'de> Deserialize<'de> for Rings<MultiPolygon> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let polygons = Vec::<Vec<Vec<[f64; 2]>>>::deserialize(deserializer)?;
        let mut coordinates = polygons.iter().flatten().flatten().flatten();
        if let Some(bad) = coordinates.find(|it| it.is_nan() || it.abs() > LARGEST_COORDINATE) {
            return Err(serde::de::Error::custom(format!("an area has the coordinate {bad:?}")));
        }
        let polygons = polygons.into_iter().filter_map(|rings| {
            let mut rings = rings.into_iter().map(LineString::from);
            Some(Polygon::new(rings.next()?, rings.collect()))
        });
        Ok(Self(polygons.collect()))
    }
}

/// Keeps "no change" apart from "a change to nothing", which nested options would not be.
#[cfg(feature = "scenario")]
pub(crate) struct Nested<T>(pub T);

#[cfg(feature = "scenario")]
impl<T: Serialize> Serialize for Nested<&Option<Option<T>>> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0)
    }
}

#[cfg(feature = "scenario")]
impl<'de, T: Deserialize<'de>> Deserialize<'de> for Nested<Option<Option<T>>> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(Vec::deserialize(deserializer)?.pop()))
    }
}

stored! { AgentId { serial: "serial", slot: "slot" } }

stored! { GroupId { serial: "serial", row: "row" } }
