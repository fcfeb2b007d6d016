//! The grid pass: a counting sort of the agents by the bucket of their cell, and then by id.
//!
//! Cell (x, y) has bucket x + y * stride, wrapped. The cells of a row are then one run of the
//! sorted array, and a search reads a few runs instead of many cells.

use std::ops::Range;

use glam::{IVec2, Vec2};
use rayon::prelude::*;

use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Body, Globals, Mind, State};

/// Lanes that a vector load may read beyond the last body.
const PADDING: usize = 8;

#[derive(Debug, Default)]
pub(super) struct Grid {
    /// Bucket b holds `bodies[starts[b]..starts[b + 1]]`.
    starts: Vec<u32>,
    pub bodies: Vec<Body>,
    pub minds: Vec<Mind>,
    /// The bodies' coordinates for searches. Those who wait to enter are `FAR` away in these.
    pub xs: Vec<f32>,
    pub ys: Vec<f32>,
    /// By slot: its index in `bodies`, or `NONE`.
    pub places: Vec<u32>,
    /// The id and the slot of each body.
    order: Vec<[u32; 2]>,
}

#[inline(always)]
fn cell_of(point: Vec2) -> IVec2 {
    // Adding 1.5 * 2^23 leaves the nearest whole number in the low bits. That is several times as
    // fast as `floor` and a cast, which must allow for processors without SSE 4.1 and for overflow.
    const SHIFT: f32 = 12_582_912.0;
    let floor = |value: f32| {
        let shifted = value.clamp(-4e6, 4e6) + SHIFT;
        shifted.to_bits() as i32 - SHIFT.to_bits() as i32 - i32::from(shifted - SHIFT > value)
    };
    IVec2::new(floor(point.x / CELL_WIDTH), floor(point.y / CELL_HEIGHT))
}

#[inline(always)]
fn bucket_of(globals: &Globals, cell: IVec2) -> u32 {
    (cell.y as u32).wrapping_mul(globals.row_stride).wrapping_add(cell.x as u32)
        & (globals.bucket_count - 1)
}

fn body_of(state: &State) -> Body {
    Body {
        position: state.position,
        velocity: state.velocity,
        intent: state.intent,
        radius: state.radius,
        rank: if state.flags & UNYIELDING != 0 { -FAR } else { state.rank.min(state.lent_rank) },
        flags: state.flags | ((state.impatience * 65535.0) as u32) << 16,
    }
}

impl Grid {
    /// Sorts the agents, and returns how many are in buckets too full for the GPU to order.
    pub fn sort(&mut self, Context { scene, globals }: Context, states: &[State]) -> u32 {
        // Until the bodies are placed, `places` holds each slot's bucket.
        let buckets = states.par_iter().with_min_len(16 * CHUNK).map(|state| {
            match state.flags & (PRESENT | DUE) {
                0 => NONE,
                _ => bucket_of(globals, cell_of(state.position)),
            }
        });
        buckets.collect_into_vec(&mut self.places);
        let total = self.scan(globals.bucket_count as usize);
        self.order.resize(total, [0; 2]);
        for (slot, &bucket) in
            self.places.iter().enumerate().rev().filter(|&(_, &bucket)| bucket != NONE)
        {
            let start = &mut self.starts[bucket as usize];
            *start -= 1;
            self.order[*start as usize] = [scene.profiles[slot].id, slot as u32];
        }
        let mut unordered = 0;
        let mut first = 0;
        while first < total {
            let end = self.starts[self.places[self.order[first][1] as usize] as usize + 1] as usize;
            self.order[first..end].sort_unstable_by_key(|&[id, _]| id);
            unordered += if end - first > MAX_VISITS as usize { end - first } else { 0 };
            first = end;
        }
        self.gather(states);
        unordered as u32
    }

    /// Sets `starts` to where each bucket ends, and returns the number of bodies.
    fn scan(&mut self, bucket_count: usize) -> usize {
        self.starts.clear();
        self.starts.resize(bucket_count + 1, 0);
        for &bucket in self.places.iter().filter(|&&bucket| bucket != NONE) {
            self.starts[bucket as usize] += 1;
        }
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        total as usize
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
        for (index, (body, mind)) in self.bodies.iter().zip(&self.minds).enumerate() {
            self.places[mind.slot as usize] = index as u32;
            self.xs[index] = if body.flags & PRESENT != 0 { body.position.x } else { FAR };
            self.ys[index] = body.position.y;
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
        mut visit: impl FnMut(Range<usize>),
    ) -> bool {
        let (low, high) = (cell_of(centre - radius), cell_of(centre + radius));
        let mut budget = MAX_VISITS as usize;
        let mut crowded = false;
        for row in low.y..=high.y {
            let (mut bucket, mut buckets) =
                (bucket_of(globals, IVec2::new(low.x, row)), (high.x - low.x + 1) as u32);
            // A row that wraps round the end of the table is two runs.
            while buckets > 0 {
                let end_bucket = (bucket + buckets).min(globals.bucket_count);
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
