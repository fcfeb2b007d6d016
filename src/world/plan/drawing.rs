//! The polygons of a WKT text as they were drawn, before they are united.

use geo::{BooleanOps, BoundingRect, CoordsIter, MultiPolygon, Polygon};
use glam::DVec2;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{RTree, RTreeObject};

use super::area::{Area, mean_width, point, shifted, with_holes_cut_out};
use super::units::Units;
use crate::error::{Error, Result, invalid};

/// Polygons are on one level where their heights differ by no more than this, in metres. It is a
/// little more than a step of a stair.
const MAX_STEP: f64 = 0.25;
/// An overlap that is narrower than this on average, in metres, is only a carelessly shared edge.
const MIN_OVERLAP: f64 = 0.005;
/// The corners of one overlap at which the heights are compared.
const COMPARED_CORNERS: usize = 64;
/// The most vertices that a comparison of the polygons with each other goes through, in all.
pub(super) const MAX_COMPARED_VERTICES: usize = 20_000_000;

/// All lengths are in metres.
#[derive(Debug, Default)]
pub(crate) struct Drawing {
    pub(super) polygons: Vec<Polygon>,
    /// For each polygon, the height of each corner of its outline. Empty if it has none.
    pub(super) heights: Vec<Vec<f64>>,
    /// The units of the text, in which messages give places.
    pub(super) units: Units,
    /// If it is from dxf2wkt: how many exits, start areas, waypoints and journeys were left out.
    pub left_out: Option<[usize; 4]>,
}

pub(super) type Boxed<T> = GeomWithData<Rectangle<[f64; 2]>, T>;

/// `data`, in the rectangle round `polygon`.
pub(super) fn boxed<T>(polygon: &Polygon, data: T) -> Option<Boxed<T>> {
    let rect = polygon.bounding_rect()?;
    Some(GeomWithData::new(Rectangle::from_corners(rect.min().into(), rect.max().into()), data))
}

impl Drawing {
    pub fn united(&self) -> Result<Area> {
        Area::unite(self.polygons.clone())
    }

    /// The same, for a floor plan. Refused if polygons lie above each other, as storeys do.
    pub fn floor(&self) -> Result<Area> {
        let area = self.united()?;
        self.check_heights().map(|()| area)
    }

    fn check_heights(&self) -> Result<()> {
        let ranges = self.heights.iter().zip(&self.polygons).enumerate();
        let ranges = ranges.filter_map(|(index, (heights, polygon))| {
            let range = heights.iter().map(|&it| [it, it]);
            boxed(polygon, (index, range.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?))
        });
        let (tree, mut work) = (RTree::bulk_load(ranges.collect()), 0);
        for one in &tree {
            for other in tree.locate_in_envelope_intersecting(one.envelope()) {
                let ((first, [low, high]), (second, [other_low, other_high])) =
                    (one.data, other.data);
                if first >= second || (high - other_low).max(other_high - low) <= MAX_STEP {
                    continue;
                }
                work += self.polygons[first].coords_count() + self.polygons[second].coords_count();
                if work > MAX_COMPARED_VERTICES {
                    return Err(Error::Limit(
                        "too many polygons of different heights are near each other to tell \
                         whether they overlap; leave the heights out"
                            .into(),
                    ));
                }
                self.check_pair([first, second])?;
            }
        }
        Ok(())
    }

    fn check_pair(&self, pair: [usize; 2]) -> Result<()> {
        // Boolean operations round to a share of the coordinates, so work near zero.
        let origin = point(self.polygons[pair[0]].exterior()[0]);
        let [one, other] = pair.map(|index| self.ground(index, origin));
        for overlap in one.intersection(&other).iter().filter(|it| mean_width(it) > MIN_OVERLAP) {
            let corners = &overlap.exterior().0;
            for &corner in corners.iter().step_by(corners.len().div_ceil(COMPARED_CORNERS)) {
                let at = point(corner) + origin;
                let heights = pair.map(|it| height_at(&self.polygons[it], &self.heights[it], at));
                if (heights[0] - heights[1]).abs() > MAX_STEP {
                    let [first, second] = heights.map(|it| self.units.show_length(it));
                    invalid!(
                        "polygons {} and {} overlap at {}, but at the heights {first} and \
                         {second}; a plan is one storey, so give only the polygons of one",
                        pair[0] + 1,
                        pair[1] + 1,
                        self.units.show_point(at)
                    );
                }
            }
        }
        Ok(())
    }

    /// What one polygon makes walkable, relative to `origin`.
    pub(super) fn ground(&self, index: usize, origin: DVec2) -> MultiPolygon {
        shifted(&with_holes_cut_out(self.polygons[index].clone()), -origin)
    }
}

/// The height of `polygon` above `at`: that of the nearest point of its outline, continued along
/// the polygon's mean slope. That is exact for a flat or evenly sloping polygon.
fn height_at(polygon: &Polygon, heights: &[f64], at: DVec2) -> f64 {
    let corners = polygon.exterior().coords().zip(heights);
    let corners: Vec<_> = corners.map(|(&it, &height)| (point(it) - at).extend(height)).collect();
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    // Newell's method.
    let normal: glam::DVec3 = sides.clone().map(|(start, end)| start.cross(*end)).sum();
    let slope = if normal.z == 0.0 { DVec2::ZERO } else { -normal.truncate() / normal.z };
    let nearest = sides.map(|(&start, &end)| {
        let side = (end - start).truncate();
        let share = -start.truncate().dot(side) / side.length_squared().max(f64::MIN_POSITIVE);
        start.lerp(end, share.clamp(0.0, 1.0))
    });
    nearest
        .min_by(|a, b| a.truncate().length_squared().total_cmp(&b.truncate().length_squared()))
        .map_or(0.0, |it| it.z - slope.dot(it.truncate()))
}
