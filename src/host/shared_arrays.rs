//! The arrays through which systems tell each other things, and what else belongs to no one system.

use super::arrays::{Array, Storage};
use super::registry::Registry;
use super::scene::Scene;
use super::slots::Slots;
use super::{Host, Reports, Setting};
use crate::common::layout::constants;
use crate::common::records::{Counters, Edit, EventRecord, FrameRecord, State};
use crate::common::shared_records::{CurrentGoal, FollowTarget, MemberState};

/// By slot: what the passes know of each agent.
pub(crate) const STATES: Array<State> = Array::records("states");
/// By slot: the goal that its behaviour gives an agent. Behaviours declare it, and write it.
pub(crate) const CURRENT_GOALS: Array<CurrentGoal> = Array::texture("current_goals");
/// By slot: whom or what an agent follows. Groups declare it; they and formations write it.
pub(crate) const FOLLOW_TARGETS: Array<FollowTarget> = Array::texture("follow_targets");
/// By slot: a member's place in its formation. Formations declare it, and write it.
pub(crate) const MEMBER_STATES: Array<MemberState> = Array::records("member_states");
/// The [`Counters`], and then the queue of events.
pub(crate) const STATUS: Array<u32> = Array::new("status", Storage::BufferOf("Status"));
/// The host's changes to agents since the last step.
pub(crate) const EDITS: Array<Edit> = Array::buffer("edits");
/// By slot: what a frame holds.
pub(crate) const FRAME_RECORDS: Array<FrameRecord> = Array::buffer("frame_records");
/// The few agents that a dispatch is for; see `shaders/common/work_list.wgsl`.
pub(crate) const WORK_LISTS: Array<u32> = Array::new("lists", Storage::BufferOf("WorkLists"));
/// The words of each list before the entries. They start with the arguments of its dispatch.
pub(crate) const LIST_HEAD_WORDS: u32 = 4;

/// The threads of a dispatch that have work; see `shaders/common/sift.wgsl`. It has one such head.
pub(crate) const SIEVE: Array<u32> = Array::new("sieve", Storage::BufferOf("Sieve"));

// The work lists. Each is empty when its part of a step begins, and has room for every slot once.
constants! {
    /// The slots of those who plan their routes in this step.
    PLANNER_LIST: u32 = 0;
    /// The bodies that are near a proxy.
    NEAR_PROXY_LIST: u32 = 1;
    /// The bodies that contend for the right of way.
    CONTENDER_LIST: u32 = 2;
    LIST_COUNT: u32 = 3;
}

/// Whether anyone has a goal to reach, a behaviour, or yet to enter. If not, the queue takes no memory.
fn may_raise_events(host: &Host) -> bool {
    host.scene.needs_plans() || !host.scene.extras.is_empty() || host.slots.anyone_waits()
}

pub(super) fn declare(registry: &mut Registry) {
    registry.stored::<Setting>();
    registry.stored::<Scene>();
    registry.stored::<Slots>();
    registry.stored::<Reports>();

    registry.constants(CONSTANTS);
    registry.constants(crate::common::constants::CONSTANTS);
    registry.constants(crate::world::mesh::constants::CONSTANTS);
    registry.records(crate::common::coefficients::RECORDS);
    registry.records(crate::common::records::RECORDS);
    registry.records(crate::common::shared_records::RECORDS);
    registry.records(crate::world::mesh::records::RECORDS);
    registry.switch("HAS_WALLS", |host| !host.scene.terrain.mesh.is_empty());
    registry.switch("HAS_HANDLING", |host| !host.scene.handlings.is_empty());

    registry.table("profiles", |host| &mut host.scene.profiles);
    registry.table("extras", |host| &mut host.scene.extras);
    registry.table("handlings", |host| &mut host.scene.handlings);
    registry.table("formations", |host| &mut host.scene.formations);
    registry.table("member_goals", |host| &mut host.scene.member_goals);
    registry.table("spots", |host| &mut host.scene.spots);
    registry.table("edges", |host| &mut host.scene.terrain.mesh.edges);
    registry.table("wall_words", |host| &mut host.scene.terrain.wall_grid.words);
    registry.table("routes", |host| &mut host.scene.routes.records);
    registry.table("words", |host| &mut host.scene.routes.words);

    registry.kept(STATES, "agents", |_, globals| globals.slot_count as usize);
    registry.scratch(STATUS, |host, _| {
        let events = if may_raise_events(host) { host.scene.event_capacity() } else { 1 };
        (size_of::<Counters>() + events * size_of::<EventRecord>()) / 4
    });
    registry.scratch(WORK_LISTS, |_, globals| {
        (LIST_HEAD_WORDS * LIST_COUNT + globals.slot_count) as usize
    });
    // Only a software driver needs it, and makes room when it does.
    registry.scratch(SIEVE, |_, _| 0);
    registry.transfer(EDITS);
    registry.transfer(FRAME_RECORDS);
}
