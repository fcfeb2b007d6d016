//! The world of a running simulation: destinations, doors, and where an agent can stand and go.

use glam::{DVec2, Vec2};

use super::{Host, Simulation};
use crate::error::{Error, Result, invalid};
use crate::model::agent::{Agent, Goal};
use crate::model::ids::{DestinationId, DoorId};
use crate::model::limits::MAX_DESTINATION_VERTICES;
use crate::world::area::{self, Area};
use crate::world::plan::World;
use crate::world::routes::{Outline, Target};
use crate::world::terrain::{Terrain, localise};

impl Simulation {
    /// The floor plan, with its doors as they are now.
    pub fn world(&self) -> &World {
        &self.host.world
    }

    /// Adds an area that agents can have as their goal. They arrive when their centre enters it.
    pub fn add_destination(&mut self, area: &Area) -> Result<DestinationId> {
        let [min, max] = area.bounds();
        let origin = self.host.origin_near(min);
        localise("the destination's corner", min, origin)?;
        localise("the destination's corner", max, origin)?;
        let outline = Outline::new(area::shifted(&area.shape, -origin));
        check_vertex_count(outline.vertex_count())?;
        self.host.origin = Some(origin);
        let destinations = &mut self.host.scene.routes.destinations;
        destinations.push(outline);
        Ok(DestinationId(destinations.len() as u32 - 1))
    }

    /// Opens or shuts a door. Agents take another way if there is one, and else wait at it.
    ///
    /// This rebuilds the mesh and every route in use, so it costs about as much as loading did.
    pub fn set_door_open(&mut self, door: DoorId, open: bool) -> Result<()> {
        let host = &mut self.host;
        match host.world.doors.get(door.number()) {
            None => invalid!("{door} is not a door of this simulation's world"),
            Some(present) if present.open == open => return Ok(()),
            Some(_) => {}
        }
        let mut world = host.world.clone();
        world.doors[door.number()].open = open;
        let terrain = Terrain::new(
            &world,
            host.origin.unwrap_or_default(),
            host.scene.terrain.wall_grid.reach,
        )?;
        host.scene.routes = host.scene.routes.rebuilt(&terrain)?;
        (host.world, host.scene.terrain) = (world, terrain);
        host.scene.mesh_epoch = host.scene.mesh_epoch.wrapping_add(1);
        Ok(())
    }

    /// Whether a body of `radius` at `point` is on walkable ground and touches no wall.
    pub fn is_clear(&self, point: impl Into<DVec2>, radius: f64) -> bool {
        let (point, terrain) = (point.into(), &self.host.scene.terrain);
        localise("", point, self.host.origin_near(point)).is_ok_and(|at| {
            terrain.nearest_wall(at, radius as f32).is_none() && terrain.is_walkable(at)
        })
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

fn check_vertex_count(count: usize) -> Result<()> {
    if count > MAX_DESTINATION_VERTICES {
        return Err(Error::Limit(format!(
            "the destinations of one goal have {count} vertices; the limit is {MAX_DESTINATION_VERTICES}"
        )));
    }
    Ok(())
}

fn show(point: DVec2) -> String {
    let rounded = (point * 1e3).round() / 1e3;
    format!("({}, {})", rounded.x, rounded.y)
}

impl Host {
    /// The origin, or the one that placing something at `point` would fix.
    pub(super) fn origin_near(&self, point: DVec2) -> DVec2 {
        self.origin.unwrap_or((point / 1000.0).round() * 1000.0)
    }

    /// `point` relative to `origin`, if `agent` can be put there.
    pub(super) fn footing(&self, agent: &Agent, point: DVec2, origin: DVec2) -> Result<Vec2> {
        let terrain = &self.scene.terrain;
        let position = localise("the position", point, origin)?;
        if agent.host_moved {
            return Ok(position);
        }
        // On a wall itself, rounding could put it on either side.
        if terrain.nearest_wall(position, 2e-3).is_some() {
            if let Some(clear) = terrain.standing_place(position, 0.01) {
                return Ok(clear);
            }
        } else if terrain.is_walkable(position) {
            return Ok(position);
        }
        invalid!("the position {} is inside a wall, or outside the walkable area", show(point))
    }

    pub(super) fn check_destinations(&self, ids: &[DestinationId]) -> Result<()> {
        match ids.iter().find(|id| id.number() >= self.scene.routes.destinations.len()) {
            Some(unknown) => invalid!("{unknown} is not a destination of this simulation"),
            None if ids.is_empty() => invalid!("the goal's list of destinations is empty"),
            None => Ok(()),
        }
    }

    /// What a route for `agent` must lead to, if it needs one and one leads there from `position`.
    pub(super) fn target(
        &mut self,
        agent: &Agent,
        position: Vec2,
        origin: DVec2,
    ) -> Result<Option<Target>> {
        if let Goal::Destinations(ids) = &agent.goal {
            self.check_destinations(ids)?;
        }
        let (terrain, routes) = (&self.scene.terrain, &mut self.scene.routes);
        let radius = agent.radius as f32;
        let (target, point) = match &agent.goal {
            Goal::None | Goal::Velocity(_) | Goal::Steered => return Ok(None),
            &Goal::Point(goal) => {
                let local = localise("the goal", goal, origin)?;
                if !terrain.is_walkable(local) && terrain.nearest_wall(local, 2e-3).is_none() {
                    let goal = show(goal);
                    return Err(Error::Unreachable(format!(
                        "the goal {goal} is inside a wall, or outside the walkable area"
                    )));
                }
                (terrain.standing_place(local, radius).map(Target::point), Some(goal))
            }
            Goal::Destinations(ids) => {
                let mut numbers: Vec<u32> = ids.iter().map(|id| id.0).collect();
                numbers.sort_unstable();
                numbers.dedup();
                check_vertex_count(
                    numbers.iter().map(|&it| routes.destinations[it as usize].vertex_count()).sum(),
                )?;
                (Some(Target::Areas(numbers)), None)
            }
        };
        let start = terrain.standing_place(position, radius);
        match start.zip(target) {
            Some((start, target)) if routes.connects(terrain, start, &target, radius) => {
                Ok(Some(target))
            }
            _ => Err(Error::Unreachable(format!(
                "no way leads from {} to {} that is wide enough for a radius of {} m{}",
                show(position.as_dvec2() + origin),
                point.map_or("its destination".into(), |it| format!("the goal {}", show(it))),
                (agent.radius * 1e3).round() / 1e3,
                if point.is_none() {
                    "; or the destination is outside the walkable area"
                } else {
                    ""
                }
            ))),
        }
    }
}
