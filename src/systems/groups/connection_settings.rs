//! Derives an agent's traits, and the room for its connections, from its group and its relations.

use super::membership::Groups;
use super::records::{ConnectionSettings, Roster};
use super::relations::Relations;
use crate::common::constants::*;
use crate::common::table::{Ranges, Table};
use crate::error::{Error, Result};
use crate::host::Host;
use crate::host::state::stored_state;
use crate::ids::AgentId;
use crate::limits::MAX_TOTAL_CONNECTIONS;
use crate::model::agent::{Agent, Model};
use crate::model::membership::Cohesion;

/// The share of w_v that is left to an agent without a goal; chosen. Ren et al., §4.1.2, leave none.
/// With a little, it takes the slowest of the velocities that keep it with its group.
const IDLE_DESIRE: f32 = 0.1;
/// The share of w_v with which a follower goes to its follow target; chosen, so that shapes count for
/// more.
const FOLLOWER_DESIRE: f32 = 0.4;
/// The traits that come with connection settings.
pub(super) const GROUP_TRAITS: u32 =
    IS_CONNECTED | IS_FOLLOWER | IS_PACED | KEEPS_DISTANCE | IS_SOCIAL | IS_MARCHER | IS_HERDED;

#[derive(Clone, Debug, Default)]
pub(crate) struct Connections {
    /// By slot, as far as the last that has any.
    pub settings: Table<ConnectionSettings>,
    pub(super) ranges: Ranges,
    /// The length of the arrays of picks and of connections.
    pub length: u32,
    /// How many agents are connected, have a follow target, and have extended connections.
    pub(super) counts: [usize; 3],
    /// Whether any agent has had a preferred distance, a follow target, or extended connections.
    pub has_preferred_distances: bool,
    pub has_follow_targets: bool,
    pub has_subgroups: bool,
}

stored_state! { Connections {
    settings: "scene.bonds", ranges: "bonds.blocks", length: "scene.connection_count",
    counts: "bonds.counts", has_preferred_distances: "scene.has_aloof",
    has_follow_targets: "scene.has_cues", has_subgroups: "scene.has_subgroups",
} }

fn room_for(cohesion: Cohesion) -> u32 {
    (cohesion.count() + cohesion.extended_count()) as u32
}

/// Which of `Connections::counts` an agent adds to.
pub(super) fn counted_as(traits: u32, settings: &ConnectionSettings) -> [bool; 3] {
    let merges = settings.connection_room > settings.connection_count;
    [traits & IS_CONNECTED != 0, traits & (IS_FOLLOWER | IS_PACED) != 0, merges]
}

impl Connections {
    pub fn any_connected(&self) -> bool {
        self.counts[0] > 0
    }

    pub fn any_with_follow_target(&self) -> bool {
        self.counts[1] > 0
    }

    pub fn any_extended(&self) -> bool {
        self.counts[2] > 0
    }

    /// Writes the fields of a slot's settings that are the groups' own; proxies write the rest.
    fn set(&mut self, slot: u32, new: ConnectionSettings) {
        let ConnectionSettings { priority, trail, tags, .. } =
            self.settings.get(slot as usize).copied().unwrap_or_default();
        self.settings.set(slot, ConnectionSettings { priority, trail, tags, ..new });
    }

    /// Refuses to give these slots these parameters, if their connections would not fit.
    pub fn check_room(
        &self,
        wanted: impl IntoIterator<Item = (u32, Cohesion), IntoIter: Clone>,
    ) -> Result<()> {
        let sizes = wanted.into_iter().filter_map(|(slot, cohesion)| {
            let held =
                self.settings.get(slot as usize).map_or(0, |settings| settings.connection_room);
            Some(room_for(cohesion)).filter(|&room| room != held)
        });
        let most = self.ranges.end() as usize + sizes.clone().map(|it| it as usize).sum::<usize>();
        if most > MAX_TOTAL_CONNECTIONS && self.ranges.end_after(sizes) > MAX_TOTAL_CONNECTIONS {
            return Err(Error::Limit(format!(
                "the connection counts of all agents add up to more than {MAX_TOTAL_CONNECTIONS}"
            )));
        }
        Ok(())
    }
}

/// The parameters of `agent`, if it has a group or single relations.
pub(crate) fn cohesion(
    host: &Host,
    agent: &Agent,
    has_relations: bool,
) -> Result<Option<Cohesion>> {
    let group = agent.group.map(|id| host.get::<Groups>().get(id)).transpose()?;
    let cohesion = agent.cohesion.or(group.map(|it| it.cohesion()).unwrap_or_default());
    Ok(((group.is_some() || has_relations) && !agent.host_moved).then_some(cohesion))
}

/// Gives an agent its connection settings, and the traits that go with them. Its profile must exist.
pub(super) fn install_settings(host: &mut Host, id: AgentId) {
    let Ok(entry) = host.slots.get(id) else { return };
    let agent = &entry.agent;
    let related = cohesion(host, agent, entry.has_relations).ok().flatten();
    let (cohesion, room) = (related.unwrap_or_default(), related.map_or(0, room_for));
    let mut profile = host.scene.profiles[id.slot as usize];
    let group = agent.group.and_then(|id| host.get::<Groups>().get(id).ok());
    let rallies = room > 0 && agent.model != Model::Plain && group.is_none_or(|it| it.rallies());
    let formation_kind = group.filter(|_| !agent.host_moved).map_or(0, |it| it.formation_kind());
    let aimless =
        profile.traits & GOAL_KIND == GOAL_NONE && formation_kind == 0 && !host.gives_goals(agent);
    let follows = rallies && aimless && cohesion.weight() > 0.0;
    // It slows for others only if they count for more than its own wish.
    let paced = rallies && !aimless && cohesion.weight() > agent.velocity_weight;

    profile.traits |= bit(room > 0, IS_CONNECTED)
        | bit(follows, IS_FOLLOWER)
        | bit(paced && group.is_some(), IS_PACED)
        | bit(formation_kind == FORMATION_SOCIAL, IS_SOCIAL)
        | bit(formation_kind == FORMATION_BLOCK, IS_MARCHER)
        | bit(formation_kind == FORMATION_HERD, IS_HERDED)
        | bit(agent.preferred_distance > 0.0, KEEPS_DISTANCE);
    if profile.traits & GROUP_TRAITS == 0 {
        return;
    }
    let (first_relation, relation_count) = host.get::<Relations>().list_of(id);
    let settings = ConnectionSettings {
        group_weight: cohesion.weight() as f32,
        desire_share: match (follows, aimless && room > 0) {
            (true, _) => FOLLOWER_DESIRE,
            (false, true) => IDLE_DESIRE,
            (false, false) => 1.0,
        },
        connection_room: room,
        connection_distance: cohesion.distance() as f32,
        connection_count: room.min(cohesion.count() as u32),
        first_relation,
        relation_count,
        preferred_distance: agent.preferred_distance as f32,
        distance_weight: agent.distance_weight as f32,
        ..ConnectionSettings::default()
    };
    let (all, kinds @ [_, has_target, merges]) =
        (host.get_mut::<Connections>(), counted_as(profile.traits, &settings));
    let first_connection = all.ranges.take(room);
    all.set(id.slot, ConnectionSettings { first_connection, ..settings });
    all.counts.iter_mut().zip(kinds).for_each(|(count, is)| *count += usize::from(is));
    all.length = all.ranges.end();
    all.has_preferred_distances |= profile.traits & KEEPS_DISTANCE != 0;
    all.has_follow_targets |= has_target || formation_kind >= FORMATION_BLOCK;
    all.has_subgroups |= merges;
    let rosters = &mut host.get_mut::<Groups>().rosters;
    if let Some(&roster) = rosters.get(profile.group as usize).filter(|_| merges) {
        rosters.set(profile.group, Roster { merges: 1, ..roster });
    }
    host.scene.profiles.set(id.slot, profile);
}

/// Undoes [`install_settings`].
pub(super) fn uninstall_settings(host: &mut Host, slot: u32) {
    let traits = host.scene.profiles[slot as usize].traits;
    if traits & GROUP_TRAITS == 0 {
        return;
    }
    let all = host.get_mut::<Connections>();
    let settings = all.settings[slot as usize];
    all.counts
        .iter_mut()
        .zip(counted_as(traits, &settings))
        .for_each(|(count, is)| *count -= usize::from(is));
    all.ranges.give_back(settings.first_connection, settings.connection_room);
    all.set(slot, ConnectionSettings::default());
    host.scene.set_traits(slot, 0, GROUP_TRAITS);
}
