//! Checks the groups, the relations and the connection settings that a snapshot has restored.

use super::connection_settings::{Connections, GROUP_TRAITS, counted_as};
use super::constants::*;
use super::description::relation::Party;
use super::membership::{Entry, Groups};
use super::records::{RelationEntry, Roster};
use super::relations::{List, Relations, entry_count};
use crate::common::constants::*;
use crate::common::records::Profile;
use crate::error::{Checked, check_range};
use crate::host::Host;
use crate::host::restored::Restored;
use crate::ids::{AgentId, GroupId};
use crate::limits::*;
use crate::model::agent::Agent;
use crate::storage::checks::*;

pub(super) fn check(restored: &Restored) -> Checked {
    check_groups(restored)?;
    check_relations(restored.host)?;
    check_settings(restored)
}

impl Groups {
    /// The groups that exist.
    pub fn ids(&self) -> impl Iterator<Item = GroupId> {
        let rows = (0..).zip(&self.entries).filter(|(_, entry)| entry.exists);
        rows.map(|(row, entry)| GroupId { serial: entry.serial, row })
    }
}

fn check_groups(restored: &Restored) -> Checked {
    let groups = restored.host.get::<Groups>();
    let Groups { entries, rosters, .. } = groups;
    check_equal("the length of `scene.rosters`", rosters.len(), entries.len())?;
    let removed = (0..).zip(entries).filter(|(_, entry)| !entry.exists).map(|it| it.0);
    part("groups.free_rows", || check_free_list(&groups.free_rows, removed))?;
    let orders = entries.iter().filter(|entry| entry.order.is_some()).count();
    check_equal("`groups.order_count`", groups.order_count, orders)?;
    each("groups.entries", entries, |row, entry| check_entry(groups, row as u32, entry))?;

    // Parents and children agree, so a group that is not below a topmost one is in a circle.
    let mut reached: Vec<GroupId> =
        groups.ids().filter(|id| entries[id.index()].group.parent.is_none()).collect();
    let mut done = 0;
    while let Some(id) = reached.get(done) {
        reached.extend(&entries[id.index()].children);
        done += 1;
    }
    require!(done == groups.ids().count(), "`groups.entries`: a group is within itself");

    let blocks = groups.ids().map(|id| (rosters[id.index()].first, entries[id.index()].capacity));
    part("groups.member_blocks", || groups.member_ranges.check(blocks, groups.members.len()))?;
    let mut counts = vec![0; entries.len()];
    each("groups.places", restored.agents(), |_, (id, agent, profile)| {
        check_equal("its profile's group", profile.group, agent.group.map_or(NONE, |it| it.row))?;
        let place = groups.places.get(&id.slot).copied();
        let Some(group) = agent.group else { return check_equal("its place", place, None) };
        groups.get(group)?;
        let roster = &rosters[group.index()];
        let members = span("the members", &groups.members, roster.first, roster.count as usize)?;
        let is_listed = place.is_some_and(|place| {
            members.get(place as usize) == Some(&id.slot)
                && (place < roster.leader_count) == (profile.traits & IS_LEADER != 0)
        });
        require!(is_listed, "{id} is not at its place among the members of {group}");
        counts[group.index()] += 1;
        Ok(())
    })?;
    check_equal("the length of `groups.places`", groups.places.len(), counts.iter().sum())?;
    each("scene.rosters", rosters.iter().zip(entries), |row, (roster, entry)| {
        if !entry.exists {
            return check_equal("the roster of a removed group", roster, &Roster::default());
        }
        check_equal("count", roster.count as usize, counts[row])?;
        require_ranges!(roster; count: 0..=entry.capacity, leader_count: 0..=roster.count);
        Ok(entry.group.check_size(counts[row])?)
    })
}

fn check_entry(groups: &Groups, row: u32, entry: &Entry) -> Checked {
    if !entry.exists {
        require!(entry.order.is_none(), "it was removed, but has an order");
        return Ok(());
    }
    let id = GroupId { serial: entry.serial, row };
    check_index("serial", id.serial, groups.next_serial as usize)?;
    entry.group.check()?;
    entry.order.iter().try_for_each(|order| order.check())?;
    if let Some(parent) = entry.group.parent {
        require!(groups.entry(parent)?.children.contains(&id), "{parent} does not list it");
    }
    entry.children.iter().try_for_each(|&child| {
        require!(groups.get(child)?.parent == Some(id), "{child} is not within it");
        Ok(())
    })
}

fn check_relations(host: &Host) -> Checked {
    let (relations, groups) = (host.get::<Relations>(), host.get::<Groups>());
    let lists = || relations.lists.values();
    part("ties.tie_blocks", || {
        relations.entry_ranges.check(lists().map(|it| it.relations), relations.entries.len())
    })?;
    part("ties.corner_blocks", || {
        relations.corner_ranges.check(lists().map(|it| it.corners), relations.corners.len())
    })?;
    let total = lists().flat_map(|list| list.singles.values()).map(entry_count).sum();
    check_equal("`ties.total`", relations.total, total)?;
    part("ties.lists", || {
        relations.lists.iter().try_for_each(|(&party, list)| check_list(host, party, list))
    })?;
    for (to, parties) in &relations.related_from {
        let relates =
            |it| relations.lists.get(it).is_some_and(|list| list.singles.contains_key(to));
        require!(parties.iter().all(relates), "`ties.admirers` has a false relation to {to}");
    }
    for id in groups.ids() {
        let (roster, list) = (&groups.rosters[id.index()], relations.lists.get(&id.into()));
        let block = list.map(|list| (list.relations.0, list.singles.len() as u32));
        let agrees = block == Some((roster.first_relation, roster.relation_count));
        require!(agrees, "`scene.rosters` and `ties.lists` differ on the relations of {id}");
    }
    Ok(())
}

fn check_list(host: &Host, party: Party, list: &List) -> Checked {
    let relations = host.get::<Relations>();
    let by_role = match party {
        Party::Agent(id) => host.slots.get(id).map(|_| 0)?,
        Party::Group(id) => host.get::<Groups>().get(id).map(|_| ROLE_RELATIONS as usize)?,
    };
    let count = by_role + list.singles.len();
    check_range("the length of a list", count, 0..=list.relations.1 as usize)?;
    let entries = span("the entries of a list", &relations.entries, list.relations.0, count)?;
    for ((&to, relation), entry) in list.singles.iter().zip(&entries[by_role..]) {
        host.slots.get(to)?;
        relation.check()?;
        check_equal("the agent of an entry", AgentId { serial: entry.id, slot: entry.slot }, to)?;
        let is_known = relations.related_from.get(&to).is_some_and(|it| it.contains(&party));
        require!(is_known, "`ties.admirers` lacks a relation to {to}");
    }
    entries.iter().try_for_each(|entry| check_relation(relations, entry))
}

fn check_relation(relations: &Relations, entry: &RelationEntry) -> Checked {
    require_ranges!(entry; influence: 0.0..=1.0);
    let first = entry.shape / (SHAPE_CORNERS + 1);
    match entry.shape & SHAPE_CORNERS {
        0 => check_range("shape", entry.shape, SHAPE_DISC..=SHAPE_GUIDE),
        count => span("the corners of a shape", &relations.corners, first, count as usize)?
            .iter()
            .map(|corner| corner.length().into())
            .try_for_each(|it| check_number("a corner", it, 2.0 * MAX_CONNECTION_DISTANCE)),
    }
}

fn check_settings(restored: &Restored) -> Checked {
    let (host, mut counts) = (restored.host, [0; 3]);
    let (all, profiles) = (host.get::<Connections>(), &host.scene.profiles);
    check_range("the length of `scene.bonds`", all.settings.len(), 0..=profiles.len())?;
    check_equal("`scene.connection_count`", all.length, all.ranges.end())?;
    check_range("`scene.connection_count`", all.length as usize, 0..=MAX_TOTAL_CONNECTIONS)?;
    let blocks = all.settings.iter().map(|it| (it.first_connection, it.connection_room));
    part("bonds.blocks", || all.ranges.check(blocks, all.length as usize))?;
    each("scene.bonds", all.settings.iter().zip(&**profiles), |slot, (settings, profile)| {
        let exists = host.slots.get(AgentId { serial: profile.id, slot: slot as u32 }).is_ok();
        let is_connected = exists && profile.traits & IS_CONNECTED != 0;
        require!(is_connected == (settings.connection_room > 0), "only the connected have room");
        require_ranges!(settings;
            connection_room: 0..=(MAX_CONNECTIONS + MAX_EXTENDED_CONNECTIONS) as u32,
            connection_count: 0..=settings.connection_room,
            connection_distance: 0.0..=MAX_CONNECTION_DISTANCE as f32,
            preferred_distance: 0.0..=MAX_NEIGHBOUR_RANGE as f32,
            group_weight: 0.0..=1.0, desire_share: 0.0..=1.0, distance_weight: 0.0..=1.0,
        );
        Ok(())
    })?;
    each("scene.profiles", restored.agents(), |_, (id, agent, profile)| {
        check_traits(host, agent, profile)?;
        if profile.traits & GROUP_TRAITS == 0 {
            return Ok(());
        }
        check_index("its index in `scene.bonds`", id.slot, all.settings.len())?;
        let settings = &all.settings[id.slot()];
        let (first, count) = host.get::<Relations>().list_of(id);
        check_equal("the number of its relations", settings.relation_count, count)?;
        if count > 0 {
            check_equal("its first relation", settings.first_relation, first)?;
        }
        let kinds = counted_as(profile.traits, settings);
        counts.iter_mut().zip(kinds).for_each(|(count, is)| *count += usize::from(is));
        Ok(())
    })?;
    check_equal("`bonds.counts`", all.counts, counts)?;
    require!(all.has_subgroups || !all.any_extended(), "`scene.has_subgroups` must be true");
    Ok(())
}

fn check_traits(host: &Host, agent: &Agent, profile: &Profile) -> Checked {
    let group = agent.group.map(|id| host.get::<Groups>().get(id)).transpose()?;
    let expected = match group.filter(|_| !agent.host_moved).map(|it| it.formation_kind()) {
        Some(FORMATION_SOCIAL) => IS_SOCIAL,
        Some(FORMATION_BLOCK) => IS_MARCHER,
        Some(FORMATION_HERD) => IS_HERDED,
        _ => 0,
    };
    let found = profile.traits & (IS_SOCIAL | IS_MARCHER | IS_HERDED);
    require!(found == expected, "its traits are not those of its group's formation");
    require!(group.is_some() || profile.traits & IS_PACED == 0, "it is paced, but has no group");
    let follows = profile.traits & (IS_FOLLOWER | IS_PACED | IS_MARCHER | IS_HERDED) != 0;
    let has_targets = host.get::<Connections>().has_follow_targets;
    require!(has_targets || !follows, "it follows others, but `scene.has_cues` is false");
    Ok(())
}
