//! Writes the tables of the social groups, blocks and herds that have changed.

use super::herd::layout::lay_out_herd;
use super::marching::layout::{lay_out_block, place_newcomers};
use super::members::membership::{Claim, Formations, Members};
use super::social::constants::*;
use crate::common::constants::*;
use crate::common::records::Edit;
use crate::common::shared_records::{FormationRule, MemberGoal};
use crate::error::{Error, Result};
use crate::host::Host;
use crate::ids::{AgentId, GroupId};
use crate::model::agent::{Agent, Goal};
use crate::systems::groups::description::formation::Conversation;
use crate::systems::groups::membership::Groups;
use crate::systems::proxies::commands::set_group_space;
use crate::world::routes::route_table::Target;

/// Brings every formation up to date. It fails only at a limit, and can then be tried again.
pub(super) fn write_changed(host: &mut Host) -> Result<()> {
    while let Some(&id) = host.get::<Formations>().changed.first() {
        if let Some(mut members) = host.states.get_mut::<Formations>().groups.remove(&id) {
            let outcome = write_group(host, id, &mut members);
            host.states.get_mut::<Formations>().groups.insert(id, members);
            outcome?;
        }
        host.states.get_mut::<Formations>().changed.remove(&id);
    }
    Ok(())
}

fn write_group(host: &mut Host, id: GroupId, members: &mut Members) -> Result<()> {
    let group = host.get::<Groups>().get(id)?.clone();
    choose_leader(host, members);
    if members.redirected || members.restyled {
        members.unwritten.extend(members.all.keys());
    }
    let space = members.kind == FORMATION_SOCIAL && group.style.group_space;
    for member in members.unwritten.clone() {
        if members.all.contains_key(&member) {
            write_member_goal(host, member, members)?;
            set_group_space(host, member, space)?;
        }
    }
    let style = &group.style;
    let mut formation = FormationRule {
        kind: members.kind,
        conversation: match style.conversation {
            Conversation::Either => TALK_EITHER,
            Conversation::FaceToFace => TALK_FACE_TO_FACE,
            Conversation::LShaped => TALK_L_SHAPED,
        },
        spacing: group.spacing_or_default() as f32,
        social_distance: style.social_distance as f32,
        link_distance: style.link_distance as f32,
        look_ahead: style.look_ahead as f32,
        row_weight: style.row_weight as f32,
        subleader_ratio: style.subleader_ratio as f32,
        ..host.scene.formations.get(id.index()).copied().unwrap_or_default()
    };
    if members.kind == FORMATION_BLOCK {
        lay_out_block(host, &group, members, &mut formation);
        place_newcomers(host, members, &mut formation);
    }
    if members.kind == FORMATION_HERD {
        lay_out_herd(host, id, &group, members, &mut formation);
    }
    host.scene.formations.set(id.row, formation);
    (members.newcomers, members.unwritten, members.redirected, members.restyled) =
        Default::default();
    Ok(())
}

fn choose_leader(host: &Host, members: &mut Members) {
    let Some(&(claim, leader)) = members.succession.first() else { return };
    // One who takes over with no goal of its own leads on to the old one.
    let stands_in = claim == Claim::None || members.leader == Some(leader);
    let agent = host.slots.get(leader).ok().map(|entry| &entry.agent);
    // In a social group, only a new member brings its goal along, and only to lead.
    let leads = claim == Claim::Leader && members.newcomers.contains(&leader);
    let decides = members.kind != FORMATION_SOCIAL || leads || members.goal.0 == Goal::None;
    if let Some(agent) = agent.filter(|it| !stands_in && decides && it.goal != Goal::None) {
        members.redirect(agent);
    }
    members.leader = Some(leader);
}

/// Gives a member the goal that it shares, and the routes that it needs.
fn write_member_goal(host: &mut Host, id: AgentId, members: &mut Members) -> Result<()> {
    let entry = host.slots.get(id)?;
    let (own, position) = (entry.agent.clone(), entry.position);
    let (goal, leaves) = members.goal.clone();
    let (origin, shared) = (host.origin(), Agent { goal, ..own.clone() });
    let way = match host.target(&shared, position, origin) {
        Ok(target) => Some(target),
        // It is too broad for the way there, or is cut off from it.
        Err(Error::Unreachable(_)) => None,
        Err(error) => return Err(error),
    };
    let own_goal = match own.goal {
        _ if way.is_none() => OWN_GOAL_ONLY,
        _ if (&own.goal, own.leaves()) == (&shared.goal, leaves) => OWN_GOAL_SAME,
        Goal::None => OWN_GOAL_NONE,
        _ => OWN_GOAL_OTHER,
    };
    let keeps_own =
        own.host_moved || (own_goal == OWN_GOAL_OTHER && members.kind != FORMATION_SOCIAL);
    let (agent, leaves, target) = match way.filter(|_| !keeps_own) {
        Some(target) => (&shared, leaves, target),
        None => (&own, own.leaves(), host.target(&own, position, origin).unwrap_or_default()),
    };
    let (kind, goal) = host.goal_record(&target, agent, position);
    let anywhere =
        (members.kind != FORMATION_SOCIAL && !own.host_moved).then_some(Target::Anywhere);
    let routes = members.all.entry(id).or_insert([NONE; 2]);
    for (held, target) in routes.iter_mut().zip([target, anywhere]) {
        let new = host.acquire_route(target, own.radius as f32)?;
        host.scene.routes.release(std::mem::replace(held, new));
    }
    let before = host.scene.member_goals.get(id.slot as usize).copied().unwrap_or_default();
    let shared = MemberGoal {
        goal,
        traits: kind | bit(leaves, IS_LEAVER),
        route: routes[0],
        anywhere: routes[1],
        own_goal,
        speed: match agent.goal == own.goal {
            true => own.preferred_speed(),
            false => agent.preferred_speed().min(own.speed),
        } as f32,
        ..before
    };
    host.scene.member_goals.set(id.slot, shared);
    let apart = own.host_moved || (own_goal == OWN_GOAL_ONLY && members.kind == FORMATION_SOCIAL);
    let actions =
        bit(members.redirected && !keeps_own, EDIT_SHARED_GOAL) | bit(apart, EDIT_LEAVE_FORMATION);
    if actions != 0 {
        host.slots.edit(Edit { slot: id.slot, actions, ..Edit::default() });
    }
    Ok(())
}
