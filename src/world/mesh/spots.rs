//! Points that are spread over an area, for agents to enter at or to visit.

use geo::{Area as _, Contains, MultiPolygon, indexed::IntervalTreeMultiPolygon};
use glam::{DVec2, Vec2};

use super::terrain::Terrain;
use crate::common::random::{random_bits, random_share};
use crate::world::plan::area;

/// Roughly the most points that an area gets.
const MOST_SPOTS: f64 = 1_024.0;
/// The most points that are tried, in a polygon that fills little of its rectangle.
const MOST_TRIES: f64 = 256.0 * MOST_SPOTS;

/// Walkable points of `shape` that are at least `clearance` from any wall, and the square metres that
/// each stands for. They are about `spacing` apart, or nearer if the shape would have none then.
pub(crate) fn spots(
    terrain: &Terrain,
    shape: &MultiPolygon,
    spacing: f64,
    clearance: f32,
) -> (Vec<Vec2>, f64) {
    let widest = spacing.max((shape.unsigned_area() / MOST_SPOTS).sqrt());
    let mut each = [1.0, 0.5, 0.25].into_iter().map(|share| {
        let mut hint = 0;
        let points: Vec<Vec2> = shape
            .iter()
            .flat_map(|polygon| lattice(&polygon.clone().into(), share * widest))
            .collect();
        let size = shape.unsigned_area() / points.len().max(1) as f64;
        let clear =
            points.into_iter().filter(|&point| terrain.nearest_wall(point, clearance).is_none());
        (
            clear.filter(|&point| terrain.is_walkable_from(point, &mut hint)).collect::<Vec<_>>(),
            size,
        )
    });
    each.find(|(spots, _)| !spots.is_empty()).unwrap_or_default()
}

/// The points of a square lattice that are in `shape`, each moved a little so that no rows show.
fn lattice(shape: &MultiPolygon, spacing: f64) -> Vec<Vec2> {
    let ([min, max], index) = (area::bounds(shape), IntervalTreeMultiPolygon::new(shape));
    let spacing = spacing.max(((max - min).element_product() / MOST_TRIES).sqrt());
    let counts = ((max - min) / spacing).round().clamp(DVec2::ONE, DVec2::splat(MOST_TRIES));
    let cells = (0..counts.y as u32).flat_map(|y| (0..counts.x as u32).map(move |x| (x, y)));
    let points = cells.map(|(x, y)| {
        let [dx, dy] =
            [0, 1].map(|axis| 0.35 + 0.3 * f64::from(random_share(random_bits(axis, x, y))));
        min + (max - min) * DVec2::new(f64::from(x) + dx, f64::from(y) + dy) / counts
    });
    points.filter(|&point| index.contains(&area::coord(point))).map(|it| it.as_vec2()).collect()
}
