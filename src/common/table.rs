//! An array that the host writes and a back end mirrors.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Deref, Range};

use super::layout::Element;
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
}

impl<T: Copy + Default> From<&[T]> for Table<T> {
    fn from(items: &[T]) -> Self {
        let mut table = Self::default();
        table.append(items);
        table
    }
}

/// A table of any element, as a GPU copies it.
#[cfg_attr(not(feature = "gpu"), allow(dead_code))]
pub(crate) trait Mirrored {
    fn bytes(&self) -> &[u8];

    fn has_changes(&self) -> bool;

    /// The ranges of bytes that were written since the last call, in order.
    fn take_changes(&mut self) -> Vec<Range<usize>>;
}

impl<T: Element> Mirrored for Table<T> {
    fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.items)
    }

    fn has_changes(&self) -> bool {
        !self.changed_pages.is_empty()
    }

    fn take_changes(&mut self) -> Vec<Range<usize>> {
        let (page_size, mut ranges) = (PAGE * size_of::<T>(), Vec::<Range<usize>>::new());
        for page in std::mem::take(&mut self.changed_pages) {
            let (start, end) = (page * page_size, ((page + 1) * page_size).min(self.bytes().len()));
            match ranges.last_mut() {
                Some(last) if last.end == start => last.end = end,
                _ => ranges.push(start..end),
            }
        }
        ranges
    }
}

#[cfg(feature = "snapshot")]
impl<T: Element> serde::Serialize for Table<T> {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        crate::storage::packed::Packed::new(T::LAYOUT.stored(), self.bytes()).serialize(serializer)
    }
}

#[cfg(feature = "snapshot")]
impl<'de, T: Element> serde::Deserialize<'de> for Table<T> {
    fn deserialize<D: serde::Deserializer<'de>>(
        deserializer: D,
    ) -> std::result::Result<Self, D::Error> {
        let packed = crate::storage::packed::Packed::deserialize(deserializer)?;
        let bytes = packed.unpack(&T::LAYOUT.stored()).map_err(serde::de::Error::custom)?;
        T::LAYOUT.check_numbers(&bytes).map_err(serde::de::Error::custom)?;
        Ok(Self {
            items: super::layout::elements_in(&bytes).collect(),
            changed_pages: BTreeSet::new(),
        })
    }
}

impl<T> Deref for Table<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

/// Hands out ranges of an array, and takes them back.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ranges {
    end: u32,
    free_by_size: BTreeMap<u32, Vec<u32>>,
}

stored! { Ranges { end: "end", free_by_size: "free_by_size" } }

impl Ranges {
    /// The first index of a range that holds `count` items.
    pub fn take(&mut self, count: u32) -> u32 {
        self.free_by_size.get_mut(&count).and_then(Vec::pop).unwrap_or_else(|| {
            self.end += count;
            self.end - count
        })
    }

    /// Returns a range that was taken for `count` items.
    pub fn give_back(&mut self, first: u32, count: u32) {
        if count > 0 {
            self.free_by_size.entry(count).or_default().push(first);
        }
    }

    /// Makes `range`, a first index and a size, hold `count` items. It may move.
    pub fn resize(&mut self, range: &mut (u32, u32), count: usize) {
        let size = if count == 0 { 0 } else { count.next_power_of_two() as u32 };
        if size != range.1 {
            self.give_back(range.0, range.1);
            *range = (self.take(size), size);
        }
    }

    /// The length that the array would need if ranges of these `sizes` were taken.
    pub fn end_after(&self, sizes: impl IntoIterator<Item = u32>) -> usize {
        let mut wanted = BTreeMap::<u32, usize>::new();
        sizes.into_iter().for_each(|size| *wanted.entry(size).or_default() += 1);
        let added = wanted.iter().map(|(size, count)| {
            *size as usize * count.saturating_sub(self.free_by_size.get(size).map_or(0, Vec::len))
        });
        self.end as usize + added.sum::<usize>()
    }

    /// Refuses ranges that overlap or pass the end, among the free ones and those that are `taken`.
    /// The array has `length` items, and at most the unwritten half of its last range lies beyond.
    #[cfg(feature = "snapshot")]
    pub fn check(
        &self,
        taken: impl Iterator<Item = (u32, u32)>,
        length: usize,
    ) -> crate::error::Checked {
        use crate::storage::checks::require;

        let end = self.end;
        require!(end as usize <= 2 * length, "end is {end}, but the array has {length} items");
        let free = self.free_by_size.iter();
        let free = free.flat_map(|(&size, firsts)| firsts.iter().map(move |&first| (first, size)));
        let mut ranges: Vec<(u32, u32)> = taken.chain(free).collect();
        ranges.sort_unstable();
        let mut reached = 0;
        for (first, size) in ranges {
            require!(first <= end && size <= end - first, "the range at {first} passes the end");
            if size > 0 {
                require!(first >= reached, "the range at {first} overlaps another");
                reached = first + size;
            }
        }
        Ok(())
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
        table.take_changes();
        for index in [3, 70, 999] {
            table.set(index, 1);
        }
        assert_eq!(table.take_changes(), [0..4 * 128, 4 * 960..4 * 1000]);
    }

    #[test]
    fn a_returned_range_is_used_again() {
        let mut ranges = Ranges::default();
        let first = ranges.take(3);
        ranges.take(2);
        ranges.give_back(first, 3);
        assert_eq!((ranges.take(3), ranges.end()), (first, 5));
    }
}
