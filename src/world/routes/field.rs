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

use super::portals::Portals;
use super::search::Search;
use crate::common::constants::*;
use crate::world::mesh::constants::*;
use crate::world::mesh::navigation_mesh::SizeClass;

/// The point that a field is to lead to, and for whom.
#[derive(Clone, Copy, Debug)]
pub(super) struct PointGoal {
    pub class: SizeClass,
    pub point: Vec2,
    pub triangle: u32,
    /// The first of that triangle.
    pub corner: Vec2,
}

impl PointGoal {
    pub fn start(&self, search: &mut Search, portals: &Portals) {
        search.start(portals, self.class, [(self.triangle, &[[self.point; 2]][..])]);
    }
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

/// Finishes `search`, and returns the words of a whole field up to its last node.
pub(super) fn whole_field(search: &mut Search, portals: &Portals) -> Vec<u32> {
    search.advance(portals, NONE, usize::MAX);
    let mut words = vec![NONE; 2 + portals.node_count];
    words[0] = 0;
    for (number, portal) in (0..).zip(&portals.all) {
        let nodes = portal.nodes();
        words[2..][nodes.clone()].copy_from_slice(&search.entries_of(number)[..nodes.len()]);
    }
    words
}
