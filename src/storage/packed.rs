//! Keeps an array of records as its bytes, beside the names and the offsets of their fields.
//!
//! A field is read by its stored name, so records can lose and move fields without a new format
//! version. A file that lacks a field is refused. A field whose meaning changes needs a new name.

use std::ops::Range;

use bytemuck::Pod;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// What such an array holds.
pub(crate) trait Item: Pod {
    /// The name and the offset of each field, in order.
    fn fields() -> Vec<(&'static str, usize)> {
        vec![("value", 0)]
    }
}

impl Item for u32 {}
impl Item for glam::Vec2 {}

#[derive(Serialize, Deserialize)]
struct Packed {
    size: usize,
    fields: Vec<(String, usize)>,
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
}

fn layout<T: Item>() -> Vec<(String, usize)> {
    T::fields().into_iter().map(|(name, offset)| (name.into(), offset)).collect()
}

pub(crate) fn serialize<T: Item, S: Serializer>(
    items: &[T],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    Packed {
        size: size_of::<T>(),
        fields: layout::<T>(),
        bytes: bytemuck::cast_slice(items).into(),
    }
    .serialize(serializer)
}

fn spans(fields: &[(String, usize)], size: usize) -> Vec<(&str, Range<usize>)> {
    let ends = fields.iter().skip(1).map(|field| field.1).chain([size]);
    fields.iter().zip(ends).map(|((name, start), end)| (name.as_str(), *start..end)).collect()
}

impl Packed {
    /// Where each field of a present record comes from, and where it goes.
    fn moves(
        &self,
        fields: &[(String, usize)],
        size: usize,
    ) -> Result<Vec<[Range<usize>; 2]>, String> {
        let stored = spans(&self.fields, self.size);
        if self.size < 4
            || !self.bytes.len().is_multiple_of(self.size)
            || stored.iter().any(|(_, span)| span.start > span.end)
        {
            return Err("an array does not fit the layout of its records".into());
        }
        let mut moves = Vec::new();
        for (name, to) in spans(fields, size).into_iter().filter(|it| !it.0.ends_with("padding")) {
            match stored.iter().find(|it| it.0 == name) {
                Some((_, from)) if from.len() == to.len() => moves.push([from.clone(), to]),
                Some(_) => return Err(format!("the field {name} has another size")),
                None => return Err(format!("missing field `{name}`")),
            }
        }
        Ok(moves)
    }
}

pub(crate) fn deserialize<'de, T: Item, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    let packed = Packed::deserialize(deserializer)?;
    let moves = packed.moves(&layout::<T>(), size_of::<T>()).map_err(D::Error::custom)?;
    let unpack = |record: &[u8]| {
        let mut item = T::zeroed();
        for [from, to] in &moves {
            bytemuck::bytes_of_mut(&mut item)[to.clone()].copy_from_slice(&record[from.clone()]);
        }
        item
    };
    Ok(packed.bytes.chunks_exact(packed.size).map(unpack).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::layout::Tie;
    use crate::model::table::Table;

    #[test]
    fn fields_are_read_by_name_wherever_they_were() {
        let read = |names: &[&str]| {
            let fields = names.iter().map(|it| it.to_string()).zip((0..).step_by(4)).collect();
            let bytes = bytemuck::cast_slice(&[9_u32, 7, 5, 0, 0]).into();
            let old = ciborium::Value::serialized(&Packed { size: 20, fields, bytes }).unwrap();
            old.deserialized::<Table<Tie>>()
        };
        let ties = read(&["gone", "id", "slot", "shape", "influence"]).unwrap();
        assert_eq!(*ties, [Tie { slot: 5, id: 7, ..Tie::default() }]);
        assert!(read(&["gone", "id", "slot", "shape", "weight"]).is_err());
    }
}
