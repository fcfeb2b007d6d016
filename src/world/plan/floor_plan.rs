//! A world as the user describes it.

use geo::{Area as _, BooleanOps};
use glam::DVec2;

use super::area;
use super::area::Area;
use super::place::Place;
use crate::error::{Error, Result, check_range};
use crate::ids::DoorId;
use crate::limits::MAX_ZONE_VERTICES;
use crate::model::force_area::Resistance;
use crate::storage::stored;

/// A floor plan: a walkable area, with obstacles, thin walls, doors and [places](Place) in it.
///
/// ```
/// use throng::{Area, World};
///
/// let mut world = World::within(Area::rectangle([0.0, 0.0], [20.0, 8.0])?);
/// world.add_obstacle(Area::rectangle([4.0, 3.0], [5.0, 5.0])?);
/// world.add_wall([10.0, 0.0], [10.0, 7.0]);
/// let door = world.add_door([10.0, 7.0], [10.0, 8.0]);
/// # let _ = door;
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct World {
    pub(crate) walkable: Option<Area>,
    pub(crate) obstacles: Vec<Area>,
    pub(crate) walls: Vec<[DVec2; 2]>,
    pub(crate) doors: Vec<Door>,
    pub(crate) places: Vec<Place>,
    /// Each with its pace.
    pub(crate) slow_grounds: Vec<(Area, f64)>,
    pub(crate) resistances: Vec<(Area, Resistance)>,
}

stored! { World {
    walkable: "walkable", obstacles: "obstacles", walls: "walls", doors: "doors", places: "places",
    slow_grounds: "slow_grounds", resistances: "resistances",
} }

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Door {
    pub ends: [DVec2; 2],
    pub open: bool,
}

stored! { Door { ends: "ends", open: "open" } }

impl World {
    /// An endless plane.
    pub fn endless() -> Self {
        Self::default()
    }

    /// A world whose walls are the edges of `walkable`.
    pub fn within(walkable: Area) -> Self {
        Self { walkable: Some(walkable), ..Self::default() }
    }

    /// Takes `area` out of the walkable area.
    pub fn add_obstacle(&mut self, area: Area) {
        self.obstacles.push(area);
    }

    /// Adds a wall without thickness.
    pub fn add_wall(&mut self, start: impl Into<DVec2>, end: impl Into<DVec2>) {
        self.walls.push([start.into(), end.into()]);
    }

    /// Adds an open door. It is a wall while shut; see
    /// [`Simulation::set_door_open`](crate::Simulation::set_door_open).
    pub fn add_door(&mut self, start: impl Into<DVec2>, end: impl Into<DVec2>) -> DoorId {
        self.doors.push(Door { ends: [start.into(), end.into()], open: true });
        DoorId(self.doors.len() as u32 - 1)
    }

    /// Each door, with its two ends and whether it is open.
    pub fn doors(&self) -> impl Iterator<Item = (DoorId, [DVec2; 2], bool)> {
        (0..).zip(&self.doors).map(|(number, door)| (DoorId(number), door.ends, door.open))
    }

    /// Makes `area` semi-walkable: on it agents keep the share `pace` of their speed, and routes go
    /// round it where that is quicker. Where two such areas overlap, the slower counts.
    pub fn add_slow_ground(&mut self, area: Area, pace: f64) -> Result<()> {
        check_range("pace", pace, 0.02..=1.0)?;
        self.check_zone_room(&area)?;
        self.slow_grounds.push((area, pace));
        Ok(())
    }

    /// Puts `resistance` round `area`. Those who are inside it feel none.
    pub fn add_resistance(&mut self, area: Area, resistance: Resistance) -> Result<()> {
        resistance.check()?;
        self.check_zone_room(&area)?;
        self.resistances.push((area, resistance));
        Ok(())
    }

    fn check_zone_room(&self, new: &Area) -> Result<()> {
        let areas =
            self.resistances.iter().map(|it| &it.0).chain(self.slow_grounds.iter().map(|it| &it.0));
        if areas.chain([new]).flat_map(|area| area::sides(&area.shape)).count() > MAX_ZONE_VERTICES
        {
            return Err(Error::Limit(format!(
                "the slow ground and the resistance areas of a world can have {MAX_ZONE_VERTICES} vertices"
            )));
        }
        Ok(())
    }

    /// The area that the world was made within, obstacles included; `None` if it is endless.
    pub fn walkable(&self) -> Option<&Area> {
        self.walkable.as_ref()
    }

    /// Every piece of wall: the edges of the walkable area and of obstacles, thin walls, and the
    /// doors that are shut.
    pub fn walls(&self) -> impl Iterator<Item = [DVec2; 2]> {
        let areas = self.walkable.iter().chain(&self.obstacles);
        let sides = areas.flat_map(|area| area::sides(&area.shape));
        sides.chain(self.walls.iter().copied()).chain(self.shut_doors())
    }

    /// The least and the greatest corner of the rectangle around all walls, doors and slow ground.
    pub fn bounds(&self) -> Option<[DVec2; 2]> {
        area::bounds_of(self.vertices())
    }

    /// The square metres of `area` that can be walked on.
    pub fn walkable_size_of(&self, area: &Area) -> f64 {
        let origin = area.bounds()[0];
        let local = |area: &Area| area::shifted(&area.shape, -origin);
        let inside = self
            .walkable
            .as_ref()
            .map_or(local(area), |walkable| local(area).intersection(&local(walkable)));
        area::without(inside, &self.obstacles.iter().map(local).collect::<Vec<_>>()).unsigned_area()
    }

    pub(crate) fn vertices(&self) -> impl Iterator<Item = DVec2> {
        self.walls().chain(self.doors.iter().map(|door| door.ends)).chain(self.borders()).flatten()
    }

    /// The sides of the slow ground.
    pub(crate) fn borders(&self) -> impl Iterator<Item = [DVec2; 2]> {
        self.slow_grounds.iter().flat_map(|(area, _)| area::sides(&area.shape))
    }

    pub(crate) fn shut_doors(&self) -> impl Iterator<Item = [DVec2; 2]> {
        self.doors.iter().filter(|door| !door.open).map(|door| door.ends)
    }
}
