//! What an agent can see past the walls.

use glam::Vec2;

use super::constants::*;
use crate::common::constants::*;
use crate::common::geometry::direction_or;
use crate::common::motion::scale_of;
use crate::common::records::State;
use crate::host::current_goal::Context;
use crate::world::mesh::constants::*;
use crate::world::mesh::navigation_mesh::{exit_towards, locate};

/// A place on the mesh, and its triangle.
#[derive(Clone, Copy, Default)]
pub(crate) struct Viewpoint {
    start: Vec2,
    pub triangle: u32,
}

impl Viewpoint {
    #[inline]
    pub fn of(context: Context, state: &State) -> Self {
        Self::at(context, state.position, state.triangle)
    }

    /// At `point`, whose triangle is searched for from `hint`.
    #[inline]
    pub fn at(Context { scene, globals, .. }: Context, point: Vec2, hint: u32) -> Self {
        let (start, edges) =
            (point.clamp(globals.mesh_min, globals.mesh_max), &scene.terrain.mesh.edges);
        let triangle =
            if edges.is_empty() { 0 } else { locate(edges, start, hint, MAX_LOCATE_STEPS).0 };
        Self { start, triangle }
    }

    /// Whether no wall is between it and `end`.
    #[inline]
    pub fn sees(self, context: Context, end: Vec2) -> bool {
        self.first_obstacle(context, end, 0.0) == NONE
    }

    /// The first edge on the way to `end` that is no wider than `width`, or `NONE`. After too many
    /// edges it is the last of them.
    #[inline]
    fn first_obstacle(self, context: Context, end: Vec2, width: f32) -> u32 {
        let edges = &context.scene.terrain.mesh.edges;
        let (mut triangle, mut index) = (self.triangle, NONE);
        for _ in 0..if edges.is_empty() { 0 } else { MAX_SIGHT_EDGES } {
            index = exit_towards(edges, triangle, self.start, end);
            if index == NONE || edges[index as usize].twin == NONE {
                return NONE;
            }
            if edges[index as usize].width <= width
                && edges[index as usize].border != BY_PARKED_BODY
            {
                break;
            }
            triangle = edges[index as usize].twin / 3;
        }
        index
    }

    /// `end`, or the last point on the way there from `start`, where it is, that is clear of the
    /// wall or the gap that stops a body of `radius`.
    pub fn short_of_walls(self, context: Context, (start, end): (Vec2, Vec2), radius: f32) -> Vec2 {
        let (along, room) =
            (direction_or(end - start, Vec2::X), radius + WALL_ROOM * scale_of(radius));
        let index = self.first_obstacle(context, end + along * room, 2.0 * radius);
        let Some(edge) = context.scene.terrain.mesh.edges.get(index as usize) else { return end };
        let side = edge.end - edge.start;
        let to_edge = side.perp_dot(start - edge.start) / along.perp_dot(side).max(TINY);
        start + along * (to_edge - room).clamp(0.0, start.distance(end))
    }
}
