//! An agent's row of the relation matrix (Ren et al., §3.2), from the sparse tables that hold it.

use super::Context;
use super::errand::as_driven;
use crate::model::constants::*;
use crate::model::layout::{Bond, Profile, Roster, Tie};
use crate::world::scene::Scene;

/// Ren et al., Eq. 1.
#[inline]
pub(super) fn relation_distance(distance: f32, influence: f32) -> f32 {
    if influence == 1.0 {
        distance
    } else {
        distance * (INFLUENCE_FALLOFF * (1.0 - influence)).exp()
    }
}

/// One connected agent.
pub(super) struct Kin<'a> {
    scene: &'a Scene,
    pub slot: u32,
    pub profile: Profile,
    pub bond: &'a Bond,
    pub roster: Roster,
}

impl<'a> Kin<'a> {
    #[inline(always)]
    pub fn of(context @ Context { scene, .. }: Context<'a>, slot: u32) -> Self {
        let profile = as_driven(context, slot, scene.profiles[slot as usize]);
        let roster = scene.rosters.get(profile.group as usize).copied().unwrap_or_default();
        Self { scene, slot, profile, bond: &scene.bonds[slot as usize], roster }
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

    #[inline]
    pub fn is_listed(&self, leader: bool) -> bool {
        (if leader { self.roster.leaders } else { self.roster.size }) <= SMALL_GROUP
    }

    /// How many it knows of without a search.
    #[inline]
    pub fn acquaintance_count(&self) -> u32 {
        self.listed_count() + self.roster.tie_count + self.bond.tie_count
    }

    /// Its relation to one of those. The id is `NONE` if it is by role. The influence is 0 if it
    /// is to itself, or another relation replaces it.
    #[inline(always)]
    pub fn acquaintance(&self, number: u32) -> Tie {
        let Some(number) = number.checked_sub(self.listed_count()) else {
            // The last of the list takes its own place.
            let listed = &self.scene.members[self.roster.first as usize..];
            let (member, last) =
                (listed[number as usize], listed.get(self.listed_count() as usize));
            return self.by_role(last.filter(|_| member == self.slot).map_or(member, |&last| last));
        };
        if let Some(own) = number.checked_sub(self.roster.tie_count) {
            return self.scene.ties[(self.bond.first_tie + own) as usize];
        }
        let tie = self.scene.ties[(self.roster.first_tie + ROLE_TIES + number) as usize];
        let replaced = self.holds(self.bond.first_tie, self.bond.tie_count, tie.id);
        if replaced || tie.slot == self.slot { Tie { influence: 0.0, ..tie } } else { tie }
    }

    /// Its relation to the leaders of its group, or to the other members.
    #[inline]
    pub fn role_tie(&self, leader: bool) -> Tie {
        self.tie_between(self.profile.traits & IS_LEADER != 0, leader)
    }

    /// Its group's relation from one role to another.
    #[inline]
    pub fn tie_between(&self, from_leader: bool, to_leader: bool) -> Tie {
        let place = 2 * u32::from(from_leader) + u32::from(to_leader);
        self.scene.ties[(self.roster.first_tie + place) as usize]
    }

    /// Its relation to a member of its group, as [`Self::acquaintance`] gives it.
    #[inline(always)]
    pub fn by_role(&self, slot: u32) -> Tie {
        let theirs = &self.scene.profiles[slot as usize];
        let tie = Tie { slot, ..self.role_tie(theirs.traits & IS_LEADER != 0) };
        let replaced = self.holds(self.bond.first_tie, self.bond.tie_count, theirs.id)
            || self.holds(self.roster.first_tie + ROLE_TIES, self.roster.tie_count, theirs.id);
        if replaced || slot == self.slot { Tie { influence: 0.0, ..tie } } else { tie }
    }

    /// Whether a list of ties holds one to `id`.
    #[inline]
    fn holds(&self, first: u32, count: u32, id: u32) -> bool {
        count > 0
            && self.scene.ties[first as usize..][..count as usize]
                .binary_search_by_key(&id, |tie| tie.id)
                .is_ok()
    }

    /// How far from one who is within `reach` its whole group stands, as a loose crowd.
    #[inline]
    pub fn huddle(&self, reach: f32) -> f32 {
        let room_each = (4.0 * self.profile.radius).powi(2);
        (reach * reach + room_each * self.roster.size.saturating_sub(4) as f32).sqrt()
    }
}
