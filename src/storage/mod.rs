//! How things are kept in files: whole or not at all, and so that a later release can read them.

pub(crate) mod container;
pub(crate) mod packed;
mod replacement;

pub(crate) use self::replacement::Replacement;

/// Keeps polygons as plain lists of rings.
pub(crate) mod rings {
    use geo::{LineString, MultiPolygon, Polygon};
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(
        shape: &MultiPolygon,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        let points = |ring: &LineString| ring.coords().map(|at| [at.x, at.y]).collect::<Vec<_>>();
        let rings = |polygon: &Polygon| {
            [polygon.exterior()]
                .into_iter()
                .chain(polygon.interiors())
                .map(points)
                .collect::<Vec<_>>()
        };
        serializer.collect_seq(shape.0.iter().map(rings))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<MultiPolygon, D::Error> {
        let polygons =
            Vec::<Vec<Vec<[f64; 2]>>>::deserialize(deserializer)?.into_iter().filter_map(|rings| {
                let mut rings = rings.into_iter().map(LineString::from);
                Some(Polygon::new(rings.next()?, rings.collect()))
            });
        Ok(polygons.collect())
    }
}

/// Keeps "no change" apart from "a change to nothing", which nested options would not be.
#[cfg(feature = "scenario")]
pub(crate) mod change {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<T: Serialize, S: Serializer>(
        change: &Option<Option<T>>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(change)
    }

    pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Option<Option<T>>, D::Error> {
        Ok(Vec::deserialize(deserializer)?.pop())
    }
}

/// Whether a scene has something, if its snapshot does not say.
pub(crate) fn perhaps() -> bool {
    true
}
