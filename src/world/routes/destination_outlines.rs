//! Destination areas as the passes read them.
//!
//! In the route words, a list of segments is its length and then four floats for each. The
//! outlines of a goal are their count, the offset of the list of all their targets, and then for
//! each its destination's number, its bounds as four floats, and the offset of the list of its
//! sides. A target is a side moved a little inwards, so that whoever walks to it gets inside.

use geo::{Area as _, MultiPolygon};
use glam::Vec2;

use crate::common::table::Table;
use crate::storage::stored;
use crate::world::mesh::navigation_mesh::Mesh;
use crate::world::plan::area;

/// How far inside a destination its targets are, in metres, or a quarter of its width if that is less.
const TARGET_INSET: f64 = 0.05;

pub(super) type Segment = [Vec2; 2];

/// One destination, relative to the origin.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    sides: Vec<Segment>,
    pub(super) targets: Vec<Segment>,
    bounds: Segment,
    pub shape: MultiPolygon,
}

stored! { Outline {
    sides: "sides", targets: "targets", bounds: "bounds", shape: "shape" via Rings,
} }

impl Outline {
    pub fn new(shape: MultiPolygon) -> Self {
        let segments = |shape: &MultiPolygon| -> Vec<Segment> {
            area::sides(shape)
                .map(|ends| ends.map(|end| crate::world::mesh::triangulate::snap(end).as_vec2()))
                .collect()
        };
        let targets = shape.iter().flat_map(|part| {
            let part = MultiPolygon::from(part.clone());
            let perimeter: f64 = area::sides(&part).map(|[start, end]| start.distance(end)).sum();
            let inner =
                area::grown(&part, -TARGET_INSET.min(0.5 * part.unsigned_area() / perimeter));
            segments(if inner.unsigned_area() > 0.0 { &inner } else { &part })
        });
        let bounds = area::bounds(&shape).map(|corner| corner.as_vec2());
        Self { sides: segments(&shape), targets: targets.collect(), bounds, shape }
    }

    pub(super) fn middle(&self) -> Vec2 {
        self.bounds[0].midpoint(self.bounds[1])
    }

    /// Some points that are spread round its outline.
    pub fn landmarks(&self) -> impl Iterator<Item = Vec2> {
        let sides = self.sides.iter().step_by(self.sides.len().div_ceil(16).max(1));
        sides.flat_map(|&[start, end]| [start.midpoint(end), start])
    }

    pub fn vertex_count(&self) -> usize {
        self.sides.len()
    }
}

pub(super) fn write_segments(words: &mut Table<u32>, segments: &[Segment]) -> u32 {
    let offset = words.append(&[segments.len() as u32]);
    words.append(bytemuck::cast_slice(segments));
    offset
}

/// Writes the destinations `chosen` out of `all`, and returns their offset.
pub(super) fn write_outlines(words: &mut Table<u32>, all: &[Outline], chosen: &[u32]) -> u32 {
    let targets: Vec<Segment> =
        chosen.iter().flat_map(|&it| all[it as usize].targets.clone()).collect();
    let mut header = vec![chosen.len() as u32, write_segments(words, &targets)];
    for &number in chosen {
        let outline = &all[number as usize];
        header.push(number);
        header.extend(bytemuck::cast_slice::<_, u32>(&outline.bounds));
        header.push(write_segments(words, &outline.sides));
    }
    words.append(&header)
}

/// The parts of `targets` in each walkable triangle that has any.
pub(super) fn targets_by_triangle(mesh: &Mesh, targets: &[Segment]) -> Vec<(u32, Vec<Segment>)> {
    // In an endless world a target may lie beyond the mesh; its edge then stands in for it.
    let inside = |point: Vec2| point.clamp(mesh.bounds[0] + 0.01, mesh.bounds[1] - 0.01);
    let beyond = targets.iter().filter(|ends| ends.iter().any(|&end| inside(end) != end));
    let stand_ins =
        beyond.flatten().filter(|&&end| inside(end) != end).map(|&end| [inside(end); 2]);
    let targets: Vec<Segment> = targets.iter().copied().chain(stand_ins).collect();
    (0..mesh.walkable.len() as u32)
        .filter(|&triangle| mesh.walkable[triangle as usize])
        .map(|triangle| {
            (
                triangle,
                targets
                    .iter()
                    .filter_map(|&target| clip(mesh, triangle, target))
                    .collect::<Vec<_>>(),
            )
        })
        .filter(|(_, parts)| !parts.is_empty())
        .collect()
}

/// The part of a segment that is inside `triangle`.
fn clip(mesh: &Mesh, triangle: u32, [start, end]: Segment) -> Option<Segment> {
    let (mut low, mut high) = (0.0_f32, 1.0_f32);
    for (_, edge) in mesh.edges_of(triangle) {
        let depth = |point: Vec2| (edge.end - edge.start).perp_dot(point - edge.start);
        let (first, last) = (depth(start), depth(end));
        match (first < 0.0, last < 0.0) {
            (true, true) => return None,
            (true, false) => low = low.max(first / (first - last)),
            (false, true) => high = high.min(first / (first - last)),
            (false, false) => {}
        }
    }
    (low <= high).then(|| [start.lerp(end, low), start.lerp(end, high)])
}
