//! Adds, changes and removes agents, and lets every system take part.

use glam::{DVec2, Vec2};

use super::Host;
#[cfg(feature = "scenario")]
use super::reachability::Way;
use super::system::Cause;
use crate::common::constants::*;
use crate::common::records::{Edit, Profile};
use crate::common::shared_records::Handling;
use crate::error::Result;
use crate::ids::{AgentId, GroupId};
use crate::model::agent::{Agent, Avoidance, Goal, Model};
use crate::model::membership::Role;
use crate::world::routes::route_table::Target;

/// An agent who is about to be added or changed. Systems add to the last three fields.
pub(crate) struct Admission<'a> {
    pub id: AgentId,
    pub agent: &'a Agent,
    /// Whether it has single relations.
    pub has_relations: bool,
    pub position: Vec2,
    pub origin: DVec2,
    /// The highest speed at which it may ever want to go.
    pub speed: f64,
    /// Whether it follows others while it has no goal, and so needs a route to anywhere.
    pub follows: bool,
    /// The first state rule of its behaviour, or `NONE`.
    pub script: u32,
}

/// An agent whose profile has just been written.
pub(crate) struct Installed<'a> {
    pub id: AgentId,
    /// What it was until now, unless it is new.
    pub before: Option<&'a Agent>,
    /// The first state rule of its behaviour, or `NONE`.
    pub script: u32,
}

/// The starting place and the route of an agent who has been checked, and is still to be added.
///
/// Other cores can work out the route's field in the meantime.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "scenario"), allow(dead_code))]
pub(crate) struct Booking {
    position: Vec2,
    /// It has been acquired, or is `NONE`.
    route: u32,
}

/// The record of an agent that needs one.
fn handling_of(agent: &Agent) -> Option<Handling> {
    let mass = agent.holds_ground.then_some(FAR).or(agent.mass.map(|it| it as f32));
    let usual = Handling::usual(agent.radius as f32);
    (mass.is_some() || agent.arrival_radius > 0.0 || agent.max_turn_rate.is_some()).then(|| {
        Handling {
            mass: mass.unwrap_or(usual.mass),
            arrival_radius: agent.arrival_radius as f32,
            max_turn_rate: agent
                .max_turn_rate
                .map_or(usual.max_turn_rate, |it| it.to_radians() as f32),
            ..usual
        }
    })
}

impl Host {
    pub fn add_agent(&mut self, agent: Agent) -> Result<AgentId> {
        let id = self.slots.next_id()?;
        let origin = self.origin_near(agent.position);
        let (agent, own) = self.obeying(agent)?;
        let position = self.starting_place(&agent, agent.position, origin)?;
        let admitted = self.admit(id, &agent, false, (position, origin), None)?;
        self.setting.origin = Some(origin);
        self.insert(id, (agent, own), position, admitted);
        Ok(id)
    }

    /// Acquires the route of `agent`, who has `way`, unless adding it may take other routes too.
    ///
    /// A route depends on those before it. So to get the routes that [`Self::add_agent`] would, book
    /// agents in the order in which they will be added, and none after the first that gets no booking.
    #[cfg(feature = "scenario")]
    pub fn book(&mut self, agent: &Agent, Way { position, target }: Way) -> Option<Booking> {
        let may_follow = agent.goal == Goal::None && agent.group.is_some();
        let is_plain = !may_follow && agent.behaviour.is_none() && !agent.nearest_reachable;
        if !is_plain || self.setting.origin.is_none() || self.overruled(agent).is_some() {
            return None;
        }
        Some(Booking { position, route: self.acquire_route(target, agent.radius as f32).ok()? })
    }

    /// Adds the very `agent` that `booking` is for.
    #[cfg(feature = "scenario")]
    pub fn add_booked_agent(&mut self, agent: Agent, booking: Booking) -> Result<AgentId> {
        let place = (booking.position, self.origin());
        let admitted = self
            .slots
            .next_id()
            .and_then(|id| Ok((id, self.admit(id, &agent, false, place, Some(booking))?)));
        let (id, admitted) = admitted.inspect_err(|_| self.cancel(booking))?;
        self.insert(id, (agent, None), booking.position, admitted);
        Ok(id)
    }

    #[cfg(feature = "scenario")]
    pub fn cancel(&mut self, booking: Booking) {
        self.scene.routes.release(booking.route);
    }

    /// Gives an agent who has been admitted its slot.
    #[inline]
    fn insert(
        &mut self,
        id: AgentId,
        (agent, own): (Agent, Option<Box<Agent>>),
        position: Vec2,
        (profile, script): (Profile, u32),
    ) {
        let waits = agent.start > 0.0;
        let velocity = agent.velocity.unwrap_or_default().as_vec2();
        let actions =
            EDIT_ADD | bit(waits, EDIT_WAIT) | bit(agent.velocity.is_none(), EDIT_WALKING);
        self.note_speed(velocity.length());
        self.slots.edit(Edit { position, velocity, slot: id.slot, actions });
        self.slots.insert((agent, own), position, waits);
        self.install(profile, Installed { id, before: None, script });
    }

    /// Replaces the description of an agent, and whether it has single relations.
    pub fn change_agent(&mut self, id: AgentId, agent: Agent, has_relations: bool) -> Result<()> {
        let position = self.slots.get(id)?.position;
        let (agent, own) = self.obeying(agent)?;
        let (profile, script) =
            self.admit(id, &agent, has_relations, (position, self.origin()), None)?;

        if self.slots.get(id)?.agent.group != agent.group {
            self.systems().for_each(|system| system.leave_group(self, id));
        }
        self.uninstall(id.slot, Cause::User);
        let entry = self.slots.get_mut(id)?;
        let redirected = agent.goal != entry.agent.goal || agent.behaviour != entry.agent.behaviour;
        let before = std::mem::replace(&mut entry.agent, agent);
        (entry.own, entry.has_relations) = (own, has_relations);
        self.slots.edit(Edit {
            slot: id.slot,
            actions: bit(redirected, EDIT_GOAL),
            ..Edit::default()
        });
        self.install(profile, Installed { id, before: Some(&before), script });
        self.member_changed(before.group);
        Ok(())
    }

    /// Works out an agent's records anew, after a change to its orders or its behaviour.
    pub fn refresh_agent(&mut self, id: AgentId) -> Result<()> {
        let entry = self.slots.get(id)?;
        self.change_agent(id, entry.described().clone(), entry.has_relations)
    }

    /// Frees all that the host holds for an agent.
    pub fn forget_agent(&mut self, id: AgentId, cause: Cause) -> Result<()> {
        let group = self.slots.get(id)?.agent.group;
        if cause == Cause::User {
            self.systems().for_each(|system| system.leave_group(self, id));
        }
        self.systems().for_each(|system| system.forget_agent(self, id));
        self.uninstall(id.slot, cause);
        self.slots.remove(id);
        self.member_changed(group);
        Ok(())
    }

    /// Gives slots to all who have been brought, so that a call to many agents reaches them.
    pub fn gather_agents(&mut self) {
        self.systems().for_each(|system| system.gather_agents(self));
    }

    /// What counts in place of `agent`'s own description, such as an order to its group.
    pub fn overruled(&self, agent: &Agent) -> Option<Agent> {
        self.systems().find_map(|system| system.overrule(self, agent))
    }

    /// Whether any system, such as a behaviour, gives `agent` goals.
    pub fn gives_goals(&self, agent: &Agent) -> bool {
        self.systems().any(|system| system.gives_goals(self, agent))
    }

    pub fn note_speed(&mut self, speed: f32) {
        self.scene.highest_speed = self.scene.highest_speed.max(speed);
    }

    /// `agent` as it counts, and as it was described if that differs. Refuses bad values.
    fn obeying(&self, agent: Agent) -> Result<(Agent, Option<Box<Agent>>)> {
        agent.check()?;
        Ok(match self.overruled(&agent) {
            Some(obeying) => (obeying, Some(Box::new(agent))),
            None => (agent, None),
        })
    }

    /// The profile of `agent`, with a route that is acquired or was booked for it, and its script.
    fn admit(
        &mut self,
        id: AgentId,
        agent: &Agent,
        has_relations: bool,
        (position, origin): (Vec2, DVec2),
        booking: Option<Booking>,
    ) -> Result<(Profile, u32)> {
        let (speed, follows, script) = (agent.preferred_speed(), false, NONE);
        let mut admission =
            Admission { id, agent, has_relations, position, origin, speed, follows, script };
        self.systems().try_for_each(|system| system.check_agent(self, &admission))?;
        let target = match booking {
            Some(booking) => self.scene.routes.target_of(booking.route).cloned(),
            None => self.target(agent, position, origin)?,
        };
        self.systems().try_for_each(|system| system.prepare_agent(self, &mut admission))?;

        let (kind, goal) = self.goal_record(&target, agent, position);
        let target =
            target.or((kind == GOAL_NONE && admission.follows).then_some(Target::Anywhere));
        // One who stops short of a destination has not left by it.
        let leaves = agent.leaves() && (kind != GOAL_POINT || agent.on_arrival.is_some());
        let (radius, max_speed) =
            (agent.radius as f32, agent.top_speed_for(admission.speed) as f32);
        self.scene
            .terrain
            .extend_reach(radius + max_speed * WALL_HORIZON.max(self.scene.time_step))?;
        let profile = Profile {
            goal,
            id: id.serial,
            traits: kind
                | bit(leaves, IS_LEAVER)
                | bit(agent.model == Model::Plain, IS_PLAIN)
                | bit(agent.model == Model::BioCrowds, IS_BIOCROWDS)
                | bit(agent.avoidance == Avoidance::Orca, IS_ORCA)
                | bit(agent.role == Role::Leader, IS_LEADER)
                | bit(agent.goal == Goal::Steered, IS_STEERED)
                | bit(agent.host_moved, IS_HOST_MOVED),
            radius,
            speed: speed as f32,
            max_speed,
            max_acceleration: agent.max_acceleration as f32,
            time_gap: agent.time_gap as f32,
            horizon: agent.horizon as f32,
            neighbour_range: agent.sight() as f32,
            neighbour_count: agent.neighbour_count as u32,
            velocity_weight: agent.velocity_weight as f32,
            group: agent.group.map_or(NONE, |group| group.row),
            route: booking.map_or_else(|| self.acquire_route(target, radius), |it| Ok(it.route))?,
            start_step: self.step_at(agent.start),
        };
        Ok((profile, admission.script))
    }

    fn install(&mut self, profile: Profile, installed: Installed) {
        self.note_speed(profile.max_speed);
        self.scene.largest_radius = self.scene.largest_radius.max(profile.radius);
        self.scene.profiles.set(installed.id.slot, profile);
        if let Some(handling) =
            self.slots.get(installed.id).ok().and_then(|it| handling_of(&it.agent))
        {
            self.scene.handlings.set(installed.id.slot, handling);
            self.scene.set_traits(installed.id.slot, IS_HANDLED, 0);
        }
        self.systems().for_each(|system| system.install_agent(self, &installed));
    }

    fn uninstall(&mut self, slot: u32, cause: Cause) {
        self.systems().for_each(|system| system.uninstall_agent(self, slot, cause));
        self.scene.routes.release(self.scene.profiles[slot as usize].route);
    }

    fn member_changed(&mut self, group: Option<GroupId>) {
        if let Some(group) = group {
            self.systems().for_each(|system| system.member_changed(self, group));
        }
    }
}
