//! Finds how far a local field must reach, and writes it. `field.rs` gives the format.

use glam::Vec2;

use super::field::entry_length;
use super::portals::{LANES, Portals};
use super::search::{Rank, Search, lanes_in};
use crate::common::constants::*;
use crate::common::random::scramble;
use crate::common::table::Table;
use crate::world::mesh::constants::*;

/// A local field reaches this many times as far as its parent's goal, which bounds the detour. Chosen.
pub(super) const LOCAL_REACH: f32 = 2.5;
/// The search spreads from this many portals between looks at what it has found.
const STRIDE: usize = 8;

/// The most nodes of a local field. A goal that needs more gets a whole field.
pub(super) fn most_nodes(portals: &Portals) -> usize {
    (4 * portals.node_count.isqrt()).min(FIELD_REACH as usize / 2)
}

/// The most words of a field for a goal point, whether it is local or whole.
pub(super) fn most_words(portals: &Portals) -> usize {
    2 + portals.node_count.max(2 * capacity_for(most_nodes(portals)))
}

fn capacity_for(nodes: usize) -> usize {
    nodes * 3 / 2 + 1
}

/// What a local field holds: the nodes within its reach, and the nearest beyond.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    parent: u32,
    last: Rank,
    count: usize,
}

/// The arrays that are kept from one local field to the next.
#[derive(Clone, Debug, Default)]
pub(super) struct LocalField {
    /// The node, portal and lane of each goal of a whole field that the search has reached.
    goals: Vec<(usize, u32, usize)>,
    /// For each portal that it has reached, a bit for each node that is within the field's reach.
    within: Vec<u8>,
    /// A bit for each place of the hash table that is free.
    free: Vec<u64>,
}

impl LocalField {
    /// Takes `search` well past the nearest goal of a whole field, unless that needs too many nodes.
    /// `whole_fields` gives, by node, the whole field whose goal is there.
    pub fn find_extent(
        &mut self,
        search: &mut Search,
        portals: &Portals,
        whole_fields: &[u32],
    ) -> Option<Extent> {
        let budget = most_nodes(portals);
        // Entries below `settled` are final.
        let (mut settled, mut seen, mut next_count) = (0, 0, budget / 2);
        self.goals.clear();
        loop {
            self.note_goals(&search.reached()[seen..], portals, whole_fields);
            seen = search.reached().len();
            let ranks =
                self.goals.iter().map(|&(node, it, lane)| (search.entries_of(it)[lane], node));
            let mut wanted = NONE;
            if let Some((entry, node)) = ranks.min().filter(|it| it.0 != NONE) {
                let reach = LOCAL_REACH * entry_length(entry) + 1.0;
                wanted = (reach.to_bits() | ENTRY_LINK) + 1;
                if settled > wanted {
                    let (count, last) = search.split_at(portals, wanted, &mut self.within);
                    let extent =
                        Extent { parent: whole_fields[node], last: last?, count: count + 1 };
                    if settled > extent.last.0 {
                        return (extent.count <= budget).then_some(extent);
                    }
                    wanted = extent.last.0;
                }
            }
            if settled == NONE {
                return None;
            }
            if seen > next_count {
                if search.split_at(portals, settled, &mut self.within).0 >= budget {
                    return None;
                }
                next_count += budget / 4;
            }
            settled = search.advance(portals, wanted, STRIDE);
        }
    }

    fn note_goals(&mut self, reached: &[u32], portals: &Portals, whole_fields: &[u32]) {
        for &portal in reached {
            let nodes = portals.all[portal as usize].nodes();
            // Nearly none has a goal, which one comparison of a fixed length shows.
            if whole_fields[nodes.start..].first_chunk() != Some(&[NONE; LANES]) {
                let with_goals = nodes.enumerate().filter(|&(_, node)| whole_fields[node] != NONE);
                self.goals.extend(with_goals.map(|(lane, node)| (node, portal, lane)));
            }
        }
    }

    /// Appends the field whose `extent` was just found to `words`, and returns its offset.
    /// `corner` is the first of its goal's triangle.
    pub fn write(
        &mut self,
        search: &Search,
        portals: &Portals,
        Extent { parent, last: (_, last), count }: Extent,
        corner: Vec2,
        words: &mut Table<u32>,
    ) -> u32 {
        let capacity = capacity_for(count);
        let (offset, field) = words.append_copies(NONE, 2 + 2 * capacity);
        let (pairs, mut farthest) = (field.as_chunks_mut::<2>().0, 0.0_f32);
        self.free.clear();
        self.free.resize(capacity / 64, u64::MAX);
        self.free.push((1 << (capacity % 64)) - 1);
        for (&number, &within) in search.reached().iter().zip(&self.within) {
            let (portal, entries) = (&portals.all[number as usize], search.entries_of(number));
            let has_last = portal.nodes().contains(&(last as usize));
            let held = if has_last { within | 1 << (last - portal.first_node) } else { within };
            if held != 0 {
                let [start, end] = portal.ends;
                farthest =
                    farthest.max(start.distance_squared(corner).max(end.distance_squared(corner)));
            }
            for lane in lanes_in(held) {
                let node = portal.first_node + lane as u32;
                let place = take_place(&mut self.free, (scramble(node) % capacity as u32) as usize);
                pairs[1 + place] = [node, entries[lane]];
            }
        }
        let metres = farthest.sqrt() as u32 + 2;
        let reach = if metres <= u32::MAX / FIELD_REACH { metres } else { 0 };
        pairs[0] = [reach * FIELD_REACH + capacity as u32, parent];
        offset
    }
}

/// Takes the first of the `free` places from `wanted` on, going round at the end.
#[inline]
fn take_place(free: &mut [u64], wanted: usize) -> usize {
    let (mut word, mut bits) = (wanted / 64, free[wanted / 64] & u64::MAX << (wanted % 64));
    while bits == 0 {
        word = (word + 1) % free.len();
        bits = free[word];
    }
    free[word] ^= bits & bits.wrapping_neg();
    64 * word + bits.trailing_zeros() as usize
}
