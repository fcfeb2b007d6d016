//! Groups, and the lists of their members.

use std::collections::HashMap;

use super::musters::check_size;
use super::ties::RoleRelation;
use super::{Host, Simulation};
use crate::error::{Result, invalid};
use crate::model::constants::{GOAL_KIND, GOAL_NONE, IS_LEADER, NONE};
use crate::model::group::{Group, ROLE_PAIRS};
use crate::model::ids::{AgentId, GroupId};
use crate::model::layout::{Edit, Profile, Roster};
use crate::model::table::Blocks;
use crate::world::scene::Scene;

#[derive(Clone, Debug, Default)]
pub(super) struct Groups {
    /// Each with the size of its block of members.
    groups: Vec<(Group, u32)>,
    member_blocks: Blocks,
    /// By slot: its place in its group's block.
    places: HashMap<u32, u32>,
}

impl Simulation {
    /// Adds a group, which agents join by [`Agent::group`](crate::Agent::group).
    pub fn add_group(&mut self, group: Group) -> Result<GroupId> {
        group.check()?;
        let host = &mut self.host;
        let id = GroupId(host.groups.groups.len() as u32);
        host.restyle(id, group.drill_kind(), &[]);
        host.groups.groups.push((group, 0));
        host.scene.rosters.set(id.0, Roster::default());
        host.write_ties(id.into());
        Ok(id)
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
        host.restyle(id, group.drill_kind(), &members);
        host.groups.groups[id.number()].0 = group;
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
            scene.rosters.get(id.number()).copied().unwrap_or_default();
        let slots = (first..first + count).map(|place| scene.members[place as usize]);
        let mut members: Vec<AgentId> =
            slots.map(|slot| AgentId { serial: scene.profiles[slot as usize].id, slot }).collect();
        members.sort_unstable();
        members
    }
}

impl Host {
    /// Adds `change` to the size of the group of `profile`, on which its defaults depend.
    pub(super) fn resize_group(&mut self, profile: &Profile, change: i32) {
        let Some(&before) = self.scene.rosters.get(profile.group as usize) else { return };
        let (id, leads) = (GroupId(profile.group), profile.traits & IS_LEADER != 0);
        let after = Roster {
            size: before.size.saturating_add_signed(change),
            leaders: before.leaders.saturating_add_signed(if leads { change } else { 0 }),
            ..before
        };
        self.scene.rosters.set(id.0, after);
        if self.groups.relations_by_role(id, &before) != self.groups.relations_by_role(id, &after) {
            self.write_ties(id.into());
        }
    }
}

impl Groups {
    pub fn get(&self, id: GroupId) -> Result<&Group> {
        match self.groups.get(id.number()) {
            Some((group, _)) => Ok(group),
            None => invalid!("{id} is not a group of this simulation"),
        }
    }

    pub fn relations_by_role(&self, id: GroupId, roster: &Roster) -> [RoleRelation; 4] {
        let group = &self.groups[id.number()].0;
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
        let capacity = &mut self.groups[profile.group as usize].1;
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
