//! What an agent's group and relations make of it: its bond, and the room for its connections.

use super::Host;
use super::agents::bit;
use crate::error::{Error, Result};
use crate::model::agent::{Agent, Model};
use crate::model::constants::*;
use crate::model::group::Cohesion;
use crate::model::ids::AgentId;
use crate::model::layout::{Bond, Roster};
use crate::model::limits::MAX_TOTAL_CONNECTIONS;
use crate::model::pass::Pass;
use crate::model::proxy::Purpose;
use crate::model::table::Blocks;
use crate::storage::stored;
use crate::world::scene::Scene;

/// An agent without a goal has no use for w_v (Ren et al., §4.1.2). This much of it is left, so
/// that of all the velocities that keep it with its group, it takes the slowest.
const IDLE_DESIRE: f32 = 0.1;
/// The share of w_v with which a follower heeds its cue, which leaves shapes the last word.
const FOLLOWER_DESIRE: f32 = 0.4;
/// The traits that a bond brings.
const BOND_TRAITS: u32 = IS_CONNECTED
    | IS_FOLLOWER
    | IS_PACED
    | IS_ALOOF
    | IS_MARKED
    | IS_PUSHY
    | IS_SOCIAL
    | IS_MARCHER
    | IS_HERDED;

#[derive(Clone, Debug, Default)]
pub(super) struct Bonds {
    blocks: Blocks,
    /// How many agents are connected, have a cue, and have extended connections.
    counts: [usize; 3],
}

stored! { Bonds { blocks: "blocks", counts: "counts" } }

fn room_for(cohesion: Cohesion) -> u32 {
    (cohesion.count() + cohesion.extended_count()) as u32
}

fn kinds(traits: u32, bond: &Bond) -> [bool; 3] {
    let merges = bond.connection_room > bond.connection_count;
    [traits & IS_CONNECTED != 0, traits & (IS_FOLLOWER | IS_PACED) != 0, merges]
}

impl Bonds {
    /// Whether `pass` has something to do, if it is one of those for groups.
    pub fn need(&self, pass: Pass) -> Option<bool> {
        let kind = [Pass::Connect, Pass::Rally, Pass::Subgroups].iter().position(|&it| it == pass);
        kind.map(|kind| self.counts[kind] > 0)
    }

    /// Refuses to give these slots these parameters, if their connections would not fit.
    pub fn check_room(
        &self,
        scene: &Scene,
        wanted: impl IntoIterator<Item = (u32, Cohesion)>,
    ) -> Result<()> {
        let sizes = wanted.into_iter().filter_map(|(slot, cohesion)| {
            let held = scene.bonds.get(slot as usize).map_or(0, |bond| bond.connection_room);
            Some(room_for(cohesion)).filter(|&room| room != held)
        });
        if self.blocks.end_after(sizes) > MAX_TOTAL_CONNECTIONS {
            return Err(Error::Limit(format!(
                "the connection counts of all agents add up to more than {MAX_TOTAL_CONNECTIONS}"
            )));
        }
        Ok(())
    }
}

impl Host {
    /// The parameters of `agent`, if it has a group or is `tied` by single relations.
    pub(super) fn cohesion(&self, agent: &Agent, tied: bool) -> Result<Option<Cohesion>> {
        let group = agent.group.map(|id| self.groups.get(id)).transpose()?;
        let cohesion = agent.cohesion.or(group.map(|it| it.cohesion()).unwrap_or_default());
        Ok(((group.is_some() || tied) && !agent.host_moved).then_some(cohesion))
    }

    /// Gives an agent whose profile is written its bond, and the traits that go with it.
    pub(super) fn bind(&mut self, id: AgentId) {
        self.brief_proxies(id);
        let Ok(occupant) = self.slots.get(id) else { return };
        let agent = &occupant.agent;
        let related = self.cohesion(agent, occupant.tied).ok().flatten();
        let (cohesion, room) = (related.unwrap_or_default(), related.map_or(0, room_for));
        let mut profile = self.scene.profiles[id.slot as usize];
        let group = agent.group.and_then(|id| self.groups.get(id).ok());
        let rallies =
            room > 0 && agent.model != Model::Plain && group.is_none_or(|it| it.rallies());
        let drill = group.filter(|_| !agent.host_moved).map_or(0, |it| it.drill_kind());
        let aimless = profile.traits & GOAL_KIND == GOAL_NONE && drill == 0 && !self.is_sent(agent);
        let follows = rallies && aimless && cohesion.weight() > 0.0;
        // It slows for others only if they count for more than its own wish.
        let paced = rallies && !aimless && cohesion.weight() > agent.velocity_weight;
        let (priority, trail) = self.proxies.standing(id, agent);
        profile.traits |= bit(room > 0, IS_CONNECTED)
            | bit(follows, IS_FOLLOWER)
            | bit(paced && group.is_some(), IS_PACED)
            | bit(drill == DRILL_SOCIAL, IS_SOCIAL)
            | bit(drill == DRILL_BLOCK, IS_MARCHER)
            | bit(drill == DRILL_HERD, IS_HERDED)
            | bit(agent.preferred_distance > 0.0, IS_ALOOF)
            | bit(self.proxies.first(id, Purpose::Aggression).is_some(), IS_PUSHY)
            | bit(priority | trail | agent.tags != 0, IS_MARKED);
        if profile.traits & BOND_TRAITS == 0 {
            return;
        }
        let (first_tie, tie_count) = self.ties.list_of(id);
        let bond = Bond {
            group_weight: cohesion.weight() as f32,
            desire_share: match (follows, aimless && room > 0) {
                (true, _) => FOLLOWER_DESIRE,
                (false, true) => IDLE_DESIRE,
                (false, false) => 1.0,
            },
            first_connection: self.bonds.blocks.take(room),
            connection_room: room,
            connection_distance: cohesion.distance() as f32,
            connection_count: room.min(cohesion.count() as u32),
            first_tie,
            tie_count,
            preferred_distance: agent.preferred_distance as f32,
            distance_weight: agent.distance_weight as f32,
            priority,
            trail,
            tags: agent.tags,
            ..Bond::default()
        };
        let (scene, kinds @ [_, cued, merges]) = (&mut self.scene, kinds(profile.traits, &bond));
        self.bonds.counts.iter_mut().zip(kinds).for_each(|(count, is)| *count += usize::from(is));
        scene.connection_count = self.bonds.blocks.end();
        scene.has_aloof |= profile.traits & IS_ALOOF != 0;
        scene.has_cues |= cued || drill >= DRILL_BLOCK;
        scene.has_subgroups |= merges;
        if let Some(&roster) = scene.rosters.get(profile.group as usize).filter(|_| merges) {
            scene.rosters.set(profile.group, Roster { merges: 1, ..roster });
        }
        scene.profiles.set(id.slot, profile);
        scene.bonds.set(id.slot, bond);
    }

    /// Works out an agent's bond anew.
    pub(super) fn rebind(&mut self, id: AgentId) {
        self.unbind(id.slot);
        self.bind(id);
    }

    /// Undoes [`Self::bind`].
    pub(super) fn unbind(&mut self, slot: u32) {
        let mut profile = self.scene.profiles[slot as usize];
        if profile.traits & BOND_TRAITS == 0 {
            return;
        }
        let bond = self.scene.bonds[slot as usize];
        let kinds = kinds(profile.traits, &bond);
        self.bonds.counts.iter_mut().zip(kinds).for_each(|(count, is)| *count -= usize::from(is));
        self.bonds.blocks.give_back(bond.first_connection, bond.connection_room);
        profile.traits &= !BOND_TRAITS;
        self.scene.profiles.set(slot, profile);
        self.scene.bonds.set(slot, Bond::default());
    }
}
