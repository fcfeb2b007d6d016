//! Groups, their members, and the room for their connections.

use std::collections::HashMap;

use super::Simulation;
use crate::error::{Error, Result, invalid};
use crate::model::constants::{IS_LEADER, NONE};
use crate::model::group::Group;
use crate::model::ids::GroupId;
use crate::model::layout::{Profile, Roster};
use crate::model::limits::MAX_TOTAL_CONNECTIONS;
use crate::model::table::Blocks;
use crate::world::scene::Scene;

#[derive(Clone, Debug, Default)]
pub(super) struct Groups {
    groups: Vec<Group>,
    member_blocks: Blocks,
    connection_blocks: Blocks,
    /// By slot: its place in its group's block.
    places: HashMap<u32, u32>,
    connecting: usize,
}

impl Simulation {
    /// Adds a group, which agents join by [`Agent::group`](crate::Agent::group).
    pub fn add_group(&mut self, group: Group) -> Result<GroupId> {
        group.check()?;
        let number = self.host.groups.groups.len() as u32;
        self.host.groups.groups.push(group);
        self.host.scene.rosters.set(number, Roster::default());
        Ok(GroupId(number))
    }
}

impl Groups {
    pub fn anyone_connects(&self) -> bool {
        self.connecting > 0
    }

    pub fn parameters(&self, id: GroupId) -> Result<Group> {
        match self.groups.get(id.number()) {
            Some(&group) => Ok(group),
            None => invalid!("{id} is not a group of this simulation"),
        }
    }

    pub fn check_room(&self, connections: usize) -> Result<()> {
        if self.connection_blocks.end() as usize + connections > MAX_TOTAL_CONNECTIONS {
            return Err(Error::Limit(format!(
                "the connection counts of all group members add up to more than {MAX_TOTAL_CONNECTIONS}"
            )));
        }
        Ok(())
    }

    /// Enters `slot` in the group of its `profile`, and gives it room for its connections.
    pub fn join(&mut self, scene: &mut Scene, slot: u32, profile: &mut Profile) {
        if profile.group == NONE {
            return;
        }
        if profile.connection_count > 0 {
            profile.first_connection = self.connection_blocks.take(profile.connection_count);
            scene.connection_count = self.connection_blocks.end();
            self.connecting += 1;
        }
        let mut roster = scene.rosters[profile.group as usize];
        if roster.count == roster.capacity {
            self.member_blocks.give_back(roster.first, roster.capacity);
            roster.capacity = (2 * roster.capacity).max(2);
            let first = self.member_blocks.take(roster.capacity);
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
        self.connection_blocks.give_back(profile.first_connection, profile.connection_count);
        self.connecting -= usize::from(profile.connection_count > 0);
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
