//! The strip of ground that a body wants cleared.

use glam::Vec2;

use super::constants::*;
use super::records::Demand;
use crate::common::geometry::in_frame;
use crate::common::records::Body;

/// Where a body is, as to the path of another.
pub(super) struct InPath {
    pub inside: bool,
    /// Its centre in the frame of the path.
    pub offset: Vec2,
    /// The room that it is to leave beside the path.
    pub margin: f32,
    /// How far from the other it is, as a share of the distance at which it begins to make way.
    pub share: f32,
    /// Whether it is going the same way, and fast enough.
    pub walks_on: bool,
}

/// For how many seconds ahead a body of `radius` is told of `demand`.
pub(super) fn warning_time(demand: &Demand, radius: f32) -> f32 {
    let widths =
        if demand.flags & TURN_YIELDS != 0 { 0.0 } else { 0.5 * (demand.radius / radius + 1.0) };
    (WARNING_TIME + CLEARING_TIME * widths).min(LONGEST_WARNING)
}

/// Where `body` is, which wants the velocity `wish`.
pub(super) fn in_path(demand: &Demand, body: &Body, wish: Vec2) -> InPath {
    let offset = in_frame(body.position - demand.position, demand.direction);
    let (radii, margin) =
        (demand.radius + body.radius, PATH_MARGIN * demand.radius.min(body.radius));
    // A vehicle cannot wait for one who would go its way, but is held up.
    let is_driven = demand.flags & TURN_WEIGHT == HOST_MOVED_WEIGHT;
    let made = if is_driven { body.velocity } else { wish };
    let onwards = wish.dot(demand.direction).min(made.dot(demand.direction));
    let closing = (demand.speed - onwards.max(0.0)).max(0.0);
    let length = (closing * warning_time(demand, body.radius)).min(demand.reach);
    let share = (offset.length() - radii) / (length + TOUCHING_RADII * margin);
    let cannot_wait = is_driven || demand.flags & TURN_YIELDS != 0;
    let needed = if cannot_wait { demand.speed } else { ALONG_COSINE * wish.length() };
    let inside =
        share < 1.0 && offset.x > -PATH_BEHIND * radii && offset.y.abs() < radii + 2.0 * margin;
    InPath { inside, offset, margin, share, walks_on: onwards > needed }
}
