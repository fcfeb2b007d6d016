//! Positions and areas, which a scenario writes in the `units` of its `[world]`.
//!
//! A key that is a [`Position`] or an [`AreaText`] takes those units as it is read, and gives only
//! metres. So no code that uses such a key can forget them.

use std::cell::Cell;

use glam::DVec2;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Area;
use crate::error::{Checked, Refusal, Result};
use crate::world::plan::units::Units;
use crate::world::plan::wkt;

thread_local! {
    /// The units of the file that this thread is reading, since serde's derived code passes no
    /// context down. At all other times, as when a snapshot is read, they are metres.
    static UNITS: Cell<Units> = const { Cell::new(Units::Metres) };
}

/// Calls `read`, in which every position and area that is deserialised is in `units`.
pub(crate) fn in_units<T>(units: Units, read: impl FnOnce() -> T) -> T {
    struct Restore(Units);
    impl Drop for Restore {
        fn drop(&mut self) {
            UNITS.set(self.0);
        }
    }
    let _restore = Restore(UNITS.replace(units));
    read()
}

/// A direction, a velocity, or an offset from a body. The `units` do not apply to it.
pub(crate) type Vector = [f64; 2];

/// A point of the plan, in metres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(transparent)]
pub(crate) struct Position([f64; 2]);

impl Position {
    pub fn new(written: [f64; 2], units: Units) -> Self {
        Self(written.map(|it| units.to_metres(it)))
    }
}

impl From<Position> for DVec2 {
    fn from(position: Position) -> Self {
        position.0.into()
    }
}

impl<'de> Deserialize<'de> for Position {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Deserialize::deserialize(deserializer).map(|written| Self::new(written, UNITS.get()))
    }
}

/// An area as WKT. Some keys also take the name of a destination.
#[derive(Clone, Debug)]
pub(crate) struct AreaText {
    text: String,
    units: Units,
}

impl AreaText {
    /// The text, to look up as a name or to quote.
    pub fn as_written(&self) -> &str {
        &self.text
    }

    /// The area, in metres.
    pub fn area(&self) -> Result<Area> {
        wkt::read(&self.text, self.units)?.united()
    }
}

/// One area, or a list of them.
#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "expected a name, or a list of names")]
pub(crate) enum AreaList {
    One(AreaText),
    Several(Vec<AreaText>),
}

impl AreaList {
    pub fn texts(&self) -> &[AreaText] {
        match self {
            Self::One(text) => std::slice::from_ref(text),
            Self::Several(texts) => texts,
        }
    }
}

/// The area that the key `key` gives as WKT.
pub(crate) fn area_of(key: &str, text: &AreaText) -> Checked<Area> {
    text.area().map_err(|error| Refusal::from(error).at_key(key))
}

impl<'de> Deserialize<'de> for AreaText {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(|text| Self { text, units: UNITS.get() })
    }
}

/// A snapshot holds it in metres.
impl Serialize for AreaText {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (self.units != Units::Metres).then(|| self.area()) {
            Some(Ok(area)) => serializer.serialize_str(&area.to_wkt()),
            _ => serializer.serialize_str(&self.text),
        }
    }
}
