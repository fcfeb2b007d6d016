//! How an agent sees a neighbour, and sums over its neighbours.

use std::ops::{Index, IndexMut};

use fearless_simd::prelude::*;
use glam::Vec2;

use super::batch::Bodies;
use crate::common::constants::*;
use crate::common::lanes::{Lanes, Vectors, all, lanes_in};
use crate::common::random::{random_bits, random_direction};
use crate::limits::MAX_NEIGHBOURS;

/// One neighbour of each agent, as that agent sees it.
#[derive(Clone, Copy)]
pub(crate) struct Neighbour<S: Simd> {
    pub body: Bodies<S>,
    /// The unit vector towards it.
    pub normal: Vectors<S>,
    pub distance: Lanes<S>,
    /// The room between the two bodies; negative if they overlap.
    pub gap: Lanes<S>,
    /// One over the mean scale of the two bodies. It turns lengths and speeds into those of usual people.
    pub shrink: Lanes<S>,
}

#[inline(always)]
pub(crate) fn see<S: Simd>(seed: u32, me: &Bodies<S>, other: Bodies<S>) -> Neighbour<S> {
    let offset = other.position - me.position;
    let distance = offset.length();
    let mut normal = offset * distance.max(TINY).recip();
    let on_one_point = distance.simd_le(TINY) & other.index.simd_ne(NONE);
    if on_one_point.any_true() {
        let mut parting = normal;
        for lane in lanes_in(on_one_point) {
            parting.set(lane, parting_direction(seed, me.index[lane], other.index[lane]));
        }
        normal = parting;
    }
    Neighbour {
        body: other,
        normal,
        distance,
        gap: distance - me.radius - other.radius,
        shrink: all(distance.token(), 2.0) / (other.scale + me.scale),
    }
}

/// Where an agent takes another on the same point to be. The two agree on opposite directions.
#[cold]
fn parting_direction(seed: u32, me: u32, other: u32) -> Vec2 {
    random_direction(random_bits(seed, me.min(other), me.max(other)))
        * if me < other { 1.0 } else { -1.0 }
}

/// A term for each neighbour, to be added up.
#[derive(Clone, Copy)]
pub(crate) struct Terms<S: Simd>([Lanes<S>; MAX_NEIGHBOURS]);

impl<S: Simd> Terms<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self([all(simd, 0.0); MAX_NEIGHBOURS])
    }

    /// Adds in a tree, whose additions need not wait for each other.
    #[inline(always)]
    pub fn sum(&self) -> Lanes<S> {
        let [a, b, c, d, e, f, g, h, i, j] = self.0;
        ((a + i + e) + (b + j + f)) + ((c + g) + (d + h))
    }
}

impl<S: Simd> Index<usize> for Terms<S> {
    type Output = Lanes<S>;

    #[inline(always)]
    fn index(&self, neighbour: usize) -> &Lanes<S> {
        &self.0[neighbour]
    }
}

impl<S: Simd> IndexMut<usize> for Terms<S> {
    #[inline(always)]
    fn index_mut(&mut self, neighbour: usize) -> &mut Lanes<S> {
        &mut self.0[neighbour]
    }
}

/// In every lane, the first of two bodies and the second as the first sees it.
#[cfg(test)]
pub(crate) fn meeting<S: Simd>(
    simd: S,
    bodies: [crate::common::records::Body; 2],
) -> (Bodies<S>, Neighbour<S>) {
    let [me, other] = [0, 1].map(|index| Bodies::gather(simd, &bodies, &[index; _]));
    (me, see(0, &me, other))
}
