//! The march pass: each member of a block makes for its slot or, where it meets a wall, follows a
//! subleader (Salehi and Sung, §3.2 to 3.5).

use glam::Vec2;
use rayon::prelude::*;

use super::advance::turn_to_face;
use super::errand::duty_of;
use super::free_space::wall_in_ellipse;
use super::plan::replanning;
use super::ranks::{claim, seat, swap};
use super::sight::Viewpoint;
use super::track::{Slot, Track, lead};
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Cue, Drill, Stance, State};
use crate::model::memories::FormationMemories;
use crate::world::geometry::{direction_or, limit_length, ramp};

pub(super) fn run(
    context: Context,
    step: u32,
    states: &mut [State],
    memories: &mut FormationMemories,
    cues: &mut [Cue],
) {
    let scene = context.scene;
    let FormationMemories { stances, vans, crumbs, .. } = memories;
    let blocks = scene.drills.iter().zip(&scene.rosters[..]).filter(|it| it.0.kind == DRILL_BLOCK);
    for (drill, roster) in blocks {
        let members =
            (roster.first..roster.first + roster.count).map(|it| scene.members[it as usize]);
        let members: Vec<u32> = members
            .filter(|&slot| {
                scene.profiles[slot as usize].traits & IS_MARCHER != 0
                    && states[slot as usize].flags != 0
            })
            .collect();
        let van = &mut vans[drill.van as usize];
        let crumbs = &mut crumbs[(drill.van * CRUMBS) as usize..][..CRUMBS as usize];
        let holders = seat(context, drill, &members, van, states, stances);
        let there =
            drill.leader != NONE && scene.profiles[drill.leader as usize].id == drill.leader_id;
        van.flags = if there { states[drill.leader as usize].flags } else { 0 };
        let track = if van.flags & PRESENT != 0 {
            lead(context, drill, &states[drill.leader as usize], van, crumbs);
            let track = Track { van, crumbs };
            swap(
                (drill, &scene.posts[drill.first_post as usize..], &track),
                step,
                &holders,
                states,
                stances,
            );
            track
        } else {
            Track { van, crumbs }
        };
        let vacancy =
            holders.iter().position(|&slot| slot == NONE).map_or(NONE, |place| place as u32);
        let march = |&slot: &u32| {
            let (state, stance) = (states[slot as usize], stances[slot as usize]);
            let mut marcher =
                Marcher { context, drill, track: &track, states, slot, state, stance };
            let cue = marcher.march(vacancy);
            (marcher.state, marcher.stance, cue)
        };
        let marched: Vec<_> = members.par_iter().with_min_len(CHUNK).map(march).collect();
        for (slot, marched) in members.into_iter().map(|slot| slot as usize).zip(marched) {
            (states[slot], stances[slot], cues[slot]) = marched;
        }
    }
}

struct Marcher<'a> {
    context: Context<'a>,
    drill: &'a Drill,
    track: &'a Track<'a>,
    states: &'a [State],
    slot: u32,
    state: State,
    stance: Stance,
}

impl Marcher<'_> {
    fn march(&mut self, vacancy: u32) -> Cue {
        let (van, before) = (self.track.van, self.state.flags);
        let duty = duty_of(self.context, self.slot);
        let mut cue = Cue { triangle: NONE, pace: FAR, ..Cue::default() };
        let released = van.flags == 0
            || (van.flags & DUE != 0 && self.keeps_leader_out())
            || before & APART != 0
            || (van.flags & SETTLED != 0
                && (duty.own_goal >= OWN_GOAL_OTHER || duty.traits & IS_LEAVER != 0));
        let pose = if self.context.scene.profiles[self.slot as usize].id == self.drill.leader_id {
            cue.pace = van.pace;
            TO_SLOT | IN_STEP
        } else if released {
            0
        } else if van.flags & PRESENT == 0 {
            MARCHING
        } else {
            if self.stance.place.wrapping_add(1) == van.end && vacancy != NONE {
                self.stance.place = vacancy;
            }
            let place = claim(self.drill, van, &self.stance, &duty);
            self.keep_slot(place, &mut cue)
        };
        let flags = before & !POSE_FLAGS | pose | SHARING;
        let new_errand = (flags ^ before) & (MARCHING | SHARING) != 0;
        self.state.flags = if new_errand { replanning(flags) } else { flags };
        let new_target = pose & MARCHING != 0 && (flags ^ before) & ARRANGEMENT != 0;
        self.state.flags |= if new_target { STALE_PLAN } else { 0 };
        self.state.flags |= if pose & HALTED != 0 { SETTLED } else { 0 };
        cue
    }

    /// Whether it stands where the leader waits to enter.
    fn keeps_leader_out(&self) -> bool {
        let leader = &self.states[self.drill.leader as usize];
        leader.position.distance(self.state.position) < leader.radius + self.state.radius
    }

    /// Returns the flags of its pose.
    fn keep_slot(&mut self, place: u32, cue: &mut Cue) -> u32 {
        let (context, drill, van) = (self.context, self.drill, self.track.van);
        let post = &context.scene.posts[(drill.first_post + place) as usize];
        let Slot { position: target, heading, anchor } = self.track.slot_at(drill, post);
        let (position, viewpoint) = (self.state.position, Viewpoint::of(context, &self.state));
        let (offset, halts) = (target - position, van.flags & SETTLED != 0);
        let lag = (offset.length() - LEAST_LAG).clamp(0.0, MOST_LAG);
        self.stance.lag = if offset.length() < LOST_LEAD { lag } else { 0.0 };
        // The ellipse ends where the march does. It is on the slot's own line too, or a member who
        // has stepped aside would think its way clear.
        let length = if halts { 0.0 } else { drill.look_ahead.min(van.rank) };
        let in_line =
            target - heading * offset.dot(heading).clamp(-drill.look_ahead, drill.look_ahead);
        let meets_wall =
            |from: Vec2| wall_in_ellipse(context, from, heading, length, self.state.radius + 0.05);
        let at_slot = Viewpoint::at(context, target, viewpoint.triangle);
        let blocked = !viewpoint.sees(context, target)
            || !at_slot.sees(context, anchor)
            || meets_wall(in_line)
            || (!halts && meets_wall(position));
        cue.huddle = 3.0 * drill.spacing;
        cue.rank = van.rank.min(RANK_MARCHING);
        let (pose, away) = if blocked {
            (TO_SUBLEADER, self.follow_subleader(viewpoint, cue))
        } else {
            self.stance.subleader = NONE;
            (cue.position, cue.triangle) = (target, at_slot.triangle);
            (cue.velocity, cue.apex_share) = (heading * van.velocity.length(), 1.0);
            cue.rank += (-post.offset.x).max(0.0);
            cue.wedge = direction_or(offset, Vec2::ZERO)
                * ramp(offset.length(), SLOT_TOLERANCE, 2.0 * SLOT_TOLERANCE);
            (
                TO_SLOT | if offset.length() < 0.6 * drill.spacing { IN_STEP } else { 0 },
                offset.length(),
            )
        };
        let near =
            away < HALTING_RANGE || (self.state.impatience > 0.5 && away < 2.0 * drill.spacing);
        if !(halts && (near || self.state.flags & HALTED != 0)) {
            return pose | MARCHING;
        }
        self.state.aim = if blocked { position } else { target };
        let look = heading * ramp(offset.length(), HALTING_RANGE, 0.0);
        self.state.facing = turn_to_face(context.globals.time_step, self.state.facing, look);
        cue.wedge = Vec2::ZERO;
        pose | HALTED
    }

    /// Takes the route to the leader, within the half-planes towards the place behind its subleader
    /// (Salehi and Sung, Fig. 5). Returns how far that place is, if it may halt there.
    fn follow_subleader(&self, viewpoint: Viewpoint, cue: &mut Cue) -> f32 {
        let (context, position) = (self.context, self.state.position);
        let (leader, chosen) = (&self.states[self.drill.leader as usize], self.stance.subleader);
        (cue.position, cue.triangle) = (leader.position, Viewpoint::of(context, leader).triangle);
        cue.velocity =
            direction_or(leader.position - position, Vec2::ZERO) * self.track.van.velocity.length();
        cue.extent = leader.radius + self.state.radius + SUBLEADER_GAP;
        let there = chosen != NONE
            && context.scene.profiles[chosen as usize].id == self.stance.subleader_id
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
        cue.wedge = direction_or(offset - behind, Vec2::ZERO);
        if !there || self.stance.shape == HALTED { offset.length() - gap } else { FAR }
    }
}
