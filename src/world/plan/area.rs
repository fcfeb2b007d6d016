//! Regions of the plane.

use geo::algorithm::buffer::{BufferStyle, LineJoin};
use geo::{
    Area as _, BooleanOps, BoundingRect, Buffer, Coord, CoordsIter, Intersects, LineString,
    MapCoords, MultiPolygon, Orient, Polygon, RemoveRepeatedPoints, orient::Direction,
};
use glam::DVec2;

use super::units::Units;
use super::{crossings, wkt};
use crate::error::{Error, Result, invalid};
use crate::limits::MAX_VERTICES;
use crate::storage::stored;

/// Polygons that miss each other by less than twice this, in metres, are joined.
pub(super) const SEAM: f64 = 5e-5;

/// A region of the plane: any number of polygons, which may have holes.
///
/// ```
/// let hall = throng::Area::from_wkt("POLYGON ((0 0, 20 0, 20 8, 0 8, 0 0))")?;
/// assert_eq!(hall.size(), 160.0);
/// assert!(hall.contains([1.0, 4.0]));
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Area {
    pub(crate) shape: MultiPolygon,
}

stored! { Area { shape: "shape" via Rings } }

impl Area {
    /// The rectangle between two opposite corners.
    pub fn rectangle(corner: impl Into<DVec2>, opposite: impl Into<DVec2>) -> Result<Self> {
        let (a, b) = (corner.into(), opposite.into());
        Self::polygon([a, DVec2::new(b.x, a.y), b, DVec2::new(a.x, b.y)])
    }

    /// The polygon through `corners`, in either winding.
    pub fn polygon(corners: impl IntoIterator<Item = impl Into<DVec2>>) -> Result<Self> {
        let ring: LineString = corners.into_iter().map(|corner| coord(corner.into())).collect();
        Self::unite(vec![Polygon::new(ring, Vec::new())])
    }

    /// Reads well-known text: a polygon, a multipolygon, or collections of them, which are united.
    ///
    /// Of the five collections that JuPedSim's `dxf2wkt` writes, only the first is read, which is
    /// the walkable area. Refused if polygons overlap at different heights, as storeys do.
    pub fn from_wkt(text: &str) -> Result<Self> {
        wkt::read_plan(text, Units::Metres)?.floor()
    }

    /// The area as well-known text.
    pub fn to_wkt(&self) -> String {
        wkt::write(&self.shape)
    }

    /// Its size, in square metres.
    pub fn size(&self) -> f64 {
        self.shape.unsigned_area()
    }

    /// Whether `point` is inside it or on its edge.
    pub fn contains(&self, point: impl Into<DVec2>) -> bool {
        self.shape.intersects(&coord(point.into()))
    }

    /// The sides of its polygons and of their holes.
    pub fn sides(&self) -> impl Iterator<Item = [DVec2; 2]> {
        sides(&self.shape)
    }

    /// The least and the greatest corner of the rectangle around it.
    pub fn bounds(&self) -> [DVec2; 2] {
        bounds(&self.shape)
    }

    pub(crate) fn unite(polygons: Vec<Polygon>) -> Result<Self> {
        let mut shape = MultiPolygon(polygons).remove_repeated_points();
        if shape.coords_count() > MAX_VERTICES {
            let count = shape.coords_count();
            return Err(Error::Limit(format!(
                "the area has {count} vertices; the limit is {MAX_VERTICES}"
            )));
        }
        if let Some(bad) = shape.coords_iter().find(|c| !(c.x.abs() < 1e12 && c.y.abs() < 1e12)) {
            invalid!(
                "the area has the vertex ({}, {}), which is not a usable position",
                bad.x,
                bad.y
            );
        }
        rings(&shape).try_for_each(crossings::check_ring)?;
        let has_parts = rings(&shape).nth(1).is_some();
        if has_parts && crossings::count(&sides(&shape).collect::<Vec<_>>())? > 0 {
            shape = shape.into_iter().flat_map(with_holes_cut_out).collect();
        }
        let is_astray = |it: &Polygon| {
            let outline = it.exterior().bounding_rect();
            it.interiors().iter().any(|hole| {
                outline.zip(hole.bounding_rect()).is_some_and(|(a, b)| !a.intersects(&b))
            })
        };
        if shape.iter().any(is_astray) {
            invalid!("a hole of the polygon is outside it; several rooms make a MULTIPOLYGON");
        }
        shape = shape.orient(Direction::Default);
        if shape.unsigned_area() <= 0.0 {
            invalid!("the area is empty: it needs three corners that are not in line");
        }
        if shape.0.len() > 1 {
            // Boolean operations round to a share of the coordinates, so work near zero.
            let [min, max] = bounds(&shape);
            let centre = (min + max) / 2.0;
            let local = shifted(&shape, -centre);
            let grown: Vec<_> = local.into_iter().map(|part| grown(&part.into(), SEAM)).collect();
            shape = shifted(&self::grown(&geo::unary_union(&grown), -SEAM), centre);
        }
        Ok(Self { shape })
    }
}

/// `polygon`, whose holes may reach over each other and over its edge.
pub(super) fn with_holes_cut_out(polygon: Polygon) -> MultiPolygon {
    let (outline, holes) = polygon.into_inner();
    let origin = outline.0.first().map_or(DVec2::ZERO, |&at| point(at));
    let local =
        |ring| shifted(&Polygon::new(ring, Vec::new()).orient(Direction::Default).into(), -origin);
    match holes.is_empty() {
        true => Polygon::new(outline, holes).into(),
        false => shifted(
            &without(local(outline), &holes.into_iter().map(local).collect::<Vec<_>>()),
            origin,
        ),
    }
}

/// Twice the size of `polygon` over the length of its outline: the width of a long strip.
pub(super) fn mean_width(polygon: &Polygon) -> f64 {
    let sides = polygon.exterior().lines();
    let length: f64 = sides.map(|it| point(it.start).distance(point(it.end))).sum();
    2.0 * polygon.unsigned_area() / length.max(f64::MIN_POSITIVE)
}

pub(crate) fn coord(point: DVec2) -> Coord {
    Coord { x: point.x, y: point.y }
}

pub(crate) fn point(coord: Coord) -> DVec2 {
    DVec2::new(coord.x, coord.y)
}

pub(crate) fn bounds(shape: &MultiPolygon) -> [DVec2; 2] {
    shape.bounding_rect().map_or([DVec2::ZERO; 2], |rect| [point(rect.min()), point(rect.max())])
}

/// The least and the greatest corner of the rectangle round `points`, if there are any.
pub(crate) fn bounds_of(points: impl Iterator<Item = DVec2>) -> Option<[DVec2; 2]> {
    points.map(|at| [at, at]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

pub(crate) fn shifted(shape: &MultiPolygon, by: DVec2) -> MultiPolygon {
    shape.map_coords(|at| at + coord(by))
}

/// `shape` with its edges moved outwards by `metres`, and its corners kept sharp.
pub(crate) fn grown(shape: &MultiPolygon, metres: f64) -> MultiPolygon {
    shape.buffer_with_style(BufferStyle::new(metres).line_join(LineJoin::Miter(0.1)))
}

/// `shape` without any of `holes`.
pub(crate) fn without(shape: MultiPolygon, holes: &[MultiPolygon]) -> MultiPolygon {
    if holes.is_empty() { shape } else { shape.difference(&geo::unary_union(holes)) }
}

pub(crate) fn rings(shape: &MultiPolygon) -> impl Iterator<Item = &LineString> {
    shape.iter().flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors()))
}

/// The sides of every ring of `shape`.
pub(crate) fn sides(shape: &MultiPolygon) -> impl Iterator<Item = [DVec2; 2]> {
    rings(shape).flat_map(|ring| ring.lines().map(|line| [point(line.start), point(line.end)]))
}
