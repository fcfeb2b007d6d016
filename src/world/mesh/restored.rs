//! Checks the mesh and the walls that a snapshot has restored.

use super::constants::BY_PARKED_BODY;
use super::navigation_mesh::Mesh;
use super::parked::ParkedBody;
use super::records::Edge;
use super::terrain::Terrain;
use super::triangulate::next;
use super::wall_grid::WallGrid;
use crate::common::constants::NONE;
use crate::error::{Checked, check_range};
use crate::limits::*;
use crate::storage::checks::*;

/// The mesh of an endless world has a margin, but reaches no farther than this from the origin.
pub(crate) const MESH_EXTENT: f64 = 2.0 * MAX_EXTENT;

impl Terrain {
    pub fn check_restored(&self) -> Checked {
        part("walls", || {
            check_numbers(&self.walls, MESH_EXTENT)?;
            let lengths = self.walls.iter().map(|wall| f64::from(wall.start.distance(wall.end)));
            check_range("their length", lengths.sum(), 0.0..=2.0 * MAX_WALL_LENGTH)
        })?;
        each("parked", &self.parked, |_, body| body.check_restored())?;
        part("wall_grid", || check_wall_grid(&self.wall_grid))?;
        part("mesh", || check_mesh(&self.mesh))
    }
}

impl ParkedBody {
    pub fn check_restored(&self) -> Checked {
        require_ranges!(self; radius: 0.01..=MAX_RADIUS as f32);
        check_numbers(&self.centre, MESH_EXTENT)
    }
}

fn check_wall_grid(grid: &WallGrid) -> Checked {
    let farthest = MAX_SENSE_RANGE as f32;
    require_ranges!(grid; reach: 1.0..=farthest, cell: 1.0..=MESH_EXTENT as f32);
    part("min", || check_numbers(&grid.min, MESH_EXTENT))?;
    let cells = grid.size.x as usize * grid.size.y as usize;
    if cells == 0 {
        return Ok(());
    }
    let starts = span("the starts of its cells", &grid.words, 0, cells + 1)?;
    each("words", starts.windows(2), |_, ends| {
        let length = ends[1].wrapping_sub(ends[0]) as usize;
        require!(length.is_multiple_of(4), "the cell has a part of a wall");
        check_range("the number of the cell's walls", length / 4, 0..=MAX_NEARBY_WALLS)?;
        check_coordinates(span("the cell's words", &grid.words, ends[0], length)?)
    })
}

fn check_mesh(mesh: &Mesh) -> Checked {
    check_equal("the number of edges", mesh.edges.len(), 3 * mesh.walkable.len())?;
    part("bounds", || {
        check_numbers(&mesh.bounds, MESH_EXTENT)?;
        require!(mesh.is_empty() || mesh.bounds[0].cmplt(mesh.bounds[1]).all(), "they are empty");
        Ok(())
    })?;
    require!(mesh.widths.is_sorted(), "`widths` do not ascend");
    each("edges", &*mesh.edges, |index, edge| check_edge(mesh, index as u32, edge))?;
    each("nodes", &mesh.nodes, |node, &(position, lower)| {
        check_coordinates(&position.to_array().map(f32::to_bits))?;
        check_index("its edge", lower, mesh.edges.len())?;
        let edge = &mesh.edges[lower as usize];
        let is_on_it = (node as u32).wrapping_sub(edge.first_node) < edge.node_count;
        require!(is_on_it && lower < edge.twin, "it is not a node of edge {lower}");
        Ok(())
    })
}

fn check_edge(mesh: &Mesh, index: u32, edge: &Edge) -> Checked {
    check_number("start", edge.start.abs().max_element().into(), MESH_EXTENT)?;
    check_equal("end", edge.end, mesh.edges[next(index) as usize].start)?;
    require_ranges!(edge; node_count: 0..=8, pace: 0.01..=1.01);
    check_link("twin", edge.twin, mesh.edges.len())?;
    if let Some(twin) = mesh.edges.get(edge.twin as usize) {
        let shared = |it: &Edge| (it.width, it.first_node, it.node_count);
        let mirrors = twin.twin == index && twin.start == edge.end && shared(twin) == shared(edge);
        require!(mirrors && edge.twin / 3 != index / 3, "edge {} is not its twin", edge.twin);
    }
    let is_open = edge.width != 0.0;
    require!(is_open == (edge.node_count > 0), "it must have nodes exactly if it has a width");
    require!(!is_open || edge.twin != NONE, "it is open, but has no twin");
    require!(is_open || edge.border != BY_PARKED_BODY, "it is a wall, but routes may cross it");
    let has_room = edge.node_count < 2 || edge.start.distance(edge.end) >= 1.0;
    require!(has_room, "it is too short for its nodes");
    let nodes = span("its nodes", &mesh.nodes, edge.first_node, edge.node_count as usize)?;
    require!(nodes.iter().all(|it| it.1 == index.min(edge.twin)), "it has another edge's nodes");
    Ok(())
}
