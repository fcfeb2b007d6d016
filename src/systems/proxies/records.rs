//! The records of proxies.

use glam::Vec2;

use crate::common::layout::records;

records! {
    /// What the host says of a proxy, or of one mark of a trail.
    struct ProxyRule {
        /// Its place, or its offset.
        place: Vec2 = "place",
        velocity: Vec2 = "velocity",
        /// One of the `PROXY_` kinds.
        kind: u32 = "kind",
        /// Slots, or `NONE`.
        parent: u32 = "parent",
        child: u32 = "child",
        /// New whenever the proxy starts afresh.
        serial: u32 = "serial",
        radius: f32 = "radius",
        /// For a trail: T, the seconds from one mark to the next.
        reach: f32 = "reach",
        patience: f32 = "patience",
        seen_by: u32 = "seen_by",
        /// The urgency, or the share of it that is by velocity.
        urgency: f32 = "urgency",
        /// Not used, but snapshots hold it.
        spare: u32 = "leads",
        lifetime: f32 = "lifetime",
        /// How long a mark waits before its first cycle.
        delay: f32 = "delay",
        /// The corners of a region, anticlockwise.
        first_corner: u32 = "first_corner",
        corner_count: u32 = "corner_count",
        /// Its parent's `ConnectionSettings::priority` or `ConnectionSettings::trail`, or its child.
        key: u32 = "key",
        padding: u32,
    }

    /// What the passes know of a proxy from one step to the next.
    struct ProxyState {
        position: Vec2 = "position",
        /// For priority, x is the speed at which it grows.
        velocity: Vec2 = "velocity",
        /// Zero while it is not there.
        radius: f32 = "radius",
        serial: u32 = "serial",
        age: f32 = "age",
        /// Its parent's rank, in the step before.
        rank: f32 = "rank",
        /// The urgency by velocity, and by progress.
        urgency: Vec2 = "urgency",
        /// The slot and the id of the stranger whom it keeps off.
        stranger: u32 = "stranger",
        stranger_id: u32 = "stranger_id",
        /// The way that it sweeps, if any.
        heading: Vec2 = "heading",
    }

    /// What agents see of a proxy, in cell order.
    struct SeenProxy {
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
        /// Its parent's rank.
        rank: f32,
    }
}
