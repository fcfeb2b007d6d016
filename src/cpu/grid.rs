//! The grid pass: a counting sort of the agents by the bucket of their cell, and then by id.
//!
//! Cell (x, y) has bucket x + y * stride, wrapped. The cells of a row are then one run of the
//! sorted array, and a search reads a few runs instead of many cells. Proxies are sorted with the
//! agents into buckets of their own, so that none can take the place of a body in a search.

use std::ops::Range;

use glam::{IVec2, Vec2};
use rayon::prelude::*;

use super::shades::shade_of;
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Body, Globals, Mind, ProxyState, Shade, State};

/// Lanes that a vector load may read beyond the last body.
const PADDING: usize = 8;

#[derive(Debug, Default)]
pub(super) struct Grid {
    /// Bucket b holds `bodies[starts[b]..starts[b + 1]]`.
    starts: Vec<u32>,
    pub bodies: Vec<Body>,
    pub minds: Vec<Mind>,
    /// The proxies. Their buckets count on from the last body.
    pub shades: Vec<Shade>,
    /// The bodies' coordinates for searches. Those who wait to enter are `FAR` away in these.
    pub xs: Vec<f32>,
    pub ys: Vec<f32>,
    /// By slot: its index in `bodies`, or `NONE`.
    pub places: Vec<u32>,
    /// The id and the slot of each body.
    order: Vec<[u32; 2]>,
    shares: Vec<Share>,
}

/// One thread's part of the sort.
#[derive(Debug, Default)]
struct Share {
    /// The bucket and the number of each entry that is in its range.
    entries: Vec<[u32; 2]>,
    order: Vec<[u32; 2]>,
}

impl Share {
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

/// The cells of the agents, or the larger ones of the proxies, and their buckets.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    cell: f32,
    first: u32,
    count: u32,
    stride: u32,
}

impl Layer {
    #[inline(always)]
    fn of_agents(globals: &Globals) -> Self {
        let &Globals { cell, bucket_count: count, row_stride: stride, .. } = globals;
        Self { cell, first: 0, count, stride }
    }

    #[inline(always)]
    pub fn of_proxies(globals: &Globals) -> Self {
        let (count, stride) = (globals.proxy_buckets, globals.proxy_stride);
        Self { cell: PROXY_CELL, first: globals.bucket_count, count, stride }
    }
}

#[inline(always)]
fn cell_of(layer: Layer, point: Vec2) -> IVec2 {
    // Adding 1.5 * 2^23 leaves the nearest whole number in the low bits. That is several times as
    // fast as `floor` and a cast, which must allow for processors without SSE 4.1 and for overflow.
    const SHIFT: f32 = 12_582_912.0;
    let floor = |value: f32| {
        let shifted = value.clamp(-4e6, 4e6) + SHIFT;
        shifted.to_bits() as i32 - SHIFT.to_bits() as i32 - i32::from(shifted - SHIFT > value)
    };
    IVec2::new(floor(point.x / layer.cell), floor(point.y / layer.cell))
}

/// Counted from the layer's first.
#[inline(always)]
fn bucket_of(layer: Layer, cell: IVec2) -> u32 {
    (cell.y as u32).wrapping_mul(layer.stride).wrapping_add(cell.x as u32) & (layer.count - 1)
}

#[inline(always)]
fn bucket_at(layer: Layer, point: Vec2) -> u32 {
    layer.first + bucket_of(layer, cell_of(layer, point))
}

fn body_of(state: &State) -> Body {
    Body {
        position: state.position,
        velocity: state.velocity,
        intent: state.intent,
        radius: state.radius,
        rank: if state.flags & UNYIELDING != 0 { -FAR } else { state.rank.min(state.lent_rank) },
        flags: state.flags & BODY_FLAGS | ((state.impatience * 65535.0) as u32) << 16,
    }
}

impl Grid {
    /// Sorts the agents and the proxies, and returns how many are in buckets too full for the GPU
    /// to order.
    pub fn sort(
        &mut self,
        Context { scene, globals, .. }: Context,
        states: &[State],
        proxies: &[ProxyState],
    ) -> u32 {
        // Until the bodies are placed, `places` holds each slot's bucket, and then each proxy's.
        let buckets = states.par_iter().with_min_len(16 * CHUNK).map(|state| {
            match state.flags & (PRESENT | DUE) {
                0 => NONE,
                _ => bucket_at(Layer::of_agents(globals), state.position),
            }
        });
        buckets.collect_into_vec(&mut self.places);
        self.places.extend(proxies.iter().map(|proxy| match proxy.radius {
            0.0 => NONE,
            _ => bucket_at(Layer::of_proxies(globals), proxy.position),
        }));
        let id_of = |entry: usize| match entry.checked_sub(states.len()) {
            None => scene.profiles[entry].id,
            Some(proxy) => proxies[proxy].serial,
        };
        let unordered =
            self.order_by_bucket((globals.bucket_count + globals.proxy_buckets) as usize, id_of);
        let sorted_proxies =
            self.order.drain(self.starts[globals.bucket_count as usize] as usize..);
        let numbers = sorted_proxies.map(|[_, entry]| entry as usize - states.len());
        self.shades.clear();
        self.shades.extend(numbers.map(|it| shade_of(&scene.proxy_rules[it], &proxies[it])));
        self.gather(states);
        unordered as u32
    }

    /// Fills `starts` and `order` from the buckets in `places`. Each thread takes a range of buckets.
    fn order_by_bucket(
        &mut self,
        bucket_count: usize,
        id_of: impl Fn(usize) -> u32 + Sync,
    ) -> usize {
        let threads =
            (self.places.len() / (16 * CHUNK)).clamp(1, rayon::current_num_threads().min(8));
        let width = bucket_count.div_ceil(threads);
        self.starts.resize(bucket_count + 1, 0);
        self.shares.resize_with(threads, Share::default);
        let each =
            self.starts[..bucket_count].par_chunks_mut(width).zip(&mut self.shares).enumerate();
        let unordered = each
            .map(|(number, (starts, share))| {
                share.sort((number * width) as u32, starts, &self.places, &id_of)
            })
            .sum();
        self.order.clear();
        for (starts, share) in self.starts[..bucket_count].chunks_mut(width).zip(&self.shares) {
            starts.iter_mut().for_each(|start| *start += self.order.len() as u32);
            self.order.extend_from_slice(&share.order);
        }
        self.starts[bucket_count] = self.order.len() as u32;
        unordered
    }

    fn gather(&mut self, states: &[State]) {
        let slots = self.order.par_iter().with_min_len(4 * CHUNK);
        let gather = |&[_, slot]: &[u32; 2]| {
            let state = &states[slot as usize];
            (
                body_of(state),
                Mind { desired: state.desired, search_radius: state.search_radius, slot },
            )
        };
        slots.map(gather).unzip_into_vecs(&mut self.bodies, &mut self.minds);
        self.xs.resize(self.bodies.len() + PADDING, FAR);
        self.ys.resize(self.bodies.len() + PADDING, FAR);
        let points =
            self.xs.par_iter_mut().zip(&mut self.ys).zip(&self.bodies).with_min_len(16 * CHUNK);
        points.for_each(|((x, y), body)| {
            (*x, *y) =
                (if body.flags & PRESENT != 0 { body.position.x } else { FAR }, body.position.y);
        });
        for (index, &[_, slot]) in (0..).zip(&self.order) {
            self.places[slot as usize] = index;
        }
    }

    /// Calls `visit` with runs of `bodies` that hold everyone within `radius` of `centre`, each once.
    /// Stops after `MAX_VISITS` bodies, and says whether it had to. Unlike the GPU it does not trim
    /// rows to the circle: eight bodies cost as much as one here.
    #[inline(always)]
    pub fn for_each_run(
        &self,
        globals: &Globals,
        centre: Vec2,
        radius: f32,
        visit: impl FnMut(Range<usize>),
    ) -> bool {
        self.for_each_run_in(Layer::of_agents(globals), centre, radius, visit)
    }

    #[inline(always)]
    pub fn for_each_run_in(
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
                    self.starts[(layer.first + bucket) as usize] as usize,
                    self.starts[(layer.first + end_bucket) as usize] as usize,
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
