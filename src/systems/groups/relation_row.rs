//! An agent's row of the relation matrix (Ren et al., §3.2), from the sparse tables that hold it.

use glam::Vec2;

use super::connection_settings::Connections;
use super::constants::*;
use super::membership::Groups;
use super::records::{ConnectionSettings, RelationEntry, Roster};
use super::relations::Relations;
use crate::common::constants::*;
use crate::common::records::Profile;
use crate::host::Host;
use crate::host::current_goal::{Context, with_behaviour_goal};
use crate::host::scene::Scene;

/// Ren et al., Eq. 1.
#[inline]
pub(super) fn relation_distance(distance: f32, influence: f32) -> f32 {
    if influence == 1.0 {
        distance
    } else {
        distance * (INFLUENCE_FALLOFF * (1.0 - influence)).exp()
    }
}

/// The tables of groups, as the CPU's passes read them.
pub(crate) struct GroupTables<'a> {
    pub settings: &'a [ConnectionSettings],
    pub rosters: &'a [Roster],
    pub members: &'a [u32],
    pub relations: &'a [RelationEntry],
    pub corners: &'a [Vec2],
}

impl<'a> GroupTables<'a> {
    pub fn of(host: &'a Host) -> Self {
        let (groups, relations) = (host.get::<Groups>(), host.get::<Relations>());
        Self {
            settings: &host.get::<Connections>().settings,
            rosters: &groups.rosters,
            members: &groups.members,
            relations: &relations.entries,
            corners: &relations.corners,
        }
    }

    /// The slots of the members of a group.
    pub fn members_of(&self, roster: &Roster) -> impl Iterator<Item = u32> {
        (roster.first..roster.first + roster.count).map(|place| self.members[place as usize])
    }
}

/// One connected agent.
pub(super) struct RelationRow<'a> {
    scene: &'a Scene,
    pub tables: &'a GroupTables<'a>,
    pub slot: u32,
    pub profile: Profile,
    pub settings: &'a ConnectionSettings,
    pub roster: Roster,
}

impl<'a> RelationRow<'a> {
    #[inline(always)]
    pub fn of(
        context @ Context { scene, .. }: Context<'a>,
        tables: &'a GroupTables,
        slot: u32,
    ) -> Self {
        let profile = with_behaviour_goal(context, slot, scene.profiles[slot as usize]);
        let roster = tables.rosters.get(profile.group as usize).copied().unwrap_or_default();
        Self { scene, tables, slot, profile, settings: &tables.settings[slot as usize], roster }
    }

    /// How many others it takes from the list of its group. It must search the grid for the rest.
    #[inline]
    fn listed_count(&self) -> u32 {
        match self.roster {
            Roster { size: ..=SMALL_GROUP, count, .. } => count.saturating_sub(1),
            Roster { leaders: ..=SMALL_GROUP, leader_count, .. } => {
                leader_count - u32::from(self.profile.traits & IS_LEADER != 0)
            }
            _ => 0,
        }
    }

    /// Whether the leaders, or the other members, are few enough to be taken from the list.
    #[inline]
    pub fn is_listed(&self, leader: bool) -> bool {
        (if leader { self.roster.leaders } else { self.roster.size }) <= SMALL_GROUP
    }

    /// How many relations it has that need no search.
    #[inline]
    pub fn acquaintance_count(&self) -> u32 {
        self.listed_count() + self.roster.relation_count + self.settings.relation_count
    }

    /// Its relation to one of those. The id is `NONE` if it is by role. The influence is 0 if it
    /// is to itself, or another relation replaces it.
    #[inline(always)]
    pub fn acquaintance(&self, number: u32) -> RelationEntry {
        let Some(number) = number.checked_sub(self.listed_count()) else {
            // The last of the list stands in for the agent itself.
            let listed = &self.tables.members[self.roster.first as usize..];
            let (member, last) =
                (listed[number as usize], listed.get(self.listed_count() as usize));
            return self.by_role(last.filter(|_| member == self.slot).map_or(member, |&last| last));
        };
        if let Some(own) = number.checked_sub(self.roster.relation_count) {
            return self.tables.relations[(self.settings.first_relation + own) as usize];
        }
        let relation =
            self.tables.relations[(self.roster.first_relation + ROLE_RELATIONS + number) as usize];
        let replaced = self.has_relation_to(
            self.settings.first_relation,
            self.settings.relation_count,
            relation.id,
        );
        if replaced || relation.slot == self.slot {
            RelationEntry { influence: 0.0, ..relation }
        } else {
            relation
        }
    }

    /// Its relation to the leaders of its group, or to the other members.
    #[inline]
    pub fn role_relation(&self, leader: bool) -> RelationEntry {
        self.relation_between(self.profile.traits & IS_LEADER != 0, leader)
    }

    /// Its group's relation from one role to another.
    #[inline]
    pub fn relation_between(&self, from_leader: bool, to_leader: bool) -> RelationEntry {
        let place = 2 * u32::from(from_leader) + u32::from(to_leader);
        self.tables.relations[(self.roster.first_relation + place) as usize]
    }

    /// Its relation to a member of its group, as [`Self::acquaintance`] gives it.
    #[inline(always)]
    pub fn by_role(&self, slot: u32) -> RelationEntry {
        let theirs = &self.scene.profiles[slot as usize];
        let relation = RelationEntry { slot, ..self.role_relation(theirs.traits & IS_LEADER != 0) };
        let replaced = self.has_relation_to(
            self.settings.first_relation,
            self.settings.relation_count,
            theirs.id,
        ) || self.has_relation_to(
            self.roster.first_relation + ROLE_RELATIONS,
            self.roster.relation_count,
            theirs.id,
        );
        if replaced || slot == self.slot {
            RelationEntry { influence: 0.0, ..relation }
        } else {
            relation
        }
    }

    /// Whether a list of relations holds one to `id`.
    #[inline]
    fn has_relation_to(&self, first: u32, count: u32, id: u32) -> bool {
        count > 0
            && self.tables.relations[first as usize..][..count as usize]
                .binary_search_by_key(&id, |relation| relation.id)
                .is_ok()
    }

    /// The radius of a disc that has room for the whole group, as a loose crowd. It is at least
    /// `reach`.
    #[inline]
    pub fn crowd_radius(&self, reach: f32) -> f32 {
        let room_each = (CROWD_SPACING * self.profile.radius).powi(2);
        (reach * reach + room_each * self.roster.size.saturating_sub(MEMBERS_WITHIN_REACH) as f32)
            .sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn relation_distance_is_the_distance_at_full_influence_and_grows_exponentially_below() {
        let [low, middle, full] = [0.2, 0.6, 1.0].map(|it| relation_distance(3.0, it));
        assert_eq!(full, 3.0);
        assert!(middle > full && (low / middle - middle / full).abs() < 1e-4);
    }
}
