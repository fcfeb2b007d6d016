//! Adds, changes and removes agents.

use glam::DVec2;

use super::Simulation;
use crate::common::constants::*;
use crate::common::records::Edit;
use crate::error::{Result, invalid};
use crate::host::system::Cause;
use crate::ids::AgentId;
use crate::model::agent::{Agent, Goal, check_velocity};

impl Simulation {
    /// Adds an agent. The buffers grow as they need to.
    ///
    /// Refused if a value is out of range, if it starts inside a wall, or if no way that is wide
    /// enough leads to its goal. A shut door counts as a way.
    pub fn add_agent(&mut self, agent: Agent) -> Result<AgentId> {
        // Its own wishes count again when the orders end.
        if self.host.overruled(&agent).is_some() {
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
        let entry = host.slots.get(id)?;
        let (old, has_relations) = (entry.described(), entry.has_relations);
        let agent = change(old.clone());
        agent.check()?;
        if (agent.position, agent.velocity, agent.start) != (old.position, old.velocity, old.start)
        {
            invalid!("the start, first position and first velocity of {id} cannot be changed");
        }
        if host.overruled(&agent).is_some() {
            host.check_ways(&agent, entry.position, host.origin())?;
        }
        host.change_agent(id, agent, has_relations)
    }

    /// An agent as it was last described. For where it is now, see [`Self::read`].
    pub fn agent(&self, id: AgentId) -> Result<&Agent> {
        Ok(self.host.slots.get(id)?.described())
    }

    /// Gives an agent a new goal.
    pub fn set_goal(&mut self, id: AgentId, goal: impl Into<Goal>) -> Result<()> {
        self.update_agent(id, |agent| agent.goal(goal))?;
        self.host.systems().for_each(|system| system.goal_given(&mut self.host, id));
        Ok(())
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
        let (agent, origin) = (host.slots.get(id)?.agent.clone(), host.origin());
        check_velocity(velocity)?;
        let position = host.starting_place(&agent, position.into(), origin)?;
        host.target(&agent, position, origin)?;
        host.systems().try_for_each(|system| system.place_agent(host, id, position))?;
        host.note_speed(velocity.length() as f32);
        host.slots.edit(Edit {
            position,
            velocity: velocity.as_vec2(),
            slot: id.slot,
            actions: EDIT_PLACE,
        });
        host.slots.get_mut(id)?.position = position;
        host.systems()
            .for_each(|system| system.agent_placed(host, id, position, velocity.as_vec2()));
        Ok(())
    }

    /// Removes an agent. Its id is refused from now on.
    pub fn remove_agent(&mut self, id: AgentId) -> Result<()> {
        self.host.forget_agent(id, Cause::User)?;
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
