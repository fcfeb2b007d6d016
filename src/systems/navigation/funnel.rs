//! The directions in which a body can walk straight through a sequence of mesh edges.

use glam::Vec2;

use super::constants::*;
use crate::common::constants::*;
use crate::common::geometry::{direction_or, offset_to_segment};
use crate::common::motion::scale_of;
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
    /// The room that it leaves at a corner for the rest of its formation.
    margin: f32,
    cornering: Cornering,
    goal: Vec2,
    left: Tangent,
    right: Tangent,
    edge_count: u32,
    /// Once the sides have crossed, both are the tangent at the first corner.
    pub closed: bool,
    /// Whether the route has gone `TURN_SPAN` beyond that corner, and where it first has.
    pub turned: bool,
    pub after: Vec2,
    /// The edge that is most likely to hold the agent up: narrow, and near.
    pub bottleneck: u32,
    bottleneck_score: f32,
    /// What the queues on the way cost, in metres of walking.
    pub wait: f32,
}

/// The `corner_` numbers of the manners, for the agent's size.
#[derive(Clone, Copy)]
pub(super) struct Cornering {
    pub margin: f32,
    pub share: f32,
    pub sweep: f32,
}

pub(super) fn open_funnel(
    origin: Vec2,
    radius: f32,
    margin: f32,
    cornering: Cornering,
    goal: Vec2,
) -> Funnel {
    let (left, right) = Default::default();
    Funnel {
        origin,
        radius,
        margin,
        cornering,
        goal,
        left,
        right,
        edge_count: 0,
        closed: false,
        turned: false,
        after: Vec2::ZERO,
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
    let margin = funnel.margin + funnel.cornering.margin.min(funnel.cornering.share * berth);
    let clearance = berth.min(funnel.radius + margin).min(to_goal).max(funnel.radius);
    tangent_at(
        vertex - funnel.origin,
        clearance,
        side,
        (funnel.cornering.sweep * berth - LANE_MARGIN * scale_of(funnel.radius))
            .min(to_goal)
            .max(TINY),
    )
}

/// The tangent along which to pass `corner`. `lane` is the agent's facing times its crowdedness:
/// in a crowd it keeps that line instead of cutting in, so that the crowd uses the whole width.
fn keep_lane(corner: &Tangent, lane: Vec2) -> Tangent {
    let side = corner.widest.signum();
    let kept = (side * lane.perp_dot(corner.vertex)).min(corner.widest.abs());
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
    let score = width * (BOTTLENECK_RANGE + distance);
    if score < funnel.bottleneck_score * BOTTLENECK_GAIN {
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
            && right.direction.dot(left.direction) > OPEN_FUNNEL_COSINE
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

/// Notes that the route goes through `point`.
pub(super) fn pass_point(funnel: &mut Funnel, point: Vec2) {
    if funnel.closed && !funnel.turned {
        funnel.turned = point.distance(funnel.origin + funnel.left.vertex)
            > TURN_SPAN * scale_of(funnel.radius).max(1.0);
        funnel.after = point;
    }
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
    let is_in_the_way = |tangent: &Tangent, side: f32| {
        let before_end = tangent.length < offset.length();
        before_end && (funnel.closed || side * tangent.direction.perp_dot(direction) > 0.0)
    };
    let (left, right) = (is_in_the_way(&funnel.left, LEFT), is_in_the_way(&funnel.right, RIGHT));
    let turns = funnel.edge_count > 0 && (left || right);
    // A route that doubles back can end nearer than its first corner.
    let doubles_back =
        funnel.closed && funnel.left.direction.dot(direction) < STRAIGHT_FUNNEL_COSINE;
    if !turns && !doubles_back {
        return (end, true);
    }
    let nearer_left = funnel.left.direction.dot(direction) > funnel.right.direction.dot(direction);
    let corner = if left && (!right || nearer_left) { funnel.left } else { funnel.right };
    (
        funnel.origin + corner.direction * corner.length.max(LEAST_AIM * scale_of(funnel.radius)),
        false,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    const MARGIN: f32 = 0.17;
    const RADIUS: f32 = 0.2;

    /// From the origin through doors across the x axis, each given by its x, its middle and its width.
    fn through(doors: &[[f32; 3]], goal: Vec2) -> Funnel {
        let mut funnel = open_funnel(
            Vec2::ZERO,
            RADIUS,
            0.0,
            Cornering { margin: MARGIN, share: 1.0, sweep: 2.0 },
            goal,
        );
        for (index, &[x, y, width]) in (0..).zip(doors) {
            let [start, end] = [-0.5, 0.5].map(|side| Vec2::new(x, y + side * width));
            let berth = 0.5 * width;
            let edge =
                Edge { start, end, width, start_berth: berth, end_berth: berth, ..Edge::default() };
            cross_edge(&mut funnel, index, &edge, 0);
        }
        funnel
    }

    #[test]
    fn a_goal_in_sight_through_every_door_is_aimed_at_directly() {
        let goal = Vec2::new(9.0, 0.5);
        let funnel = through(&[[3.0, 0.0, 2.0], [6.0, 0.0, 2.0]], goal);
        assert_eq!(aim_through(&funnel, goal, Vec2::ZERO), (goal, true));
    }

    #[test]
    fn the_way_to_a_hidden_goal_passes_the_first_corner_by_the_radius_and_the_margin() {
        for side in [LEFT, RIGHT] {
            let goal = Vec2::new(9.0, 8.0 * side);
            let funnel = through(&[[3.0, 0.0, 2.0], [6.0, 6.0 * side, 2.0]], goal);
            let (aim, direct) = aim_through(&funnel, goal, Vec2::ZERO);
            let room = side * aim.normalize().perp_dot(Vec2::new(3.0, side));
            assert!(!direct && (room - RADIUS - MARGIN).abs() < 1e-4, "{room}");
        }
    }

    #[test]
    fn the_bottleneck_is_the_first_of_the_narrow_doors() {
        let doors = [[2.0, 0.0, 4.0], [4.0, 0.0, 1.0], [6.0, 0.0, 1.0]];
        assert_eq!(through(&doors, Vec2::X * 9.0).bottleneck, 1);
    }
}
