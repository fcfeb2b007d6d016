//! Who is in each social group, block and herd, who leads it, and what goal it shares.
//!
//! Changes are only noted here. `write_tables.rs` writes their tables before the next step, so that
//! adding a whole army costs no more than sorting it.

use std::collections::{BTreeMap, BTreeSet};

use crate::common::constants::*;
use crate::common::records::Edit;
use crate::common::shared_records::FormationRule;
use crate::host::Host;
use crate::host::state::stored_state;
use crate::ids::{AgentId, GroupId};
use crate::model::agent::{Agent, Goal};
use crate::model::membership::Role;
use crate::storage::stored;
use crate::systems::proxies::commands::set_group_space;

#[derive(Clone, Debug, Default)]
pub(crate) struct Formations {
    pub groups: BTreeMap<GroupId, Members>,
    /// Those whose tables are out of date.
    pub changed: BTreeSet<GroupId>,
    pub last_serial: u32,
    /// How many members social groups have, how many blocks, and how many herds.
    pub counts: [usize; 3],
}

stored_state! { Formations {
    groups: "musters.groups", changed: "musters.changed", last_serial: "musters.last_serial",
    counts: "musters.counts",
} }

#[derive(Clone, Debug, Default)]
pub(crate) struct Members {
    pub kind: u32,
    /// Every member, with the routes that it holds.
    pub all: BTreeMap<AgentId, [u32; 2]>,
    /// The members in the order in which they would lead.
    pub succession: BTreeSet<(Claim, AgentId)>,
    /// The member from whom `goal` comes.
    pub leader: Option<AgentId>,
    /// The group's goal, and whether members leave there.
    pub goal: (Goal, bool),
    /// Those who are new, and those who have changed.
    pub newcomers: BTreeSet<AgentId>,
    pub unwritten: BTreeSet<AgentId>,
    /// Whether the goal has changed, and whether the group's parameters have.
    pub redirected: bool,
    pub restyled: bool,
}

stored! { Members {
    kind: "kind", all: "members", succession: "succession", leader: "head", goal: "errand",
    newcomers: "recruits", unwritten: "unbriefed", redirected: "redirected", restyled: "restyled",
} }

/// How good a member's claim to lead is; the least is the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Claim {
    #[cfg_attr(feature = "snapshot", serde(rename = "Leader"))]
    Leader,
    #[cfg_attr(feature = "snapshot", serde(rename = "Goal"))]
    Goal,
    #[cfg_attr(feature = "snapshot", serde(rename = "None"))]
    None,
}

impl Claim {
    pub fn of(kind: u32, agent: &Agent) -> Self {
        let has_goal = agent.goal != Goal::None;
        match agent.role {
            Role::Leader if has_goal || kind == FORMATION_BLOCK => Self::Leader,
            _ if has_goal => Self::Goal,
            _ => Self::None,
        }
    }
}

impl Members {
    pub fn redirect(&mut self, agent: &Agent) {
        let goal = (agent.goal.clone(), agent.leaves());
        self.redirected |= goal != self.goal;
        self.goal = goal;
    }
}

impl Formations {
    /// Whether any group of this `FORMATION_` kind has members.
    pub fn has_members(&self, kind: u32) -> bool {
        self.counts[(kind - FORMATION_SOCIAL) as usize] > 0
    }

    pub fn next_serial(&mut self) -> u32 {
        self.last_serial = self.last_serial.checked_add(1).unwrap_or(1);
        self.last_serial
    }

    /// The members of a group, which is then out of date, and the count of the members of its kind.
    fn change(&mut self, group: Option<GroupId>) -> Option<(&mut Members, &mut usize)> {
        let members = self.groups.get_mut(&group?)?;
        self.changed.extend(group);
        let count = &mut self.counts[(members.kind - FORMATION_SOCIAL) as usize];
        Some((members, count))
    }
}

/// Notes that a group is new or has changed. If it has another kind of formation now,
/// `release` gives back what the old one held.
pub(crate) fn change_formation(
    host: &mut Host,
    id: GroupId,
    kind: u32,
    members: &[AgentId],
    release: fn(&mut Host, &FormationRule),
) {
    if host.get::<Formations>().groups.get(&id).map_or(0, |members| members.kind) != kind {
        members.iter().for_each(|&member| leave_formation(host, member));
        if let Some(&before) = host.scene.formations.get(id.index()) {
            release(host, &before);
            host.scene.formations.set(id.row, FormationRule::default());
        }
        let formations = host.states.get_mut::<Formations>();
        formations.groups.remove(&id);
        formations.changed.remove(&id);
        formations.groups.extend((kind != 0).then(|| (id, Members { kind, ..Members::default() })));
        members.iter().for_each(|&member| join_formation(host, member, None));
    }
    if let Some((members, _)) = host.states.get_mut::<Formations>().change(Some(id)) {
        members.restyled = true;
    }
}

/// Notes that an agent is new to its group or, with what it was `before`, that it has changed.
pub(crate) fn join_formation(host: &mut Host, id: AgentId, before: Option<&Agent>) {
    let Ok(entry) = host.slots.get(id) else { return };
    let agent = &entry.agent;
    let Some((members, count)) = host.states.get_mut::<Formations>().change(agent.group) else {
        return;
    };
    if let Some(before) = before {
        members.succession.remove(&(Claim::of(members.kind, before), id));
        let decides = members.kind == FORMATION_SOCIAL || members.leader == Some(id);
        if decides && (&before.goal, before.leaves()) != (&agent.goal, agent.leaves()) {
            members.redirect(agent);
        }
    } else {
        if members.all.is_empty() {
            (members.leader, members.goal) = Default::default();
        }
        members.all.insert(id, [NONE; 2]);
        members.newcomers.insert(id);
        *count += 1;
    }
    members.succession.insert((Claim::of(members.kind, agent), id));
    members.unwritten.insert(id);
}

/// Makes the goal of a member of a social group the group's, though it had that goal before.
pub(crate) fn share_goal(host: &mut Host, id: AgentId) {
    let Ok(entry) = host.slots.get(id) else { return };
    let members =
        host.states.get_mut::<Formations>().change(entry.agent.group).map(|(members, _)| members);
    members
        .into_iter()
        .filter(|it| it.kind == FORMATION_SOCIAL)
        .for_each(|it| it.redirect(&entry.agent));
}

/// Takes an agent out of its group's formation.
pub(crate) fn leave_formation(host: &mut Host, id: AgentId) {
    let group = host.slots.get(id).ok().and_then(|entry| entry.agent.group);
    if host.states.get_mut::<Formations>().change(group).is_some() {
        forget_member(host, id);
        host.slots.edit(Edit { slot: id.slot, actions: EDIT_LEAVE_FORMATION, ..Edit::default() });
        set_group_space(host, id, false).ok();
    }
}

/// Frees what is held for a member. It leaves the tables as they are: the host hears late of
/// one who has left by arriving, so that alone must change nothing.
pub(crate) fn forget_member(host: &mut Host, id: AgentId) {
    let Ok(entry) = host.slots.get(id) else { return };
    let formations = host.states.get_mut::<Formations>();
    let members = entry.agent.group.and_then(|group| formations.groups.get_mut(&group));
    let Some(members) = members else { return };
    let Some(routes) = members.all.remove(&id) else { return };
    members.succession.remove(&(Claim::of(members.kind, &entry.agent), id));
    members.newcomers.remove(&id);
    formations.counts[(members.kind - FORMATION_SOCIAL) as usize] -= 1;
    routes.into_iter().for_each(|route| host.scene.routes.release(route));
}
