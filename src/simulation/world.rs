//! The world of a running simulation: its destinations, its doors and its walls.

use glam::DVec2;

use super::Simulation;
use crate::error::{Result, invalid};
use crate::ids::{DestinationId, DoorId};
use crate::world::mesh::terrain::localise;
use crate::world::plan::area::Area;
use crate::world::plan::floor_plan::World;

impl Simulation {
    /// The floor plan, with its doors as they are now.
    pub fn world(&self) -> &World {
        &self.host.setting.world
    }

    /// Adds an area that agents can have as their goal. They arrive when their centre enters it.
    pub fn add_destination(&mut self, area: &Area) -> Result<DestinationId> {
        self.host.add_destination(area)
    }

    /// Opens or shuts a door. Agents take another way if there is one, and else wait at it.
    ///
    /// This rebuilds the mesh and every route in use, so it costs about as much as loading did.
    pub fn set_door_open(&mut self, door: DoorId, open: bool) -> Result<()> {
        let host = &mut self.host;
        match host.setting.world.doors.get(door.number()) {
            None => invalid!("{door} is not a door of this simulation's world"),
            Some(present) if present.open == open => return Ok(()),
            Some(_) => {}
        }
        let mut world = host.setting.world.clone();
        world.doors[door.number()].open = open;
        host.rebuild_terrain(world, host.scene.terrain.parked.clone())
    }

    /// Whether a body of `radius` at `point` is on walkable ground and touches no wall.
    pub fn is_clear(&self, point: impl Into<DVec2>, radius: f64) -> bool {
        let (point, terrain) = (point.into(), &self.host.scene.terrain);
        localise("", point, self.host.origin_near(point))
            .is_ok_and(|at| terrain.is_clear(at, radius as f32))
    }

    /// How far a body of `radius` at `point` reaches into a wall, in metres. A centre that is not
    /// on walkable ground gives at least `radius`.
    pub fn wall_overlap(&self, point: impl Into<DVec2>, radius: f64) -> f64 {
        let terrain = &self.host.scene.terrain;
        let at = (point.into() - self.origin()).as_vec2();
        let nearest =
            terrain.nearest_wall(at, radius as f32).map_or(radius, |offset| offset.length().into());
        if terrain.is_walkable(at) { radius - nearest } else { radius + nearest }
    }
}
