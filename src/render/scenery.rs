//! The ground and the walls as triangles.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use crate::model::palette::{GROUND, SLOW, WALL};
use crate::world::mesh::terrain::Terrain;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Vertex {
    /// On the floor, and the share of a wall's height.
    position: Vec3,
    /// The way in which a wall's thickness moves it.
    outwards: Vec2,
    colour: [u8; 4],
}

impl Vertex {
    pub const ATTRIBUTES: [wgpu::VertexAttribute; 3] =
        wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x2, 2 => Unorm8x4];
}

fn mixed(from: [u8; 3], to: [u8; 3], share: f32) -> [u8; 4] {
    let [red, green, blue] = [0, 1, 2]
        .map(|part| (f32::from(from[part]) * (1.0 - share) + f32::from(to[part]) * share) as u8);
    [red, green, blue, 255]
}

/// The ground first and the tops of the walls last, so that it is right from above without depth.
pub(super) fn triangles(terrain: &Terrain) -> Vec<Vertex> {
    let (mesh, mut vertices) = (&terrain.mesh, Vec::new());
    for (edges, _) in mesh.edges.chunks(3).zip(&mesh.walkable).filter(|(_, walkable)| **walkable) {
        let colour = mixed(GROUND, SLOW, 0.3 * (1.0 - edges[0].pace).sqrt());
        // An endless plane is the caller's background.
        if !terrain.endless || edges[0].pace < 1.0 {
            vertices.extend(edges.iter().map(|edge| Vertex {
                position: edge.start.extend(0.0),
                outwards: Vec2::ZERO,
                colour,
            }));
        }
    }
    for top in [false, true] {
        for wall in &terrain.walls {
            let along = (wall.end - wall.start).normalize_or_zero();
            let corners = [
                (wall.start, -along - along.perp()),
                (wall.end, along - along.perp()),
                (wall.end, along + along.perp()),
                (wall.start, along.perp() - along),
            ];
            let mut quad = |points: [(usize, f32); 4], light: f32| {
                let vertex = |(corner, height): (usize, f32)| Vertex {
                    position: corners[corner % 4].0.extend(height),
                    outwards: corners[corner % 4].1,
                    colour: mixed(GROUND, WALL, light),
                };
                vertices.extend([0, 1, 2, 0, 2, 3].map(|it| vertex(points[it])));
            };
            if top {
                quad([0, 1, 2, 3].map(|corner| (corner, 1.0)), 1.0);
            } else {
                (0..4).for_each(|side| {
                    quad(
                        [(side, 0.0), (side + 1, 0.0), (side + 1, 1.0), (side, 1.0)],
                        0.35 + 0.2 * along.x.abs(),
                    )
                });
            }
        }
    }
    vertices
}
