//! Slow ground as routes see it.
//!
//! Its borders are sides of triangles, like walls that can be crossed. Agents steer clear of every
//! vertex of the mesh, so near real walls the borders are left out: a body could be caught between
//! the two. There a triangle has the mean pace of its ground.

use glam::{DVec2, Vec2};

use super::constants::PACE_BORDER;
use super::records::Edge;
use super::terrain::Terrain;
use super::triangulate::{Segment, Side, snap};
use crate::limits::MAX_RADIUS;
use crate::world::plan::floor_plan::World;

// These constants are chosen.
/// Borders end this far from walls, in metres. It is less than the least reach of the wall grid.
const WALL_MARGIN: f32 = 0.9;
/// A border is tested for that at this many points to the metre, but at no more than `MAX_TESTS`.
const TESTS_PER_METRE: f64 = 5.0;
const MAX_TESTS: f64 = 2_000.0;
/// An edge is marked as a border only if its nodes are this far from walls, in metres.
const NODE_ROOM: f32 = 0.32;
/// And only if the logarithm of the pace changes by more than this across it.
const PACE_CHANGE: f32 = 0.05;
/// A triangle's pace is sampled at this many points along each of two sides.
const SAMPLES: u32 = 6;

pub(super) struct SlowGround<'a> {
    pub world: &'a World,
    pub origin: DVec2,
    /// With its walls, and no mesh yet.
    pub terrain: &'a Terrain,
}

impl SlowGround<'_> {
    /// The parts of the borders that are clear of walls.
    pub fn borders(&self) -> Vec<Segment> {
        let parts = self.world.borders().flat_map(|ends| {
            let [start, end] = ends.map(|end| end - self.origin);
            let count = (start.distance(end) * TESTS_PER_METRE).ceil().clamp(1.0, MAX_TESTS);
            let points = (0..=count as u32).map(|it| snap(start.lerp(end, f64::from(it) / count)));
            let tested: Vec<_> = points
                .map(|at| (at, self.terrain.nearest_wall(at.as_vec2(), WALL_MARGIN).is_none()))
                .collect();
            let runs = tested.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1 && run.len() > 1);
            runs.map(|run| [run[0].0, run[run.len() - 1].0]).collect::<Vec<_>>()
        });
        parts.collect()
    }

    /// How far `point` is from the nearest wall, unless it is on one.
    fn clearance(&self, point: Vec2) -> Option<f32> {
        let farthest = 1.05 * MAX_RADIUS as f32;
        let clear = self.terrain.nearest_wall(point, 0.5 * WALL_MARGIN).is_none();
        clear.then(|| self.terrain.nearest_wall(point, farthest).map_or(farthest, Vec2::length))
    }

    /// Opens `edge` if it is a border. A corner of slow ground leaves more room than the lengths of
    /// its edges say.
    pub fn open(&self, edge: &mut Edge, side: &Side) {
        let rooms = [edge.start, edge.end].map(|end| self.clearance(end));
        if edge.width > 0.0 || (side.constrained && !rooms.contains(&None)) {
            let length = edge.start.distance(edge.end);
            edge.width =
                rooms.into_iter().flatten().fold(length, |width, room| width.max(2.0 * room));
        }
    }

    /// Gives each triangle its pace, and marks the edges at which that changes.
    pub fn set_paces(&self, edges: &mut [Edge]) {
        let grounds: Vec<_> = self
            .world
            .slow_grounds
            .iter()
            .map(|(area, pace)| (area, area.bounds(), *pace))
            .collect();
        let slowness = |point: DVec2| {
            let under = grounds.iter().filter(|(area, [min, max], _)| {
                point.clamp(*min, *max) == point && area.contains(point)
            });
            under.map(|(.., pace)| 1.0 / pace).fold(1.0, f64::max)
        };
        for triangle in edges.chunks_mut(3) {
            let [a, b, c] = [0, 1, 2].map(|corner| triangle[corner].start.as_dvec2() + self.origin);
            let samples = (0..SAMPLES * SAMPLES).map(|number| {
                let shares = (DVec2::new((number % SAMPLES).into(), (number / SAMPLES).into())
                    + 1.0 / 3.0)
                    / f64::from(SAMPLES);
                let shares = if shares.element_sum() > 1.0 { 1.0 - shares } else { shares };
                slowness(a + (b - a) * shares.x + (c - a) * shares.y)
            });
            let pace = f64::from(SAMPLES * SAMPLES) / samples.sum::<f64>();
            triangle.iter_mut().for_each(|edge| edge.pace = pace as f32);
        }
        for index in 0..edges.len() {
            let across = edges.get(edges[index].twin as usize).map(|twin| twin.pace);
            let edge = &mut edges[index];
            // Agents make for the very node of such an edge, so each must have room.
            let has_room = |node| {
                self.terrain
                    .nearest_wall(edge.node_position(index as u32, node), NODE_ROOM)
                    .is_none()
            };
            let changes = across.is_some_and(|pace| (pace / edge.pace).ln().abs() > PACE_CHANGE);
            if edge.border == 0 && changes && (0..edge.node_count).all(has_room) {
                edge.border = PACE_BORDER;
            }
        }
    }
}
