//! The route graph as a search reads it.
//!
//! A portal is an edge that has nodes, taken together with its twin. Its nodes fit the lanes of one
//! SIMD vector, so a search deals with them all at once.

use std::num::NonZeroU32;
use std::ops::Range;

use glam::Vec2;

use crate::world::mesh::constants::*;
use crate::world::mesh::navigation_mesh::Mesh;

/// The most nodes of a portal.
pub(super) const LANES: usize = 8;

#[derive(Clone, Debug)]
#[repr(align(64))]
pub(super) struct Portal {
    /// The positions of its nodes.
    pub x: [f32; LANES],
    pub y: [f32; LANES],
    pub first_node: u32,
    pub node_count: u32,
    /// As in `Edge`.
    pub width: f32,
    pub is_by_parked_body: bool,
    pub ends: [Vec2; 2],
    /// The triangle of its edge with the lower number, and then that of the other.
    pub sides: [Side; 2],
}

/// The triangle on one side of a portal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    /// Which of the triangle's edges the portal is, from 0 to 2.
    pub edge: u32,
    /// A metre of slow ground counts for as many as take the same time.
    pub slowness: f32,
    /// The triangle's other portals, with any that are missing last.
    pub others: [Option<Face>; 2],
}

/// A portal, as seen from the triangle on one of its sides.
#[derive(Clone, Copy, Debug)]
pub(super) struct Face(NonZeroU32);

impl Face {
    fn new(portal: u32, side: bool) -> Self {
        Self(NonZeroU32::MIN.saturating_add(2 * portal + u32::from(side)))
    }

    pub fn portal(self) -> usize {
        (self.0.get() as usize - 1) / 2
    }

    pub fn side(self) -> usize {
        (self.0.get() as usize - 1) % 2
    }

    /// `LINK_SIDE` or 0, for a route that goes on from the portal in that triangle.
    pub fn link(self) -> u32 {
        self.side() as u32 * LINK_SIDE
    }
}

#[derive(Debug)]
pub(super) struct Portals {
    pub all: Vec<Portal>,
    /// By edge.
    faces: Vec<Option<Face>>,
    pub node_count: usize,
}

impl Portals {
    pub fn new(mesh: &Mesh) -> Self {
        let lower = || (0..).zip(&*mesh.edges).filter(|(i, it)| it.node_count > 0 && *i < it.twin);
        let mut faces = vec![None; mesh.edges.len()];
        for (portal, (index, edge)) in (0..).zip(lower()) {
            faces[index as usize] = Some(Face::new(portal, false));
            faces[edge.twin as usize] = Some(Face::new(portal, true));
        }
        let side = |index: u32| {
            let mut others =
                [1, 2].map(|it| faces[(index - index % 3 + (index + it) % 3) as usize]);
            others.sort_by_key(Option::is_none);
            Side { edge: index % 3, slowness: 1.0 / mesh.edges[index as usize].pace, others }
        };
        let all = lower().map(|(index, edge)| {
            let nodes = &mesh.nodes[edge.first_node as usize..][..edge.node_count as usize];
            let at = |lane: usize| nodes.get(lane).map_or(Vec2::ZERO, |node| node.0);
            Portal {
                x: std::array::from_fn(|lane| at(lane).x),
                y: std::array::from_fn(|lane| at(lane).y),
                first_node: edge.first_node,
                node_count: edge.node_count,
                width: edge.width,
                is_by_parked_body: edge.border == BY_PARKED_BODY,
                ends: [edge.start, edge.end],
                sides: [side(index), side(edge.twin)],
            }
        });
        Self { all: all.collect(), faces, node_count: mesh.nodes.len() }
    }

    /// The portals of `triangle`.
    pub fn around(&self, triangle: u32) -> impl Iterator<Item = Face> {
        self.faces[3 * triangle as usize..][..3].iter().flatten().copied()
    }
}

impl Portal {
    /// The numbers of its nodes.
    pub fn nodes(&self) -> Range<usize> {
        self.first_node as usize..(self.first_node + self.node_count) as usize
    }
}
