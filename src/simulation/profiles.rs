//! Turns the description of an agent into the record that the passes read.

use super::Host;
use super::musters::check_size;
use crate::error::Result;
use crate::model::agent::{Agent, Avoidance, Goal, Model};
use crate::model::constants::*;
use crate::model::group::Role;
use crate::model::ids::AgentId;
use crate::model::layout::Profile;
use crate::world::routes::Target;
use glam::{DVec2, Vec2};

use super::agents::bit;

impl Host {
    /// The record of `agent`, with a route that is acquired for it, and its script. On an error nothing is.
    pub(super) fn profile(
        &mut self,
        id: AgentId,
        agent: &Agent,
        tied: bool,
        position: Vec2,
        origin: DVec2,
    ) -> Result<(Profile, u32)> {
        let cohesion = self.cohesion(agent, tied)?;
        self.bonds.check_room(&self.scene, cohesion.map(|cohesion| (id.slot, cohesion)))?;
        let stays = self.slots.get(id).is_ok_and(|occupant| occupant.agent.group == agent.group);
        if let Some(group) = agent.group.filter(|_| !stays) {
            check_size(
                self.groups.get(group)?,
                self.scene.rosters[group.index()].count as usize + 1,
            )?;
        }
        let target = self.target(agent, position, origin)?;
        let (kind, goal) = self.goal_record(&target, agent, position);
        let script = self.script_for(agent, position, origin)?;
        let machine = agent.behaviour.map(|id| &self.machines[id.number()]);
        let speed =
            machine.map_or(agent.preferred_speed(), |it| it.highest_speed(agent.preferred_speed()));
        let max_speed = agent.top_speed_for(speed) as f32;
        let may_follow = kind == GOAL_NONE
            && cohesion.is_some()
            && agent.model != Model::Plain
            && !self.is_sent(agent);
        let target = target.or(may_follow.then_some(Target::Anywhere));
        let radius = agent.radius as f32;
        self.scene
            .terrain
            .extend_reach(radius + max_speed * WALL_HORIZON.max(self.scene.time_step))?;
        let route = self.acquire_route(target, radius)?;
        let profile = Profile {
            goal,
            id: id.serial,
            traits: kind
                | bit(agent.leaves(), IS_LEAVER)
                | bit(agent.model == Model::Plain, IS_PLAIN)
                | bit(agent.avoidance == Avoidance::Orca, IS_ORCA)
                | bit(agent.role == Role::Leader, IS_LEADER)
                | bit(agent.goal == Goal::Steered, IS_STEERED)
                | bit(agent.host_moved, IS_HOST_MOVED),
            radius,
            speed: agent.preferred_speed() as f32,
            max_speed,
            max_acceleration: agent.max_acceleration as f32,
            time_gap: agent.time_gap as f32,
            horizon: agent.horizon as f32,
            neighbour_range: agent.neighbour_range as f32,
            neighbour_count: agent.neighbour_count as u32,
            velocity_weight: agent.velocity_weight as f32,
            group: agent.group.map_or(NONE, |group| group.row),
            route,
            start_step: self.step_at(agent.start),
        };
        Ok((profile, script))
    }

    /// Whether `agent` has a behaviour that gives it targets.
    pub(super) fn is_sent(&self, agent: &Agent) -> bool {
        agent.behaviour.is_some_and(|id| self.machines[id.number()].has_targets())
    }

    /// The kind of goal and the `Profile::goal` of `agent` at `position`, who has `target`.
    pub(super) fn goal_record(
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
    pub(super) fn acquire_route(&mut self, target: Option<Target>, radius: f32) -> Result<u32> {
        target.map_or(Ok(NONE), |it| self.scene.routes.acquire(&self.scene.terrain, it, radius))
    }
}
