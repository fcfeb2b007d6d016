//! A counting sort by bucket and then by id, and the search for what is near a point.
//!
//! On a GPU this is `count`, `scan`, `scatter`, `order_by_id` and `search` in `shaders/grid/`.

use std::ops::Range;

use glam::{IVec2, Vec2};
use rayon::prelude::*;

use super::cells::{Layer, bucket_of, cell_of};
use crate::backend::pass::cpu_stage::CHUNK;
use crate::common::constants::*;

/// The things of one layer of the grid, in the order of their buckets.
#[derive(Debug, Default)]
pub(crate) struct Buckets {
    /// Bucket b holds `order[starts[b]..starts[b + 1]]`.
    starts: Vec<u32>,
    /// The id and the number of each thing.
    pub order: Vec<[u32; 2]>,
    thread_parts: Vec<ThreadPart>,
}

/// One thread's part of the sort.
#[derive(Debug, Default)]
struct ThreadPart {
    /// The bucket and the number of each entry that is in its range.
    entries: Vec<[u32; 2]>,
    order: Vec<[u32; 2]>,
}

impl ThreadPart {
    /// Sorts the entries whose `buckets` are among those that `starts` is for, from `first` on.
    /// Returns how many are in buckets that are too full.
    fn sort(
        &mut self,
        first: u32,
        starts: &mut [u32],
        buckets: &[u32],
        id_of: &impl Fn(usize) -> u32,
    ) -> usize {
        self.entries.resize(buckets.len(), [0; 2]);
        let mut count = 0;
        // Without a branch, which would be taken at random.
        for (entry, bucket) in (0..).zip(buckets.iter().map(|it| it.wrapping_sub(first))) {
            self.entries[count] = [bucket, entry];
            count += usize::from((bucket as usize) < starts.len());
        }
        starts.fill(0);
        self.entries[..count].iter().for_each(|&[bucket, _]| starts[bucket as usize] += 1);
        let (mut total, mut unordered) = (0, 0);
        for start in starts.iter_mut() {
            unordered += if *start > MAX_VISITS { *start as usize } else { 0 };
            total += *start;
            *start = total;
        }
        self.order.resize(count, [0; 2]);
        for &[bucket, entry] in self.entries[..count].iter().rev() {
            starts[bucket as usize] -= 1;
            self.order[starts[bucket as usize] as usize] = [id_of(entry as usize), entry];
        }
        let ends = starts[1..].iter().chain([&total]);
        for (&start, &end) in starts.iter().zip(ends).filter(|&(start, end)| end - start > 1) {
            self.order[start as usize..end as usize].sort_unstable_by_key(|&[id, _]| id);
        }
        unordered
    }
}

impl Buckets {
    /// Sorts things by their `buckets`, and leaves out those with `NONE`. Each thread takes a range of
    /// buckets. Returns how many things are in buckets too full for a GPU to order.
    pub fn sort(
        &mut self,
        layer: Layer,
        buckets: &[u32],
        id_of: impl Fn(usize) -> u32 + Sync,
    ) -> u32 {
        let bucket_count = layer.count as usize;
        let threads = (buckets.len() / (16 * CHUNK)).clamp(1, rayon::current_num_threads().min(8));
        let width = bucket_count.div_ceil(threads);
        self.starts.resize(bucket_count + 1, 0);
        self.thread_parts.resize_with(threads, ThreadPart::default);
        let each = self.starts[..bucket_count]
            .par_chunks_mut(width)
            .zip(&mut self.thread_parts)
            .enumerate();
        let unordered = each
            .map(|(number, (starts, share))| {
                share.sort((number * width) as u32, starts, buckets, &id_of)
            })
            .sum::<usize>();
        self.order.clear();
        for (starts, share) in self.starts[..bucket_count].chunks_mut(width).zip(&self.thread_parts)
        {
            starts.iter_mut().for_each(|start| *start += self.order.len() as u32);
            self.order.extend_from_slice(&share.order);
        }
        self.starts[bucket_count] = self.order.len() as u32;
        unordered as u32
    }

    /// Calls `visit` with runs of `order` that hold everything within `radius` of `centre`, each once.
    /// Stops after `MAX_VISITS` things, and says whether it had to. Unlike the GPU it does not trim
    /// rows to the circle: eight bodies cost as much as one here.
    #[inline(always)]
    pub fn for_each_run(
        &self,
        layer: Layer,
        centre: Vec2,
        radius: f32,
        mut visit: impl FnMut(Range<usize>),
    ) -> bool {
        let (low, high) = (cell_of(layer, centre - radius), cell_of(layer, centre + radius));
        let mut budget = MAX_VISITS as usize;
        let mut crowded = false;
        for row in low.y..=high.y {
            let (mut bucket, mut buckets) =
                (bucket_of(layer, IVec2::new(low.x, row)), (high.x - low.x + 1) as u32);
            // A row that wraps round the end of the table is two runs.
            while buckets > 0 {
                let end_bucket = (bucket + buckets).min(layer.count);
                let (first, end) = (
                    self.starts[bucket as usize] as usize,
                    self.starts[end_bucket as usize] as usize,
                );
                let count = (end - first).min(budget);
                (budget, crowded) = (budget - count, crowded || count < end - first);
                visit(first..first + count);
                (bucket, buckets) = (0, buckets - (end_bucket - bucket));
            }
        }
        crowded
    }
}
