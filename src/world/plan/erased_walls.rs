//! Finds the walls that are lost when the polygons of a drawing are united.
//!
//! A polygon draws a wall as a hole, or as a narrow notch in its outline, and two draw one as the
//! narrow gap between them. Where another polygon covers that, the union is walkable.

use std::collections::BTreeMap;

use geo::{
    Area as _, BooleanOps, CoordsIter, Intersects, IsConvex, MultiPolygon, Orient, Polygon,
    orient::Direction,
};
use glam::DVec2;
use rstar::{AABB, RTree, RTreeObject};

use super::area::{SEAM, bounds, grown, mean_width, point, shifted, without};
use super::drawing::{Boxed, Drawing, MAX_COMPARED_VERTICES, boxed};

/// A notch in an outline counts as a wall if it is narrower than this, in metres.
const MAX_WALL_THICKNESS: f64 = 1.1;
/// What is narrower than this on average, in metres, is left over from rounding.
const MIN_WIDTH: f64 = 5e-4;
/// A polygon that meets another for less than this, in metres, only touches it at a corner.
const MIN_CONTACT: f64 = 0.01;
/// A polygon that covers all of a gap that is longer than this, in metres, is no door.
const MAX_DOOR_WIDTH: f64 = 3.0;
/// How many places get a warning of their own.
const MAX_LISTED: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum WallKind {
    Hole,
    Notch,
}

struct Wall {
    /// The index of the polygon that draws it.
    owner: usize,
    kind: WallKind,
    shape: Polygon,
}

impl Drawing {
    /// A warning for each place where one polygon covers a wall of another.
    pub fn erased_walls(&self) -> Vec<String> {
        if self.polygons.len() < 2 {
            return Vec::new();
        }
        let polygons = self.polygons.iter().enumerate().filter_map(|(index, it)| boxed(it, index));
        let polygons: Vec<_> = polygons.collect();
        let index = RTree::bulk_load(polygons.clone());
        let walls = RTree::bulk_load(self.walls(&index));
        let (mut warnings, mut work) = (Vec::new(), 0);
        for polygon in &polygons {
            let (cover, mut by_owner) = (polygon.data, BTreeMap::<_, Vec<_>>::new());
            for Wall { owner, kind, shape } in
                walls.locate_in_envelope_intersecting(polygon.envelope()).map(|it| &it.data)
            {
                if *owner != cover {
                    by_owner.entry((*owner, *kind)).or_default().push(shape);
                }
            }
            for ((owner, kind), shapes) in by_owner {
                work += self.polygons[cover].coords_count()
                    + self.polygons[owner].exterior().0.len()
                    + shapes.iter().map(|it| it.coords_count()).sum::<usize>();
                if work > MAX_COMPARED_VERTICES {
                    warnings.truncate(MAX_LISTED);
                    warnings.push("too many polygons overlap to find all that erase walls".into());
                    return warnings;
                }
                let erased = self.erased(cover, owner, kind, &shapes);
                warnings.extend(erased.into_iter().map(|it| self.warning(cover, owner, kind, it)));
            }
            let near = index.locate_in_envelope_intersecting(polygon.envelope()).map(|it| it.data);
            let near: Vec<usize> = near.filter(|&it| it != cover).collect();
            if near.len() > 1 && work <= MAX_COMPARED_VERTICES {
                work += near.iter().map(|&it| self.polygons[it].coords_count()).sum::<usize>();
                warnings.extend(self.erased_gaps(cover, &near));
            }
        }
        if warnings.len() > MAX_LISTED {
            let more = warnings.split_off(MAX_LISTED).len();
            warnings.push(format!("polygons erase walls in {more} more places"));
        }
        warnings
    }

    /// The holes and the notches of each polygon that is near another.
    fn walls(&self, polygons: &RTree<Boxed<usize>>) -> Vec<Boxed<Wall>> {
        let has_neighbour =
            |within: AABB<_>| polygons.locate_in_envelope_intersecting(within).nth(1).is_some();
        let mut walls = Vec::new();
        for owner in polygons.iter().filter(|it| has_neighbour(it.envelope())).map(|it| it.data) {
            let polygon = &self.polygons[owner];
            let holes = polygon.interiors().iter().map(|it| (WallKind::Hole, filled(it)));
            let notches = notches(polygon).into_iter().map(|it| (WallKind::Notch, it));
            walls.extend(
                holes
                    .chain(notches)
                    .filter_map(|(kind, shape)| boxed(&shape.clone(), Wall { owner, kind, shape })),
            );
        }
        walls
    }

    /// The parts of `walls`, which are of the polygon `owner`, that the polygon `cover` erases.
    /// Each is given by its size and its bounds.
    fn erased(
        &self,
        cover: usize,
        owner: usize,
        kind: WallKind,
        walls: &[&Polygon],
    ) -> Vec<(f64, [DVec2; 2])> {
        // Boolean operations round to a share of the coordinates, so work near zero.
        let origin = point(self.polygons[cover].exterior()[0]);
        let local = |polygon: Polygon| shifted(&polygon.into(), -origin);
        let walls: Vec<_> = walls.iter().map(|&it| local(it.clone())).collect();
        let cover = self.ground(cover, origin);
        let mut covered = geo::unary_union(&walls).intersection(&cover);
        covered.0.retain(|it| mean_width(it) > MIN_WIDTH);
        if covered.0.is_empty() {
            return Vec::new();
        }
        let ground = without(local(filled(self.polygons[owner].exterior())), &walls);
        match kind {
            // An island lies in a hole without meeting the ground round it, and so opens no way.
            WallKind::Hole => covered.0.retain(|part| {
                let rim = grown(&part.clone().into(), 2.0 * SEAM).intersection(&ground);
                rim.unsigned_area() > 2.0 * SEAM * MIN_CONTACT
            }),
            // A polygon that only fits into a notch is a passage that was meant.
            WallKind::Notch => {
                if !cover.intersection(&ground).iter().any(|it| mean_width(it) > MIN_WIDTH) {
                    return Vec::new();
                }
            }
        }
        let parts = covered.into_iter().map(MultiPolygon::from);
        parts.map(|it| (it.unsigned_area(), bounds(&it).map(|at| at + origin))).collect()
    }

    /// A warning for each narrow gap between two of the polygons `near` that `cover` fills from end to end.
    fn erased_gaps(&self, cover: usize, near: &[usize]) -> Vec<String> {
        let origin = point(self.polygons[cover].exterior()[0]);
        let (ground, outline_of) = (self.ground(cover, origin), |&index: &usize| {
            shifted(&filled(self.polygons[index].exterior()).into(), -origin)
        });
        // A polygon that only fits into a gap is a passage that was meant.
        let overlaps = |other: &MultiPolygon| {
            ground.intersection(other).iter().any(|it| mean_width(it) > MIN_WIDTH)
        };
        let rooms: Vec<_> = near.iter().map(outline_of).filter(overlaps).collect();
        if rooms.len() < 2 {
            return Vec::new();
        }
        let is_erased = |gap: &MultiPolygon| {
            let ([min, max], rim) = (bounds(gap), grown(gap, 3.0 * SEAM));
            min.distance(max) > MAX_DOOR_WIDTH
                && gap.difference(&ground).iter().all(|it| mean_width(it) <= MIN_WIDTH)
                && rooms.iter().filter(|room| room.intersects(&rim)).count() > 1
        };
        let gaps = narrow_gaps(&geo::unary_union(&rooms)).into_iter().map(MultiPolygon::from);
        let warning = |gap: MultiPolygon| {
            let [from, to] = bounds(&gap).map(|it| self.units.show_point(it + origin));
            format!(
                "polygon {} fills the whole gap between two others, from {from} to {to}; the \
                 polygons are united, so agents walk through the wall there",
                cover + 1
            )
        };
        gaps.filter(is_erased).map(warning).collect()
    }

    fn warning(
        &self,
        cover: usize,
        owner: usize,
        kind: WallKind,
        (size, corners): (f64, [DVec2; 2]),
    ) -> String {
        let wall = if kind == WallKind::Hole { "a hole" } else { "a narrow notch" };
        let [from, to] = corners.map(|it| self.units.show_point(it));
        format!(
            "polygon {} fills {size:.2} m² of {wall} in polygon {}, from {from} to {to}; the \
             polygons are united, so agents walk through the wall or obstacle there",
            cover + 1,
            owner + 1
        )
    }
}

fn filled(ring: &geo::LineString) -> Polygon {
    Polygon::new(ring.clone(), Vec::new()).orient(Direction::Default)
}

fn notches(polygon: &Polygon) -> Vec<Polygon> {
    if polygon.exterior().is_convex() {
        return Vec::new();
    }
    let origin = point(polygon.exterior()[0]);
    let outline = shifted(&filled(polygon.exterior()).into(), -origin);
    shifted(&narrow_gaps(&outline), origin).0
}

/// What `shape` gains if it is grown and then shrunk again.
fn narrow_gaps(shape: &MultiPolygon) -> MultiPolygon {
    let closed = grown(&grown(shape, MAX_WALL_THICKNESS / 2.0), -MAX_WALL_THICKNESS / 2.0);
    // Grown a little, so that no hairline of rounding is left along the outline.
    let gained = closed.difference(&grown(shape, SEAM));
    gained.into_iter().filter(|it| mean_width(it) > MIN_WIDTH).collect()
}
