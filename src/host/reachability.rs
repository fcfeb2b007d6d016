//! Where an agent can stand, and whether a way leads from there to its goal.

use glam::{DVec2, Vec2};

use super::Host;
use crate::common::constants::*;
use crate::error::{Error, Result, invalid};
use crate::ids::DestinationId;
use crate::limits::MAX_DESTINATION_VERTICES;
use crate::model::agent::{Agent, Goal};
use crate::world::mesh::terrain::localise;
use crate::world::plan::area;
use crate::world::plan::area::Area;
use crate::world::routes::destination_outlines::Outline;
use crate::world::routes::nearest_place::nearest_place;
use crate::world::routes::route_table::Target;

/// A point this near to a wall, in metres, is on it. Chosen to cover rounding.
const ON_WALL: f32 = 2e-3;

/// Where an agent would start, and what its route would lead to.
#[cfg_attr(not(feature = "scenario"), allow(dead_code))]
pub(crate) struct Way {
    pub position: Vec2,
    pub target: Option<Target>,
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
    pub fn add_destination(&mut self, area: &Area) -> Result<DestinationId> {
        let [min, max] = area.bounds();
        let origin = self.origin_near(min);
        localise("the destination's corner", min, origin)?;
        localise("the destination's corner", max, origin)?;
        let outline = Outline::new(area::shifted(&area.shape, -origin));
        check_vertex_count(outline.vertex_count())?;
        self.setting.origin = Some(origin);
        let destinations = &mut self.scene.routes.destinations;
        destinations.push(outline);
        Ok(DestinationId(destinations.len() as u32 - 1))
    }

    /// Refuses an agent's values, place, goal or behaviour.
    pub fn check_agent(&mut self, agent: &Agent) -> Result<()> {
        self.find_way(agent).map(drop)
    }

    /// The same, and returns what it found.
    pub fn find_way(&mut self, agent: &Agent) -> Result<Way> {
        let origin = self.origin_near(agent.position);
        agent.check()?;
        let position = self.starting_place(agent, agent.position, origin)?;
        Ok(Way { position, target: self.checked_target(agent, position, origin)? })
    }

    /// Refuses an agent at `position` who could not get to its goal, or to where a system would send it.
    pub fn check_ways(&mut self, agent: &Agent, position: Vec2, origin: DVec2) -> Result<()> {
        self.checked_target(agent, position, origin).map(drop)
    }

    fn checked_target(
        &mut self,
        agent: &Agent,
        position: Vec2,
        origin: DVec2,
    ) -> Result<Option<Target>> {
        let target = self.target(agent, position, origin)?;
        self.systems().try_for_each(|system| system.check_ways(self, agent, position, origin))?;
        Ok(target)
    }

    /// The kind of goal and the `Profile::goal` of `agent` at `position`, who has `target`.
    pub fn goal_record(
        &self,
        target: &Option<Target>,
        agent: &Agent,
        position: Vec2,
    ) -> (u32, Vec2) {
        match (target, &agent.goal) {
            (Some(Target::Point(bits)), _) => (GOAL_POINT, bits.map(f32::from_bits).into()),
            (Some(Target::Areas(numbers)), _) => (GOAL_AREA, self.scene.routes.middle_of(numbers)),
            (None, Goal::Velocity(velocity)) => (GOAL_VELOCITY, velocity.as_vec2()),
            (None, Goal::Steered) => (GOAL_VELOCITY, Vec2::ZERO),
            _ => (GOAL_NONE, position),
        }
    }

    /// The route to `target`, or `NONE`.
    pub fn acquire_route(&mut self, target: Option<Target>, radius: f32) -> Result<u32> {
        target.map_or(Ok(NONE), |it| self.scene.routes.acquire(&self.scene.terrain, it, radius))
    }

    /// `point` relative to `origin`, if `agent` can be put there.
    pub fn starting_place(&self, agent: &Agent, point: DVec2, origin: DVec2) -> Result<Vec2> {
        let terrain = &self.scene.terrain;
        let position = localise("the position", point, origin)?;
        if agent.host_moved || terrain.open_triangle(position, ON_WALL).is_some() {
            return Ok(position);
        }
        // On a wall itself, rounding could put it on either side.
        if terrain.nearest_wall(position, ON_WALL).is_some() {
            if let Some(clear) = terrain.standing_place(position, 0.01) {
                return Ok(clear);
            }
        } else if terrain.is_walkable(position) {
            return Ok(position);
        }
        invalid!("the position {} is inside a wall, or outside the walkable area", show(point))
    }

    /// Whether `agent` is sure to be refused, because its goal point is well inside a wall. Unlike the
    /// refusal, this takes no time to word.
    #[cfg(feature = "scenario")]
    pub fn aims_into_wall(&self, agent: &Agent) -> bool {
        let (mesh, Goal::Point(goal)) = (&self.scene.terrain.mesh, &agent.goal) else {
            return false;
        };
        let local = localise("", *goal, self.origin_near(agent.position)).ok();
        let triangle = local.and_then(|it| mesh.triangle_around(it, ON_WALL));
        !agent.nearest_reachable && triangle.is_some_and(|it| !mesh.walkable[it as usize])
    }

    pub fn check_destinations(&self, ids: &[DestinationId]) -> Result<()> {
        match ids.iter().find(|id| id.number() >= self.scene.routes.destinations.len()) {
            Some(unknown) => invalid!("{unknown} is not a destination of this simulation"),
            None if ids.is_empty() => invalid!("the goal's list of destinations is empty"),
            None => Ok(()),
        }
    }

    /// What a route for `agent` must lead to, if it needs one and one leads there from `position`.
    pub fn target(
        &mut self,
        agent: &Agent,
        position: Vec2,
        origin: DVec2,
    ) -> Result<Option<Target>> {
        match self.exact_target(agent, position, origin) {
            Err(error @ Error::Unreachable(_)) if agent.nearest_reachable => {
                let nearest = self.nearest_reachable(agent, position, origin);
                nearest.map(|point| Some(Target::point(point))).ok_or(error)
            }
            outcome => outcome,
        }
    }

    /// The place nearest to its goal that `agent` can get to from `position`.
    fn nearest_reachable(&mut self, agent: &Agent, position: Vec2, origin: DVec2) -> Option<Vec2> {
        let (terrain, routes, radius) =
            (&self.scene.terrain, &mut self.scene.routes, agent.radius as f32);
        let goals: Vec<Vec2> = match &agent.goal {
            Goal::Point(goal) => vec![(*goal - origin).as_vec2()],
            Goal::Destinations(ids) => {
                ids.iter().flat_map(|id| routes.destinations[id.number()].landmarks()).collect()
            }
            _ => Vec::new(),
        };
        let start = terrain.standing_place(position, radius)?;
        Some(nearest_place(terrain, routes.regions(&terrain.mesh, radius), (start, radius), &goals))
    }

    fn exact_target(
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
                if let Some(from) = terrain.open_triangle(position, radius)
                    && let Some(to) = terrain.open_triangle(local, radius)
                    && let regions = routes.regions(&terrain.mesh, radius)
                    && regions[from as usize] == regions[to as usize]
                {
                    return Ok(Some(Target::point(local)));
                }
                if !terrain.is_walkable(local) && terrain.nearest_wall(local, ON_WALL).is_none() {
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
