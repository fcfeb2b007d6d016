//! An array that the host writes and a back end mirrors.

use std::collections::BTreeMap;
use std::ops::{Deref, Range};

use super::layout::Element;
use crate::storage::stored;

/// Changes are tracked by pages of this many items.
const PAGE: usize = 64;

/// A growing array that remembers which parts changed, so that an upload costs what changed.
#[derive(Clone, Debug)]
pub(crate) struct Table<T> {
    items: Vec<T>,
    changed_pages: PageSet,
}

/// A set of page numbers, as one bit for each.
#[derive(Clone, Debug, Default)]
struct PageSet {
    words: Vec<u64>,
    /// The words that are not 0, so that emptying the set costs what it holds.
    filled: Vec<usize>,
}

impl PageSet {
    #[inline]
    fn insert(&mut self, page: usize) {
        if page / 64 >= self.words.len() {
            self.words.resize(page / 64 + 1, 0);
        }
        let word = &mut self.words[page / 64];
        if *word == 0 {
            self.filled.push(page / 64);
        }
        *word |= 1 << (page % 64);
    }

    fn extend(&mut self, pages: Range<usize>) {
        pages.for_each(|page| self.insert(page));
    }

    /// Empties it, and returns its pages in order.
    fn take(&mut self) -> Vec<usize> {
        self.filled.sort_unstable();
        let pages = self.filled.drain(..).flat_map(|index| {
            let word = std::mem::take(&mut self.words[index]);
            (0..64).filter(move |bit| word >> bit & 1 != 0).map(move |bit| 64 * index + bit)
        });
        pages.collect()
    }
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { items: Vec::new(), changed_pages: PageSet::default() }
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

    /// Appends `count` copies of `item`, and returns the index of the first, and all of them to fill in.
    pub fn append_copies(&mut self, item: T, count: usize) -> (u32, &mut [T]) {
        let first = self.items.len();
        self.items.resize(first + count, item);
        self.changed_pages.extend(first / PAGE..self.items.len().div_ceil(PAGE));
        (first as u32, &mut self.items[first..])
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
        items.to_vec().into()
    }
}

impl<T> From<Vec<T>> for Table<T> {
    fn from(items: Vec<T>) -> Self {
        let mut changed_pages = PageSet::default();
        changed_pages.extend(0..items.len().div_ceil(PAGE));
        Self { items, changed_pages }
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
        !self.changed_pages.filled.is_empty()
    }

    fn take_changes(&mut self) -> Vec<Range<usize>> {
        let (page_size, mut ranges) = (PAGE * size_of::<T>(), Vec::<Range<usize>>::new());
        for page in self.changed_pages.take() {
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
            changed_pages: PageSet::default(),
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
    fn changes_come_in_order_and_once() {
        let mut table = Table::<u32>::default();
        table.append_copies(7, 10_000);
        assert_eq!(table.take_changes().first(), Some(&(0..4 * 10_000)));
        for index in [9_000, 4_096, 4_095, 9_001] {
            table.set(index, 1);
        }
        assert_eq!(table.take_changes(), [4 * 4_032..4 * 4_160, 4 * 8_960..4 * 9_024]);
        assert!(!table.has_changes() && table.take_changes().is_empty());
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
