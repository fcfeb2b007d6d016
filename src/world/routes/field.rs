//! Fields: for each node of the route graph, how far a goal is and which node comes next.
//!
//! In the route words, a field is its capacity, the offset of its parent, and its entries. A whole
//! field has capacity 0 and an entry for every node, and then one for every triangle with the
//! offset of the targets in it. A local field covers only the surroundings of its goal, as a hash
//! table of node and entry; elsewhere agents follow its parent, a whole field whose goal is near.
//! That is what lets tens of thousands of goals share a few hundred whole fields. The word of the
//! capacity also holds the field's reach, or 0: the whole metres, from the first corner of the goal's
//! triangle, within which all its edges end. Beyond that it need not be searched.

use glam::Vec2;

use super::destination_outlines::Segment;
use super::frontier::Frontier;
use crate::common::constants::*;
use crate::common::geometry::nearest_on_segment;
use crate::common::random::scramble;
use crate::world::mesh::constants::*;
use crate::world::mesh::navigation_mesh::{Mesh, SizeClass};

/// A local field reaches this many times as far as its parent's goal, which bounds the detour. Chosen.
const LOCAL_REACH: f32 = 2.5;

/// Dijkstra's search outwards from a goal. Its arrays are kept from one search to the next.
#[derive(Clone, Debug, Default)]
pub(super) struct Search {
    /// By node: the best entry so far, or `NONE`. Entries order as their lengths do.
    entries: Vec<u32>,
    touched: Vec<u32>,
    settled: Vec<u32>,
    open: Frontier,
}

/// The length of the route in a field's entry.
pub(crate) fn entry_length(entry: u32) -> f32 {
    f32::from_bits(entry & !ENTRY_LINK)
}

/// The edge of the next triangle by which the route in `entry` goes on, from 0 to 2, or `LINK_END`.
pub(crate) fn link_edge(entry: u32) -> u32 {
    entry & 3
}

/// The node of that edge.
pub(crate) fn link_node(entry: u32) -> u32 {
    (entry >> 2) & 7
}

impl Search {
    /// Starts a search from the `targets` in each of some triangles.
    pub fn start(&mut self, mesh: &Mesh, class: SizeClass, goals: &[(u32, Vec<Segment>)]) {
        self.touched.drain(..).for_each(|node| self.entries[node as usize] = NONE);
        self.entries.resize(mesh.nodes.len(), NONE);
        self.settled.clear();
        self.open.clear();
        for (triangle, targets) in goals {
            let distance = |at: Vec2| {
                let each = targets
                    .iter()
                    .map(|&[start, end]| nearest_on_segment(at, start, end).distance(at));
                each.fold(f32::MAX, f32::min)
            };
            self.relax(mesh, class, *triangle, (NONE, LINK_END), 0.0, distance);
        }
    }

    /// Offers each node around `triangle`, but for those on edge `skip`, a way on through it.
    /// A metre of slow ground counts for as many as take the same time.
    fn relax(
        &mut self,
        mesh: &Mesh,
        class: SizeClass,
        triangle: u32,
        (skip, link): (u32, u32),
        beyond: f32,
        distance_from: impl Fn(Vec2) -> f32,
    ) {
        for (index, edge) in mesh.edges_of(triangle) {
            if index == skip || !class.fits(edge) {
                continue;
            }
            let link = if index > edge.twin { link | LINK_SIDE } else { link };
            let toll = if class.is_barred(edge) { SHUT_DOOR_COST } else { 0.0 };
            let nodes = edge.first_node as usize..(edge.first_node + edge.node_count) as usize;
            let each = mesh.nodes[nodes.clone()].iter().zip(&self.entries[nodes]);
            // All are worked out before any is acted on, so that no branch waits for a square root.
            let (slowness, mut offers, mut better) = (1.0 / edge.pace, [0; 8], 0_u32);
            for (place, (offer, (&(at, _), &best))) in offers.iter_mut().zip(each).enumerate() {
                let length = beyond + distance_from(at) * slowness + toll;
                // Rounded up, so that lengths fall strictly along every route.
                *offer = ((length.to_bits() | ENTRY_LINK) + 1) | link;
                better |= u32::from(*offer < best) << place;
            }
            while better != 0 {
                let place = better.trailing_zeros();
                let (node, entry) = (edge.first_node + place, offers[place as usize]);
                if std::mem::replace(&mut self.entries[node as usize], entry) == NONE {
                    self.touched.push(node);
                }
                self.open.push(entry, node);
                better &= better - 1;
            }
        }
    }

    /// Settles the nearest open node, and returns it with the length of its route.
    fn settle_next(&mut self, mesh: &Mesh, class: SizeClass) -> Option<(u32, f32)> {
        let (entry, node) = self.open.pop(&self.entries)?;
        self.settled.push(node);
        let (position, lower) = mesh.nodes[node as usize];
        let edge = &mesh.edges[lower as usize];
        // The search spreads into the triangle that the node's own route does not use.
        let from = if entry & LINK_SIDE == 0 { edge.twin } else { lower };
        let link = (from % 3) | (node - edge.first_node) << 2;
        let length = entry_length(entry);
        self.relax(mesh, class, from / 3, (from, link), length, |at| at.distance(position));
        Some((node, length))
    }

    /// The node nearest to the goal.
    pub fn nearest_node(&self) -> Option<u32> {
        self.settled.first().copied()
    }

    /// The words of a local field, if one of at most `budget` nodes reaches from `triangle` well
    /// past the goal of a whole field. `whole_field_at` gives the whole field whose goal is at a node.
    pub fn local_field(
        &mut self,
        mesh: &Mesh,
        class: SizeClass,
        (triangle, budget): (u32, usize),
        whole_field_at: impl Fn(u32) -> Option<u32>,
    ) -> Option<Vec<u32>> {
        let mut parent = None;
        while self.settled.len() < budget {
            let (node, length) = self.settle_next(mesh, class)?;
            if parent.is_none() {
                parent = whole_field_at(node).map(|field| (field, LOCAL_REACH * length + 1.0));
            }
            if let Some((field, _)) = parent.filter(|&(_, reach)| length > reach) {
                return Some(self.hashed(field, self.reach(mesh, triangle)));
            }
        }
        None
    }

    fn reach(&self, mesh: &Mesh, triangle: u32) -> u32 {
        let corner = mesh.edges[3 * triangle as usize].start;
        let edges =
            self.settled.iter().map(|&node| &mesh.edges[mesh.nodes[node as usize].1 as usize]);
        let ends = edges.flat_map(|edge| [edge.start, edge.end]);
        let metres =
            ends.map(|end| end.distance_squared(corner)).fold(0.0, f32::max).sqrt() as u32 + 2;
        if metres <= u32::MAX / FIELD_REACH { metres } else { 0 }
    }

    fn hashed(&self, parent: u32, reach: u32) -> Vec<u32> {
        let capacity = self.settled.len() * 3 / 2 + 1;
        let mut words = vec![NONE; 2 + 2 * capacity];
        (words[0], words[1]) = (reach * FIELD_REACH + capacity as u32, parent);
        for &node in &self.settled {
            let mut place = scramble(node) as usize % capacity;
            while words[2 + 2 * place] != NONE {
                place = (place + 1) % capacity;
            }
            (words[2 + 2 * place], words[3 + 2 * place]) = (node, self.entries[node as usize]);
        }
        words
    }

    /// Finishes the search, and returns the words of a whole field up to its last node.
    pub fn whole_field(&mut self, mesh: &Mesh, class: SizeClass) -> Vec<u32> {
        while self.settle_next(mesh, class).is_some() {}
        [&[0, NONE], &self.entries[..]].concat()
    }
}
