//! Keeps an array of records as its bytes, beside the names and the offsets of their fields.
//!
//! A field is read by its stored name, so records can lose and move fields without a new format
//! version. A file that lacks a field is refused. A field whose meaning changes needs a new name.

use std::ops::Range;

use serde_bytes::ByteBuf;

use super::stored;
use crate::error::Result;

/// The name under which the bytes between fields are stored.
const PADDING: &str = "padding";

/// The size of a record, and the stored name and the offset of each field.
pub(crate) struct Shape {
    size: usize,
    fields: Vec<(String, usize)>,
}

impl Shape {
    /// A field without a name is padding.
    pub fn new(size: usize, fields: impl Iterator<Item = (Option<&'static str>, usize)>) -> Self {
        Self {
            size,
            fields: fields.map(|(name, at)| (name.unwrap_or(PADDING).into(), at)).collect(),
        }
    }

    fn spans(&self) -> Vec<(&str, Range<usize>)> {
        let ends = self.fields.iter().skip(1).map(|field| field.1).chain([self.size]);
        self.fields
            .iter()
            .zip(ends)
            .map(|((name, start), end)| (name.as_str(), *start..end))
            .collect()
    }
}

pub(crate) struct Packed {
    size: usize,
    fields: Vec<(String, usize)>,
    bytes: ByteBuf,
}

stored! { Packed { size: "size", fields: "fields", bytes: "bytes" } }

impl Packed {
    pub fn new(Shape { size, fields }: Shape, bytes: &[u8]) -> Self {
        assert!(fields.iter().any(|it| it.0 != PADDING), "a stored record must name its fields");
        Self { size, fields, bytes: bytes.to_vec().into() }
    }

    /// The records, each with its fields where `shape` has them.
    pub fn unpack(self, shape: &Shape) -> Result<Vec<u8>, String> {
        let then = Shape { size: self.size, fields: self.fields };
        let stored = then.spans();
        if then.size < 4
            || !self.bytes.len().is_multiple_of(then.size)
            || stored.iter().any(|(_, span)| span.start > span.end || span.end > then.size)
        {
            return Err("an array does not fit the layout of its records".into());
        }
        let mut moves = Vec::new();
        for (name, to) in shape.spans().into_iter().filter(|it| it.0 != PADDING) {
            match stored.iter().find(|it| it.0 == name) {
                Some((_, from)) if from.len() == to.len() => moves.push((from.clone(), to)),
                Some(_) => return Err(format!("the field `{name}` has another size")),
                None => return Err(format!("missing field `{name}`")),
            }
        }
        let mut bytes = vec![0; self.bytes.len() / then.size * shape.size];
        for (new, old) in bytes.chunks_exact_mut(shape.size).zip(self.bytes.chunks_exact(then.size))
        {
            moves.iter().for_each(|(from, to)| new[to.clone()].copy_from_slice(&old[from.clone()]));
        }
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(names: &[&'static str]) -> Shape {
        Shape::new(4 * names.len(), names.iter().map(|&name| Some(name)).zip((0..).step_by(4)))
    }

    fn old_record() -> Packed {
        Packed::new(shape(&["gone", "id", "slot"]), bytemuck::cast_slice(&[9_u32, 7, 5]))
    }

    #[test]
    fn fields_are_read_by_name_wherever_they_were() {
        let bytes = old_record().unpack(&shape(&["slot", PADDING, "id"])).unwrap();
        assert_eq!(bytes, bytemuck::cast_slice::<_, u8>(&[5_u32, 0, 7]));
    }

    #[test]
    fn a_record_that_lacks_a_field_is_refused() {
        assert_eq!(
            old_record().unpack(&shape(&["id", "rank"])),
            Err("missing field `rank`".into())
        );
    }
}
