//! Writes the tables of the social groups, blocks and herds that have changed.

use glam::Vec2;

use super::Host;
use super::agents::bit;
use super::musters::{Claim, Muster};
use super::posts::{line_up, posts};
use crate::error::{Error, Result};
use crate::model::agent::{Agent, Goal};
use crate::model::constants::*;
use crate::model::formation::Conversation;
use crate::model::group::Group;
use crate::model::ids::{AgentId, GroupId};
use crate::model::layout::{Drill, Duty, Edit};
use crate::world::routes::Target;

impl Host {
    /// Brings every formation up to date. It fails only at a limit, and can then be tried again.
    pub(super) fn brief(&mut self) -> Result<()> {
        while let Some(&id) = self.musters.changed.first() {
            if let Some(mut muster) = self.musters.groups.remove(&id) {
                let outcome = self.brief_group(id, &mut muster);
                self.musters.groups.insert(id, muster);
                outcome?;
            }
            self.musters.changed.remove(&id);
        }
        Ok(())
    }

    fn brief_group(&mut self, id: GroupId, muster: &mut Muster) -> Result<()> {
        let group = self.groups.get(id)?.clone();
        self.choose_head(muster);
        if muster.redirected || muster.restyled {
            muster.unbriefed.extend(muster.members.keys());
        }
        let space = muster.kind == DRILL_SOCIAL && group.style.group_space;
        for member in muster.unbriefed.clone() {
            if muster.members.contains_key(&member) {
                self.write_duty(member, muster)?;
                self.set_group_space(member, space)?;
            }
        }
        let style = &group.style;
        let mut drill = Drill {
            kind: muster.kind,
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
            ..self.scene.drills.get(id.index()).copied().unwrap_or_default()
        };
        if muster.kind == DRILL_BLOCK {
            self.draw_block(&group, muster, &mut drill);
            self.place_recruits(muster, &mut drill);
        }
        if muster.kind == DRILL_HERD {
            self.draw_herd(id, &group, muster, &mut drill);
        }
        self.scene.drills.set(id.row, drill);
        (muster.recruits, muster.unbriefed, muster.redirected, muster.restyled) =
            Default::default();
        Ok(())
    }

    fn choose_head(&self, muster: &mut Muster) {
        let Some(&(claim, head)) = muster.succession.first() else { return };
        // One who takes over with no goal of its own leads on to the old one.
        let stands_in = claim == Claim::None || muster.head == Some(head);
        let agent = self.slots.get(head).ok().map(|occupant| &occupant.agent);
        // In a social group, only a new member brings its goal along, and only to lead.
        let leads = claim == Claim::Leader && muster.recruits.contains(&head);
        let decides = muster.kind != DRILL_SOCIAL || leads || muster.errand.0 == Goal::None;
        if let Some(agent) = agent.filter(|it| !stands_in && decides && it.goal != Goal::None) {
            muster.redirect(agent);
        }
        muster.head = Some(head);
    }

    /// Gives a member the goal that it shares, and the routes that it needs.
    fn write_duty(&mut self, id: AgentId, muster: &mut Muster) -> Result<()> {
        let occupant = self.slots.get(id)?;
        let (own, position) = (occupant.agent.clone(), occupant.position);
        let (goal, leaves) = muster.errand.clone();
        let (origin, shared) = (self.origin.unwrap_or_default(), Agent { goal, ..own.clone() });
        let way = match self.target(&shared, position, origin) {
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
            own.host_moved || (own_goal == OWN_GOAL_OTHER && muster.kind != DRILL_SOCIAL);
        let (agent, leaves, target) = match way.filter(|_| !keeps_own) {
            Some(target) => (&shared, leaves, target),
            None => (&own, own.leaves(), self.target(&own, position, origin).unwrap_or_default()),
        };
        let (kind, goal) = self.goal_record(&target, agent, position);
        let anywhere = (muster.kind != DRILL_SOCIAL && !own.host_moved).then_some(Target::Anywhere);
        let routes = muster.members.entry(id).or_insert([NONE; 2]);
        for (held, target) in routes.iter_mut().zip([target, anywhere]) {
            let new = self.acquire_route(target, own.radius as f32)?;
            self.scene.routes.release(std::mem::replace(held, new));
        }
        let before = self.scene.duties.get(id.slot as usize).copied().unwrap_or_default();
        let duty = Duty {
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
        self.scene.duties.set(id.slot, duty);
        let apart = own.host_moved || (own_goal == OWN_GOAL_ONLY && muster.kind == DRILL_SOCIAL);
        let actions =
            bit(muster.redirected && !keeps_own, EDIT_SHARED_GOAL) | bit(apart, EDIT_DISCHARGE);
        if actions != 0 {
            self.slots.edit(Edit { slot: id.slot, actions, ..Edit::default() });
        }
        Ok(())
    }

    /// Gives a block its leader, its van, and enough slots.
    fn draw_block(&mut self, group: &Group, muster: &Muster, drill: &mut Drill) {
        let musters = &mut self.musters;
        if drill.post_count == 0 {
            drill.van = musters.van_blocks.take(1);
            self.scene.van_count = musters.van_blocks.end();
        }
        let head = muster.head.filter(|head| muster.members.contains_key(head));
        let leader = head.map_or((NONE, NONE), |head| (head.slot, head.serial));
        let followers = |ids: usize, with_head: bool| ids - usize::from(with_head);
        let recruits =
            followers(muster.recruits.len(), head.is_some_and(|it| muster.recruits.contains(&it)));
        drill.veterans = (followers(muster.members.len(), head.is_some()) - recruits) as u32;
        let is_new = drill.post_count == 0 || (drill.veterans == 0 && recruits > 0);
        if is_new || leader != (drill.leader, drill.leader_id) {
            ((drill.leader, drill.leader_id), drill.serial) = (leader, musters.next_serial());
        }
        let (size, style) = (muster.members.len().max(1), &group.style);
        let wanted = (size + 1).next_power_of_two() as u32;
        if wanted > drill.post_count || muster.restyled {
            musters.post_blocks.give_back(drill.first_post, drill.post_count);
            drill.post_count = drill.post_count.max(wanted);
            drill.first_post = musters.post_blocks.take(drill.post_count);
            let posts = posts(group, drill.post_count as usize);
            self.scene.posts.set_all(drill.first_post, &posts);
        }
        let drawn = style.slots.as_ref().map_or(0, Vec::len);
        let posts = &self.scene.posts[drill.first_post as usize..][..size.max(2) - 1];
        let widths = posts.iter().take(drawn + style.columns).map(|post| post.offset.y.abs());
        drill.half_width = widths.fold(0.0, f32::max);
        drill.columns = if drawn > 0 { drawn.isqrt() } else { style.columns } as u32;
        let depth = -posts[posts.len() - 1].offset.x;
        let reach = depth.max(0.0) + drill.half_width + 4.0;
        // A power of two, so that it seldom changes.
        drill.crumb_gap = (reach / (CRUMBS - 2) as f32).log2().ceil().exp2().max(0.5);
    }

    /// The first velocity of `agent`, or else the way from its start straight to its goal.
    pub(super) fn first_heading(&self, agent: &Agent) -> Vec2 {
        let velocity = agent.velocity.unwrap_or_default().as_vec2();
        match &agent.goal {
            _ if velocity != Vec2::ZERO => velocity,
            Goal::None | Goal::Steered => Vec2::ZERO,
            Goal::Point(goal) => (goal - agent.position).as_vec2(),
            Goal::Velocity(velocity) => velocity.as_vec2(),
            Goal::Destinations(ids) => {
                let start = (agent.position - self.origin.unwrap_or_default()).as_vec2();
                let ways = ids.iter().map(|id| self.scene.routes.middle_of(&[id.0]) - start);
                ways.min_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default()
            }
        }
    }

    /// Gives new members the places that they try first. The device sorts out the rest.
    fn place_recruits(&mut self, muster: &Muster, drill: &mut Drill) {
        let agent_of = |id: AgentId| self.slots.get(id).ok().map(|occupant| &occupant.agent);
        let followers = muster.recruits.iter().copied().filter(|&id| Some(id) != muster.head);
        let (slots, starts): (Vec<u32>, Vec<_>) =
            followers.filter_map(|id| Some((id.slot, agent_of(id)?.position))).unzip();
        let veterans = drill.veterans;
        let leader = muster.head.filter(|_| veterans == 0).and_then(agent_of);
        let places = match leader {
            Some(leader) => {
                let offsets: Vec<Vec2> =
                    starts.iter().map(|it| (it - leader.position).as_vec2()).collect();
                let places;
                (drill.heading, places) = line_up(
                    &offsets,
                    &self.scene.posts[drill.first_post as usize..],
                    self.first_heading(leader),
                );
                places
            }
            None => (veterans..).take(slots.len()).collect(),
        };
        for (slot, place) in slots.into_iter().zip(places) {
            self.scene.duties.set(slot, Duty { place, ..self.scene.duties[slot as usize] });
        }
    }
}
