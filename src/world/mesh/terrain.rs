//! A world made ready for the passes: its mesh and its walls, relative to an origin.

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{Contains, MapCoords, MultiPolygon, Rect};
use glam::{DVec2, Vec2};

use super::navigation_mesh::Mesh;
use super::parked::{ParkedBodies, ParkedBody};
use super::records::Wall;
use super::slow_ground::SlowGround;
use super::triangulate::{Segment, Triangulation, snap};
use super::wall_grid::WallGrid;
use crate::common::geometry::offset_to_segment;
use crate::error::{Error, Result, invalid};
use crate::limits::{MAX_EXTENT, MAX_RADIUS, MAX_VERTICES, MAX_WALL_LENGTH};
use crate::storage::stored;
use crate::world::plan::area::Area;
use crate::world::plan::floor_plan::World;
use crate::world::plan::{area, crossings};

#[derive(Clone, Debug, Default)]
pub(crate) struct Terrain {
    pub mesh: Mesh,
    pub wall_grid: WallGrid,
    pub walls: Vec<Wall>,
    /// The bodies that the mesh holds. They are not among the walls.
    pub parked: Vec<ParkedBody>,
    /// Whether the ground goes on beyond the mesh.
    pub endless: bool,
    /// Shared by its copies only, so that a renderer can tell when it has another.
    #[cfg(feature = "gpu")]
    pub token: std::sync::Arc<()>,
}

stored! { Terrain {
    mesh: "mesh", wall_grid: "wall_grid", walls: "walls", endless: "endless",
    parked: "parked" = Vec::new(),
} without { #[cfg(feature = "gpu")] token } }

/// `point` relative to `origin`, if it is near enough for an `f32`.
pub(crate) fn localise(name: &str, point: DVec2, origin: DVec2) -> Result<Vec2> {
    if !point.is_finite() {
        invalid!("{name} is ({}, {}), which is not a position", point.x, point.y);
    }
    if (point - origin).abs().max_element() > MAX_EXTENT {
        return Err(Error::Limit(format!(
            "{name} ({}, {}) is more than {MAX_EXTENT} m from the simulation's origin ({}, {})",
            point.x, point.y, origin.x, origin.y
        )));
    }
    // Whole micrometres, so that the rounding of map coordinates does not reach the result.
    Ok((((point - origin) * 1e6).round() / 1e6).as_vec2())
}

impl Terrain {
    /// Prepares `world`, with walls indexed for agents that see them from `reach` metres.
    pub fn new(world: &World, origin: DVec2, reach: f32, parked: Vec<ParkedBody>) -> Result<Self> {
        world
            .vertices()
            .try_for_each(|vertex| localise("the wall's end", vertex, origin).map(drop))?;
        let count = world.walls().chain(world.borders()).count();
        if count > MAX_VERTICES {
            return Err(Error::Limit(format!(
                "the world has {count} vertices; the limit is {MAX_VERTICES}"
            )));
        }
        let all: Vec<Segment> = world.walls().chain(world.borders()).collect();
        let length: f64 = all.iter().map(|[start, end]| start.distance(*end)).sum();
        if length > MAX_WALL_LENGTH {
            return Err(Error::Limit(format!(
                "the walls are {length:.0} m long in all; the limit is {MAX_WALL_LENGTH}"
            )));
        }
        crossings::count(&all)?;
        let endless = world.walkable.is_none();
        let parked_sides: Vec<Segment> = parked.iter().flat_map(|body| body.sides()).collect();
        let corners = parked_sides.iter().map(|side| [side[0] + origin; 2]);
        let widen = |a: [DVec2; 2], b: [DVec2; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        let Some([min, max]) = corners.chain(world.bounds()).reduce(widen) else {
            return Ok(Self { endless, wall_grid: WallGrid::new(&[], reach)?, ..Self::default() });
        };
        let margin =
            if endless { 2.5 * MAX_RADIUS + 0.25 * (max - min).max_element() } else { 1.0 };
        let frame = [snap(min - origin - margin), snap(max - origin + margin)];

        let local = |ends: Segment| ends.map(|end| snap(end - origin));
        let local_shape =
            |area: &Area| area.shape.map_coords(|at| area::coord(snap(area::point(at) - origin)));
        let obstacles: Vec<MultiPolygon> = world.obstacles.iter().map(local_shape).collect();
        let everywhere = Rect::new(area::coord(frame[0] - 1.0), area::coord(frame[1] + 1.0));
        let ground = world.walkable.as_ref().map_or(everywhere.to_polygon().into(), local_shape);
        let free = Area { shape: area::without(ground, &obstacles) };
        if free.size() <= 0.0 {
            invalid!("the obstacles cover the whole walkable area");
        }

        let shut_doors: Vec<Segment> = world.shut_doors().map(local).collect();
        let in_frame = |ends: &Segment| ends[0].clamp(frame[0], frame[1]) == ends[0];
        let segments: Vec<Segment> = (area::sides(&free.shape).filter(in_frame))
            .map(|ends| ends.map(snap))
            .chain(world.walls.iter().copied().map(local))
            .chain(shut_doors.iter().copied())
            .collect();
        let index = IntervalTreeMultiPolygon::new(&free.shape);
        let is_walkable = |point| index.contains(&area::coord(point));
        let coarse = Triangulation::new(&segments, frame, &is_walkable)?;
        let as_wall = |[start, end]: Segment| Wall { start: start.as_vec2(), end: end.as_vec2() };
        let walls: Vec<Wall> = coarse.walls().into_iter().map(as_wall).collect();
        let terrain =
            Self { wall_grid: WallGrid::new(&walls, reach)?, walls, endless, ..Self::default() };
        let coarse = match parked.is_empty() {
            true => coarse,
            false => {
                Triangulation::new(&[coarse.walls(), parked_sides].concat(), frame, &is_walkable)?
            }
        };
        let mut fine = coarse.refined(frame, &is_walkable)?;
        let slow = (!world.slow_grounds.is_empty()).then_some(SlowGround {
            world,
            origin,
            terrain: &terrain,
        });
        if let Some(slow) = &slow {
            fine =
                Triangulation::new(&[fine.walls(), slow.borders()].concat(), frame, &is_walkable)?
                    .refined(frame, &is_walkable)?;
        }
        let bodies = (!parked.is_empty()).then(|| ParkedBodies::new(&parked));
        let mesh = Mesh::new(&fine, frame, &shut_doors, slow.as_ref(), bodies.as_ref());
        Ok(Self { mesh, parked, ..terrain })
    }

    /// Makes sure that the wall grid serves an agent that sees walls from `reach` metres.
    pub fn extend_reach(&mut self, reach: f32) -> Result<()> {
        if reach > self.wall_grid.reach {
            self.wall_grid = WallGrid::new(&self.walls, (reach * 2.0).ceil() / 2.0)?;
        }
        Ok(())
    }

    /// Whether `point` is on walkable ground.
    pub fn is_walkable(&self, point: Vec2) -> bool {
        self.is_walkable_from(point, &mut 0)
    }

    /// The same, with a search that starts at the triangle `hint`, and leaves there where it ended.
    pub fn is_walkable_from(&self, point: Vec2, hint: &mut u32) -> bool {
        let [min, max] = self.mesh.bounds;
        if self.mesh.is_empty() || point.clamp(min, max) != point {
            return self.endless;
        }
        *hint = self.mesh.locate(point, *hint);
        self.mesh.walkable[*hint as usize]
    }

    /// The triangle of `point`, if a body of `radius` there is plainly on walkable ground and clear of
    /// the walls. That is so for most places, and is much quicker to see than the nearest wall.
    pub fn open_triangle(&self, point: Vec2, radius: f32) -> Option<u32> {
        self.mesh.triangle_around(point, radius).filter(|&it| self.mesh.walkable[it as usize])
    }

    /// Whether a body of `radius` at `point` is on walkable ground and touches no wall.
    pub fn is_clear(&self, point: Vec2, radius: f32) -> bool {
        match self.mesh.triangle_around(point, radius) {
            Some(triangle) => self.mesh.walkable[triangle as usize],
            None => self.nearest_wall(point, radius).is_none() && self.is_walkable(point),
        }
    }

    /// From `point` to the nearest wall, if one is nearer than `within`.
    pub fn nearest_wall(&self, point: Vec2, within: f32) -> Option<Vec2> {
        let indexed = within <= self.wall_grid.reach;
        let walls = if indexed { self.wall_grid.walls_near(point) } else { &self.walls };
        (walls.iter().map(|wall| offset_to_segment(point, wall.start, wall.end)))
            .filter(|offset| offset.length() < within)
            .min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
    }

    /// The place near `point` where a body of `radius` is clear of the walls, if there is one.
    pub fn standing_place(&self, point: Vec2, radius: f32) -> Option<Vec2> {
        if self.open_triangle(point, radius).is_some() {
            return Some(point);
        }
        let mut place = point;
        for _ in 0..32 {
            let Some(offset) = self.nearest_wall(place, radius - 1e-3) else {
                return (self.is_walkable(place) && place.distance(point) <= 3.0 * radius)
                    .then_some(place);
            };
            // A point on the wall itself steps to whichever side is walkable.
            let sides = [
                Vec2::new(0.8, 0.6),
                Vec2::new(-0.8, -0.6),
                Vec2::new(-0.6, 0.8),
                Vec2::new(0.6, -0.8),
            ];
            place = match offset.try_normalize().filter(|_| offset.length() > 2e-4) {
                Some(towards) => place + offset - towards * radius,
                None => sides
                    .iter()
                    .map(|&side| place + side * 2e-3)
                    .find(|&at| self.is_walkable(at))?,
            };
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::random::{random_bits, random_share};

    #[test]
    fn the_quick_test_for_a_clear_place_agrees_with_the_walls() {
        for origin in [DVec2::ZERO, DVec2::splat(-49_000.0)] {
            let mut world = World::within(Area::rectangle([0.0, 0.0], [40.0, 30.0]).unwrap());
            world.add_obstacle(Area::polygon([[5.0, 0.7], [31.0, 17.0], [8.0, 21.0]]).unwrap());
            world.add_wall([20.0, 25.0], [38.0, 3.0]);
            let terrain = Terrain::new(&world, origin, 1.0, Vec::new()).unwrap();
            let mut quick = 0;
            for number in 0..20_000 {
                let [x, y, size] = [0, 1, 2].map(|it| random_share(random_bits(it, number, 0)));
                let (point, radius) =
                    (Vec2::new(x, y) * 44.0 - 2.0 - origin.as_vec2(), size * size);
                let is_walkable = terrain.is_walkable_from(point, &mut 1);
                let is_clear = is_walkable && terrain.nearest_wall(point, radius).is_none();
                assert_eq!(terrain.is_clear(point, radius), is_clear, "{point}, {radius}");
                quick += usize::from(terrain.open_triangle(point, radius).is_some());
            }
            assert!(quick > 4_000, "{quick}");
        }
    }
}
