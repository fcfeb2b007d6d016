//! The nearest-neighbour search.

use fearless_simd::{f32x8, i32x8, i32x16, mask32x16, prelude::*, u32x16};
use glam::Vec2;

use super::constants::*;
use super::simd_geometry::{LANES, Lanes, Vectors, all, columns, lanes_in, ramps_over};
use crate::common::constants::*;
use crate::common::motion::scale_of;
use crate::common::random::{random_bits, random_direction};
use crate::common::records::{Body, Globals, Profile};
use crate::limits::MAX_NEIGHBOURS;
use crate::systems::grid::sort::Grid;

/// The nearest bodies, nearest first. Equal distances keep the order of the grid.
#[derive(Clone, Copy, Default)]
pub(super) struct Nearest {
    /// Indices of bodies. Those beyond `count` mean nothing.
    pub indices: [u32; MAX_NEIGHBOURS + 1],
    pub count: usize,
    /// Every body nearer than this is among them.
    pub radius: f32,
    pub crowded: bool,
}

impl Nearest {
    /// These and the body `looming`, which may replace the farthest of the `wanted`.
    #[inline(always)]
    pub fn with(mut self, looming: u32, wanted: usize) -> Self {
        if !self.indices[..self.count].contains(&looming) {
            self.count = wanted.min(self.count + 1);
            self.indices[self.count - 1] = looming;
        }
        self
    }
}

/// The bodies in range of one search. A thread keeps it from agent to agent.
pub(crate) struct InRange {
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
    /// One over the mean scale of the two bodies. It turns lengths and speeds into those of usual people.
    pub shrink: Lanes<S>,
    pub velocity: Vectors<S>,
    pub intent: Vectors<S>,
    pub rank: Lanes<S>,
    pub impatience: Lanes<S>,
    /// Whether it comes before the agent in the grid, which breaks ties.
    pub earlier: mask32x16<S>,
    pub flags: u32x16<S>,
}

/// Looks at up to `LANES` of `bodies`.
#[inline(always)]
pub(super) fn see<S: Simd>(
    simd: S,
    seed: u32,
    me: usize,
    bodies: &[Body],
    indices: &[u32],
) -> Neighbours<S> {
    let own = &bodies[me];
    let nobody =
        Body { position: own.position + Vec2::new(1e4, 0.0), rank: FAR, ..Body::default() };
    let (mut rows, mut index) = ([nobody; LANES], [0; LANES]);
    for (lane, &other) in (0..LANES).zip(indices) {
        (rows[lane], index[lane]) = (bodies[other as usize], other);
    }
    let [x, y, velocity_x, velocity_y, intent, radius, rank, flags] =
        columns(simd, bytemuck::cast_ref(&rows));
    let (intent, flags) = (intent.bitcast::<i32x16<S>>(), flags.bitcast::<i32x16<S>>());
    let offset = Vectors { x: x - own.position.x, y: y - own.position.y };
    let distance = offset.dot(offset).sqrt();
    let inverse = all(simd, 1.0) / distance.max(TINY);
    let mut normal = Vectors { x: offset.x * inverse, y: offset.y * inverse };
    for lane in lanes_in(distance.simd_le(TINY).to_bitmask()) {
        (normal.x[lane], normal.y[lane]) = parting_direction(seed, me as u32, index[lane]).into();
    }
    let scales = (radius / USUAL_RADIUS).max(ramps_over(radius, CHILD_RADII));
    let [intent_x, intent_y] = [(intent << 16) >> 16, intent >> 16];
    Neighbours {
        normal,
        distance,
        gap: distance - own.radius - radius,
        shrink: all(simd, 2.0) / (scales + scale_of(own.radius)),
        velocity: Vectors { x: velocity_x, y: velocity_y },
        intent: Vectors {
            x: intent_x.to_float::<Lanes<S>>() * (1.0 / 32767.0),
            y: intent_y.to_float::<Lanes<S>>() * (1.0 / 32767.0),
        },
        rank,
        impatience: ((flags >> IMPATIENCE_SHIFT) & IMPATIENCE_STEPS as i32).to_float::<Lanes<S>>()
            * (1.0 / IMPATIENCE_STEPS),
        earlier: u32x16::load_array(simd, index).simd_lt(me as u32),
        flags: flags.bitcast(),
    }
}

/// Where an agent takes another on the same point to be. The two agree on opposite directions.
fn parting_direction(seed: u32, me: u32, other: u32) -> Vec2 {
    random_direction(random_bits(seed, me.min(other), me.max(other)))
        * if me < other { 1.0 } else { -1.0 }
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
pub(super) fn search<S: Simd>(
    simd: S,
    (grid, globals): (&Grid, &Globals),
    me: usize,
    radius: f32,
    in_range: &mut InRange,
) -> (usize, bool) {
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
                let keep = squared.simd_lt(radius * radius)
                    & indices.simd_lt(run.end as i32)
                    & indices.simd_ne(me as i32);
                squared
                    .bitcast::<i32x8<S>>()
                    .compress(keep)
                    .store_slice(&mut in_range.keys[found..found + 8]);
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
    for first in (0..found).step_by(8) {
        let keys = i32x8::from_slice(simd, &in_range.keys[first..first + 8]);
        // An equal key counts if it is at an earlier place.
        let (mut ranks, mut places_after) = (i32x8::splat(simd, 0), lanes(simd) + first as i32);
        for &key in &in_range.keys[..found] {
            let bounds = keys + places_after.clamp(0, 1);
            ranks -= bounds.simd_gt(key).select(i32x8::splat(simd, -1), i32x8::splat(simd, 0));
            places_after -= 1;
        }
        for (place, &rank) in (first..found).zip(ranks.min(MAX_NEIGHBOURS as i32).as_slice()) {
            nearest.indices[rank as usize] = in_range.indices[place] as u32;
            keys_by_rank[rank as usize] = in_range.keys[place];
        }
    }
    nearest.radius = f32::from_bits(keys_by_rank[wanted - 1] as u32).sqrt();
    nearest
}
