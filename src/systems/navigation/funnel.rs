//! The directions in which a body can walk straight through a sequence of mesh edges.

use glam::Vec2;

use super::constants::*;
use crate::common::constants::*;
use crate::common::geometry::{direction_or, offset_to_segment};
use crate::world::mesh::records::Edge;

const LEFT: f32 = 1.0;
const RIGHT: f32 = -1.0;

/// One side of a funnel: the tangent from the agent to the berth around a vertex.
#[derive(Clone, Copy, Default)]
struct Tangent {
    direction: Vec2,
    length: f32,
    /// From the agent to the vertex.
    vertex: Vec2,
    /// The widest that a crowd passes the vertex; negative for one on the right.
    widest: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Funnel {
    pub origin: Vec2,
    pub radius: f32,
    /// The room that it leaves at a corner, where there is so much.
    margin: f32,
    goal: Vec2,
    left: Tangent,
    right: Tangent,
    edge_count: u32,
    /// Once the sides have crossed, both are the tangent at the first corner.
    pub closed: bool,
    /// The edge that is most likely to hold the agent up: narrow, and near.
    pub bottleneck: u32,
    bottleneck_score: f32,
    /// What the queues on the way cost, in metres of walking.
    pub wait: f32,
}

pub(super) fn open_funnel(origin: Vec2, radius: f32, margin: f32, goal: Vec2) -> Funnel {
    let (left, right) = Default::default();
    Funnel {
        origin,
        radius,
        margin,
        goal,
        left,
        right,
        edge_count: 0,
        closed: false,
        bottleneck: NONE,
        bottleneck_score: FAR,
        wait: 0.0,
    }
}

/// The tangent that passes `clearance` from the vertex at `offset`, which is on `side` of it.
fn tangent_at(offset: Vec2, clearance: f32, side: f32, widest: f32) -> Tangent {
    let distance = offset.length().max(TINY);
    let sine = (clearance / distance).min(1.0);
    let cosine = (1.0 - sine * sine).sqrt();
    let direction = Vec2::new(cosine, -side * sine).rotate(offset / distance);
    Tangent { direction, length: distance * cosine, vertex: offset, widest: side * widest }
}

fn tangent(funnel: &Funnel, vertex: Vec2, berth: f32, side: f32) -> Tangent {
    let to_goal = vertex.distance(funnel.goal);
    let clearance = berth.min(funnel.radius + funnel.margin).min(to_goal).max(funnel.radius);
    tangent_at(
        vertex - funnel.origin,
        clearance,
        side,
        (WIDEST_BERTH * berth - LANE_MARGIN).min(to_goal).max(TINY),
    )
}

/// The tangent along which to pass `corner`. `lane` is the way that the agent faces, as long as it
/// is crowded: in a crowd it keeps that line instead of cutting in, so the crowd uses the width.
fn keep_lane(corner: &Tangent, lane: Vec2) -> Tangent {
    let side = corner.widest.signum();
    let kept = (LANE_KEEPING * side * lane.perp_dot(corner.vertex)).min(corner.widest.abs());
    let wider = kept > side * corner.direction.perp_dot(corner.vertex);
    if wider { tangent_at(corner.vertex, kept, side, 0.0) } else { *corner }
}

/// Moves the funnel's side `near` to `new` if that narrows it, and says whether that closed it.
fn narrow(near: &mut Tangent, far: &mut Tangent, new: Tangent, side: f32) -> bool {
    // The tangent at a vertex that the agent touches can be more than half a turn inwards.
    if side * near.direction.perp_dot(new.direction) > 0.0
        && side * near.direction.perp_dot(new.vertex) > 0.0
    {
        return false;
    }
    if side * far.direction.perp_dot(new.direction) >= 0.0 {
        *near = new;
        return false;
    }
    // If only the berths have crossed, and not the vertices, the nearer one is the corner.
    let gap_in_sight = side * far.vertex.perp_dot(new.vertex) > 0.0;
    if gap_in_sight && new.length < far.length {
        *far = new;
    }
    *near = *far;
    true
}

/// Takes the funnel out of a triangle by its edge `index`, for which `queue` agents wait.
pub(super) fn cross_edge(funnel: &mut Funnel, index: u32, edge: &Edge, queue: u32) {
    let distance = offset_to_segment(funnel.origin, edge.start, edge.end).length();
    let width = edge.width.abs();
    let score = width * (10.0 + distance);
    if score < funnel.bottleneck_score * 0.99 {
        (funnel.bottleneck, funnel.bottleneck_score) = (index, score);
    }
    let ahead = (queue as f32).min(QUEUE_PACKING * distance * distance);
    funnel.wait += ahead * QUEUE_COST / width;
    if funnel.closed {
        return;
    }
    let left = tangent(funnel, edge.end, edge.end_berth, LEFT);
    let right = tangent(funnel, edge.start, edge.start_berth, RIGHT);
    if funnel.edge_count == 0 {
        (funnel.left, funnel.right) = (left, right);
        if right.direction.perp_dot(left.direction) < 0.0
            && right.direction.dot(left.direction) > -0.9
        {
            let nearer = if left.vertex.length() < right.vertex.length() { left } else { right };
            (funnel.left, funnel.right, funnel.closed) = (nearer, nearer, true);
        }
    } else {
        funnel.closed = narrow(&mut funnel.left, &mut funnel.right, left, LEFT)
            || narrow(&mut funnel.right, &mut funnel.left, right, RIGHT);
    }
    funnel.edge_count += 1;
}

/// The point to walk towards to get through the funnel to `end`, and whether it is `end` itself.
pub(super) fn aim_through(funnel: &Funnel, end: Vec2, lane: Vec2) -> (Vec2, bool) {
    let funnel = Funnel {
        left: keep_lane(&funnel.left, lane),
        right: keep_lane(&funnel.right, lane),
        ..*funnel
    };
    let offset = end - funnel.origin;
    let direction = direction_or(offset, Vec2::X);
    let binds = |tangent: &Tangent, side: f32| {
        let before_end = tangent.length < offset.length();
        before_end && (funnel.closed || side * tangent.direction.perp_dot(direction) > 0.0)
    };
    let (left, right) = (binds(&funnel.left, LEFT), binds(&funnel.right, RIGHT));
    let turns = funnel.edge_count > 0 && (left || right);
    // A route that doubles back can end nearer than its first corner.
    let doubles_back = funnel.closed && funnel.left.direction.dot(direction) < 0.99;
    if !turns && !doubles_back {
        return (end, true);
    }
    let nearer_left = funnel.left.direction.dot(direction) > funnel.right.direction.dot(direction);
    let corner = if left && (!right || nearer_left) { funnel.left } else { funnel.right };
    (funnel.origin + corner.direction * corner.length.max(0.5 * NEAR_AIM), false)
}
