//! The records of proxies.

use bytemuck::{Pod, Zeroable};
use glam::Vec2;

#[cfg(any(feature = "gpu", feature = "snapshot"))]
use super::{Field, Layout};

records! {
    /// What the host says of a proxy, or of one mark of a trail.
    struct ProxyRule {
        /// Its place, or its offset.
        place: Vec2,
        velocity: Vec2,
        /// One of the `PROXY_` kinds.
        kind: u32,
        /// Slots, or `NONE`.
        parent: u32,
        child: u32,
        /// New whenever the proxy starts afresh.
        serial: u32,
        radius: f32,
        /// For a trail: T, the seconds from one mark to the next.
        reach: f32,
        patience: f32,
        seen_by: u32,
        /// The urgency, or the share of it that is by velocity.
        urgency: f32,
        /// Whether it is the one that gives its parent the right of way.
        leads: u32,
        lifetime: f32,
        /// How long a mark waits before its first cycle.
        delay: f32,
        /// The corners of a region, anticlockwise.
        first_corner: u32,
        corner_count: u32,
        /// Its parent's `Bond::priority` or `Bond::trail`, or its child.
        key: u32,
        padding: u32,
    }

    /// What the passes know of a proxy from one step to the next.
    struct ProxyState {
        position: Vec2,
        /// For priority, x is the speed at which it grows.
        velocity: Vec2,
        /// Zero while it is not there.
        radius: f32,
        serial: u32,
        age: f32,
        /// Its parent's rank, in the step before.
        rank: f32,
        /// The urgency by velocity, and by progress.
        urgency: Vec2,
        /// The slot and the id of the stranger whom it keeps off.
        stranger: u32,
        stranger_id: u32,
        /// The way that it sweeps, if any.
        heading: Vec2,
    }

    /// What agents see of a proxy, in cell order.
    struct Shade {
        position: Vec2,
        radius: f32,
        parent: u32,
        kind: u32,
        key: u32,
        seen_by: u32,
        patience: f32,
        velocity: Vec2,
        /// Two `i16`.
        heading: u32,
        /// Its parent's rank, with what urgency takes off.
        rank: f32,
    }
}
