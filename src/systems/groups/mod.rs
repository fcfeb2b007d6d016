//! Groups: who wants to stay near whom, and where (Ren et al., "Group Modeling: a Unified
//! Velocity-based Approach"). Groups within groups, and orders to them, are from Liu and Chen.
//!
//! The host keeps each group's members and relations. The passes read those and the grid, and write
//! each agent's connections, which steering scores, and its follow target, which navigation walks to.

pub(crate) mod connect;
mod connection_region;
pub(crate) mod connection_settings;
pub(crate) mod constants;
pub(crate) mod description;
mod follow_leader;
pub(crate) mod membership;
pub(crate) mod orders;
pub(crate) mod parameters;
pub(crate) mod records;
pub(crate) mod relation_row;
pub(crate) mod relations;
#[cfg(feature = "snapshot")]
mod restored;
mod subgroups;

use self::connection_settings::{Connections, cohesion};
use self::membership::Groups;
use self::records::{Connection, ConnectionPick};
use self::relations::Relations;
use crate::backend::pass::joint::Joint;
use crate::backend::pass::{EACH_SLOT, Stage, Threads, dispatch};
use crate::common::records::Globals;
use crate::error::Result;
use crate::host::Host;
use crate::host::admission::{Admission, Installed};
use crate::host::arrays::{Array, Length};
use crate::host::registry::Registry;
use crate::host::shared_arrays::FOLLOW_TARGETS;
use crate::host::system::{Cause, System};
use crate::ids::{AgentId, GroupId};
use crate::model::agent::{Agent, Model};

/// On a GPU, each connected agent has a range of these, which ends early at a negative weight.
const CONNECTIONS: Array<Connection> = Array::texture("connections");

pub(crate) static FOLLOW_LEADERS: Stage = Stage {
    runs_if: |host| host.get::<Connections>().any_with_follow_target(),
    gpu: &[dispatch("groups/follow_leader", "choose_follow_target", EACH_SLOT).joining(Joint::Bid)],
    cpu: follow_leader::run,
};

pub(crate) static FIND_SUBGROUPS: Stage = Stage {
    runs_if: |host| host.get::<Connections>().any_extended(),
    gpu: &[
        dispatch(
            "groups/clear_subgroups",
            "clear_subgroups",
            Threads::Count(|_, it| it.slot_count + it.group_count),
        )
        .joining(Joint::Scan),
        dispatch("groups/subgroups", "link_members", EACH_SLOT).joining(Joint::Search),
        dispatch("groups/subgroups", "count_subgroups", EACH_SLOT),
    ],
    cpu: subgroups::run,
};

pub(crate) static CONNECT: Stage = Stage {
    runs_if: |host| host.get::<Connections>().any_connected(),
    gpu: &[dispatch("groups/connect", "connect", EACH_SLOT).joining(Joint::Contact)],
    cpu: connect::run,
};

pub(crate) struct GroupSystem;

impl System for GroupSystem {
    fn declare(&self, registry: &mut Registry) {
        registry.state::<Groups>();
        registry.state::<Relations>();
        registry.state::<Connections>();
        registry.constants(constants::CONSTANTS);
        registry.records(records::RECORDS);

        registry.switch("HAS_GROUPS", |host| host.get::<Connections>().length > 0);
        registry.switch("HAS_LARGE_GROUPS", |host| host.get::<Groups>().has_large_groups);
        registry.switch("HAS_RELATIONS", |host| host.get::<Relations>().has_singles);
        registry.switch("HAS_POLYGONS", |host| !host.get::<Relations>().corners.is_empty());
        registry.switch("HAS_PREFERRED_DISTANCES", |host| {
            host.get::<Connections>().has_preferred_distances
        });

        registry.table("rosters", |host| &mut host.get_mut::<Groups>().rosters);
        registry.table("members", |host| &mut host.get_mut::<Groups>().members);
        registry.table("relations", |host| &mut host.get_mut::<Relations>().entries);
        registry.table("corners", |host| &mut host.get_mut::<Relations>().corners);
        registry.table("connection_settings", |host| &mut host.get_mut::<Connections>().settings);

        let connections: Length = |host, _| host.get::<Connections>().length as usize;
        registry.scratch(CONNECTIONS, connections);
        registry.scratch(Array::<ConnectionPick>::buffer("picks"), connections);
        registry.scratch(FOLLOW_TARGETS, |host, _| {
            let connections = host.get::<Connections>();
            usize::from(connections.has_follow_targets) * connections.settings.len()
        });
        registry.scratch(Array::atomic("parents"), |host, globals| {
            let words = (globals.slot_count + globals.group_count) as usize;
            usize::from(host.get::<Connections>().has_subgroups) * words
        });
    }

    #[cfg(feature = "snapshot")]
    fn check_restored(
        &self,
        restored: &mut crate::host::restored::Restored,
    ) -> crate::error::Checked {
        restored::check(restored)
    }

    fn overrule(&self, host: &Host, agent: &Agent) -> Option<Agent> {
        orders::under_orders(host, agent)
    }

    fn check_agent(
        &self,
        host: &Host,
        &Admission { id, agent, has_relations, .. }: &Admission,
    ) -> Result<()> {
        let wanted = cohesion(host, agent, has_relations)?.map(|cohesion| (id.slot, cohesion));
        host.get::<Connections>().check_room(wanted)?;
        let stays = host.slots.get(id).is_ok_and(|entry| entry.agent.group == agent.group);
        let Some(joined) = agent.group.filter(|_| !stays) else { return Ok(()) };
        let groups = host.get::<Groups>();
        groups.get(joined)?.check_size(groups.rosters[joined.index()].count as usize + 1)
    }

    fn prepare_agent(&self, host: &mut Host, admission: &mut Admission) -> Result<()> {
        let agent = admission.agent;
        admission.follows |= cohesion(host, agent, admission.has_relations)?.is_some()
            && agent.model != Model::Plain
            && !host.gives_goals(agent);
        Ok(())
    }

    fn install_agent(&self, host: &mut Host, &Installed { id, .. }: &Installed) {
        let profile = host.scene.profiles[id.slot as usize];
        host.get_mut::<Groups>().join(id.slot, &profile);
        membership::resize_group(host, &profile, 1);
        connection_settings::install_settings(host, id);
    }

    fn forget_agent(&self, host: &mut Host, id: AgentId) {
        relations::forget_relations(host, id);
    }

    fn uninstall_agent(&self, host: &mut Host, slot: u32, cause: Cause) {
        connection_settings::uninstall_settings(host, slot);
        let profile = host.scene.profiles[slot as usize];
        host.get_mut::<Groups>().leave(slot, &profile);
        if cause == Cause::User {
            membership::resize_group(host, &profile, -1);
        }
    }

    fn member_changed(&self, host: &mut Host, group: GroupId) {
        membership::sweep_group(host, group);
    }

    fn fill_globals(&self, host: &Host, globals: &mut Globals) {
        globals.group_count = host.get::<Groups>().rosters.len() as u32;
    }
}
