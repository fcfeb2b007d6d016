//! The navigation mesh: triangles, and the route graph whose nodes lie on their edges.

use std::sync::OnceLock;

use glam::{DVec2, Vec2};

use super::constants::*;
use super::hints::Hints;
use super::parked::ParkedBodies;
use super::records::Edge;
use super::slow_ground::SlowGround;
use super::triangulate::{Segment, Side, Triangulation, next};
use crate::common::constants::*;
use crate::common::geometry::nearest_on_segment;
use crate::common::random::scramble;
use crate::common::table::Table;
use crate::storage::stored;

/// The most nodes on one edge; a link has three bits for the node.
const MAX_EDGE_NODES: f32 = 8.0;
/// The distance between the nodes of an edge, in metres, unless that would take too many. Chosen.
const NODE_SPACING: f32 = 4.0;
/// An edge that is shorter than this, in metres, has one node. Chosen.
const SHORT_EDGE: f32 = 1.5;
/// The berth of a corner that has no gap beside it, in metres. Chosen.
const MAX_BERTH: f32 = 5.0;
/// Rounding cannot move a point across an edge that is this far away, in metres, anywhere in a world.
const BEYOND_ROUNDING: f32 = 0.02;
/// A walk from a fine hint gives up after this many triangles.
const SHORT_WALK: usize = 16;

#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    pub edges: Table<Edge>,
    /// By triangle. The mesh fills a rectangle, so that a walk can cross walls to find a point.
    pub walkable: Vec<bool>,
    pub bounds: [Vec2; 2],
    /// By node: its position, and the lower of the two edges that it lies on.
    pub nodes: Vec<(Vec2, u32)>,
    /// The widths of all edges that can be crossed, ascending.
    pub(super) widths: Vec<f32>,
    /// Most points are found from the fine hints. Which triangle a point on an edge belongs to depends
    /// on where the walk starts, so a change to the coarse ones changes the results of scenes.
    fine_hints: OnceLock<Hints>,
    coarse_hints: OnceLock<Hints>,
}

stored! { Mesh {
    edges: "edges", walkable: "walkable", bounds: "bounds", nodes: "nodes", widths: "widths",
} without { fine_hints, coarse_hints } }

impl Edge {
    /// The position of node `node` of this edge, whose number is `index`.
    pub fn node_position(&self, index: u32, node: u32) -> Vec2 {
        let (start, end) =
            if index < self.twin { (self.start, self.end) } else { (self.end, self.start) };
        if self.node_count == 1 {
            return (start + end) * 0.5;
        }
        let inset = NODE_INSET / start.distance(end);
        let share = inset + (1.0 - 2.0 * inset) * node as f32 / (self.node_count - 1) as f32;
        start + (end - start) * share
    }
}

impl Mesh {
    pub(super) fn new(
        triangulation: &Triangulation,
        frame: [DVec2; 2],
        shut_doors: &[Segment],
        slow: Option<&SlowGround>,
        parked: Option<&ParkedBodies>,
    ) -> Self {
        let mut edges: Vec<Edge> = Vec::with_capacity(triangulation.sides.len());
        let mut nodes = Vec::new();
        for (index, side) in (0..).zip(&triangulation.sides) {
            let (start, end) = (side.start.as_vec2(), side.end.as_vec2());
            let mut edge = Edge { start, end, twin: side.twin, pace: 1.0, ..Edge::default() };
            if side.twin < index {
                let Edge { width, first_node, node_count, border, .. } = edges[side.twin as usize];
                edge = Edge { width, first_node, node_count, border, ..edge };
            } else if triangulation.is_walkable(index) && triangulation.is_walkable(side.twin) {
                edge.width = crossing_width(side, shut_doors);
                slow.into_iter().for_each(|slow| slow.open(&mut edge, side));
                parked.into_iter().for_each(|parked| parked.mark(&mut edge, side));
                edge.first_node = nodes.len() as u32;
                edge.node_count =
                    if edge.width == 0.0 { 0 } else { node_count(start.distance(end)) };
                nodes.extend(
                    (0..edge.node_count).map(|node| (edge.node_position(index, node), index)),
                );
            }
            edges.push(edge);
        }
        slow.into_iter().for_each(|slow| slow.set_paces(&mut edges));
        triangulation.for_each_corner(|fan| set_berths(&mut edges, fan));
        let mut widths: Vec<f32> = edges.iter().map(|edge| edge.width.abs()).collect();
        widths.sort_by(f32::total_cmp);
        Self {
            fine_hints: OnceLock::new(),
            coarse_hints: OnceLock::new(),
            edges: edges[..].into(),
            walkable: triangulation.walkable.clone(),
            bounds: frame.map(|corner| corner.as_vec2()),
            nodes,
            widths,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    /// The edges of `triangle`, with their numbers.
    pub fn edges_of(&self, triangle: u32) -> impl Iterator<Item = (u32, &Edge)> {
        (3 * triangle..3 * triangle + 3).map(|index| (index, &self.edges[index as usize]))
    }

    /// Bodies of one class can cross the same edges. Radii are rounded up to whole centimetres,
    /// so that a crowd of many sizes has few classes.
    pub fn size_class(&self, radius: f32) -> SizeClass {
        let needed = 2.0 * (radius * 100.0 - 1e-3).ceil() / 100.0 + GAP_MARGIN;
        let narrowest = self.widths.get(self.widths.partition_point(|&width| width < needed));
        SizeClass(narrowest.unwrap_or(&f32::MAX).to_bits())
    }

    /// The triangle that holds `point`, or the nearest point of the mesh's rectangle.
    pub fn locate(&self, point: Vec2, hint: u32) -> u32 {
        let point = point.clamp(self.bounds[0], self.bounds[1]);
        let triangles = self.walkable.len() as u32;
        let start = match hint {
            0 if let Some(triangle) = self.triangle_around(point, 0.0) => return triangle,
            0 => {
                let side = triangles.isqrt() / 2 + 1;
                self.coarse_hints.get_or_init(|| Hints::new(self, side)).near(point)
            }
            _ => hint,
        };
        locate(&self.edges, point, start, 4 * triangles).0
    }

    /// A triangle that surely holds the whole disc of `radius` at `point`, if one is found quickly.
    /// No wall then touches that disc.
    #[inline]
    pub fn triangle_around(&self, point: Vec2, radius: f32) -> Option<u32> {
        if self.is_empty() {
            return None;
        }
        let make_hints = || Hints::new(self, 2 * (self.walkable.len() as u32).isqrt());
        let mut triangle = self.fine_hints.get_or_init(make_hints).near(point);
        let least = (radius.max(0.0) + BEYOND_ROUNDING).powi(2);
        for _ in 0..SHORT_WALK {
            let edges = self.edges.as_chunks::<3>().0.get(triangle as usize)?;
            let (mut beyond, mut clear) = (0_u32, true);
            for (side, edge) in edges.iter().enumerate() {
                let along = edge.end - edge.start;
                let inside = along.perp_dot(point - edge.start);
                beyond |= u32::from(inside < 0.0) << side;
                clear &= inside * inside > least * along.length_squared();
            }
            match edges.get(beyond.trailing_zeros() as usize) {
                Some(edge) => triangle = edge.twin / 3,
                None => return clear.then_some(triangle),
            }
        }
        None
    }

    /// By triangle, a number that two triangles share if a body of `class` can go between them.
    pub fn regions(&self, class: SizeClass) -> Vec<u32> {
        let mut regions = vec![NONE; self.walkable.len()];
        for first in 0..regions.len() as u32 {
            let mut pending = vec![first];
            while let Some(triangle) = pending.pop() {
                if regions[triangle as usize] == NONE {
                    regions[triangle as usize] = first;
                    let open = self.edges_of(triangle).filter(|(_, edge)| class.fits(edge));
                    pending.extend(open.map(|(_, edge)| edge.twin / 3));
                }
            }
        }
        regions
    }
}

/// The width of the narrowest edge that the bodies of a class can cross, as bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct SizeClass(u32);

impl SizeClass {
    pub fn fits(self, edge: &Edge) -> bool {
        self.fits_through(edge.width) || edge.border == BY_PARKED_BODY
    }

    /// Whether it can cross an edge with this `Edge::width`, at least once a door is opened.
    #[inline]
    pub fn fits_through(self, width: f32) -> bool {
        width.abs() >= f32::from_bits(self.0)
    }

    /// Whether an edge that it fits is barred for now, by a door or a parked body.
    #[inline]
    pub fn is_barred_by(self, width: f32) -> bool {
        width < f32::from_bits(self.0)
    }
}

/// Walks from triangle `hint` to the one that holds `point`, and says whether it got there.
pub(crate) fn locate(edges: &[Edge], point: Vec2, hint: u32, max_steps: u32) -> (u32, bool) {
    let mut triangle = hint.min(edges.len() as u32 / 3 - 1);
    for step in 0..max_steps {
        // Starting at an edge that changes from step to step keeps the walk out of cycles.
        let first = scramble(step) % 3;
        let beyond =
            (0..3).map(|side| &edges[(3 * triangle + (first + side) % 3) as usize]).find(|edge| {
                let along = edge.end - edge.start;
                let inside = along.perp_dot(point - edge.start);
                inside < 0.0 && edge.twin != NONE && inside < -LOCATE_SLACK * along.length()
            });
        match beyond {
            Some(edge) => triangle = edge.twin / 3,
            None => return (triangle, true),
        }
    }
    (triangle, false)
}

/// The edge by which the line from `start` to `end` leaves `triangle`, or `NONE` if it ends there.
#[inline]
pub(crate) fn exit_towards(edges: &[Edge], triangle: u32, start: Vec2, end: Vec2) -> u32 {
    let line = end - start;
    let mut exit = NONE;
    for index in 3 * triangle..3 * triangle + 3 {
        let edge = &edges[index as usize];
        if (edge.end - edge.start).perp_dot(end - edge.start) < 0.0 {
            // Rounding can make the line miss the triangle; any edge that `end` is beyond then does.
            let pierced =
                line.perp_dot(edge.start - start) <= 0.0 && line.perp_dot(edge.end - start) > 0.0;
            if pierced || exit == NONE {
                exit = index;
            }
        }
    }
    exit
}

/// `Edge::width` of a side that has walkable ground on both sides.
fn crossing_width(side: &Side, shut_doors: &[Segment]) -> f32 {
    if !side.constrained {
        return side.start.distance(side.end) as f32;
    }
    let middle = side.start.midpoint(side.end).as_vec2();
    let doors = shut_doors.iter().map(|door| door.map(|end| end.as_vec2()));
    doors
        .filter(|&[start, end]| nearest_on_segment(middle, start, end).distance(middle) < 1e-3)
        .fold(0.0, |width, [start, end]| width.min(-start.distance(end)))
}

fn node_count(length: f32) -> u32 {
    if length < SHORT_EDGE {
        1
    } else {
        (1.0 + (length / NODE_SPACING).ceil()).min(MAX_EDGE_NODES) as u32
    }
}

/// Gives the corner at the start of the edges `fan` half the narrowest gap beside it as its berth.
fn set_berths(edges: &mut [Edge], fan: &[u32]) {
    // An edge that ends on the corner's own wall spans a niche, not a gap.
    let last_wall = edges[next(next(fan[fan.len() - 1])) as usize];
    let first_wall = edges[fan[0] as usize];
    let outwards = -((first_wall.end - first_wall.start).normalize_or_zero()
        + (last_wall.start - last_wall.end).normalize_or_zero());
    let gaps = fan[1..].iter().map(|&edge| edges[edge as usize]).map(|edge| edge.end - edge.start);
    let berth = gaps
        .filter(|gap| gap.dot(outwards) > -1e-3)
        .map(|gap| gap.length() / 2.0)
        .fold(MAX_BERTH, f32::min);
    for &edge in fan {
        edges[edge as usize].start_berth = berth;
        edges[next(next(edge)) as usize].end_berth = berth;
    }
}
