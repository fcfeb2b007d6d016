//! Formations: groups whose members share a goal and have places of their own. There are three kinds,
//! each from its own paper and in its own folder.
//!
//! The host keeps the members of each, and writes a `FormationRule` for the group and a `MemberGoal`
//! for each member before the next step.

pub(crate) mod herd;
pub(crate) mod marching;
pub(crate) mod members;
#[cfg(feature = "snapshot")]
mod restored;
pub(crate) mod social;
mod write_tables;

use self::herd::layout::Herds;
use self::marching::layout::Blocks;
use self::members::membership::{
    Formations, change_formation, forget_member, join_formation, leave_formation, share_goal,
};
use crate::common::constants::*;
use crate::error::Result;
use crate::host::Host;
use crate::host::admission::Installed;
use crate::host::registry::Registry;
use crate::host::shared_arrays::MEMBER_STATES;
use crate::host::system::System;
use crate::ids::{AgentId, GroupId};

#[cfg(feature = "scenario")]
impl crate::simulation::Simulation {
    /// The goal that a social group, a block or a herd shares, and whether members leave there.
    pub(crate) fn shared_goal(&self, group: GroupId) -> Option<(&crate::model::agent::Goal, bool)> {
        let (goal, leaves) = &self.host.get::<Formations>().groups.get(&group)?.goal;
        Some((goal, *leaves))
    }
}

pub(crate) struct FormationSystem;

impl System for FormationSystem {
    fn declare(&self, registry: &mut Registry) {
        registry.state::<Formations>();
        registry.constants(members::constants::CONSTANTS);
        registry.constants(social::constants::CONSTANTS);
        registry.switch("HAS_FORMATIONS", |host| !host.scene.member_goals.is_empty());
        registry.kept(MEMBER_STATES, "formations.stances", |host, _| host.scene.member_goals.len());
        marching::declare(registry);
        herd::declare(registry);
    }

    #[cfg(feature = "snapshot")]
    fn check_restored(
        &self,
        restored: &mut crate::host::restored::Restored,
    ) -> crate::error::Checked {
        restored::check(restored)
    }

    fn install_agent(&self, host: &mut Host, &Installed { id, before, .. }: &Installed) {
        let group = host.slots.get(id).ok().and_then(|entry| entry.agent.group);
        join_formation(host, id, before.filter(|before| before.group == group));
    }

    fn goal_given(&self, host: &mut Host, id: AgentId) {
        share_goal(host, id);
    }

    fn group_changed(&self, host: &mut Host, id: GroupId, formation: u32, members: &[AgentId]) {
        change_formation(host, id, formation, members, |host, before| match before.kind {
            FORMATION_BLOCK => host.get_mut::<Blocks>().release(before),
            FORMATION_HERD => host.get_mut::<Herds>().ranges.give_back(before.state_index, 1),
            _ => {}
        });
    }

    fn leave_group(&self, host: &mut Host, id: AgentId) {
        leave_formation(host, id);
    }

    fn forget_agent(&self, host: &mut Host, id: AgentId) {
        forget_member(host, id);
    }

    fn before_step(&self, host: &mut Host) -> Result<()> {
        write_tables::write_changed(host)
    }
}
