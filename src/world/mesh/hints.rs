//! Where to start the walk to the triangle of a point.

use glam::{UVec2, Vec2};

use super::navigation_mesh::{Mesh, locate};

/// For each cell of a square grid over a mesh's bounds, the triangle at its middle.
#[derive(Clone, Debug)]
pub(super) struct Hints {
    min: Vec2,
    cell: Vec2,
    side: u32,
    triangles: Vec<u32>,
}

impl Hints {
    /// With `side` cells each way.
    pub fn new(mesh: &Mesh, side: u32) -> Self {
        let [min, max] = mesh.bounds;
        let (cell, mut triangle) = ((max - min) / side as f32, 0);
        let find = |it: u32| {
            let middle = min + (UVec2::new(it % side, it / side).as_vec2() + 0.5) * cell;
            triangle = locate(&mesh.edges, middle, triangle, 64 * side).0;
            triangle
        };
        Self { min, cell, side, triangles: (0..side * side).map(find).collect() }
    }

    #[inline]
    pub fn near(&self, point: Vec2) -> u32 {
        let at = ((point - self.min) / self.cell).as_uvec2().min(UVec2::splat(self.side - 1));
        self.triangles[(at.y * self.side + at.x) as usize]
    }
}
