//! Groups within groups, and the orders that pass down through them (Liu and Chen, §III).

use std::cmp::Reverse;

use super::description::order::Order;
use super::membership::Groups;
use crate::error::{Result, invalid};
use crate::host::Host;
use crate::ids::{AgentId, GroupId};
use crate::model::agent::{Agent, Goal};
use crate::model::membership::Role;
use crate::simulation::Simulation;

impl Simulation {
    /// Gives a group an order, in place of any that it has. It holds until it is cancelled.
    ///
    /// It reaches every member of the group and of the groups within it, those who join later too.
    /// Their own goals and the orders of lower groups are kept, and count again afterwards.
    /// Refused if any of them cannot obey.
    ///
    /// ```
    /// use throng::{Agent, Group, Order, Simulation};
    ///
    /// let mut simulation = Simulation::builder().build()?;
    /// let army = simulation.add_group(Group::new())?;
    /// let platoon = simulation.add_group(Group::new().within(army))?;
    /// let soldier = simulation.add_agent(Agent::at([0.0, 0.0]).group(platoon))?;
    /// simulation.give_order(army, Order::new().goal([50.0, 0.0]))?;
    /// simulation.give_order(platoon, Order::new().goal([-50.0, 0.0]).speed(2.0))?;
    /// simulation.run(50)?;
    /// assert!(simulation.read()?.get(soldier).is_some_and(|it| it.position.x > 9.9));
    /// # Ok::<(), throng::Error>(())
    /// ```
    pub fn give_order(&mut self, group: GroupId, order: Order) -> Result<()> {
        order.check()?;
        let trial = order.applied_to(Agent::at([0.0; 2]));
        self.host.systems().try_for_each(|system| system.check_description(&self.host, &trial))?;
        // It is checked even where a higher order overrules it, because that one may be cancelled.
        for id in self.all_members(group) {
            let entry = self.host.slots.get(id)?;
            if entry.own.is_some() {
                let agent = order.applied_to(entry.described().clone());
                self.host.check_ways(&agent, entry.position, self.origin())?;
            }
        }
        self.replace_order(group, Some(order))
    }

    /// Ends the order of a group, if it has one. Those of the groups within it stay.
    pub fn cancel_order(&mut self, group: GroupId) -> Result<()> {
        self.replace_order(group, None)
    }

    /// `agent` as it would be under the orders of its groups.
    #[cfg(feature = "scenario")]
    pub(crate) fn obeying(&self, agent: &Agent) -> Agent {
        under_orders(&self.host, agent).unwrap_or_else(|| agent.clone())
    }

    fn replace_order(&mut self, group: GroupId, order: Option<Order>) -> Result<()> {
        self.host.get::<Groups>().get(group)?;
        let before = self.host.states.get_mut::<Groups>().set_order(group, order);
        self.pass_down(group, |host| drop(host.states.get_mut::<Groups>().set_order(group, before)))
    }

    /// The groups that are directly [within](crate::Group::within) a group, in the order of their ids.
    pub fn subgroups(&self, id: GroupId) -> Vec<GroupId> {
        let entry = self.host.get::<Groups>().entry(id);
        entry.map_or(Vec::new(), |entry| entry.children.iter().copied().collect())
    }

    /// The [members](Self::members) of a group and of all groups within it, in the order of their ids.
    pub fn all_members(&self, id: GroupId) -> Vec<AgentId> {
        let (mut pending, mut members) = (vec![id], Vec::new());
        while let Some(group) = pending.pop() {
            members.extend(self.members(group));
            pending.extend(self.subgroups(group));
        }
        members.sort_unstable();
        members
    }

    /// Brings everyone in and below `group` under the orders as they are now. If one cannot obey,
    /// `undo` makes the orders what they were.
    pub(super) fn pass_down(&mut self, group: GroupId, undo: impl FnOnce(&mut Host)) -> Result<()> {
        let (mut members, host) = (self.all_members(group), &mut self.host);
        // A social group takes the goal that any member was given last.
        members.sort_by_cached_key(|&id| {
            let own = host.slots.get(id).ok().map(|entry| entry.described());
            (own.map(|it| (it.goal != Goal::None, it.role == Role::Leader)), Reverse(id))
        });
        let changed: Vec<AgentId> =
            members.into_iter().filter(|&id| has_stale_orders(host, id)).collect();
        let checked = changed.iter().try_for_each(|&id| {
            let entry = host.slots.get(id)?;
            let (agent, position) = (under_orders(host, entry.described()), entry.position);
            let agent = agent.unwrap_or_else(|| entry.described().clone());
            host.check_ways(&agent, position, host.origin())
        });
        let outcome =
            checked.and_then(|()| changed.iter().try_for_each(|&id| host.refresh_agent(id)));
        if outcome.is_err() {
            undo(host);
            for id in changed {
                if has_stale_orders(host, id) {
                    host.refresh_agent(id)?;
                }
            }
        }
        outcome
    }
}

/// `agent` as it is under the orders of its groups, if any of them has one.
pub(super) fn under_orders(host: &Host, agent: &Agent) -> Option<Agent> {
    let groups = host.get::<Groups>();
    let group = agent.group.filter(|_| groups.has_orders() && !agent.host_moved)?;
    let orders = groups.upwards(group).filter_map(|id| groups.entry(id).ok()?.order.as_deref());
    let order = orders
        .fold(None, |lower: Option<Order>, higher| Some(lower.unwrap_or_default().under(higher)))?;
    Some(order.applied_to(agent.clone()))
}

fn has_stale_orders(host: &Host, id: AgentId) -> bool {
    host.slots.get(id).is_ok_and(|it| {
        *under_orders(host, it.described()).as_ref().unwrap_or(it.described()) != it.agent
    })
}

/// Refuses to put `id`, if it exists yet, within `parent`.
pub(crate) fn check_parent(
    host: &Host,
    id: Option<GroupId>,
    parent: Option<GroupId>,
) -> Result<()> {
    let Some(parent) = parent else { return Ok(()) };
    let groups = host.get::<Groups>();
    groups.get(parent)?;
    let has_children = |id| groups.entry(id).is_ok_and(|it| !it.children.is_empty());
    if id.is_some_and(|id| {
        id == parent || (has_children(id) && groups.upwards(parent).any(|above| above == id))
    }) {
        invalid!("the group would be within itself");
    }
    Ok(())
}
