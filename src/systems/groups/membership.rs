//! Groups, and the lists of their members.

use std::collections::BTreeSet;

use super::connection_settings::{Connections, install_settings, uninstall_settings};
use super::constants::*;
use super::description::group::{Group, ROLE_PAIRS};
use super::description::order::Order;
use super::orders::check_parent;
use super::records::Roster;
use super::relations::{RoleRelation, drop_relations, write_relations};
use crate::common::constants::*;
use crate::common::records::{Edit, Profile};
use crate::common::table::{Ranges, Table};
use crate::error::{Error, Result, invalid};
use crate::host::Host;
use crate::host::state::stored_state;
use crate::ids::{AgentId, GroupId};
use crate::simulation::Simulation;
use crate::storage::stored;

#[derive(Clone, Debug, Default)]
pub(crate) struct Groups {
    /// By row.
    pub(super) entries: Vec<Entry>,
    pub(super) free_rows: Vec<u32>,
    pub(super) next_serial: u32,
    pub(super) order_count: usize,
    pub(super) member_ranges: Ranges,
    /// By slot: its place in its group's block.
    pub(super) places: foldhash::HashMap<u32, u32>,
    /// By row.
    pub rosters: Table<Roster>,
    /// The slots of the members of each group.
    pub members: Table<u32>,
    /// Whether any group has been too large to list.
    pub has_large_groups: bool,
}

stored_state! { Groups {
    entries: "groups.entries", free_rows: "groups.free_rows", next_serial: "groups.next_serial",
    order_count: "groups.order_count", member_ranges: "groups.member_blocks", places: "groups.places",
    rosters: "scene.rosters", members: "scene.members",
    has_large_groups: "scene.has_large_groups" = true,
} }

#[derive(Clone, Debug, Default)]
pub(crate) struct Entry {
    pub(super) serial: u32,
    /// Whether the group has not been removed.
    pub(super) exists: bool,
    /// Whether it goes with its last member.
    transient: bool,
    pub(super) group: Group,
    /// The size of its block of members.
    pub(super) capacity: u32,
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
        add_group(&mut self.host, group, false)
    }

    /// Removes a group that has neither members nor groups within it. Its id is refused from now on.
    pub fn remove_group(&mut self, id: GroupId) -> Result<()> {
        self.host.get::<Groups>().get(id)?;
        if !is_deserted(&self.host, id) {
            invalid!("{id} still has members, or groups within it");
        }
        remove_group(&mut self.host, id);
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
        let group = change(self.host.get::<Groups>().get(id)?.clone());
        group.check()?;
        let (members, host) = (self.members(id), &mut self.host);
        let agents = members.iter().filter_map(|&member| host.slots.get(member).ok());
        let wanted = agents.map(|it| it.agent.cohesion.or(group.cohesion()));
        host.get::<Connections>().check_room(members.iter().map(|it| it.slot).zip(wanted))?;
        group.check_size(members.len())?;
        check_parent(host, Some(id), group.parent)?;
        let before = host.states.get_mut::<Groups>().set_parent(id, group.parent);
        if before != group.parent && host.get::<Groups>().has_orders() {
            self.pass_down(id, |host| _ = host.states.get_mut::<Groups>().set_parent(id, before))?;
        }
        let host = &mut self.host;
        announce_change(host, id, group.formation_kind(), &members);
        host.states.get_mut::<Groups>().entries[id.index()].group = group;
        write_relations(host, id.into());
        for member in members {
            uninstall_settings(host, member.slot);
            install_settings(host, member);
            // One without a goal may have become a follower, who needs a plan.
            if host.scene.profiles[member.slot as usize].traits & GOAL_KIND == GOAL_NONE {
                host.slots.edit(Edit { slot: member.slot, ..Edit::default() });
            }
        }
        Ok(())
    }

    /// A group as it was last described.
    pub fn group(&self, id: GroupId) -> Result<&Group> {
        self.host.get::<Groups>().get(id)
    }

    /// The members of a group for which [`Self::contains`] holds, in the order of their ids.
    pub fn members(&self, id: GroupId) -> Vec<AgentId> {
        let (scene, groups) = (&self.host.scene, self.host.get::<Groups>());
        let Roster { first, count, .. } =
            self.group(id).map_or(Roster::default(), |_| groups.rosters[id.index()]);
        let slots = (first..first + count).map(|place| groups.members[place as usize]);
        let mut members: Vec<AgentId> =
            slots.map(|slot| AgentId { serial: scene.profiles[slot as usize].id, slot }).collect();
        members.sort_unstable();
        members
    }
}

pub(crate) fn add_group(host: &mut Host, group: Group, transient: bool) -> Result<GroupId> {
    group.check()?;
    check_parent(host, None, group.parent)?;
    let groups = host.states.get_mut::<Groups>();
    if groups.next_serial == u32::MAX {
        return Err(Error::Limit(format!("a simulation has ids for {} groups in all", u32::MAX)));
    }
    let row = groups.free_rows.pop().unwrap_or(groups.entries.len() as u32);
    let (id, kind, parent) =
        (GroupId { serial: groups.next_serial, row }, group.formation_kind(), group.parent);
    groups.next_serial += 1;
    groups.entries.resize_with(groups.entries.len().max(id.index() + 1), Entry::default);
    groups.entries[id.index()] =
        Entry { serial: id.serial, exists: true, transient, group, ..Entry::default() };
    groups.set_parent(id, parent);
    announce_change(host, id, kind, &[]);
    host.get_mut::<Groups>().rosters.set(row, Roster { serial: id.serial, ..Roster::default() });
    write_relations(host, id.into());
    Ok(id)
}

fn is_deserted(host: &Host, id: GroupId) -> bool {
    let groups = host.get::<Groups>();
    groups.rosters[id.index()].count == 0 && groups.entries[id.index()].children.is_empty()
}

/// Removes a group that a source made, once its last member is gone.
pub(crate) fn sweep_group(host: &mut Host, id: GroupId) {
    if host.get::<Groups>().entry(id).is_ok_and(|entry| entry.transient) && is_deserted(host, id) {
        remove_group(host, id);
    }
}

fn remove_group(host: &mut Host, id: GroupId) {
    announce_change(host, id, 0, &[]);
    drop_relations(host, id.into());
    let groups = host.get_mut::<Groups>();
    groups.set_parent(id, None);
    groups.set_order(id, None);
    let entry = &mut groups.entries[id.index()];
    entry.exists = false;
    groups.member_ranges.give_back(groups.rosters[id.index()].first, entry.capacity);
    groups.free_rows.push(id.row);
    groups.rosters.set(id.row, Roster::default());
}

fn announce_change(host: &mut Host, id: GroupId, formation: u32, members: &[AgentId]) {
    host.systems().for_each(|system| system.group_changed(host, id, formation, members));
}

/// Adds `change` to the size of the group of `profile`, on which its defaults depend.
pub(super) fn resize_group(host: &mut Host, profile: &Profile, change: i32) {
    let groups = host.get_mut::<Groups>();
    let Some(&before) = groups.rosters.get(profile.group as usize) else { return };
    let (id, leads) = (groups.id_at(profile.group), profile.traits & IS_LEADER != 0);
    let after = Roster {
        size: before.size.saturating_add_signed(change),
        leaders: before.leaders.saturating_add_signed(if leads { change } else { 0 }),
        ..before
    };
    groups.rosters.set(id.row, after);
    groups.has_large_groups |= after.size > SMALL_GROUP;
    let group = &groups.entries[id.index()].group;
    let are_friends = |size| ROLE_PAIRS.map(|(from, to)| group.are_friends(from, to, size));
    let may_differ = leads || are_friends(before.size) != are_friends(after.size);
    if may_differ && groups.relations_by_role(id, &before) != groups.relations_by_role(id, &after) {
        write_relations(host, id.into());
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
    pub fn join(&mut self, slot: u32, profile: &Profile) {
        if profile.group == NONE {
            return;
        }
        let mut roster = self.rosters[profile.group as usize];
        let capacity = &mut self.entries[profile.group as usize].capacity;
        if roster.count == *capacity {
            self.member_ranges.give_back(roster.first, *capacity);
            *capacity = (2 * *capacity).max(2);
            let first = self.member_ranges.take(*capacity);
            for place in 0..roster.count {
                self.members.set(first + place, self.members[(roster.first + place) as usize]);
            }
            roster.first = first;
        }
        let mut place = roster.count;
        if profile.traits & IS_LEADER != 0 {
            self.shift(roster, roster.leader_count, place);
            place = roster.leader_count;
            roster.leader_count += 1;
        }
        self.set_member(roster, place, slot);
        roster.count += 1;
        self.rosters.set(profile.group, roster);
    }

    /// Undoes [`Self::join`].
    pub fn leave(&mut self, slot: u32, profile: &Profile) {
        let Some(mut place) = self.places.remove(&slot) else { return };
        let mut roster = self.rosters[profile.group as usize];
        if place < roster.leader_count {
            roster.leader_count -= 1;
            self.shift(roster, roster.leader_count, place);
            place = roster.leader_count;
        }
        roster.count -= 1;
        self.shift(roster, roster.count, place);
        self.rosters.set(profile.group, roster);
    }

    /// Moves the member at place `from` of a roster to place `to`.
    fn shift(&mut self, roster: Roster, from: u32, to: u32) {
        if from != to {
            let slot = self.members[(roster.first + from) as usize];
            self.set_member(roster, to, slot);
        }
    }

    fn set_member(&mut self, roster: Roster, place: u32, slot: u32) {
        self.members.set(roster.first + place, slot);
        self.places.insert(slot, place);
    }
}
