//! The place that an agent goes to in place of a goal that it cannot reach.

use glam::Vec2;

use crate::common::geometry::nearest_on_segment;
use crate::world::mesh::terrain::Terrain;

/// Of the places that a body of `radius` can get to from `start`, the one nearest to any of `goals`. None of
/// the goals is such a place. `regions` says, by triangle, which are connected.
pub(crate) fn nearest_place(
    terrain: &Terrain,
    regions: &[u32],
    (start, radius): (Vec2, f32),
    goals: &[Vec2],
) -> Vec2 {
    let mesh = &terrain.mesh;
    let home = regions[mesh.locate(start, 0) as usize];
    let to_goals =
        |point: Vec2| goals.iter().map(|goal| goal.distance(point)).fold(f32::MAX, f32::min);
    let mut candidates: Vec<(f32, Vec2, u32)> = Vec::new();
    for triangle in (0..regions.len() as u32).filter(|&it| regions[it as usize] == home) {
        let middle = mesh.edges_of(triangle).map(|(_, edge)| edge.start).sum::<Vec2>() / 3.0;
        let rim = mesh
            .edges_of(triangle)
            .filter(|(_, edge)| regions.get(edge.twin as usize / 3) != Some(&home));
        for (_, edge) in rim {
            for &goal in goals {
                // A little inside, so that it is on this side of a thin wall.
                let point = nearest_on_segment(goal, edge.start, edge.end)
                    .move_towards(middle, 0.1 * radius);
                candidates.push((point.distance(goal), point, triangle));
            }
        }
    }
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut best = (to_goals(start), start);
    for (away, point, triangle) in candidates {
        if away >= best.0 {
            break;
        }
        let place = terrain.standing_place(point, radius);
        let place = place.filter(|&it| regions[mesh.locate(it, triangle) as usize] == home);
        if let Some(place) = place.filter(|&it| to_goals(it) < best.0) {
            best = (to_goals(place), place);
        }
    }
    best.1
}
