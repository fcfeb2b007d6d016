//! A counting sort by bucket and then by id, and the search for what is near a point.
//!
//! On a GPU this is `count`, `scan`, `scatter`, `order_by_id` and `search` in `shaders/grid/`.

use std::ops::Range;

use fearless_simd::prelude::*;
use glam::{IVec2, Vec2};
use rayon::prelude::*;

use super::cells::{Layer, bucket_of, cell_of};
use crate::backend::pass::cpu_stage::CHUNK;
use crate::common::constants::*;
use crate::common::geometry::FLOOR_RANGE;
use crate::common::lanes::{Integers, Lanes, Mask, Vectors, Words, bits_when};

/// Keeps rounding from cutting a body off the end of a row, in metres.
const CHORD_SLACK: f32 = 0.01;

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
            .map(|(number, (starts, part))| {
                part.sort((number * width) as u32, starts, buckets, &id_of)
            })
            .sum::<usize>();
        self.order.clear();
        for (starts, part) in self.starts[..bucket_count].chunks_mut(width).zip(&self.thread_parts)
        {
            starts.iter_mut().for_each(|start| *start += self.order.len() as u32);
            self.order.extend_from_slice(&part.order);
        }
        self.starts[bucket_count] = self.order.len() as u32;
        unordered as u32
    }

    /// Calls `visit` with runs of `order` that hold everything within `radius` of `centre`, each once.
    /// Stops after `MAX_VISITS` things, and says whether it had to.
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

    /// The same for a circle in each of the lanes that `search`, with rows trimmed to the circle, and with
    /// no limit. It gives `visit` the start and the length of one run in each lane.
    #[inline(always)]
    pub fn for_each_run_in_lanes<S: Simd>(
        &self,
        layer: Layer,
        search: Mask<S>,
        centre: Vectors<S>,
        radius: Lanes<S>,
        mut visit: impl FnMut(Words<S>, Integers<S>),
    ) {
        let (simd, per_metre) = (search.token(), 1.0 / layer.cell);
        // The outermost cells hold all that is beyond them.
        let edge = FLOOR_RANGE * layer.cell;
        let centre = Vectors { x: centre.x.clamp(-edge, edge), y: centre.y.clamp(-edge, edge) };
        let mut row = ((centre.y - radius) * per_metre).floor();
        let last_row = ((centre.y + radius) * per_metre).floor();
        while (search & row.simd_le(last_row)).any_true() {
            let rise =
                (((row + 0.5) * layer.cell - centre.y).abs() - 0.5 * layer.cell - CHORD_SLACK)
                    .max(0.0);
            let half_chord = (radius * radius - rise * rise).max(0.0).sqrt() + CHORD_SLACK;
            let low = ((centre.x - half_chord) * per_metre).floor().to_int::<Integers<S>>();
            let high = ((centre.x + half_chord) * per_metre).floor().to_int::<Integers<S>>();
            let row_start = row.to_int::<Integers<S>>().cast_unsigned() * layer.stride;
            let mut bucket = (row_start + low.cast_unsigned()) & (layer.count - 1);
            let mut buckets = (high - low + 1).cast_unsigned()
                & bits_when(search & row.simd_le(last_row), u32::MAX);
            // A row that wraps round the end of the table is two runs.
            loop {
                let end_bucket = (bucket + buckets).min(layer.count);
                let first = Words::from_fn(simd, |lane| self.starts[bucket[lane] as usize]);
                let end = Words::from_fn(simd, |lane| self.starts[end_bucket[lane] as usize]);
                visit(first, (end - first).cast_signed());
                (bucket, buckets) = (Words::splat(simd, 0), buckets - (end_bucket - bucket));
                if buckets.simd_eq(0).all_true() {
                    break;
                }
            }
            row += 1.0;
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;
    use crate::common::lanes::LANES;
    use crate::systems::grid::cells::bucket_at;

    const LAYER: Layer = Layer { cell: 1.0, count: 256, stride: 19 };

    /// Points on both sides of the origin, in more cells than there are buckets. Ids fall as numbers rise.
    fn sorted_points() -> (Vec<Vec2>, Buckets) {
        let points: Vec<_> =
            (0..600).map(|it| Vec2::from_angle(it as f32) * 0.02 * it as f32).collect();
        let keys: Vec<_> = points.iter().map(|&point| bucket_at(LAYER, point)).collect();
        let mut buckets = Buckets::default();
        buckets.sort(LAYER, &keys, |number| 600 - number as u32);
        (points, buckets)
    }

    #[test]
    fn things_are_ordered_by_bucket_and_then_by_id() {
        let (points, Buckets { order, .. }) = sorted_points();
        assert_eq!(order.len(), points.len());
        assert!(
            order.is_sorted_by_key(|&[id, number]| (bucket_at(LAYER, points[number as usize]), id))
        );
    }

    #[test]
    fn a_search_meets_everything_within_its_radius_exactly_once() {
        let (points, buckets) = sorted_points();
        for &centre in &points {
            let mut met = vec![0; points.len()];
            buckets.for_each_run(LAYER, centre, 2.5, |run| {
                buckets.order[run].iter().for_each(|&[_, number]| met[number as usize] += 1);
            });
            let is_right = |(point, times): (&Vec2, u32)| {
                times == 1 || (times == 0 && point.distance(centre) > 2.5)
            };
            assert!(points.iter().zip(met).all(is_right), "{centre}");
        }
    }

    #[test]
    fn a_search_in_lanes_meets_the_same_also_far_beyond_the_last_cell() {
        let (mut points, _) = sorted_points();
        points.extend([Vec2::splat(1e8), Vec2::new(-3e7, 5.0)].repeat(LANES / 2));
        let keys: Vec<_> = points.iter().map(|&point| bucket_at(LAYER, point)).collect();
        let mut buckets = Buckets::default();
        buckets.sort(LAYER, &keys, |number| number as u32);
        for centres in points.chunks(LANES) {
            let mut met = vec![[0; LANES]; points.len()];
            dispatch!(Level::new(), simd => {
                let (centres, radius) = (Vectors::from_fn(simd, |lane| centres[lane]), Lanes::splat(simd, 2.5));
                buckets.for_each_run_in_lanes(LAYER, Mask::splat(simd, true), centres, radius, |first, count| {
                    for lane in 0..LANES {
                        let run = &buckets.order[first[lane] as usize..][..count[lane] as usize];
                        run.iter().for_each(|&[_, number]| met[number as usize][lane] += 1);
                    }
                });
            });
            for (point, times) in points.iter().zip(met) {
                let is_right = |lane: usize| {
                    times[lane] == 1 || (times[lane] == 0 && point.distance(centres[lane]) > 2.5)
                };
                assert!((0..LANES).all(is_right), "{point}");
            }
        }
    }

    #[test]
    fn a_point_on_or_beside_a_boundary_is_in_the_cell_that_floor_gives() {
        for x in [-1000.5, -1.0, -0.5, -1e-9, 0.0, 0.5, 0.999_999_9, 1.0, 1.5, 2.5] {
            let point = Vec2::new(x, -x);
            assert_eq!(cell_of(LAYER, point), point.floor().as_ivec2());
        }
    }
}
