//! The nearest-neighbour search.

use fearless_simd::{f32x8, i32x8, prelude::*};
use glam::Vec2;

use super::grid::Grid;
use crate::model::constants::*;
use crate::model::layout::{Body, Globals, Profile};
use crate::model::limits::MAX_NEIGHBOURS;
use crate::model::random::{random_bits, random_direction};

/// The nearest bodies, nearest first. Equal distances keep the order of the grid.
#[derive(Default)]
pub(super) struct Nearest {
    /// Indices of bodies. Those beyond `count` mean nothing.
    pub indices: [u32; MAX_NEIGHBOURS + 1],
    pub count: usize,
    /// Every body nearer than this is among them.
    pub radius: f32,
    pub crowded: bool,
}

/// The bodies in range of one search. A thread keeps it from agent to agent.
pub(super) struct InRange {
    /// The bits of the squared distances, which order as the distances do.
    keys: Vec<i32>,
    indices: Vec<i32>,
}

impl Default for InRange {
    fn default() -> Self {
        let capacity = MAX_VISITS as usize + 16;
        Self { keys: vec![0; capacity], indices: vec![0; capacity] }
    }
}

/// One neighbour as an agent sees it.
#[derive(Clone, Copy, Default)]
pub(super) struct Neighbour {
    pub body: Body,
    /// The unit vector towards it.
    pub normal: Vec2,
    pub distance: f32,
    /// The room between the two bodies; negative if they overlap.
    pub gap: f32,
}

#[inline(always)]
pub(super) fn see(globals: &Globals, me: &Body, other: &Body) -> Neighbour {
    let offset = other.position - me.position;
    let distance = offset.length();
    let normal = if distance > TINY {
        offset / distance
    } else {
        // Two on one point agree on opposite directions.
        let bits = random_bits(globals.seed, me.id.min(other.id), me.id.max(other.id));
        random_direction(bits) * if me.id < other.id { 1.0 } else { -1.0 }
    };
    Neighbour { body: *other, normal, distance, gap: distance - me.radius - other.radius }
}

/// The nearest neighbours of body `me`. The search starts just beyond `last_radius`, and widens to
/// the agent's whole range only if that holds too few.
#[inline(always)]
pub(super) fn find_neighbours<S: Simd>(
    simd: S,
    (grid, globals): (&Grid, &Globals),
    me: usize,
    profile: &Profile,
    last_radius: f32,
    in_range: &mut InRange,
) -> Nearest {
    let wanted = profile.neighbour_count as usize;
    let mut radius = (last_radius + SEARCH_SLACK).min(profile.neighbour_range);
    loop {
        let (found, crowded) = search(simd, (grid, globals), me, radius, in_range);
        if found >= wanted || radius >= profile.neighbour_range {
            let mut nearest = keep_nearest(simd, in_range, found, wanted);
            if found < wanted {
                nearest.radius = radius;
            }
            return Nearest { crowded, ..nearest };
        }
        radius = profile.neighbour_range;
    }
}

#[inline(always)]
fn lanes<S: Simd>(simd: S) -> i32x8<S> {
    i32x8::from_slice(simd, &[0, 1, 2, 3, 4, 5, 6, 7])
}

/// Fills `in_range` with the bodies within `radius`, eight at a time, and returns their number.
#[inline(always)]
fn search<S: Simd>(simd: S, (grid, globals): (&Grid, &Globals), me: usize, radius: f32, in_range: &mut InRange) -> (usize, bool) {
    let centre = grid.bodies[me].position;
    let mut found = 0;
    let crowded = grid.for_each_run(
        globals,
        centre,
        radius,
        #[inline(always)]
        |run| {
            let mut first = run.start;
            while first < run.end {
                let x = f32x8::from_slice(simd, &grid.xs[first..first + 8]) - centre.x;
                let y = f32x8::from_slice(simd, &grid.ys[first..first + 8]) - centre.y;
                let squared = x * x + y * y;
                let indices = lanes(simd) + first as i32;
                let keep = squared.simd_lt(radius * radius) & indices.simd_lt(run.end as i32) & indices.simd_ne(me as i32);
                squared.bitcast::<i32x8<S>>().compress(keep).store_slice(&mut in_range.keys[found..found + 8]);
                indices.compress(keep).store_slice(&mut in_range.indices[found..found + 8]);
                found += keep.to_bitmask().count_ones() as usize;
                first += 8;
            }
        },
    );
    (found, crowded)
}

/// Places each body by counting those that are nearer, which takes no branches.
#[inline(always)]
fn keep_nearest<S: Simd>(simd: S, in_range: &InRange, found: usize, wanted: usize) -> Nearest {
    let mut nearest = Nearest { count: found.min(wanted), ..Nearest::default() };
    let mut keys_by_rank = [0; MAX_NEIGHBOURS + 1];
    let (one, zero) = (i32x8::splat(simd, 1), i32x8::splat(simd, 0));
    for first in (0..found).step_by(8) {
        let keys = i32x8::from_slice(simd, &in_range.keys[first..first + 8]);
        let places = lanes(simd) + first as i32;
        let mut ranks = zero;
        for (place, &key) in in_range.keys[..found].iter().enumerate() {
            let earlier = places.simd_gt(place as i32).select(one, zero);
            ranks += (keys + earlier).simd_gt(key).select(one, zero);
        }
        for (place, &rank) in (first..found).zip(ranks.min(MAX_NEIGHBOURS as i32).as_slice()) {
            nearest.indices[rank as usize] = in_range.indices[place] as u32;
            keys_by_rank[rank as usize] = in_range.keys[place];
        }
    }
    nearest.radius = f32::from_bits(keys_by_rank[wanted - 1] as u32).sqrt();
    nearest
}
