//! The connections of a batch: whom its agents keep near, and how much that counts.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::velocity_connection::{VelocityConnection, Wedge, wedge_distance};
use crate::common::constants::*;
use crate::common::lanes::{LANES, Lanes, Vectors, Words, all, bits_when, lanes_in};
use crate::limits::MAX_NEIGHBOURS;
use crate::systems::groups::records::Connection;
use crate::systems::steering::perception::batch::Batch;
use crate::systems::steering::perception::crowd::Crowd;
use crate::systems::steering::perception::search::Nearest;

/// Fills the lanes of those who have no more connections. It has no weight.
static NO_CONNECTION: Connection = Connection {
    axis: Vec2::ZERO,
    centre: Vec2::ZERO,
    extent: Vec2::ZERO,
    velocity: Vec2::ZERO,
    weight: 0.0,
    shape: 0,
    slot: 0,
    padding: 0,
};

pub(crate) struct Connections<'a, S: Simd> {
    /// Each agent's first connection, then each one's second, and so on.
    connections: Vec<VelocityConnection<'a, S>>,
    corners: &'a [Vec2],
    wedge: Option<Wedge<S>>,
    pub group_weight: Lanes<S>,
    /// The share of the velocity weight that counts.
    pub desire_share: Lanes<S>,
    /// A bit for each neighbour who is among the agent's nearest connections.
    pub companions: Words<S>,
}

impl<'a, S: Simd> Connections<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, crowd: &Crowd<'a>) -> Self {
        Self {
            connections: Vec::new(),
            corners: crowd.groups.corners,
            wedge: None,
            group_weight: all(simd, 0.0),
            desire_share: all(simd, 1.0),
            companions: Words::splat(simd, 0),
        }
    }

    /// Replaces the connections with those of `batch`.
    #[inline(always)]
    pub fn find(&mut self, crowd: &Crowd<'a>, batch: &Batch<S>, nearest: &Nearest) {
        let (mut group_weight, mut desire_share) = ([0.0; LANES], [1.0; LANES]);
        let (mut records, mut tails) = ([&NO_CONNECTION; LANES], [&[][..]; LANES]);
        for lane in lanes_in(batch.with(IS_CONNECTED)) {
            let Some(head) = crowd.connections.heads.get(batch.slot(lane)) else { continue };
            (group_weight[lane], desire_share[lane]) = (head.group_weight, head.desire_share);
            (records[lane], tails[lane]) =
                (&head.first, crowd.connections.tail(batch.slot(lane), head));
        }
        for lane in lanes_in(batch.with(KEEPS_DISTANCE | IS_MARCHER)) {
            let settings = &crowd.groups.settings[batch.slot(lane)];
            (group_weight[lane], desire_share[lane]) =
                (settings.group_weight, settings.desire_share);
        }
        self.group_weight = Lanes::load_array(batch.simd, group_weight);
        self.desire_share = Lanes::load_array(batch.simd, desire_share);
        self.companions = Words::splat(batch.simd, 0);
        self.wedge = find_wedge(crowd, batch);
        self.connections.clear();
        while records.iter().fold(false, |any, it| any | (it.weight > 0.0)) {
            let connection = VelocityConnection::new(batch.simd, records);
            if self.connections.len() < MAX_NEIGHBOURS {
                let bodies = Words::from_fn(batch.simd, |lane| {
                    crowd.grid.places[records[lane].slot as usize]
                });
                for (k, indices) in nearest.indices.iter().enumerate() {
                    let same = Words::load_array_ref(batch.simd, indices).simd_eq(bodies);
                    self.companions |= bits_when(same & connection.weight.simd_gt(0.0), 1 << k);
                }
            }
            self.connections.push(connection);
            for (record, tail) in records.iter_mut().zip(&mut tails) {
                *record = tail.first().unwrap_or(&NO_CONNECTION);
                *tail = &tail[tail.len().min(1)..];
            }
        }
    }

    /// How far each candidate is outside the connections, weighted: −m^VC (Ren et al., Eq. 8).
    #[inline(always)]
    pub fn distances<const N: usize>(&self, candidates: &[Vectors<S>; N]) -> [Lanes<S>; N] {
        let mut sums = [all(self.group_weight.token(), 0.0); N];
        for connection in &self.connections {
            for (sum, &distance) in
                sums.iter_mut().zip(&connection.distances(self.corners, candidates))
            {
                *sum += distance * connection.weight;
            }
        }
        if let Some(wedge) = &self.wedge {
            for (sum, &candidate) in sums.iter_mut().zip(candidates) {
                *sum += wedge_distance(wedge, candidate);
            }
        }
        sums
    }
}

/// `None` if no agent is in a block.
#[inline(always)]
fn find_wedge<S: Simd>(crowd: &Crowd, batch: &Batch<S>) -> Option<Wedge<S>> {
    let mut wedge = None;
    for lane in lanes_in(batch.with(IS_MARCHER)) {
        let (followed, zero) = (&crowd.follow_targets[batch.slot(lane)], Vectors::zero(batch.simd));
        let Wedge { apex, axis } = wedge.get_or_insert(Wedge { apex: zero, axis: zero });
        apex.set(lane, followed.velocity * followed.apex_share);
        axis.set(lane, followed.wedge);
    }
    wedge
}
