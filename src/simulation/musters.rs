//! Who is in each social group, block and herd, who leads it, and what goal it shares.
//!
//! Changes are only noted here. `briefing.rs` writes their tables before the next step, so that
//! adding a whole army costs no more than sorting it.

use std::collections::{BTreeMap, BTreeSet};

use super::Host;
use crate::error::{Error, Result};
use crate::model::agent::{Agent, Goal};
use crate::model::constants::*;
use crate::model::group::{Group, Role};
use crate::model::ids::{AgentId, GroupId};
use crate::model::layout::{Drill, Edit};
use crate::model::limits::MAX_SOCIAL_MEMBERS;
use crate::model::pass::Pass;
use crate::model::table::Blocks;
use crate::storage::stored;

#[derive(Clone, Debug, Default)]
pub(super) struct Musters {
    pub groups: BTreeMap<GroupId, Muster>,
    /// Those whose tables are out of date.
    pub changed: BTreeSet<GroupId>,
    pub post_blocks: Blocks,
    pub van_blocks: Blocks,
    pub flock_blocks: Blocks,
    last_serial: u32,
    /// How many members social groups have, how many blocks, and how many herds.
    counts: [usize; 3],
}

stored! { Musters {
    groups: "groups", changed: "changed", post_blocks: "post_blocks", van_blocks: "van_blocks",
    flock_blocks: "flock_blocks", last_serial: "last_serial", counts: "counts",
} }

#[derive(Clone, Debug, Default)]
pub(super) struct Muster {
    pub kind: u32,
    /// With the routes that each holds.
    pub members: BTreeMap<AgentId, [u32; 2]>,
    /// The members in the order in which they would lead.
    pub succession: BTreeSet<(Claim, AgentId)>,
    /// The one whose goal `errand` is.
    pub head: Option<AgentId>,
    /// The group's goal, and whether members leave there.
    pub errand: (Goal, bool),
    /// Those who are new, and those who have changed.
    pub recruits: BTreeSet<AgentId>,
    pub unbriefed: BTreeSet<AgentId>,
    /// Whether the errand has changed, and whether the group's parameters have.
    pub redirected: bool,
    pub restyled: bool,
}

stored! { Muster {
    kind: "kind", members: "members", succession: "succession", head: "head", errand: "errand",
    recruits: "recruits", unbriefed: "unbriefed", redirected: "redirected", restyled: "restyled",
} }

/// How good a member's claim to lead is; the least is the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum Claim {
    #[cfg_attr(feature = "snapshot", serde(rename = "Leader"))]
    Leader,
    #[cfg_attr(feature = "snapshot", serde(rename = "Goal"))]
    Goal,
    #[cfg_attr(feature = "snapshot", serde(rename = "None"))]
    None,
}

impl Claim {
    fn of(kind: u32, agent: &Agent) -> Self {
        let has_goal = agent.goal != Goal::None;
        match agent.role {
            Role::Leader if has_goal || kind == DRILL_BLOCK => Self::Leader,
            _ if has_goal => Self::Goal,
            _ => Self::None,
        }
    }
}

impl Muster {
    pub fn redirect(&mut self, agent: &Agent) {
        let errand = (agent.goal.clone(), agent.leaves());
        self.redirected |= errand != self.errand;
        self.errand = errand;
    }
}

impl Musters {
    pub fn next_serial(&mut self) -> u32 {
        self.last_serial = self.last_serial.checked_add(1).unwrap_or(1);
        self.last_serial
    }

    /// Whether `pass` has something to do, if it is one of those for formations.
    pub fn need(&self, pass: Pass) -> Option<bool> {
        let [social, march, herd] = self.counts.map(|count| count > 0);
        match pass {
            Pass::Social => Some(social),
            Pass::March => Some(march),
            Pass::Herd => Some(herd),
            Pass::Survey => Some(social || march),
            _ => None,
        }
    }

    /// The muster of a group, which is then out of date, and the count of the members of its kind.
    fn change(&mut self, group: Option<GroupId>) -> Option<(&mut Muster, &mut usize)> {
        let muster = self.groups.get_mut(&group?)?;
        self.changed.extend(group);
        let count = &mut self.counts[(muster.kind - DRILL_SOCIAL) as usize];
        Some((muster, count))
    }
}

/// Refuses `count` members for a group that cannot have so many.
pub(super) fn check_size(group: &Group, count: usize) -> Result<()> {
    if group.drill_kind() == DRILL_SOCIAL && count > MAX_SOCIAL_MEMBERS {
        return Err(Error::Limit(format!(
            "a social group has at most {MAX_SOCIAL_MEMBERS} members, and this one would have {count}"
        )));
    }
    Ok(())
}

impl Host {
    /// Notes that a group is new or has changed. Its members must be bound anew after this.
    pub(super) fn restyle(&mut self, id: GroupId, kind: u32, members: &[AgentId]) {
        if self.musters.groups.get(&id).map_or(0, |muster| muster.kind) != kind {
            members.iter().for_each(|&member| self.discharge(member));
            if let Some(&drill) = self.scene.drills.get(id.index()) {
                self.musters.post_blocks.give_back(drill.first_post, drill.post_count);
                self.musters.van_blocks.give_back(drill.van, u32::from(drill.kind == DRILL_BLOCK));
                self.musters.flock_blocks.give_back(drill.van, u32::from(drill.kind == DRILL_HERD));
                self.scene.drills.set(id.row, Drill::default());
            }
            self.musters.groups.remove(&id);
            self.musters.changed.remove(&id);
            self.musters
                .groups
                .extend((kind != 0).then(|| (id, Muster { kind, ..Muster::default() })));
            members.iter().for_each(|&member| self.enrol(member, None));
        }
        if let Some((muster, _)) = self.musters.change(Some(id)) {
            muster.restyled = true;
        }
    }

    /// Notes that an agent is new to its group or, with what it was `before`, that it has changed.
    pub(super) fn enrol(&mut self, id: AgentId, before: Option<&Agent>) {
        let Ok(occupant) = self.slots.get(id) else { return };
        let agent = &occupant.agent;
        let Some((muster, count)) = self.musters.change(agent.group) else { return };
        if let Some(before) = before {
            muster.succession.remove(&(Claim::of(muster.kind, before), id));
            let decides = muster.kind == DRILL_SOCIAL || muster.head == Some(id);
            if decides && (&before.goal, before.leaves()) != (&agent.goal, agent.leaves()) {
                muster.redirect(agent);
            }
        } else {
            if muster.members.is_empty() {
                (muster.head, muster.errand) = Default::default();
            }
            muster.members.insert(id, [NONE; 2]);
            muster.recruits.insert(id);
            *count += 1;
        }
        muster.succession.insert((Claim::of(muster.kind, agent), id));
        muster.unbriefed.insert(id);
    }

    /// Makes the goal of a member of a social group the group's, though it had that goal before.
    pub(super) fn insist(&mut self, id: AgentId) {
        let Ok(occupant) = self.slots.get(id) else { return };
        let muster = self.musters.change(occupant.agent.group).map(|(muster, _)| muster);
        muster
            .into_iter()
            .filter(|it| it.kind == DRILL_SOCIAL)
            .for_each(|it| it.redirect(&occupant.agent));
    }

    /// Takes an agent out of its group's formation.
    pub(super) fn discharge(&mut self, id: AgentId) {
        let group = self.slots.get(id).ok().and_then(|occupant| occupant.agent.group);
        if self.musters.change(group).is_some() {
            self.strike_off(id);
            self.slots.edit(Edit { slot: id.slot, actions: EDIT_DISCHARGE, ..Edit::default() });
            self.set_group_space(id, false).ok();
        }
    }

    /// Frees what is held for a member. It leaves the tables as they are: the host hears late of
    /// one who has left by arriving, so that alone must change nothing.
    pub(super) fn strike_off(&mut self, id: AgentId) {
        let Ok(occupant) = self.slots.get(id) else { return };
        let muster = occupant.agent.group.and_then(|group| self.musters.groups.get_mut(&group));
        let Some(muster) = muster else { return };
        let Some(routes) = muster.members.remove(&id) else { return };
        muster.succession.remove(&(Claim::of(muster.kind, &occupant.agent), id));
        muster.recruits.remove(&id);
        self.musters.counts[(muster.kind - DRILL_SOCIAL) as usize] -= 1;
        routes.into_iter().for_each(|route| self.scene.routes.release(route));
    }
}
