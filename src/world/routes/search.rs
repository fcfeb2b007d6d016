//! The search that gives each node its entry, outwards from a goal.
//!
//! A node offers a way to the nodes of the triangle that its own route does not use, and each takes
//! its least offer. Lengths grow strictly along the way, so just one set of entries fits that rule,
//! and the order of the work cannot change it. Dijkstra's search would find it a node at a time.
//! This one takes a portal at a time, and comes back to a portal whose entries fall again.

use fearless_simd::{Level, dispatch, f32x8, prelude::*, u32x8};
use glam::Vec2;

use super::destination_outlines::Segment;
use super::frontier::{Frontier, band_of};
use super::portals::{Face, LANES, Portal, Portals, Side};
use crate::common::constants::*;
use crate::common::geometry::nearest_on_segment;
use crate::world::mesh::constants::*;
use crate::world::mesh::navigation_mesh::SizeClass;

/// One entry for each node of a portal. Entries order as their lengths do.
pub(super) type Entries = [u32; LANES];

/// An entry and its node. Nodes are nearer to the goal in this order.
pub(super) type Rank = (u32, u32);

/// By lane: what carries a length with all link bits set into the next, and then links to that lane.
const ROUND_UP_AND_LINK: [u32; LANES] = [1, 5, 9, 13, 17, 21, 25, 29];

/// What a search knows of a portal, beside its entries.
#[derive(Clone, Copy, Debug)]
struct Progress {
    /// A bit for each node that has yet to make offers with its present entry.
    due: u8,
    /// Those that have made offers, and of these the ones whose entry then had `LINK_SIDE`.
    offered: u8,
    sides: u8,
    is_reached: bool,
    /// The first band of the frontier in which it waits, or `u16::MAX`.
    band: u16,
}

const UNREACHED: Progress =
    Progress { due: 0, offered: 0, sides: 0, is_reached: false, band: u16::MAX };

/// It can be stopped after any portal, and go on later. Its arrays are kept from one search to the next.
#[derive(Clone, Debug, Default)]
pub(super) struct Search {
    class: SizeClass,
    /// By portal: the best entries so far, or `NONE`. Lanes without a node have `NONE` too.
    entries: Vec<Entries>,
    progress: Vec<Progress>,
    /// The portals that have had an offer.
    reached: Vec<u32>,
    /// The offers of the goal itself.
    first_offers: Vec<(Face, Entries)>,
    open: Frontier,
}

/// The numbers of the bits that are set in `mask`.
#[inline(always)]
pub(super) fn lanes_in(mut mask: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize % LANES);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

/// A bit for each of the `entries` that is `wanted`.
#[inline(always)]
fn mask_of(entries: &Entries, wanted: impl Fn(u32) -> bool) -> u8 {
    (0..LANES).fold(0, |mask, lane| mask | u8::from(wanted(entries[lane])) << lane)
}

/// For each node of `to`, the best way through the triangle on `side` of `from` to one of its `nodes`,
/// whose routes have `lengths`. The entries lack `LINK_SIDE`.
#[inline(always)]
fn best_offers<S: Simd>(
    simd: S,
    (from, nodes, lengths): (&Portal, u8, &[f32; LANES]),
    side: &Side,
    to: &Portal,
    toll: f32,
) -> u32x8<S> {
    let (x, y) = (f32x8::load_array(simd, to.x), f32x8::load_array(simd, to.y));
    let none = u32x8::splat(simd, NONE);
    let mut offers = none;
    for lane in lanes_in(nodes) {
        let (dx, dy) = (x - from.x[lane], y - from.y[lane]);
        let length = (dx * dx + dy * dy).sqrt() * side.slowness + lengths[lane] + toll;
        // Rounded up, so that lengths fall strictly along every route.
        offers = offers.min((length.to_bits() | ENTRY_LINK) + ROUND_UP_AND_LINK[lane]);
    }
    let is_node = u32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]).simd_lt(to.node_count);
    is_node.select(offers | side.edge, none)
}

impl Search {
    /// Starts a search from the `targets` in each of some triangles.
    pub fn start<'a>(
        &mut self,
        portals: &Portals,
        class: SizeClass,
        goals: impl IntoIterator<Item = (u32, &'a [Segment])>,
    ) {
        for portal in self.reached.drain(..) {
            self.entries[portal as usize] = [NONE; LANES];
            self.progress[portal as usize] = UNREACHED;
        }
        self.entries.resize(portals.all.len(), [NONE; LANES]);
        self.progress.resize(portals.all.len(), UNREACHED);
        self.first_offers.clear();
        self.open.clear();
        self.class = class;
        for (triangle, targets) in goals {
            for face in portals.around(triangle) {
                let portal = &portals.all[face.portal()];
                let Some(toll) = self.toll_at(portal) else { continue };
                let mut offers = [NONE; LANES];
                for (lane, offer) in offers.iter_mut().enumerate().take(portal.nodes().len()) {
                    let at = Vec2::new(portal.x[lane], portal.y[lane]);
                    let each =
                        targets.iter().map(|&[a, b]| nearest_on_segment(at, a, b).distance(at));
                    let slowness = portal.sides[face.side()].slowness;
                    let length = each.fold(f32::MAX, f32::min) * slowness + toll;
                    *offer = ((length.to_bits() | ENTRY_LINK) + 1) | LINK_END | face.link();
                }
                self.first_offers.push((face, offers));
            }
        }
        self.make_first_offers(|_| true);
    }

    /// Spreads from at most `budget` portals, or until all entries up to `goal` are final.
    /// Returns the entry below which they are final, which is `NONE` when the search is over.
    pub fn advance(&mut self, portals: &Portals, goal: u32, budget: usize) -> u32 {
        dispatch!(Level::new(), simd => self.advance_with(simd, portals, goal, budget))
    }

    /// Spreads from a portal out of its turn.
    #[cfg(test)]
    pub fn spread_early(&mut self, portals: &Portals, portal: u32) {
        dispatch!(Level::new(), simd => self.spread(simd, portals, portal as usize));
    }

    /// The portals that have had an offer, in the order in which they first had one.
    pub fn reached(&self) -> &[u32] {
        &self.reached
    }

    pub fn entries_of(&self, portal: u32) -> &Entries {
        &self.entries[portal as usize]
    }

    /// Sets a bit in `below`, by reached portal, for each node whose entry is below `bound` so far.
    /// Returns their number, and the nearest of the other nodes that have an entry.
    pub fn split_at(
        &self,
        portals: &Portals,
        bound: u32,
        below: &mut Vec<u8>,
    ) -> (usize, Option<Rank>) {
        below.resize(self.reached.len(), 0);
        dispatch!(Level::new(), simd => {
            let (mut count, mut nearest) = (0, u64::MAX);
            for (&portal, nodes) in self.reached.iter().zip(below.iter_mut()) {
                let entries = u32x8::load_array(simd, self.entries[portal as usize]);
                let is_below = entries.simd_lt(bound);
                *nodes = is_below.to_bitmask() as u8;
                count += nodes.count_ones() as usize;
                let others = is_below.select(u32x8::splat(simd, NONE), entries);
                let entry = others.reduce_min();
                let lane = others.simd_eq(entry).to_bitmask().trailing_zeros();
                let node = portals.all[portal as usize].first_node + lane;
                nearest = nearest.min(u64::from(entry) << 32 | u64::from(node));
            }
            (count, Some(((nearest >> 32) as u32, nearest as u32)).filter(|it| it.0 != NONE))
        })
    }

    /// What crossing `portal` adds to a route, if the bodies fit through it.
    #[inline(always)]
    fn toll_at(&self, portal: &Portal) -> Option<f32> {
        let toll = if self.class.is_barred_by(portal.width) { SHUT_DOOR_COST } else { 0.0 };
        (self.class.fits_through(portal.width) || portal.is_by_parked_body).then_some(toll)
    }

    fn make_first_offers(&mut self, wanted: impl Fn(usize) -> bool) {
        for index in 0..self.first_offers.len() {
            let (face, offers) = self.first_offers[index];
            if wanted(face.portal()) {
                let entries = &mut self.entries[face.portal()];
                *entries = std::array::from_fn(|lane| entries[lane].min(offers[lane]));
                self.reopen(face.portal());
            }
        }
    }

    /// Has all nodes of `portal` that have an entry make their offers again.
    fn reopen(&mut self, portal: usize) {
        let entries = self.entries[portal];
        let due = mask_of(&entries, |entry| entry != NONE);
        if due != 0 {
            self.make_due(portal, due, entries.into_iter().fold(NONE, u32::min));
        }
    }

    /// Has the `nodes` of `portal` make offers. The `least` of their entries says how soon.
    #[inline(always)]
    fn make_due(&mut self, portal: usize, nodes: u8, least: u32) {
        let (progress, band) = (&mut self.progress[portal], band_of(least));
        progress.due |= nodes;
        if !std::mem::replace(&mut progress.is_reached, true) {
            self.reached.push(portal as u32);
        }
        if band < progress.band {
            progress.band = band;
            self.open.push(band, portal as u32);
        }
    }

    #[inline(always)]
    fn advance_with<S: Simd>(
        &mut self,
        simd: S,
        portals: &Portals,
        goal: u32,
        budget: usize,
    ) -> u32 {
        for _ in 0..budget {
            if self.open.least_entry() > goal {
                break;
            }
            let Some(portal) = self.open.pop() else { break };
            self.spread(simd, portals, portal as usize);
        }
        self.open.least_entry()
    }

    /// Has the nodes of a portal that are due make their offers.
    #[inline(always)]
    fn spread<S: Simd>(&mut self, simd: S, portals: &Portals, number: usize) {
        let sides = (u32x8::load_array(simd, self.entries[number]) & LINK_SIDE).simd_eq(LINK_SIDE);
        let (sides, before) = (sides.to_bitmask() as u8, self.progress[number]);
        // A node whose route now uses the other triangle no longer stands by its offers there.
        let turned = before.due & before.offered & (sides ^ before.sides);
        if turned != 0 && self.dependants(portals, number, turned).next().is_some() {
            self.withdraw_offers(portals, number, turned);
        }
        let Progress { due, offered, .. } = self.progress[number];
        self.progress[number] =
            Progress { offered: offered | due, sides, is_reached: true, ..UNREACHED };
        let (portal, entries) =
            (&portals.all[number], u32x8::load_array(simd, self.entries[number]));
        let lengths = f32x8::from_bits(entries & !ENTRY_LINK).to_array();
        let mut rest = due;
        while rest != 0 {
            // Those whose routes use the second triangle make their offers in the first.
            let is_second = rest & sides == 0;
            let nodes = if is_second { rest } else { rest & sides };
            let side = &portal.sides[usize::from(is_second)];
            rest &= !nodes;
            for &face in side.others.iter().map_while(Option::as_ref) {
                let other = &portals.all[face.portal()];
                let Some(toll) = self.toll_at(other) else { continue };
                let offers = best_offers(simd, (portal, nodes, &lengths), side, other, toll);
                self.take_offers(face.portal(), offers | face.link());
            }
        }
    }

    /// Has the nodes of a portal take those `offers` that are better than their entries.
    #[inline(always)]
    fn take_offers<S: Simd>(&mut self, portal: usize, offers: u32x8<S>) {
        let before = u32x8::load_array(offers.simd, self.entries[portal]);
        let better = offers.simd_lt(before);
        if better.any_true() {
            self.entries[portal] = offers.min(before).to_array();
            let least = better.select(offers, u32x8::splat(offers.simd, NONE)).reduce_min();
            self.make_due(portal, better.to_bitmask() as u8, least);
        }
    }

    /// The portals with nodes whose routes go on to one of the `nodes` of `portal`, and those nodes.
    #[inline(always)]
    fn dependants(
        &self,
        portals: &Portals,
        portal: usize,
        nodes: u8,
    ) -> impl Iterator<Item = (usize, u8)> {
        let sides = portals.all[portal].sides.iter();
        let faces = sides.flat_map(|side| side.others.iter().flatten().map(|&it| (it, side.edge)));
        let each = faces.map(move |(face, edge)| {
            let depends = |entry: u32| {
                (entry & (LINK_SIDE | LINK_END) == face.link() | edge)
                    & (u32::from(nodes) >> (entry >> 2 & 7) & 1 != 0)
            };
            (face.portal(), mask_of(&self.entries[face.portal()], depends))
        });
        each.filter(|&(_, nodes)| nodes != 0)
    }

    /// Takes back all that came of the offers of some `nodes`, whose routes now use the triangle that
    /// they made them in. Their new way is nearly always better for those who took them too, so this is rare.
    #[cold]
    fn withdraw_offers(&mut self, portals: &Portals, portal: usize, nodes: u8) {
        let (mut pending, mut emptied) = (vec![(portal, nodes)], Vec::new());
        while let Some((portal, nodes)) = pending.pop() {
            for (portal, nodes) in self.dependants(portals, portal, nodes).collect::<Vec<_>>() {
                lanes_in(nodes).for_each(|lane| self.entries[portal][lane] = NONE);
                self.progress[portal].due &= !nodes;
                pending.push((portal, nodes));
                emptied.push(portal);
            }
        }
        emptied.sort_unstable();
        emptied.dedup();
        self.make_first_offers(|portal| emptied.binary_search(&portal).is_ok());
        let sides = emptied.iter().flat_map(|&portal| portals.all[portal].sides);
        sides.flat_map(|side| side.others).flatten().for_each(|face| self.reopen(face.portal()));
    }
}
