//! The routes of a simulation: one for each goal and size of body, shared by all who have it.

use std::collections::{HashMap, HashSet};

use geo::Intersects;
use glam::{IVec2, Vec2};

use super::destination_outlines::{
    Outline, Segment, targets_by_triangle, write_outlines, write_segments,
};
use super::field::PointGoal;
use super::field_queue::{FieldQueue, Loan, WholeFields};
use crate::common::constants::*;
use crate::common::table::Table;
use crate::error::{Error, Result};
use crate::limits::MAX_ROUTE_BYTES;
use crate::storage::stored;
use crate::world::mesh::navigation_mesh::{Mesh, SizeClass};
use crate::world::mesh::records::Route;
use crate::world::mesh::terrain::Terrain;
use crate::world::plan::area::coord;

/// Goal points in one triangle and one square of this side, in metres, share a field.
const SHARED_SQUARE: f32 = 6.0;
/// A field that is still in the queue has this, plus its place there, for an offset. No real one is as large.
const QUEUED: u32 = 1 << 31;

/// What a route leads to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Target {
    /// The bits of a point.
    #[cfg_attr(feature = "snapshot", serde(rename = "Point"))]
    Point([u32; 2]),
    /// The numbers of destinations, ascending.
    #[cfg_attr(feature = "snapshot", serde(rename = "Areas"))]
    Areas(Vec<u32>),
    /// Wherever the one is whom a follower follows.
    #[cfg_attr(feature = "snapshot", serde(rename = "Anywhere"))]
    Anywhere,
}

impl Target {
    pub fn point(point: Vec2) -> Self {
        Self::Point(point.to_array().map(f32::to_bits))
    }
}

/// `radius`, rounded up, so that a crowd of many sizes has few routes.
pub(crate) fn whole_centimetres(radius: f32) -> f32 {
    (radius * 100.0 - 1e-3).ceil() / 100.0
}

/// The same for a route to anywhere. Such a route is large, so radii are rounded up in steps of 5 cm,
/// to the largest that a door of whole decimetres lets through.
pub(crate) fn roaming_radius(radius: f32) -> f32 {
    (((radius * 100.0 - 1e-3).ceil() / 5.0).floor() * 5.0 + 4.0) / 100.0
}

/// A target, and the bits of the radius of those who go there.
type Key = (Target, u32);
/// The size class, the triangle and the square of the goal points that share a field.
type FieldKey = (SizeClass, u32, IVec2);

#[derive(Clone, Debug, Default)]
pub(crate) struct Routes {
    /// These and the words can be read only after [`Self::complete`].
    pub records: Table<Route>,
    /// Fields and outlines, which the records point into.
    pub words: Table<u32>,
    pub destinations: Vec<Outline>,
    /// By route: what it is for, and how many agents use it.
    pub(super) uses: Vec<(Key, u32)>,
    pub(super) numbers: foldhash::HashMap<Key, u32>,
    pub(super) unused: Vec<u32>,
    pub(super) cache: Cache,
}

stored! { Routes {
    records: "records", words: "words", destinations: "destinations", uses: "uses",
    numbers: "numbers", unused: "unused", cache: "cache",
} }

/// What has been worked out for the present mesh.
#[derive(Clone, Debug, Default)]
pub(super) struct Cache {
    queue: Option<FieldQueue>,
    /// The fields in the queue, and the routes that wait for their offsets. A snapshot has neither.
    queued_fields: Vec<FieldKey>,
    queued_routes: Vec<u32>,
    pub(super) regions: foldhash::HashMap<SizeClass, Vec<u32>>,
    pub(super) point_fields: foldhash::HashMap<FieldKey, u32>,
    pub(super) whole_fields: WholeFields,
    pub(super) routes_to_anywhere: HashMap<SizeClass, Route>,
    pub(super) area_routes: HashMap<(SizeClass, Vec<u32>), Route>,
    /// The regions in which a destination can be reached.
    area_regions: HashMap<(SizeClass, u32), HashSet<u32>>,
}

stored! { Cache {
    regions: "regions", point_fields: "point_fields", whole_fields: "whole_fields",
    routes_to_anywhere: "routes_to_anywhere", area_routes: "area_routes",
    area_regions: "area_regions",
} without { queue, queued_fields, queued_routes } }

fn place_in_queue(record: &Route) -> Option<usize> {
    (QUEUED..NONE).contains(&record.field).then(|| (record.field - QUEUED) as usize)
}

impl Routes {
    /// Whether a body of `radius` that stands at `start` can get to `target`.
    pub fn connects(
        &mut self,
        terrain: &Terrain,
        start: Vec2,
        target: &Target,
        radius: f32,
    ) -> bool {
        let mesh = &terrain.mesh;
        if mesh.is_empty() {
            return true;
        }
        let class = mesh.size_class(radius);
        let regions = self.cache.regions.entry(class).or_insert_with(|| mesh.regions(class));
        let region_at = |point| regions[mesh.locate(point, 0) as usize];
        let home = region_at(start);
        match target {
            Target::Anywhere => true,
            Target::Point(bits) => region_at(bits.map(f32::from_bits).into()) == home,
            Target::Areas(numbers) => numbers.iter().any(|&number| {
                let outline = &self.destinations[number as usize];
                let reachable =
                    self.cache.area_regions.entry((class, number)).or_insert_with(|| {
                        let parts = targets_by_triangle(mesh, &outline.targets);
                        parts.iter().map(|&(triangle, _)| regions[triangle as usize]).collect()
                    });
                reachable.contains(&home) || outline.shape.intersects(&coord(start.as_dvec2()))
            }),
        }
    }

    /// By triangle, a number that two share if a body of `radius` can go between them.
    pub fn regions(&mut self, mesh: &Mesh, radius: f32) -> &[u32] {
        let class = mesh.size_class(radius);
        self.cache.regions.entry(class).or_insert_with(|| mesh.regions(class))
    }

    /// Those of `points` that a body of `radius` can get to from `start`.
    pub fn reachable(
        &mut self,
        terrain: &Terrain,
        start: Vec2,
        mut points: Vec<Vec2>,
        radius: f32,
    ) -> Vec<Vec2> {
        let mesh = &terrain.mesh;
        if !mesh.is_empty() {
            let regions = self.regions(mesh, radius);
            let mut triangle = mesh.locate(start, 0);
            let home = regions[triangle as usize];
            points.retain(|&point| {
                triangle = mesh.locate(point, triangle);
                regions[triangle as usize] == home
            });
        }
        points
    }

    /// The mean of the middles of some destinations.
    pub fn middle_of(&self, numbers: &[u32]) -> Vec2 {
        let middles = numbers.iter().map(|&number| self.destinations[number as usize].middle());
        middles.sum::<Vec2>() / numbers.len() as f32
    }

    /// The number of the route to `target` for a body of `radius`. Give it back with
    /// [`Self::release`].
    pub fn acquire(&mut self, terrain: &Terrain, target: Target, radius: f32) -> Result<u32> {
        let radius = match target {
            Target::Anywhere => roaming_radius(radius),
            _ => whole_centimetres(radius),
        };
        let key = (target, radius.to_bits());
        if let Some(&number) = self.numbers.get(&key) {
            self.uses[number as usize].1 += 1;
            return Ok(number);
        }
        let record = match self.build(terrain, &key) {
            Ok(record) => record,
            Err(_) => {
                // Fields that nobody uses any more may be taking the room.
                let mut compact = self.rebuilt(terrain)?;
                let record = compact.build(terrain, &key)?;
                *self = compact;
                record
            }
        };
        let number = self.unused.pop().unwrap_or(self.uses.len() as u32);
        match self.uses.get_mut(number as usize) {
            Some(entry) => *entry = (key.clone(), 1),
            None => self.uses.push((key.clone(), 1)),
        }
        self.numbers.insert(key, number);
        self.set_record(number, record);
        Ok(number)
    }

    /// What a route leads to, unless it is `NONE`.
    pub fn target_of(&self, number: u32) -> Option<&Target> {
        self.uses.get(number as usize).map(|((target, _), _)| target)
    }

    /// Works out the fields that are due, on all cores. Call it before a back end sees the routes.
    pub fn complete(&mut self) {
        self.catch_up();
        self.cache.queue.iter_mut().for_each(|queue| queue.deliver(&mut self.words));
    }

    /// Takes the words back from the queue, and notes where its fields are in them.
    fn catch_up(&mut self) {
        let Cache { queue, queued_fields, queued_routes, point_fields, whole_fields, .. } =
            &mut self.cache;
        let Some(queue) = queue else { return };
        let offsets = queue.catch_up(Loan { words: &mut self.words, whole_fields });
        for (key, &offset) in queued_fields.drain(..).zip(&offsets) {
            point_fields.insert(key, offset);
        }
        for number in queued_routes.drain(..) {
            // Its number may have gone to another route since.
            let record = self.records[number as usize];
            if let Some(place) = place_in_queue(&record) {
                self.records.set(number, Route { field: offsets[place], ..record });
            }
        }
    }

    fn set_record(&mut self, number: u32, record: Route) {
        self.cache.queued_routes.extend(place_in_queue(&record).map(|_| number));
        self.records.set(number, record);
    }

    pub fn release(&mut self, number: u32) {
        let Some((key, users)) = self.uses.get_mut(number as usize) else { return };
        *users -= 1;
        if *users == 0 {
            self.numbers.remove(key);
            self.unused.push(number);
        }
    }

    /// The routes in use, under the same numbers, worked out anew for `terrain`.
    pub fn rebuilt(&self, terrain: &Terrain) -> Result<Self> {
        let mut routes = Self {
            destinations: self.destinations.clone(),
            uses: self.uses.clone(),
            numbers: self.numbers.clone(),
            unused: self.unused.clone(),
            ..Self::default()
        };
        for (number, (key, users)) in (0..).zip(&self.uses) {
            let record = if *users > 0 { routes.build(terrain, key)? } else { Route::default() };
            routes.set_record(number, record);
        }
        Ok(routes)
    }

    fn build(&mut self, terrain: &Terrain, (target, radius): &Key) -> Result<Route> {
        let mesh = &terrain.mesh;
        let class = mesh.size_class(f32::from_bits(*radius));
        self.check_room(terrain)?;
        Ok(match target {
            Target::Point(_) | Target::Anywhere if mesh.is_empty() => {
                Route { field: NONE, triangle: NONE, outlines: NONE, padding: 0 }
            }
            Target::Point(bits) => {
                let ((_, triangle, _), field) =
                    self.point_field(mesh, class, bits.map(f32::from_bits).into(), 0);
                Route { field, triangle, outlines: NONE, padding: 0 }
            }
            Target::Areas(numbers) => self.area_route(terrain, class, numbers),
            Target::Anywhere => self.route_to_anywhere(terrain, class)?,
        })
    }

    fn check_room(&mut self, Terrain { mesh, .. }: &Terrain) -> Result<()> {
        // No field takes more than a local one of every node, and the outlines of its goal.
        let most_words = 3 * mesh.nodes.len() + 16 * mesh.walkable.len() + (1 << 16);
        let fits = |words: usize| 4 * (words + most_words) <= MAX_ROUTE_BYTES;
        if self.cache.queue.as_ref().and_then(FieldQueue::word_limit).is_some_and(fits) {
            return Ok(());
        }
        // The limit depends on how far the queue has come, so only the real number may refuse.
        self.catch_up();
        if !fits(self.words.len()) {
            return Err(Error::Limit(format!(
                "the routes need more than {} MiB; use fewer distinct goal points or radii",
                MAX_ROUTE_BYTES >> 20
            )));
        }
        Ok(())
    }

    fn route_to_anywhere(&mut self, terrain: &Terrain, class: SizeClass) -> Result<Route> {
        if let Some(&route) = self.cache.routes_to_anywhere.get(&class) {
            return Ok(route);
        }
        let mesh = &terrain.mesh;
        let (mut fields, mut keys) = (vec![NONE; mesh.walkable.len()], Vec::new());
        for triangle in (0..fields.len() as u32).filter(|&it| mesh.walkable[it as usize]) {
            self.check_room(terrain)?;
            let middle = mesh.edges_of(triangle).map(|(_, edge)| edge.start).sum::<Vec2>() / 3.0;
            keys.push((triangle, self.point_field(mesh, class, middle, triangle).0));
        }
        self.catch_up();
        for (triangle, key) in keys {
            fields[triangle as usize] = self.cache.point_fields[&key];
        }
        let field = self.words.append(&fields);
        let route = Route { field, triangle: NONE, outlines: NONE, padding: 0 };
        self.cache.routes_to_anywhere.insert(class, route);
        Ok(route)
    }

    /// The field for `point`, which may be queued. The search for its triangle starts at `hint`.
    fn point_field(
        &mut self,
        mesh: &Mesh,
        class: SizeClass,
        point: Vec2,
        hint: u32,
    ) -> (FieldKey, u32) {
        let point = point.clamp(mesh.bounds[0], mesh.bounds[1]);
        let triangle = mesh.locate(point, hint);
        let Cache { queue, queued_fields, point_fields, whole_fields, .. } = &mut self.cache;
        let key = (class, triangle, (point / SHARED_SQUARE).floor().as_ivec2());
        let field = *point_fields.entry(key).or_insert_with(|| {
            let corner = mesh.edges[3 * triangle as usize].start;
            queue.get_or_insert_with(|| FieldQueue::new(mesh)).order(
                PointGoal { class, point, triangle, corner },
                Loan { words: &mut self.words, whole_fields },
            );
            queued_fields.push(key);
            QUEUED + queued_fields.len() as u32 - 1
        });
        (key, field)
    }

    fn area_route(&mut self, terrain: &Terrain, class: SizeClass, numbers: &[u32]) -> Route {
        let (mesh, key) = (&terrain.mesh, (class, numbers.to_vec()));
        if let Some(&route) = self.cache.area_routes.get(&key) {
            return route;
        }
        self.catch_up();
        let outlines = write_outlines(&mut self.words, &self.destinations, numbers);
        let mut route = Route { field: NONE, triangle: NONE, outlines, padding: 0 };
        if !mesh.is_empty() {
            let chosen = numbers.iter().map(|&number| &self.destinations[number as usize]);
            let targets: Vec<Segment> =
                chosen.flat_map(|outline| outline.targets.clone()).collect();
            let goals = targets_by_triangle(mesh, &targets);
            let mut lists = vec![NONE; mesh.walkable.len()];
            for (triangle, parts) in &goals {
                lists[*triangle as usize] = write_segments(&mut self.words, parts);
            }
            let queue = self.cache.queue.get_or_insert_with(|| FieldQueue::new(mesh));
            route.field = self.words.append(&queue.field_to(class, &goals));
            self.words.append(&lists);
        }
        self.cache.area_routes.insert(key, route);
        route
    }
}
