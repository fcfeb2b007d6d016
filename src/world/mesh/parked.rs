//! Bodies that stay put, as routes see them.
//!
//! Each is a polygon whose sides are edges of the mesh. They are no walls: the body itself keeps agents off.
//! A route may cross them, and the gaps beside them that are too narrow, at the price of a shut door. So
//! parking a body makes no goal unreachable, and agents who have no other way wait at it.

use std::f32::consts::{PI, TAU};

use glam::Vec2;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::constants::*;
use super::records::Edge;
use super::triangulate::{Segment, Side, snap};
use crate::storage::stored;

/// How far the corners of a polygon stand out from its body, in metres, if it has many. Chosen.
const CORNER_EXCESS: f32 = 0.02;
/// A point this near to a side, in metres, is on it. Chosen to cover rounding.
const ON_SIDE: f32 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ParkedBody {
    pub centre: Vec2,
    pub radius: f32,
}

stored! { ParkedBody { centre: "centre", radius: "radius" } }

impl ParkedBody {
    /// A multiple of four, so that a body beside a wall along an axis leaves its true gap.
    fn side_count(&self) -> f32 {
        4.0 * (0.25 * PI * (0.5 * self.radius / CORNER_EXCESS).sqrt()).ceil().max(2.0)
    }

    pub(super) fn sides(self) -> impl Iterator<Item = Segment> {
        let count = self.side_count();
        let corner = move |number: u32| {
            let outwards = Vec2::from_angle(((number % count as u32) as f32 + 0.5) * TAU / count);
            snap((self.centre + outwards * (self.radius / (PI / count).cos())).as_dvec2())
        };
        (0..count as u32).map(move |number| [corner(number), corner(number + 1)])
    }

    /// How far inside its polygon `point` is; negative outside.
    fn depth_of(&self, point: Vec2) -> f32 {
        let (offset, sector) = (point - self.centre, TAU / self.side_count());
        self.radius - offset.dot(Vec2::from_angle((offset.to_angle() / sector).round() * sector))
    }
}

/// Finds the parked bodies near a point.
pub(crate) struct ParkedBodies {
    tree: RTree<GeomWithData<[f32; 2], ParkedBody>>,
    largest_radius: f32,
}

impl ParkedBodies {
    pub fn new(bodies: &[ParkedBody]) -> Self {
        let each = bodies.iter().map(|&body| GeomWithData::new(body.centre.to_array(), body));
        let largest_radius = bodies.iter().map(|body| body.radius).fold(0.0, f32::max);
        Self { tree: RTree::bulk_load(each.collect()), largest_radius }
    }

    /// The bodies that come nearer to `point` than `range`.
    pub fn within(&self, point: Vec2, range: f32) -> impl Iterator<Item = &ParkedBody> {
        let near = self
            .tree
            .locate_within_distance(point.to_array(), (range + self.largest_radius).powi(2));
        near.map(|it| &it.data)
            .filter(move |body| body.centre.distance(point) < range + body.radius)
    }

    /// Marks `edge` if it ends at a body, and shuts it if it is a side of one or inside one.
    pub(super) fn mark(&self, edge: &mut Edge, side: &Side) {
        let (length, middle) = (edge.start.distance(edge.end), edge.start.midpoint(edge.end));
        let near = [edge.start, edge.end]
            .into_iter()
            .flat_map(|end| self.within(end, 2.0 * CORNER_EXCESS));
        let (mut touches, mut shut) = (false, false);
        for body in near {
            let depths = [edge.start, middle, edge.end].map(|point| body.depth_of(point));
            touches |= depths[0].max(depths[2]) > -ON_SIDE && !side.constrained;
            shut |= match side.constrained {
                true => depths.iter().all(|depth| depth.abs() < ON_SIDE),
                false => depths[1] > -ON_SIDE,
            };
        }
        if touches || shut {
            (edge.width, edge.border) = (if shut { -length } else { length }, BY_PARKED_BODY);
        }
    }
}
