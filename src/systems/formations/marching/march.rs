//! The march pass: each member of a block makes for its slot or, where it meets a wall, follows a
//! subleader (Salehi and Sung, §3.2 to 3.5).

use glam::Vec2;
use rayon::prelude::*;

use super::assign_slots::{claimed_place, grant_places, swap_places};
use super::constants::*;
use super::layout::Blocks;
use super::records::BlockSlot;
use super::track::{SlotPose, Track, advance_front};
use super::{BLOCK_FRONTS, TRACKS};
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, limit_length, ramp};
use crate::common::motion::turn_to_face;
use crate::common::records::State;
use crate::common::shared_records::{FollowTarget, FormationRule, MemberState};
use crate::host::current_goal::{Context, member_goal_of};
use crate::host::shared_arrays::{FOLLOW_TARGETS, MEMBER_STATES, STATES};
use crate::systems::formations::members::constants::*;
use crate::systems::formations::members::free_space::wall_in_ellipse;
use crate::systems::groups::constants::*;
use crate::systems::groups::relation_row::GroupTables;
use crate::systems::navigation::line_of_sight::Viewpoint;
use crate::systems::navigation::plan_schedule::replanning;

pub(super) fn run(cpu: &CpuStage) {
    let (context, step, scene) = (cpu.context(), cpu.step(), &cpu.host.scene);
    let (groups, block_slots) = (GroupTables::of(cpu.host), &cpu.host.get::<Blocks>().slots[..]);
    let (states, member_states) = (&mut *cpu.array(STATES), &mut *cpu.array(MEMBER_STATES));
    let (block_fronts, track_points) = (&mut *cpu.array(BLOCK_FRONTS), &mut *cpu.array(TRACKS));
    let follow_targets = &mut *cpu.array(FOLLOW_TARGETS);
    let blocks =
        scene.formations.iter().zip(groups.rosters).filter(|it| it.0.kind == FORMATION_BLOCK);
    for (formation, roster) in blocks {
        let members = groups.members_of(roster);
        let members: Vec<u32> = members
            .filter(|&slot| {
                scene.profiles[slot as usize].traits & IS_MARCHER != 0
                    && states[slot as usize].flags != 0
            })
            .collect();
        let front = &mut block_fronts[formation.state_index as usize];
        let track_points = &mut track_points[(formation.state_index * TRACK_POINTS) as usize..]
            [..TRACK_POINTS as usize];
        let slot_holders = grant_places(context, formation, &members, front, states, member_states);
        let there = formation.leader != NONE
            && scene.profiles[formation.leader as usize].id == formation.leader_id;
        front.flags = if there { states[formation.leader as usize].flags } else { 0 };
        if front.flags & PRESENT != 0 {
            let leader = &states[formation.leader as usize];
            advance_front(context, formation, leader, front, track_points);
            let own_slots = &block_slots[formation.first_block_slot as usize..];
            let block = (formation, own_slots, &Track { front, track_points });
            swap_places(block, step, &slot_holders, states, member_states);
        }
        let track = Track { front, track_points };
        let vacancy =
            slot_holders.iter().position(|&slot| slot == NONE).map_or(NONE, |place| place as u32);
        let march = |&slot: &u32| {
            let (state, member_state) = (states[slot as usize], member_states[slot as usize]);
            let mut marcher = Marcher {
                context,
                block_slots,
                formation,
                track: &track,
                states,
                slot,
                state,
                member_state,
            };
            let followed = marcher.march(vacancy);
            (marcher.state, marcher.member_state, followed)
        };
        let marched: Vec<_> = members.par_iter().with_min_len(CHUNK).map(march).collect();
        for (slot, marched) in members.into_iter().map(|slot| slot as usize).zip(marched) {
            (states[slot], member_states[slot], follow_targets[slot]) = marched;
        }
    }
}

struct Marcher<'a> {
    context: Context<'a>,
    formation: &'a FormationRule,
    block_slots: &'a [BlockSlot],
    track: &'a Track<'a>,
    states: &'a [State],
    slot: u32,
    state: State,
    member_state: MemberState,
}

impl Marcher<'_> {
    fn march(&mut self, vacancy: u32) -> FollowTarget {
        let (front, before) = (self.track.front, self.state.flags);
        let member_goal = member_goal_of(self.context, self.slot);
        let mut followed = FollowTarget { triangle: NONE, pace: FAR, ..FollowTarget::default() };
        let released = front.flags == 0
            || (front.flags & DUE != 0 && self.keeps_leader_out())
            || before & APART != 0
            || (front.flags & SETTLED != 0
                && (member_goal.own_goal >= OWN_GOAL_OTHER || member_goal.traits & IS_LEAVER != 0));
        let pose = if self.context.scene.profiles[self.slot as usize].id == self.formation.leader_id
        {
            followed.pace = front.pace;
            TO_SLOT | IN_STEP
        } else if released {
            0
        } else if front.flags & PRESENT == 0 {
            MARCHING
        } else {
            if self.member_state.place.wrapping_add(1) == front.end && vacancy != NONE {
                self.member_state.place = vacancy;
            }
            let place = claimed_place(self.formation, front, &self.member_state, &member_goal);
            self.keep_slot(place, &mut followed)
        };
        let flags = before & !POSE_FLAGS | pose | SHARING;
        let new_goal = (flags ^ before) & (MARCHING | SHARING) != 0;
        self.state.flags = if new_goal { replanning(flags) } else { flags };
        let new_target = pose & MARCHING != 0 && (flags ^ before) & ARRANGEMENT != 0;
        self.state.flags |= bit(new_target, STALE_PLAN);
        self.state.flags |= bit(pose & HALTED != 0, SETTLED);
        followed
    }

    /// Whether it stands where the leader waits to enter.
    fn keeps_leader_out(&self) -> bool {
        let leader = &self.states[self.formation.leader as usize];
        leader.position.distance(self.state.position) < leader.radius + self.state.radius
    }

    /// Returns the flags of its pose.
    fn keep_slot(&mut self, place: u32, followed: &mut FollowTarget) -> u32 {
        let (context, formation, front) = (self.context, self.formation, self.track.front);
        let block_slot = &self.block_slots[(formation.first_block_slot + place) as usize];
        let SlotPose { position: target, heading, anchor } =
            self.track.slot_at(formation, block_slot);
        let (position, viewpoint) = (self.state.position, Viewpoint::of(context, &self.state));
        let (offset, halts) = (target - position, front.flags & SETTLED != 0);
        let lag = (offset.length() - LEAST_LAG).clamp(0.0, MOST_LAG);
        self.member_state.lag = if offset.length() < LOST_LEAD { lag } else { 0.0 };
        // The ellipse ends where the march does. It is on the slot's own line too, or a member who
        // has stepped aside would think its way clear.
        let length = if halts { 0.0 } else { formation.look_ahead.min(front.rank) };
        let in_line = target
            - heading * offset.dot(heading).clamp(-formation.look_ahead, formation.look_ahead);
        let meets_wall = |from: Vec2| {
            wall_in_ellipse(context, from, heading, length, self.state.radius + ELLIPSE_MARGIN)
        };
        let at_slot = Viewpoint::at(context, target, viewpoint.triangle);
        let blocked = !viewpoint.sees(context, target)
            || !at_slot.sees(context, anchor)
            || meets_wall(in_line)
            || (!halts && meets_wall(position));
        followed.crowd_radius = FORMATION_CROWD_RADIUS * formation.spacing;
        followed.rank = front.rank.min(RANK_MARCHING);
        let (pose, away) = if blocked {
            (TO_SUBLEADER, self.follow_subleader(viewpoint, followed))
        } else {
            self.member_state.subleader = NONE;
            (followed.position, followed.triangle) = (target, at_slot.triangle);
            (followed.velocity, followed.apex_share) = (heading * front.velocity.length(), 1.0);
            followed.rank += (-block_slot.offset.x).max(0.0);
            followed.wedge = direction_or(offset, Vec2::ZERO)
                * ramp(offset.length(), SLOT_TOLERANCE, 2.0 * SLOT_TOLERANCE);
            let away = offset.length();
            (TO_SLOT | bit(away < IN_SLOT_RANGE * formation.spacing, IN_STEP), away)
        };
        let near = away < HALTING_RANGE
            || (self.state.impatience > HALTING_IMPATIENCE
                && away < BLOCKED_HALTING_RANGE * formation.spacing);
        if !(halts && (near || self.state.flags & HALTED != 0)) {
            return pose | MARCHING;
        }
        self.state.aim = if blocked { position } else { target };
        let look = heading * ramp(offset.length(), HALTING_RANGE, 0.0);
        self.state.facing = turn_to_face(context.globals.time_step, self.state.facing, look);
        followed.wedge = Vec2::ZERO;
        pose | HALTED
    }

    /// Takes the route to the leader, within the half-planes towards the place behind its subleader
    /// (Salehi and Sung, Fig. 5). Returns how far that place is, if it may halt there.
    fn follow_subleader(&self, viewpoint: Viewpoint, followed: &mut FollowTarget) -> f32 {
        let (context, position) = (self.context, self.state.position);
        let (leader, chosen) =
            (&self.states[self.formation.leader as usize], self.member_state.subleader);
        (followed.position, followed.triangle) =
            (leader.position, Viewpoint::of(context, leader).triangle);
        followed.velocity = direction_or(leader.position - position, Vec2::ZERO)
            * self.track.front.velocity.length();
        followed.extent = leader.radius + self.state.radius + SUBLEADER_GAP;
        let there = chosen != NONE
            && context.scene.profiles[chosen as usize].id == self.member_state.subleader_id
            && self.states[chosen as usize].flags & PRESENT != 0;
        let other = if there { &self.states[chosen as usize] } else { leader };
        let (offset, gap) =
            (other.position - position, other.radius + self.state.radius + SUBLEADER_GAP);
        if !viewpoint.sees(context, other.position) {
            return FAR;
        }
        // It never steps back for that place.
        let behind =
            limit_length(direction_or(other.velocity, Vec2::ZERO) * gap, 0.5 * offset.length());
        followed.wedge = direction_or(offset - behind, Vec2::ZERO);
        if !there || self.member_state.shape == HALTED { offset.length() - gap } else { FAR }
    }
}
