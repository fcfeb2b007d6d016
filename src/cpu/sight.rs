//! What an agent can see past the walls.

use glam::Vec2;

use super::Context;
use crate::model::constants::*;
use crate::model::layout::State;
use crate::world::mesh::{exit_towards, locate};

/// A place on the mesh, and its triangle.
#[derive(Clone, Copy, Default)]
pub(super) struct Viewpoint {
    start: Vec2,
    pub triangle: u32,
}

impl Viewpoint {
    pub fn of(context: Context, state: &State) -> Self {
        Self::at(context, state.position, state.triangle)
    }

    /// At `point`, whose triangle is searched for from `hint`.
    pub fn at(Context { scene, globals }: Context, point: Vec2, hint: u32) -> Self {
        let (start, edges) =
            (point.clamp(globals.mesh_min, globals.mesh_max), &scene.terrain.mesh.edges);
        let triangle =
            if edges.is_empty() { 0 } else { locate(edges, start, hint, MAX_LOCATE_STEPS).0 };
        Self { start, triangle }
    }

    /// Whether no wall is between it and `end`.
    pub fn sees(self, context: Context, end: Vec2) -> bool {
        let edges = &context.scene.terrain.mesh.edges;
        if edges.is_empty() {
            return true;
        }
        let mut triangle = self.triangle;
        for _ in 0..MAX_SIGHT_EDGES {
            let index = exit_towards(edges, triangle, self.start, end);
            if index == NONE || edges[index as usize].twin == NONE {
                return true;
            }
            if edges[index as usize].width <= 0.0 {
                return false;
            }
            triangle = edges[index as usize].twin / 3;
        }
        false
    }
}
