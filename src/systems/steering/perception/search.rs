//! The search for the nearest neighbours.
//!
//! Each lane walks through the runs of the grid around its agent, four bodies at a time, and merges them
//! into a sorted list of keys. A key is the bits of a squared distance, which order as the distances do,
//! with the body's place in the walk written over the lowest. So sorting takes only `min` and `max`. Where
//! those lost bits could decide, an agent searches again by itself.

use std::ops::Range;

use fearless_simd::prelude::*;
use glam::Vec2;

use super::batch::Batch;
use super::constants::*;
use crate::common::constants::*;
use crate::common::lanes::{Integers, LANES, Lanes, Mask, Vectors, Words, columns, lanes_in};
use crate::common::records::Globals;
use crate::limits::MAX_NEIGHBOURS;
use crate::systems::grid::sort::Grid;

/// The agent itself, its neighbours, and one more that shows whether the last of those is tied.
const KEYS: usize = MAX_NEIGHBOURS + 2;
/// The bodies that a lane takes at a time.
const BLOCK: usize = 4;

/// The nearest bodies of each agent. Equal distances keep the order of the grid.
#[derive(Clone, Copy)]
pub(crate) struct Nearest {
    /// The index of each agent's nearest body, then that of its second nearest, and so on, or `NONE`.
    pub indices: [[u32; LANES]; MAX_NEIGHBOURS],
    pub counts: [u32; LANES],
    /// Every body nearer than this is among them.
    pub radii: [f32; LANES],
    /// `SEARCH_CUT_SHORT`, or 0.
    pub flags: [u32; LANES],
}

impl Nearest {
    pub fn of(&self, lane: usize) -> impl Iterator<Item = u32> {
        self.indices[..self.counts[lane] as usize].iter().map(move |indices| indices[lane])
    }

    /// Adds the body `looming` for one agent. It may replace the farthest of the `wanted`.
    pub fn add_looming(&mut self, lane: usize, looming: u32, wanted: u32) {
        if self.of(lane).all(|index| index != looming) {
            self.counts[lane] = wanted.min(self.counts[lane] + 1);
            self.indices[self.counts[lane] as usize - 1][lane] = looming;
        }
    }
}

/// A search starts just beyond the farthest neighbour of the last step, and widens only if that holds too few.
#[inline(always)]
pub(crate) fn find_neighbours<S: Simd>(
    batch: &Batch<S>,
    grid: &Grid,
    globals: &Globals,
    runs: &mut Vec<Runs<S>>,
) -> Nearest {
    let (simd, range) = (batch.simd, batch.each(|it| it.neighbour_range));
    let wanted = Integers::from_fn(simd, |lane| batch.profiles[lane].neighbour_count as i32);
    let last_radius = Lanes::from_fn(simd, |lane| batch.intentions[lane].search_radius);
    let mut radius = (last_radius + SEARCH_SLACK).min(range);
    loop {
        let (mut nearest, mut farthest) = search(batch, (grid, globals), radius, wanted, runs);
        let too_few = Words::load_array(simd, nearest.counts).cast_signed().simd_lt(wanted);
        let widens = batch.chooses & too_few & radius.simd_lt(range);
        if !widens.any_true() {
            farthest = farthest.min(grid.bodies.len() as u32);
            let (xs, ys) = (&grid.xs[..], &grid.ys[..grid.xs.len()]);
            let point = Vectors::from_fn(simd, |lane| {
                Vec2::new(xs[farthest[lane] as usize], ys[farthest[lane] as usize])
            });
            nearest.radii =
                too_few.select(range, (point - batch.body.position).length()).to_array();
            return nearest;
        }
        radius = widens.select((radius * SEARCH_WIDENING + SEARCH_SLACK).min(range), radius);
    }
}

/// One run of bodies for each agent.
pub(crate) struct Runs<S: Simd> {
    first: Words<S>,
    count: Integers<S>,
    /// The places that they take in the walk: enough whole blocks for the longest.
    places: Range<u32>,
}

/// The `wanted` nearest within `radius`, without their `radii`, and the index of the farthest of them.
#[inline(always)]
fn search<S: Simd>(
    batch: &Batch<S>,
    (grid, globals): (&Grid, &Globals),
    radius: Lanes<S>,
    wanted: Integers<S>,
    runs: &mut Vec<Runs<S>>,
) -> (Nearest, Words<S>) {
    let (simd, mut end) = (batch.simd, 0);
    runs.clear();
    grid.for_each_run_in_lanes(
        globals,
        batch.chooses,
        batch.body.position,
        radius,
        #[inline(always)]
        |first, count| {
            let places = end..end + (count.reduce_max() as u32).next_multiple_of(BLOCK as u32);
            end = places.end;
            runs.push(Runs { first, count, places });
        },
    );
    // The highest place is nobody's.
    let place_bits = (end + 1).next_power_of_two() - 1;
    let (no_key, mut unsure) = ((radius * radius).to_bits() | place_bits, Mask::splat(simd, false));
    if end > MAX_VISITS {
        // Only a search by itself can tell whether it is cut short.
        runs.clear();
        unsure = batch.chooses;
    }
    let keys = walk(grid, runs, batch.body.position, no_key, place_bits);
    for pair in keys.windows(2) {
        unsure |= ((pair[0] ^ pair[1]) & !place_bits).simd_eq(0) & pair[0].simd_ne(no_key);
    }

    let mut offsets = [no_key; MAX_NEIGHBOURS];
    for run in &*runs {
        for (offset, &key) in offsets.iter_mut().zip(&keys[1..]) {
            let is_later = (key & place_bits).cast_signed().simd_lt(run.places.start as i32);
            *offset = is_later.select(*offset, run.first - run.places.start);
        }
    }
    let mut nearest =
        Nearest { indices: [[NONE; LANES]; _], counts: [0; _], radii: [0.0; _], flags: [0; _] };
    let (mut counts, mut farthest) = (Integers::splat(simd, 0), no_key);
    for (rank, (indices, &key)) in nearest.indices.iter_mut().zip(&keys[1..]).enumerate() {
        let (exists, index) =
            (key.simd_ne(no_key) & wanted.simd_gt(rank as i32), offsets[rank] + (key & place_bits));
        *indices = exists.select(index, Words::splat(simd, NONE)).to_array();
        (counts, farthest) = (counts - exists.to_vector(), exists.select(index, farthest));
    }
    nearest.counts = counts.cast_unsigned().to_array();
    for lane in lanes_in(unsure & batch.chooses) {
        let (me, wanted) = (batch.body.index[lane], wanted[lane] as usize);
        search_alone(&mut nearest, lane, (grid, globals), me, radius[lane], wanted);
        farthest[lane] = nearest.indices[wanted - 1][lane];
    }
    (nearest, farthest)
}

/// The least keys of the bodies in `runs`, in order.
#[inline(always)]
fn walk<S: Simd>(
    grid: &Grid,
    runs: &[Runs<S>],
    centre: Vectors<S>,
    no_key: Words<S>,
    place_bits: u32,
) -> [Words<S>; KEYS] {
    let (simd, xs, ys) = (no_key.token(), &grid.xs[..], &grid.ys[..grid.xs.len()]);
    let mut keys = [no_key; KEYS];
    let Some(last_block) = xs.len().checked_sub(BLOCK) else { return keys };
    for run in runs {
        let (firsts, mut count) = (run.first.to_array(), run.count);
        for (passed, place) in (0..).step_by(BLOCK).zip(run.places.clone().step_by(BLOCK)) {
            let (mut x_rows, mut y_rows): ([&[f32]; LANES], [&[f32]; LANES]) = Default::default();
            for lane in 0..LANES {
                let first = (firsts[lane] as usize + passed).min(last_block);
                (x_rows[lane], y_rows[lane]) =
                    (&xs[first..first + BLOCK], &ys[first..first + BLOCK]);
            }
            let (x, y) = (columns(simd, x_rows, 0), columns(simd, y_rows, 0));
            let (mut block, place) = ([no_key; BLOCK], Words::splat(simd, place));
            for (step, key) in block.iter_mut().enumerate() {
                let offset = Vectors { x: x[step], y: y[step] } - centre;
                let beyond_run = count.simd_lt(step as i32 + 1).to_vector().cast_unsigned();
                *key =
                    offset.dot(offset).to_bits() & !place_bits | (place + step as u32) | beyond_run;
            }
            merge(&mut keys, block);
            count -= BLOCK as i32;
        }
    }
    keys
}

/// Puts the lesser key of each pair of places at the first of them.
macro_rules! order_pairs {
    ($keys:ident: $(($low:literal, $high:literal))*) => {$(
        ($keys[$low], $keys[$high]) = ($keys[$low].min($keys[$high]), $keys[$low].max($keys[$high]));
    )*};
}

/// Keeps the least of the sorted `keys` and of `block`, in order, by Batcher's bitonic merge.
#[inline(always)]
fn merge<S: Simd>(keys: &mut [Words<S>; KEYS], mut block: [Words<S>; BLOCK]) {
    order_pairs!(block: (0, 1) (2, 3) (0, 2) (1, 3) (1, 2));
    // After this the keys rise and then fall.
    for (key, &newcomer) in keys.iter_mut().rev().zip(&block) {
        *key = key.min(newcomer);
    }
    order_pairs!(keys: (0, 8) (1, 9) (2, 10) (3, 11));
    order_pairs!(keys: (4, 8) (5, 9) (6, 10) (7, 11));
    order_pairs!(keys: (0, 2) (1, 3) (4, 6) (5, 7) (8, 10) (9, 11));
    order_pairs!(keys: (0, 1) (2, 3) (4, 5) (6, 7) (8, 9) (10, 11));
}

/// Searches for body `me` alone, with keys that lose nothing, and puts the result in `lane`.
#[inline(never)]
fn search_alone(
    nearest: &mut Nearest,
    lane: usize,
    (grid, globals): (&Grid, &Globals),
    me: u32,
    radius: f32,
    wanted: usize,
) {
    let (centre, limit) = (grid.bodies[me as usize].position, radius * radius);
    let mut held = [(limit, NONE); MAX_NEIGHBOURS];
    let held = &mut held[..wanted];
    let crowded = grid.for_each_run(globals, centre, radius, |run| {
        for index in run.filter(|&index| index != me as usize) {
            let squared = Vec2::new(grid.xs[index], grid.ys[index]).distance_squared(centre);
            let mut moving = (squared, index as u32);
            for farther in held.iter_mut().filter(|it| squared < it.0) {
                std::mem::swap(farther, &mut moving);
            }
        }
    });
    for (rank, indices) in nearest.indices.iter_mut().enumerate() {
        indices[lane] = held.get(rank).map_or(NONE, |it| it.1);
    }
    nearest.counts[lane] = held.iter().filter(|it| it.1 != NONE).count() as u32;
    nearest.flags[lane] = bit(crowded, SEARCH_CUT_SHORT);
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    /// By the zero-one principle, a network that sorts all such inputs sorts any.
    #[test]
    fn merging_keeps_the_least_keys_in_order() {
        for (zeros, bits) in (0..=KEYS).flat_map(|zeros| (0..16).map(move |bits| (zeros, bits))) {
            let held: [u32; KEYS] = std::array::from_fn(|place| u32::from(place >= zeros));
            let block: [u32; BLOCK] = std::array::from_fn(|place| bits >> place & 1);
            let merged = dispatch!(Level::new(), simd => {
                let mut keys = held.map(|key| Words::splat(simd, key));
                merge(&mut keys, block.map(|key| Words::splat(simd, key)));
                keys.map(|key| key[0])
            });
            let mut all = [&held[..], &block[..]].concat();
            all.sort_unstable();
            assert_eq!(merged, all[..KEYS]);
        }
    }
}
