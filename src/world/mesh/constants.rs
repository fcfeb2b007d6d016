//! Constants of the mesh and of route fields, which the host writes and the passes read.
//! The lengths are chosen.

use crate::common::layout::constants;

constants! {
    /// The distance of an edge's outermost nodes from its ends, in metres.
    NODE_INSET: f32 = 0.35;
    /// A point this little outside a triangle, in metres, is in it, so that rounding cannot make a walk circle.
    LOCATE_SLACK: f32 = 1e-4;
    /// A gap must be this much wider than a body to be part of its route, in metres.
    GAP_MARGIN: f32 = 0.01;
    /// The low bits of a field entry, which say where the route goes on; the rest is its length.
    ENTRY_LINK: u32 = 63;
    /// In a link: the route goes on in the triangle of the edge with the higher number.
    LINK_SIDE: u32 = 32;
    /// In a link, in place of an edge of that triangle: the goal is there.
    LINK_END: u32 = 3;
    /// A local field's first word is its reach times this, plus its capacity.
    FIELD_REACH: u32 = 1 << 16;
    /// `Edge::border` of an edge across which the pace is another, and of one that ends at a parked body.
    PACE_BORDER: u32 = 1;
    BY_PARKED_BODY: u32 = 2;
    /// What a shut door adds to a route, in metres: agents wait at one only if there is no other way.
    SHUT_DOOR_COST: f32 = 5_000.0;
    /// A route passes a shut door if it exceeds the straight line by this share of that.
    SHUT_OUT_SHARE: f32 = 0.9;
}
