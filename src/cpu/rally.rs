//! The rally pass: whom an agent without a goal follows, and the pace of a small group.
//!
//! None of this is in Ren et al.; `docs/groups.md` gives the rules.

use glam::Vec2;
use rayon::prelude::*;

use super::errand::as_driven;
use super::kin::{Kin, relation_distance};
use super::plan::in_the_way;
use super::sight::Viewpoint;
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Cue, Profile, State, Tie};
use crate::world::geometry::{direction_or, ramp};

pub(super) fn run(context: Context, states: &[State], cues: &mut [Cue]) {
    let scene = context.scene;
    cues.par_iter_mut().enumerate().with_min_len(CHUNK).for_each(|(slot, cue)| {
        let (traits, state) = (scene.profiles[slot].traits, &states[slot]);
        if traits & (IS_FOLLOWER | IS_PACED) != 0 && state.flags != 0 {
            *cue = Rally { context, states, kin: Kin::of(context, slot as u32), state }.rally();
        }
    });
}

struct Rally<'a> {
    context: Context<'a>,
    states: &'a [State],
    kin: Kin<'a>,
    state: &'a State,
}

/// The best one to follow so far. Those who go somewhere come before those who only follow.
struct Guide {
    tie: Tie,
    aimless: bool,
    distance: f32,
    id: u32,
}

/// What its companions ask of an agent.
struct Company {
    pace: f32,
    /// How much it slows for one who has fallen behind, from 0 to 1.
    waiting: f32,
}

impl Rally<'_> {
    fn rally(&self) -> Cue {
        let Kin { profile, roster, .. } = self.kin;
        let follows = profile.traits & IS_FOLLOWER != 0;
        let nobody = Tie { slot: NONE, ..Tie::default() };
        let mut guide = Guide { tie: nobody, aimless: true, distance: FAR, id: NONE };
        let mut company = Company { pace: profile.speed, waiting: 0.0 };
        let looks_round = profile.traits & (IS_FOLLOWER | IS_LEADER) != 0 || roster.size <= COMPANY;
        let count = if looks_round && self.state.flags & APART == 0 {
            self.kin.acquaintance_count()
        } else {
            0
        };
        for tie in (0..count).map(|number| self.kin.acquaintance(number)) {
            let other = &self.states[tie.slot as usize];
            if tie.influence <= 0.0 || other.flags & (PRESENT | APART) != PRESENT {
                continue;
            }
            let theirs = &self.profile_of(tie.slot);
            if follows {
                self.consider_guide(&mut guide, tie, theirs, other);
            } else if theirs.group == profile.group {
                self.consider_companion(&mut company, theirs, other);
            }
        }
        let pace = company.pace * (1.0 - (1.0 - WAITING_PACE) * company.waiting);
        let alone = Cue { triangle: NONE, pace, ..Cue::default() };
        if guide.tie.slot == NONE { alone } else { self.cue_from(guide.tie, pace) }
    }

    fn profile_of(&self, slot: u32) -> Profile {
        as_driven(self.context, slot, self.context.scene.profiles[slot as usize])
    }

    fn consider_guide(&self, best: &mut Guide, tie: Tie, theirs: &Profile, other: &State) {
        let profile = self.kin.profile;
        let aimless = theirs.traits & (GOAL_KIND | IS_LEADER | IS_HOST_MOVED) == 0;
        // Among equals it follows only those who came before it, so that they form no ring.
        let by_role = profile.traits & IS_LEADER == 0 && (!aimless || theirs.id < profile.id);
        let distance =
            relation_distance(other.position.distance(self.state.position), tie.influence);
        let better = (aimless, distance, theirs.id) < (best.aimless, best.distance, best.id);
        if better && (by_role || tie.id != NONE) {
            *best = Guide { tie, aimless, distance, id: theirs.id };
        }
    }

    fn consider_companion(&self, company: &mut Company, theirs: &Profile, other: &State) {
        let (profile, state) = (&self.kin.profile, self.state);
        if other.flags & (SETTLED | UNYIELDING) != 0 || theirs.speed < 0.05 {
            return;
        }
        let (heading, offset) =
            (direction_or(state.desired, Vec2::ZERO), other.position - state.position);
        let alike = heading.dot(direction_or(other.desired, Vec2::ZERO)) > 0.8;
        let kind = profile.traits & GOAL_KIND;
        // On one errand, ranks say who is ahead, round walls too, but for this much.
        let follows = theirs.traits & IS_FOLLOWER != 0;
        let (same_errand, doubt) = if follows {
            let shape = self.kin.tie_between(false, profile.traits & IS_LEADER != 0).shape;
            let reach = self.kin.bond.connection_distance + state.radius;
            (true, self.extent(shape, reach, 0.0) - 1.0)
        } else {
            let apart = profile.goal.distance(theirs.goal);
            let near = kind != GOAL_VELOCITY && apart < SAME_ERRAND;
            (theirs.traits & GOAL_KIND == kind && near, apart)
        };
        let by_rank = other.rank - state.rank;
        let lead = if same_errand {
            by_rank - by_rank.clamp(-doubt.max(0.0), doubt.max(0.0))
        } else {
            -offset.dot(heading)
        };
        if lead < LOST_LEAD && (same_errand || (alike && offset.length() < COMPANY_RANGE)) {
            let free_to_wait = if follows { 1.0 } else { 1.0 - in_the_way(profile, state) };
            let waiting = free_to_wait * ramp(lead, WAITING_LEAD, FULL_WAITING_LEAD);
            let pace = theirs.speed + (-lead - 0.5).max(0.0) / CATCH_UP_TIME;
            let small = self.kin.roster.size <= COMPANY;
            company.pace = company.pace.min(if small { pace } else { FAR });
            company.waiting = company.waiting.max(if small || follows { waiting } else { 0.0 });
        }
    }

    /// How far a formation reaches from its leader, for one who is `ahead` of that one.
    fn extent(&self, shape: u32, reach: f32, ahead: f32) -> f32 {
        let huddle = self.kin.huddle(reach);
        match shape {
            SHAPE_DISC | SHAPE_GUIDE => huddle,
            // A line abreast is long only sideways.
            SHAPE_ABREAST | SHAPE_FRIENDLY if ahead.abs() > huddle => huddle,
            SHAPE_ABREAST | SHAPE_FRIENDLY | SHAPE_QUEUE => {
                reach * self.kin.roster.size.saturating_sub(1).max(1) as f32
            }
            polygon => {
                huddle
                    + self.context.scene.corners[(polygon / (SHAPE_CORNERS + 1)) as usize].length()
            }
        }
    }

    fn cue_from(&self, tie: Tie, pace: f32) -> Cue {
        let guide = &self.states[tie.slot as usize];
        let driven = self.profile_of(tie.slot).traits & (GOAL_KIND | IS_HOST_MOVED) != 0;
        // One who has settled moves only to make way, and one who follows may only be pushed.
        let offset = self.state.position - guide.position;
        // In its way, it walks on as the other would like to, or the two would slow each other.
        let heading = direction_or(guide.desired, Vec2::ZERO);
        let in_its_way = ramp(direction_or(offset, Vec2::ZERO).dot(heading), 0.2, 0.7);
        // And it steps out of that one's line, to be passed.
        let left = heading.perp_dot(offset);
        let in_line = ramp(left.abs() - guide.radius - self.state.radius, 0.3, 0.0);
        let aside = heading.perp() * in_line * if left > 0.0 { STEP_ASIDE } else { -STEP_ASIDE };
        let own = if driven {
            guide.velocity.lerp(guide.desired + aside, in_its_way)
        } else {
            ECHO * guide.desired
        };
        let velocity = if guide.flags & SETTLED != 0 { Vec2::ZERO } else { own };
        let reach = self.kin.bond.connection_distance + guide.radius;
        let ahead = offset.dot(guide.facing);
        // In a line abreast it also draws level, while the other walks.
        let level = f32::from(tie.shape == SHAPE_ABREAST) * ramp(velocity.length(), 0.1, 0.3);
        let velocity = velocity - guide.facing * level * (ahead / CATCH_UP_TIME).clamp(-0.3, 0.3);
        Cue {
            position: guide.position,
            velocity,
            rank: guide.rank.min(if velocity.length() > 0.1 {
                0.5 * RANK_RESTING
            } else {
                RANK_RESTING
            }),
            triangle: Viewpoint::of(self.context, guide).triangle,
            huddle: self.kin.huddle(reach),
            extent: self.extent(tie.shape, reach, ahead),
            pace,
            ..Cue::default()
        }
    }
}
