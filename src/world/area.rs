//! Regions of the plane.

use geo::algorithm::buffer::{BufferStyle, LineJoin};
use geo::{
    Area as _, BooleanOps, BoundingRect, Buffer, Coord, CoordsIter, Geometry, Intersects,
    LineString, MapCoords, MultiPolygon, Orient, Polygon, orient::Direction,
};
use glam::DVec2;
use wkt::{ToWkt, TryFromWkt};

use crate::error::{Error, Result, invalid};
use crate::model::limits::MAX_VERTICES;

/// Polygons that miss each other by less than twice this, in metres, are joined.
const SEAM: f64 = 5e-5;

/// A region of the plane: any number of polygons, which may have holes.
///
/// ```
/// let hall = throng::Area::from_wkt("POLYGON ((0 0, 20 0, 20 8, 0 8, 0 0))")?;
/// assert_eq!(hall.size(), 160.0);
/// assert!(hall.contains([1.0, 4.0]));
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub struct Area {
    #[cfg_attr(feature = "snapshot", serde(with = "crate::storage::rings"))]
    pub(crate) shape: MultiPolygon,
}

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
    pub fn from_wkt(text: &str) -> Result<Self> {
        check_nesting(text)?;
        let geometry = Geometry::try_from_wkt_str(text.trim()).map_err(|cause| {
            let start: String = text.trim().chars().take(40).collect();
            Error::Invalid(format!("the text that starts with {start:?} is not valid WKT: {cause}"))
        })?;
        let mut polygons = Vec::new();
        collect_polygons(geometry, &mut polygons)?;
        Self::unite(polygons)
    }

    /// The area as well-known text.
    pub fn to_wkt(&self) -> String {
        match &self.shape.0[..] {
            [polygon] => polygon.wkt_string(),
            _ => self.shape.wkt_string(),
        }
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
        let mut shape = MultiPolygon(polygons).orient(Direction::Default);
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

/// The parser recurses, so refuse text that would exhaust its stack.
fn check_nesting(text: &str) -> Result<()> {
    const MAX_NESTING: i64 = 64;
    let mut depth = 0;
    for byte in text.bytes() {
        depth += i64::from(byte == b'(') - i64::from(byte == b')');
        if depth > MAX_NESTING {
            return Err(Error::Limit(format!(
                "the WKT nests more than {MAX_NESTING} brackets deep"
            )));
        }
    }
    Ok(())
}

fn collect_polygons(geometry: Geometry, polygons: &mut Vec<Polygon>) -> Result<()> {
    match geometry {
        Geometry::Polygon(polygon) => polygons.push(polygon),
        Geometry::MultiPolygon(several) => polygons.extend(several),
        Geometry::GeometryCollection(parts) => {
            parts.into_iter().try_for_each(|part| collect_polygons(part, polygons))?;
        }
        other => {
            let text = other.wkt_string();
            let kind = text.split(['(', ' ']).next().unwrap_or_default();
            invalid!("the WKT holds a {kind}, but an area is made of polygons only");
        }
    }
    Ok(())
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
