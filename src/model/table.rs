//! An array that the host writes and a back end mirrors.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Deref, Range};

#[cfg(feature = "snapshot")]
use crate::storage::packed;
use crate::storage::stored;

/// Changes are tracked by pages of this many items.
const PAGE: usize = 64;

/// A growing array that remembers which parts changed, so that an upload costs what changed.
#[derive(Clone, Debug)]
pub(crate) struct Table<T> {
    items: Vec<T>,
    changed_pages: BTreeSet<usize>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { items: Vec::new(), changed_pages: BTreeSet::new() }
    }
}

impl<T: Copy + Default> Table<T> {
    /// Writes `item` at `index`, growing the table to hold it.
    pub fn set(&mut self, index: u32, item: T) {
        let index = index as usize;
        if index >= self.items.len() {
            self.items.resize(index + 1, T::default());
        }
        self.items[index] = item;
        self.changed_pages.insert(index / PAGE);
    }

    /// Appends `items` and returns the index of the first.
    pub fn append(&mut self, items: &[T]) -> u32 {
        let first = self.items.len();
        self.items.extend_from_slice(items);
        self.changed_pages.extend(first / PAGE..self.items.len().div_ceil(PAGE));
        first as u32
    }

    /// Writes `items` from `first` on.
    pub fn set_all(&mut self, first: u32, items: &[T]) {
        let range = first as usize..first as usize + items.len();
        if !range.is_empty() {
            self.items.resize(self.items.len().max(range.end), T::default());
            self.changed_pages.extend(range.start / PAGE..range.end.div_ceil(PAGE));
            self.items[range].copy_from_slice(items);
        }
    }

    /// The ranges written since [`Self::forget_changes`], in order.
    #[cfg_attr(not(feature = "gpu"), allow(dead_code))]
    pub fn changes(&self) -> Vec<Range<usize>> {
        let mut ranges: Vec<Range<usize>> = Vec::new();
        for &page in &self.changed_pages {
            let end = ((page + 1) * PAGE).min(self.items.len());
            match ranges.last_mut() {
                Some(last) if last.end == page * PAGE => last.end = end,
                _ => ranges.push(page * PAGE..end),
            }
        }
        ranges
    }

    #[cfg(feature = "gpu")]
    pub fn has_changes(&self) -> bool {
        !self.changed_pages.is_empty()
    }

    pub fn forget_changes(&mut self) {
        self.changed_pages.clear();
    }
}

impl<T: Copy + Default> From<&[T]> for Table<T> {
    fn from(items: &[T]) -> Self {
        let mut table = Self::default();
        table.append(items);
        table
    }
}

#[cfg(feature = "snapshot")]
impl<T: packed::Item> serde::Serialize for Table<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        packed::serialize(&self.items, serializer)
    }
}

#[cfg(feature = "snapshot")]
impl<'de, T: packed::Item> serde::Deserialize<'de> for Table<T> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self { items: packed::deserialize(deserializer)?, changed_pages: BTreeSet::new() })
    }
}

impl<T> Deref for Table<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

/// Hands out blocks of an array, and takes them back.
#[derive(Clone, Debug, Default)]
pub(crate) struct Blocks {
    end: u32,
    free_by_size: BTreeMap<u32, Vec<u32>>,
}

stored! { Blocks { end: "end", free_by_size: "free_by_size" } }

impl Blocks {
    /// The first index of a block that holds `count` items.
    pub fn take(&mut self, count: u32) -> u32 {
        self.free_by_size.get_mut(&count).and_then(Vec::pop).unwrap_or_else(|| {
            self.end += count;
            self.end - count
        })
    }

    /// Returns a block that was taken for `count` items.
    pub fn give_back(&mut self, first: u32, count: u32) {
        if count > 0 {
            self.free_by_size.entry(count).or_default().push(first);
        }
    }

    /// Makes `block`, a first index and a size, hold `count` items. It may move.
    pub fn resize(&mut self, block: &mut (u32, u32), count: usize) {
        let size = if count == 0 { 0 } else { count.next_power_of_two() as u32 };
        if size != block.1 {
            self.give_back(block.0, block.1);
            *block = (self.take(size), size);
        }
    }

    /// The length that the array would need if blocks of these `sizes` were taken.
    pub fn end_after(&self, sizes: impl IntoIterator<Item = u32>) -> usize {
        let mut wanted = BTreeMap::<u32, usize>::new();
        sizes.into_iter().for_each(|size| *wanted.entry(size).or_default() += 1);
        let added = wanted.iter().map(|(size, count)| {
            *size as usize * count.saturating_sub(self.free_by_size.get(size).map_or(0, Vec::len))
        });
        self.end as usize + added.sum::<usize>()
    }

    /// The length that the array needs.
    pub fn end(&self) -> u32 {
        self.end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_cover_only_the_written_pages() {
        let mut table = Table::from(&[0_u32; 1000][..]);
        table.forget_changes();
        for index in [3, 70, 999] {
            table.set(index, 1);
        }
        assert_eq!(table.changes(), [0..128, 960..1000]);
    }

    #[test]
    fn a_returned_block_is_used_again() {
        let mut blocks = Blocks::default();
        let first = blocks.take(3);
        blocks.take(2);
        blocks.give_back(first, 3);
        assert_eq!((blocks.take(3), blocks.end()), (first, 5));
    }
}
