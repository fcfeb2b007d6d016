//! Groups, and the lists of their members.

use std::collections::{BTreeSet, HashMap};

use super::musters::check_size;
use super::ties::RoleRelation;
use super::{Host, Simulation};
use crate::error::{Error, Result, invalid};
use crate::model::constants::{GOAL_KIND, GOAL_NONE, IS_LEADER, NONE, SMALL_GROUP};
use crate::model::group::{Group, ROLE_PAIRS};
use crate::model::ids::{AgentId, GroupId};
use crate::model::layout::{Edit, Profile, Roster};
use crate::model::order::Order;
use crate::model::table::Blocks;
use crate::storage::stored;
use crate::world::scene::Scene;

#[derive(Clone, Debug, Default)]
pub(super) struct Groups {
    /// By row.
    entries: Vec<Entry>,
    free_rows: Vec<u32>,
    next_serial: u32,
    order_count: usize,
    member_blocks: Blocks,
    /// By slot: its place in its group's block.
    places: HashMap<u32, u32>,
}

stored! { Groups {
    entries: "entries", free_rows: "free_rows", next_serial: "next_serial",
    order_count: "order_count", member_blocks: "member_blocks", places: "places",
} }

#[derive(Clone, Debug, Default)]
pub(super) struct Entry {
    serial: u32,
    /// Whether the group has not been removed.
    exists: bool,
    /// Whether it goes with its last member.
    transient: bool,
    group: Group,
    /// The size of its block of members.
    capacity: u32,
    pub children: BTreeSet<GroupId>,
    pub order: Option<Box<Order>>,
}

stored! { Entry {
    serial: "serial", exists: "exists", transient: "transient", group: "group",
    capacity: "capacity", children: "children", order: "order",
} }

impl Simulation {
    /// Adds a group, which agents join by [`Agent::group`](crate::Agent::group).
    pub fn add_group(&mut self, group: Group) -> Result<GroupId> {
        self.host.add_group(group, false)
    }

    /// Removes a group that has neither members nor groups within it. Its id is refused from now on.
    pub fn remove_group(&mut self, id: GroupId) -> Result<()> {
        self.host.groups.get(id)?;
        if !self.host.is_deserted(id) {
            invalid!("{id} still has members, or groups within it");
        }
        self.host.remove_group(id);
        Ok(())
    }

    /// Changes the formation, relations or parameters of a group, from the next step on.
    ///
    /// ```
    /// # use throng::{Formation, Group, Simulation};
    /// # let mut simulation = Simulation::builder().build()?;
    /// let class = simulation.add_group(Group::new())?;
    /// simulation.update_group(class, |group| group.formation(Formation::Queue))?;
    /// # Ok::<(), throng::Error>(())
    /// ```
    pub fn update_group(&mut self, id: GroupId, change: impl FnOnce(Group) -> Group) -> Result<()> {
        let group = change(self.host.groups.get(id)?.clone());
        group.check()?;
        let (members, host) = (self.members(id), &mut self.host);
        let agents = members.iter().filter_map(|&member| host.slots.get(member).ok());
        let wanted = agents.map(|it| it.agent.cohesion.or(group.cohesion()));
        host.bonds.check_room(&host.scene, members.iter().map(|it| it.slot).zip(wanted))?;
        check_size(&group, members.len())?;
        host.check_parent(Some(id), group.parent)?;
        let before = host.groups.set_parent(id, group.parent);
        if before != group.parent && host.groups.has_orders() {
            self.pass_down(id, |host| _ = host.groups.set_parent(id, before))?;
        }
        let host = &mut self.host;
        host.restyle(id, group.drill_kind(), &members);
        host.groups.entries[id.index()].group = group;
        host.write_ties(id.into());
        for member in members {
            host.rebind(member);
            // One without a goal may have become a follower, who needs a plan.
            if host.scene.profiles[member.slot as usize].traits & GOAL_KIND == GOAL_NONE {
                host.slots.edit(Edit { slot: member.slot, ..Edit::default() });
            }
        }
        Ok(())
    }

    /// A group as it was last described.
    pub fn group(&self, id: GroupId) -> Result<&Group> {
        self.host.groups.get(id)
    }

    /// The members of a group for which [`Self::contains`] holds, in the order of their ids.
    pub fn members(&self, id: GroupId) -> Vec<AgentId> {
        let scene = &self.host.scene;
        let Roster { first, count, .. } =
            self.group(id).map_or(Roster::default(), |_| scene.rosters[id.index()]);
        let slots = (first..first + count).map(|place| scene.members[place as usize]);
        let mut members: Vec<AgentId> =
            slots.map(|slot| AgentId { serial: scene.profiles[slot as usize].id, slot }).collect();
        members.sort_unstable();
        members
    }
}

impl Host {
    pub(super) fn add_group(&mut self, group: Group, transient: bool) -> Result<GroupId> {
        group.check()?;
        self.check_parent(None, group.parent)?;
        let groups = &mut self.groups;
        if groups.next_serial == u32::MAX {
            return Err(Error::Limit(format!(
                "a simulation has ids for {} groups in all",
                u32::MAX
            )));
        }
        let row = groups.free_rows.pop().unwrap_or(groups.entries.len() as u32);
        let (id, kind, parent) =
            (GroupId { serial: groups.next_serial, row }, group.drill_kind(), group.parent);
        groups.next_serial += 1;
        groups.entries.resize_with(groups.entries.len().max(id.index() + 1), Entry::default);
        groups.entries[id.index()] =
            Entry { serial: id.serial, exists: true, transient, group, ..Entry::default() };
        groups.set_parent(id, parent);
        self.restyle(id, kind, &[]);
        self.scene.rosters.set(row, Roster { serial: id.serial, ..Roster::default() });
        self.write_ties(id.into());
        Ok(id)
    }

    fn is_deserted(&self, id: GroupId) -> bool {
        self.scene.rosters[id.index()].count == 0
            && self.groups.entries[id.index()].children.is_empty()
    }

    /// Removes a group that a source made, once its last member is gone.
    pub(super) fn sweep_group(&mut self, id: GroupId) {
        if self.groups.entry(id).is_ok_and(|entry| entry.transient) && self.is_deserted(id) {
            self.remove_group(id);
        }
    }

    fn remove_group(&mut self, id: GroupId) {
        self.restyle(id, 0, &[]);
        self.drop_ties(id.into());
        self.groups.set_parent(id, None);
        self.groups.set_order(id, None);
        let entry = &mut self.groups.entries[id.index()];
        entry.exists = false;
        self.groups.member_blocks.give_back(self.scene.rosters[id.index()].first, entry.capacity);
        self.groups.free_rows.push(id.row);
        self.scene.rosters.set(id.row, Roster::default());
    }

    /// Adds `change` to the size of the group of `profile`, on which its defaults depend.
    pub(super) fn resize_group(&mut self, profile: &Profile, change: i32) {
        let Some(&before) = self.scene.rosters.get(profile.group as usize) else { return };
        let (id, leads) = (self.groups.id_at(profile.group), profile.traits & IS_LEADER != 0);
        let after = Roster {
            size: before.size.saturating_add_signed(change),
            leaders: before.leaders.saturating_add_signed(if leads { change } else { 0 }),
            ..before
        };
        self.scene.rosters.set(id.row, after);
        self.scene.has_large_groups |= after.size > SMALL_GROUP;
        if self.groups.relations_by_role(id, &before) != self.groups.relations_by_role(id, &after) {
            self.write_ties(id.into());
        }
    }
}

impl Groups {
    pub fn entry(&self, id: GroupId) -> Result<&Entry> {
        match self.entries.get(id.index()).filter(|entry| entry.exists && entry.serial == id.serial)
        {
            Some(entry) => Ok(entry),
            None => invalid!("{id} is not a group of this simulation"),
        }
    }

    pub fn get(&self, id: GroupId) -> Result<&Group> {
        Ok(&self.entry(id)?.group)
    }

    /// The group that has `row`, or had it last.
    pub fn id_at(&self, row: u32) -> GroupId {
        GroupId { serial: self.entries[row as usize].serial, row }
    }

    /// `id` and the groups that it is within, from the lowest up.
    pub fn upwards(&self, id: GroupId) -> impl Iterator<Item = GroupId> {
        std::iter::successors(Some(id), |&id| self.get(id).ok()?.parent)
    }

    pub fn has_orders(&self) -> bool {
        self.order_count > 0
    }

    /// Returns the order that it had.
    pub fn set_order(&mut self, id: GroupId, order: Option<Order>) -> Option<Order> {
        self.order_count += usize::from(order.is_some());
        let before = std::mem::replace(&mut self.entries[id.index()].order, order.map(Box::new));
        self.order_count -= usize::from(before.is_some());
        before.map(|order| *order)
    }

    /// Returns the parent that it had.
    fn set_parent(&mut self, id: GroupId, parent: Option<GroupId>) -> Option<GroupId> {
        let before = std::mem::replace(&mut self.entries[id.index()].group.parent, parent);
        before.into_iter().for_each(|old| _ = self.entries[old.index()].children.remove(&id));
        parent.into_iter().for_each(|new| _ = self.entries[new.index()].children.insert(id));
        before
    }

    pub fn relations_by_role(&self, id: GroupId, roster: &Roster) -> [RoleRelation; 4] {
        let group = &self.entries[id.index()].group;
        ROLE_PAIRS.map(|(from, to)| {
            let relation = group.relation_between(from, to, roster.leaders > 0);
            (relation, group.are_friends(from, to, roster.size))
        })
    }

    /// Enters `slot` in the list of the group of its `profile`.
    pub fn join(&mut self, scene: &mut Scene, slot: u32, profile: &Profile) {
        if profile.group == NONE {
            return;
        }
        let mut roster = scene.rosters[profile.group as usize];
        let capacity = &mut self.entries[profile.group as usize].capacity;
        if roster.count == *capacity {
            self.member_blocks.give_back(roster.first, *capacity);
            *capacity = (2 * *capacity).max(2);
            let first = self.member_blocks.take(*capacity);
            for place in 0..roster.count {
                scene.members.set(first + place, scene.members[(roster.first + place) as usize]);
            }
            roster.first = first;
        }
        let mut place = roster.count;
        if profile.traits & IS_LEADER != 0 {
            self.shift(scene, roster, roster.leader_count, place);
            place = roster.leader_count;
            roster.leader_count += 1;
        }
        self.put(scene, roster, place, slot);
        roster.count += 1;
        scene.rosters.set(profile.group, roster);
    }

    /// Undoes [`Self::join`].
    pub fn leave(&mut self, scene: &mut Scene, slot: u32, profile: &Profile) {
        let Some(mut place) = self.places.remove(&slot) else { return };
        let mut roster = scene.rosters[profile.group as usize];
        if place < roster.leader_count {
            roster.leader_count -= 1;
            self.shift(scene, roster, roster.leader_count, place);
            place = roster.leader_count;
        }
        roster.count -= 1;
        self.shift(scene, roster, roster.count, place);
        scene.rosters.set(profile.group, roster);
    }

    /// Moves the member at place `from` of a roster to place `to`.
    fn shift(&mut self, scene: &mut Scene, roster: Roster, from: u32, to: u32) {
        if from != to {
            let slot = scene.members[(roster.first + from) as usize];
            self.put(scene, roster, to, slot);
        }
    }

    fn put(&mut self, scene: &mut Scene, roster: Roster, place: u32, slot: u32) {
        scene.members.set(roster.first + place, slot);
        self.places.insert(slot, place);
    }
}
