//! Checks the formations that a snapshot has restored.
//!
//! The tables of a group that has changed are written before the next step. Only the parts that this
//! keeps are checked.

use super::members::membership::{Claim, Formations, Members};
use super::{herd, marching};
use crate::common::constants::*;
use crate::common::shared_records::{FormationRule, MemberState};
use crate::error::{Checked, check_range};
use crate::host::restored::{ROUNDING, Restored, check_given_goal};
use crate::host::shared_arrays::MEMBER_STATES;
use crate::ids::{AgentId, GroupId};
use crate::storage::checks::*;
use crate::systems::groups::membership::Groups;
use crate::systems::proxies::constants::SPACE_RADIUS;

/// The flags that only a member of a formation has.
const MEMBER_FLAGS: u32 = SHARING | IN_FORMATION | POSE_FLAGS;

pub(super) fn check(restored: &mut Restored) -> Checked {
    let (host, mut counts) = (restored.host, [0; 3]);
    let (formations, groups) = (host.get::<Formations>(), host.get::<Groups>());
    let kind_of = |id: GroupId| groups.get(id).map_or(0, |group| group.formation_kind());
    let kinds = groups.ids().map(|id| (id, kind_of(id))).filter(|it| it.1 != 0);
    let listed = formations.groups.iter().map(|(&id, members)| (id, members.kind));
    let agrees = listed.eq(kinds.collect::<std::collections::BTreeMap<_, _>>());
    require!(agrees, "`musters.groups` are not the groups that have a formation");
    check_range("`musters.last_serial`", formations.last_serial, 0..=LARGEST_SERIAL)?;
    let rules = &host.scene.formations;
    check_range("the length of `scene.drills`", rules.len(), 0..=groups.rosters.len())?;
    each("scene.drills", &**rules, |row, rule| {
        if *rule == FormationRule::default() {
            return Ok(());
        }
        require_ranges!(rule; kind: FORMATION_SOCIAL..=FORMATION_HERD, spacing: 0.05..=20.0,
            look_ahead: 0.0..=20.0, row_weight: 0.0..=1.0, subleader_ratio: 1.0..=100.0);
        check_equal("kind", rule.kind, kind_of(groups.id_at(row as u32)))
    })?;
    each("musters.groups", &formations.groups, |_, (&id, members)| {
        counts[(members.kind - FORMATION_SOCIAL) as usize] += members.all.len();
        check_members(restored, id, members)
    })?;
    check_equal("`musters.counts`", formations.counts, counts)?;
    each("agents", restored.agents(), |_, (id, agent, profile)| {
        let (flags, kind) = (restored.states[id.slot()].flags, agent.group.map_or(0, kind_of));
        require!(kind != 0 || flags & MEMBER_FLAGS == 0, "{id} has the flags of a formation");
        let written = rules.get(profile.group as usize).map_or(0, |rule| rule.kind);
        let suits = (flags & MARCHING == 0 || written >= FORMATION_BLOCK)
            && (flags & ARRANGEMENT != TO_SUBLEADER || written == FORMATION_BLOCK);
        require!(suits, "{id} has the flags of another kind of formation");
        Ok(())
    })?;
    each("formations.stances", restored.array(MEMBER_STATES), |_, state| {
        check_member_state(&state, restored.states.len())
    })?;
    marching::restored::check(restored)?;
    herd::restored::check(restored)
}

fn check_members(restored: &mut Restored, id: GroupId, members: &Members) -> Checked {
    let host = restored.host;
    let count = host.get::<Groups>().rosters[id.index()].count;
    check_equal("the number of members", members.all.len(), count as usize)?;
    check_equal("the length of the succession", members.succession.len(), count as usize)?;
    check_given_goal(host, &members.goal.0)?;
    let is_written = host.scene.formations.get(id.index()).is_some_and(|rule| rule.kind != 0);
    let is_settled = is_written && members.unwritten.is_empty();
    let is_due = host.get::<Formations>().changed.contains(&id);
    require!(is_settled || is_due, "it has changed, but is not in `musters.changed`");
    let is_unwritten =
        |it: &AgentId| members.all.contains_key(it) && members.unwritten.contains(it);
    require!(members.newcomers.iter().all(is_unwritten), "a newcomer is no unwritten member");
    for (&member, &routes) in &members.all {
        let agent = &host.slots.get(member)?.agent;
        require!(agent.group == Some(id), "{member} is not in {id}");
        let claim = (Claim::of(members.kind, agent), member);
        require!(members.succession.contains(&claim), "{member} is not in the succession");
        let is_new = members.newcomers.contains(&member);
        require!(is_new || is_written, "{member} is no newcomer, but {id} has no rule");
        if members.kind == FORMATION_HERD && !is_new {
            check_index("an index in `scene.lore.parts`", member.slot, host.scene.extras.len())?;
        }
        if members.unwritten.contains(&member) {
            routes.into_iter().try_for_each(|route| restored.count_holder(route))?;
        } else {
            part("scene.duties", || check_member_goal(restored, member, routes))?;
        }
    }
    Ok(())
}

fn check_member_goal(restored: &mut Restored, member: AgentId, routes: [u32; 2]) -> Checked {
    let goals = &restored.host.scene.member_goals;
    check_index("the index of a member", member.slot, goals.len())?;
    let goal = &goals[member.slot()];
    require_ranges!(goal; traits: 0..=GOAL_KIND | IS_LEAVER, speed: 0.0..=LARGEST_NUMBER as f32);
    check_equal("the routes of a member", [goal.route, goal.anywhere], routes)?;
    restored.hold_route(goal.route, goal.traits)?;
    restored.hold_route(goal.anywhere, GOAL_NONE)
}

fn check_member_state(state: &MemberState, slots: usize) -> Checked {
    check_link("subleader", state.subleader, slots)?;
    let is_shape = state.shape & !ARRANGEMENT == 0 && state.shape <= CONVERSING;
    require!(is_shape || state.shape == HALTED, "shape is {}, which is none", state.shape);
    require!(state.span.min_element() >= 0.0, "span is {}, which is negative", state.span);
    require_ranges!(state; space: 0.0..=SPACE_RADIUS, half_width: 0.0..=FAR,
        lag: 0.0..=marching::constants::MOST_LAG * ROUNDING);
    Ok(())
}
