//! The nearest-neighbour search.

use fearless_simd::{f32x8, i32x8, u32x16, prelude::*};
use glam::Vec2;

use super::grid::Grid;
use super::lanes::{LANES, Lanes, Vectors, all, lanes_in};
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
    pub indices: Vec<i32>,
}

impl Default for InRange {
    fn default() -> Self {
        let capacity = MAX_VISITS as usize + 16;
        Self { keys: vec![0; capacity], indices: vec![0; capacity] }
    }
}

/// An agent's neighbours as it sees them. Spare lanes hold one so far away that it changes nothing.
pub(super) struct Neighbours<S: Simd> {
    /// The unit vectors towards them.
    pub normal: Vectors<S>,
    pub distance: Lanes<S>,
    /// The room between the two bodies; negative if they overlap.
    pub gap: Lanes<S>,
    pub velocity: Vectors<S>,
    pub intent: Vectors<S>,
    pub rank: Lanes<S>,
    pub impatience: Lanes<S>,
    pub id: u32x16<S>,
    pub flags: u32x16<S>,
}

/// Looks at up to `LANES` of `bodies`.
#[inline(always)]
pub(super) fn see<S: Simd>(simd: S, seed: u32, me: &Body, bodies: &[Body], indices: &[u32]) -> Neighbours<S> {
    let (mut x, mut y, mut radius, mut rank) = ([me.position.x + 1e4; LANES], [me.position.y; LANES], [0.0; LANES], [FAR; LANES]);
    let (mut velocity, mut intent, mut impatience) = ([[0.0; LANES]; 2], [[0.0; LANES]; 2], [0.0; LANES]);
    let (mut id, mut flags) = ([0; LANES], [0; LANES]);
    for (lane, &index) in (0..LANES).zip(indices) {
        let body = &bodies[index as usize];
        (x[lane], y[lane], radius[lane], rank[lane]) = (body.position.x, body.position.y, body.radius, body.rank);
        (velocity[0][lane], velocity[1][lane]) = body.velocity.into();
        (intent[0][lane], intent[1][lane]) = body.intent.into();
        (impatience[lane], id[lane], flags[lane]) = (body.impatience, body.id, body.flags);
    }
    let offset = Vectors { x: Lanes::load_array(simd, x) - me.position.x, y: Lanes::load_array(simd, y) - me.position.y };
    let distance = offset.dot(offset).sqrt();
    let inverse = all(simd, 1.0) / distance.max(TINY);
    let mut normal = Vectors { x: offset.x * inverse, y: offset.y * inverse };
    for lane in lanes_in(distance.simd_le(TINY).to_bitmask()) {
        (normal.x[lane], normal.y[lane]) = parting_direction(seed, me.id, id[lane]).into();
    }
    Neighbours {
        normal,
        distance,
        gap: distance - me.radius - Lanes::load_array(simd, radius),
        velocity: Vectors { x: Lanes::load_array(simd, velocity[0]), y: Lanes::load_array(simd, velocity[1]) },
        intent: Vectors { x: Lanes::load_array(simd, intent[0]), y: Lanes::load_array(simd, intent[1]) },
        rank: Lanes::load_array(simd, rank),
        impatience: Lanes::load_array(simd, impatience),
        id: u32x16::load_array(simd, id),
        flags: u32x16::load_array(simd, flags),
    }
}

/// Where an agent takes another on the same point to be. The two agree on opposite directions.
fn parting_direction(seed: u32, me: u32, other: u32) -> Vec2 {
    random_direction(random_bits(seed, me.min(other), me.max(other))) * if me < other { 1.0 } else { -1.0 }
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
pub(super) fn search<S: Simd>(simd: S, (grid, globals): (&Grid, &Globals), me: usize, radius: f32, in_range: &mut InRange) -> (usize, bool) {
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
