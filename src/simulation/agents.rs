//! Adds, changes and removes agents.

use glam::{DVec2, Vec2};

use super::{Host, Simulation};
use crate::error::{Result, invalid};
use crate::model::agent::{Agent, Goal, check_velocity};
use crate::model::constants::*;
use crate::model::ids::AgentId;
use crate::model::layout::{Edit, Part, Profile};

impl Simulation {
    /// Adds an agent. The buffers grow as they need to.
    ///
    /// Refused if a value is out of range, if it starts inside a wall, or if no way that is wide
    /// enough leads to its goal. A shut door counts as a way.
    pub fn add_agent(&mut self, agent: Agent) -> Result<AgentId> {
        // Its own wishes count again when the orders end.
        if self.host.under_orders(&agent).is_some() {
            self.host.check_agent(&agent)?;
        }
        self.host.add_agent(agent)
    }

    /// Refuses an agent's values, place or goal as [`Self::add_agent`] would, and adds nothing.
    pub fn check_agent(&mut self, agent: &Agent) -> Result<()> {
        self.host.check_agent(agent)
    }

    /// Changes an agent's goal, group or parameters, from the next step on.
    ///
    /// `change` gets the agent as it was last described. Its start time and its first velocity
    /// cannot be changed; to move it, see [`Self::place_agent`].
    ///
    /// ```
    /// # use throng::{Agent, Simulation};
    /// # let mut simulation = Simulation::builder().build()?;
    /// let id = simulation.add_agent(Agent::at([0.0, 0.0]))?;
    /// simulation.update_agent(id, |agent| agent.goal([5.0, 5.0]).speed(2.0))?;
    /// # Ok::<(), throng::Error>(())
    /// ```
    pub fn update_agent(&mut self, id: AgentId, change: impl FnOnce(Agent) -> Agent) -> Result<()> {
        let host = &mut self.host;
        let occupant = host.slots.get(id)?;
        let (old, tied) = (occupant.described(), occupant.tied);
        let agent = change(old.clone());
        agent.check()?;
        if (agent.position, agent.velocity, agent.start) != (old.position, old.velocity, old.start)
        {
            invalid!("the start, first position and first velocity of {id} cannot be changed");
        }
        if host.under_orders(&agent).is_some() {
            host.check_ways(&agent, occupant.position, host.origin.unwrap_or_default())?;
        }
        host.reinstall(id, agent, tied)
    }

    /// An agent as it was last described. For where it is now, see [`Self::read`].
    pub fn agent(&self, id: AgentId) -> Result<&Agent> {
        Ok(self.host.slots.get(id)?.described())
    }

    /// Gives an agent a new goal.
    pub fn set_goal(&mut self, id: AgentId, goal: impl Into<Goal>) -> Result<()> {
        self.update_agent(id, |agent| agent.goal(goal)).map(|()| self.host.insist(id))
    }

    /// Steers an agent from the host: it wants this velocity until it gets another goal, and still
    /// avoids others and walls.
    pub fn set_desired_velocity(&mut self, id: AgentId, velocity: impl Into<DVec2>) -> Result<()> {
        self.set_goal(id, Goal::Velocity(velocity.into()))
    }

    /// Puts an agent at `position` with `velocity`. This is how the host moves its own bodies.
    pub fn place_agent(
        &mut self,
        id: AgentId,
        position: impl Into<DVec2>,
        velocity: impl Into<DVec2>,
    ) -> Result<()> {
        let (host, velocity) = (&mut self.host, velocity.into());
        let (agent, origin) = (host.slots.get(id)?.agent.clone(), host.origin.unwrap_or_default());
        check_velocity(velocity)?;
        let position = host.footing(&agent, position.into(), origin)?;
        host.target(&agent, position, origin)?;
        let script = host.script_for(&agent, position, origin)?;
        if let Some(&part) = host
            .scene
            .lore
            .parts
            .get(id.slot as usize)
            .filter(|it| script != NONE && it.script != script)
        {
            host.scene.lore.parts.set(id.slot, Part { script, ..part });
        }
        host.note_speed(velocity.length() as f32);
        host.slots.edit(Edit {
            position,
            velocity: velocity.as_vec2(),
            slot: id.slot,
            actions: EDIT_PLACE,
        });
        host.slots.get_mut(id)?.position = position;
        Ok(())
    }

    /// Removes an agent. Its id is refused from now on.
    pub fn remove_agent(&mut self, id: AgentId) -> Result<()> {
        self.host.slots.get(id)?;
        self.host.discharge(id);
        let profile = self.host.scene.profiles[id.slot as usize];
        self.host.resize_group(&profile, -1);
        self.host.forget(id)?;
        self.host.slots.edit(Edit { slot: id.slot, actions: EDIT_REMOVE, ..Edit::default() });
        Ok(())
    }

    /// Whether `id` names an agent that has neither been removed nor is known to have left.
    ///
    /// On a GPU the host learns who left at each read-back; see [`Self::sync`].
    pub fn contains(&self, id: AgentId) -> bool {
        self.host.slots.get(id).is_ok()
    }

    /// The ids for which [`Self::contains`] holds, in order.
    pub fn agents(&self) -> Vec<AgentId> {
        let mut ids: Vec<AgentId> = self.host.slots.ids().collect();
        ids.sort_unstable();
        ids
    }

    /// The agents for which [`Self::contains`] holds, those who wait to enter included.
    pub fn agent_count(&self) -> usize {
        self.host.slots.count()
    }
}

pub(super) fn bit(set: bool, bit: u32) -> u32 {
    if set { bit } else { 0 }
}

impl Host {
    pub(super) fn add_agent(&mut self, agent: Agent) -> Result<AgentId> {
        let id = self.slots.next_id()?;
        let origin = self.origin_near(agent.position);
        let (agent, own) = self.obeying(agent)?;
        let position = self.footing(&agent, agent.position, origin)?;
        let (profile, script) = self.profile(id, &agent, false, position, origin)?;
        self.origin = Some(origin);

        let waits = agent.start > 0.0;
        let velocity = agent.velocity.unwrap_or_default().as_vec2();
        let actions =
            EDIT_ADD | bit(waits, EDIT_WAIT) | bit(agent.velocity.is_none(), EDIT_WALKING);
        self.note_speed(velocity.length());
        self.slots.edit(Edit { position, velocity, slot: id.slot, actions });
        self.slots.insert((agent, own), position, waits);
        self.install(id, profile, script, None);
        self.enrol(id, None);
        Ok(id)
    }

    /// `agent` as it is under orders, and as it was described if that differs. Refuses bad values.
    fn obeying(&self, agent: Agent) -> Result<(Agent, Option<Box<Agent>>)> {
        agent.check()?;
        Ok(match self.under_orders(&agent) {
            Some(obeying) => (obeying, Some(Box::new(agent))),
            None => (agent, None),
        })
    }

    /// Refuses an agent's values, place, goal or behaviour.
    pub(super) fn check_agent(&mut self, agent: &Agent) -> Result<()> {
        let origin = self.origin_near(agent.position);
        agent.check()?;
        let position = self.footing(agent, agent.position, origin)?;
        self.check_ways(agent, position, origin)
    }

    /// Refuses an agent at `position` who could not get to its goal, or to its behaviour's targets.
    pub(super) fn check_ways(
        &mut self,
        agent: &Agent,
        position: Vec2,
        origin: DVec2,
    ) -> Result<()> {
        self.target(agent, position, origin)?;
        agent
            .behaviour
            .map_or(Ok(()), |it| self.check_script(it, agent.radius as f32, position, origin))
    }

    pub(super) fn script_for(
        &mut self,
        agent: &Agent,
        position: Vec2,
        origin: DVec2,
    ) -> Result<u32> {
        agent
            .behaviour
            .map_or(Ok(NONE), |it| self.script(it, agent.radius as f32, position, origin))
    }

    /// Replaces the description of an agent, and whether it has single relations.
    pub(super) fn reinstall(&mut self, id: AgentId, agent: Agent, tied: bool) -> Result<()> {
        let (position, origin) = (self.slots.get(id)?.position, self.origin.unwrap_or_default());
        let (agent, own) = self.obeying(agent)?;
        let (profile, script) = self.profile(id, &agent, tied, position, origin)?;
        let stays = self.slots.get(id)?.agent.group == agent.group;
        if !stays {
            self.discharge(id);
        }
        let old = self.uninstall(id.slot);
        self.resize_group(&old, -1);
        let occupant = self.slots.get_mut(id)?;
        let actions = bit(
            (&agent.goal, agent.behaviour) != (&occupant.agent.goal, occupant.agent.behaviour),
            EDIT_GOAL,
        );
        let before = std::mem::replace(&mut occupant.agent, agent);
        (occupant.own, occupant.tied) = (own, tied);
        self.slots.edit(Edit { slot: id.slot, actions, ..Edit::default() });
        self.install(id, profile, script, Some(&before));
        self.enrol(id, stays.then_some(&before));
        before.group.into_iter().for_each(|group| self.sweep_group(group));
        Ok(())
    }

    /// Works out an agent's records anew, after a change to its orders or its behaviour.
    pub(super) fn refresh(&mut self, id: AgentId) -> Result<()> {
        let occupant = self.slots.get(id)?;
        self.reinstall(id, occupant.described().clone(), occupant.tied)
    }

    fn install(&mut self, id: AgentId, profile: Profile, script: u32, before: Option<&Agent>) {
        self.groups.join(&mut self.scene, id.slot, &profile);
        self.resize_group(&profile, 1);
        self.note_speed(profile.max_speed);
        let scene = &mut self.scene;
        scene.largest_radius = scene.largest_radius.max(profile.radius);
        scene.has_orca |= profile.traits & IS_ORCA != 0;
        scene.profiles.set(id.slot, profile);
        self.cast(id, script, before);
        self.bind(id);
    }

    fn uninstall(&mut self, slot: u32) -> Profile {
        self.unbind(slot);
        self.uncast(slot);
        let profile = self.scene.profiles[slot as usize];
        self.groups.leave(&mut self.scene, slot, &profile);
        self.scene.routes.release(profile.route);
        profile
    }

    fn note_speed(&mut self, speed: f32) {
        self.scene.highest_speed = self.scene.highest_speed.max(speed);
    }

    /// Frees all that the host holds for an agent.
    pub(super) fn forget(&mut self, id: AgentId) -> Result<()> {
        let group = self.slots.get(id)?.agent.group;
        self.forget_ties(id);
        self.forget_proxies(id);
        self.strike_off(id);
        self.uninstall(id.slot);
        self.slots.remove(id);
        group.into_iter().for_each(|group| self.sweep_group(group));
        Ok(())
    }
}
