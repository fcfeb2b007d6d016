//! A constrained Delaunay triangulation in which the length of an edge is its clearance.
//!
//! Every vertex of the walkable part is on a wall. Where a corner is nearer to a wall than to that
//! wall's ends, the wall gets a vertex at the foot of the corner. After that a disc can go through
//! a triangle exactly if it is narrower than the two edges that it crosses.

use std::collections::HashMap;

use glam::DVec2;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation as _};

use crate::common::constants::*;
use crate::error::{Error, Result};
use crate::limits::MAX_RADIUS;

pub(super) type Segment = [DVec2; 2];

/// Vertices nearer to each other than this, in metres, are one.
const RESOLUTION: f64 = 1.0 / 8192.0;
/// Long walls are cut to this length, in metres, which keeps triangles from being needles.
const LONGEST_WALL: f64 = 12.0;
const MAX_REFINEMENTS: usize = 4;

/// One side of a triangle. Triangle t has sides 3t to 3t + 2, anticlockwise.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub start: DVec2,
    pub end: DVec2,
    pub twin: u32,
    pub constrained: bool,
}

pub(super) struct Triangulation {
    pub sides: Vec<Side>,
    /// By triangle.
    pub walkable: Vec<bool>,
}

/// The side after `side` in its triangle.
pub(crate) fn next(side: u32) -> u32 {
    side - side % 3 + (side + 1) % 3
}

pub(crate) fn snap(point: DVec2) -> DVec2 {
    (point / RESOLUTION).round() * RESOLUTION
}

/// The place of a point of the unit square along a Morton curve.
fn z_order(point: DVec2) -> u32 {
    let cell = (point * 65535.0).as_uvec2();
    (0..16).map(|bit| ((cell.x >> bit & 1) | (cell.y >> bit & 1) << 1) << (2 * bit)).sum()
}

impl Triangulation {
    /// Triangulates the rectangle `frame`. Segments may touch and cross.
    pub fn new(
        segments: &[Segment],
        frame: [DVec2; 2],
        is_walkable: &impl Fn(DVec2) -> bool,
    ) -> Result<Self> {
        let [min, max] = frame;
        let corners = [min, DVec2::new(max.x, min.y), max, DVec2::new(min.x, max.y)];
        let mut points = Vec::new();
        let mut numbers = HashMap::new();
        let mut number = |point: DVec2| {
            // Rounded as the passes will see it; adding zero makes the two zeros one.
            let point = point.as_vec2() + 0.0;
            *numbers.entry(point.to_array().map(f32::to_bits)).or_insert_with(|| {
                points.push(Point2::new(f64::from(point.x), f64::from(point.y)));
                FixedVertexHandle::from_index(points.len() - 1)
            })
        };
        let _ = corners.map(&mut number);
        let constraints: Vec<_> = segments.iter().map(|ends| ends.map(&mut number)).collect();
        let mut cdt =
            ConstrainedDelaunayTriangulation::<Point2<f64>>::bulk_load_cdt(points, Vec::new())
                .map_err(|cause| {
                    Error::Invalid(format!("the world cannot be triangulated: {cause}"))
                })?;
        for [start, end] in constraints {
            if start != end {
                cdt.add_constraint_and_split(start, end, |point| point);
            }
        }

        let mut side_of_edge = vec![NONE; cdt.num_directed_edges()];
        // Triangles that are near each other are near in memory, and so are their entries in a field.
        let mut faces: Vec<_> = cdt.inner_faces().collect();
        faces.sort_by_cached_key(|face| {
            z_order(
                (DVec2::new(face.center().x, face.center().y) - min) / (max - min).max_element(),
            )
        });
        let edges: Vec<_> = faces.iter().flat_map(|face| face.adjacent_edges()).collect();
        for (side, edge) in edges.iter().enumerate() {
            side_of_edge[edge.fix().index()] = side as u32;
        }
        let sides = edges.iter().map(|edge| {
            let [start, end] = edge.positions().map(|at| DVec2::new(at.x, at.y));
            let twin = side_of_edge[edge.rev().fix().index()];
            Side { start, end, twin, constrained: edge.is_constraint_edge() }
        });
        let mut triangulation = Self { sides: sides.collect(), walkable: Vec::new() };
        triangulation.classify(is_walkable);
        Ok(triangulation)
    }

    /// Decides each region between constraints by the middle of its largest triangle.
    fn classify(&mut self, is_walkable: &impl Fn(DVec2) -> bool) {
        let triangles = self.sides.as_chunks::<3>().0;
        let size = |&triangle: &usize| {
            let [a, b, c] = triangles[triangle].map(|side| side.start);
            (b - a).perp_dot(c - a)
        };
        self.walkable = vec![false; triangles.len()];
        let mut seen = vec![false; triangles.len()];
        for first in 0..triangles.len() {
            if std::mem::replace(&mut seen[first], true) {
                continue;
            }
            let mut region = vec![first];
            let mut visited = 0;
            while let Some(&triangle) = region.get(visited) {
                visited += 1;
                for side in triangles[triangle].iter().filter(|side| side.is_open()) {
                    let across = side.twin as usize / 3;
                    if !std::mem::replace(&mut seen[across], true) {
                        region.push(across);
                    }
                }
            }
            let largest = region.iter().copied().max_by(|a, b| size(a).total_cmp(&size(b)));
            let corners = triangles[largest.unwrap_or(first)].map(|side| side.start);
            if is_walkable(corners.iter().sum::<DVec2>() / 3.0) {
                region.iter().for_each(|&triangle| self.walkable[triangle] = true);
            }
        }
    }

    pub fn is_walkable(&self, side: u32) -> bool {
        side != NONE && self.walkable[side as usize / 3]
    }

    /// The constrained sides that can be walked up to, each edge once.
    fn wall_sides(&self) -> impl Iterator<Item = (u32, &Side)> {
        (0..).zip(&self.sides).filter(|&(index, side)| {
            let owns_edge = index < side.twin || !self.is_walkable(side.twin);
            side.constrained && self.is_walkable(index) && owns_edge
        })
    }

    pub fn walls(&self) -> Vec<Segment> {
        self.wall_sides().map(|(_, side)| [side.start, side.end]).collect()
    }

    /// Calls `visit` for each corner that juts into the walkable area, with the sides that start
    /// at it, anticlockwise from one wall to the other.
    pub fn for_each_corner(&self, mut visit: impl FnMut(&[u32])) {
        let mut fan = Vec::new();
        for (first, side) in (0..).zip(&self.sides) {
            if !side.constrained || !self.is_walkable(first) {
                continue;
            }
            fan.clear();
            let (mut current, mut angle) = (first, 0.0);
            loop {
                fan.push(current);
                let out = self.sides[current as usize];
                let back = self.sides[next(next(current)) as usize];
                angle += (out.end - out.start).angle_to(back.start - back.end).abs();
                if !back.is_open() {
                    break;
                }
                current = back.twin;
            }
            if angle > std::f64::consts::PI + 0.01 {
                visit(&fan);
            }
        }
    }

    /// Cuts walls until the length of each edge is its clearance.
    pub fn refined(
        mut self,
        frame: [DVec2; 2],
        is_walkable: &impl Fn(DVec2) -> bool,
    ) -> Result<Self> {
        for _ in 0..MAX_REFINEMENTS {
            let mut cuts = self.feet_of_corners();
            for (index, side) in self.wall_sides() {
                let pieces = (side.start.distance(side.end) / LONGEST_WALL).ceil().min(64.0);
                let even = (1..pieces as u32)
                    .map(|cut| side.start.lerp(side.end, f64::from(cut) / pieces));
                if pieces > 1.0 && !cuts.contains_key(&index.min(side.twin)) {
                    cuts.insert(index.min(side.twin), even.collect());
                }
            }
            if cuts.is_empty() {
                break;
            }
            let mut segments = Vec::new();
            for (index, side) in self.wall_sides() {
                let mut points = cuts.remove(&index.min(side.twin)).unwrap_or_default();
                points.extend([side.start, side.end]);
                points.sort_by(|a, b| a.distance(side.start).total_cmp(&b.distance(side.start)));
                points.dedup_by(|a, b| a.distance(*b) < RESOLUTION && *a != side.end);
                segments.extend(points.windows(2).map(|pair| [pair[0], pair[1]]));
            }
            self = Self::new(&segments, frame, is_walkable)?;
        }
        Ok(self)
    }

    /// The points where walls are too near to a corner, by the lower side of the wall's edge.
    fn feet_of_corners(&self) -> HashMap<u32, Vec<DVec2>> {
        let mut feet = HashMap::<u32, Vec<DVec2>>::new();
        self.for_each_corner(|fan| {
            for &out in fan {
                let corner = self.sides[out as usize].start;
                let beside = [out, next(next(out))].map(|side| self.sides[side as usize]);
                let open = beside.iter().filter(|side| !side.constrained);
                let clearance =
                    open.map(|side| side.start.distance(side.end)).fold(2.1 * MAX_RADIUS, f64::min);
                let mut pending = vec![next(out)];
                while let Some(index) = pending.pop() {
                    let side = self.sides[index as usize];
                    let along = side.end - side.start;
                    let share = (corner - side.start).dot(along) / along.length_squared();
                    let foot = side.start + along * share;
                    let faces_corner = along.perp_dot(corner - side.start) > 0.0;
                    let margin = 1e-3 / along.length();
                    let between_ends = share > margin && share < 1.0 - margin;
                    if !(faces_corner && between_ends && foot.distance(corner) < clearance - 1e-3) {
                        continue;
                    }
                    if side.constrained {
                        feet.entry(index.min(side.twin)).or_default().push(foot);
                    } else if side.twin != NONE {
                        pending.extend([next(side.twin), next(next(side.twin))]);
                    }
                }
            }
        });
        feet
    }
}

impl Side {
    pub fn is_open(&self) -> bool {
        !self.constrained && self.twin != NONE
    }
}
