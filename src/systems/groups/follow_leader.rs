//! The rally pass: whom an agent without a goal follows, and the pace of a small group.
//!
//! None of this is in Ren et al.; `docs/groups.md` gives the rules.

use glam::Vec2;
use rayon::prelude::*;

use super::constants::*;
use super::records::RelationEntry;
use super::relation_row::{GroupTables, RelationRow, relation_distance};
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, ramp, ramp_over};
use crate::common::records::{Profile, State};
use crate::common::shared_records::FollowTarget;
use crate::host::current_goal::{Context, with_behaviour_goal};
use crate::host::shared_arrays::{FOLLOW_TARGETS, STATES};
use crate::systems::navigation::constants::*;
use crate::systems::navigation::line_of_sight::Viewpoint;
use crate::systems::navigation::plan_schedule::obstructiveness;

pub(super) fn run(cpu: &CpuStage) {
    let (context, tables, scene) = (cpu.context(), &GroupTables::of(cpu.host), &cpu.host.scene);
    let (states, follow_targets) = (&*cpu.array(STATES), &mut *cpu.array(FOLLOW_TARGETS));
    follow_targets.par_iter_mut().enumerate().with_min_len(CHUNK).for_each(|(slot, followed)| {
        let (traits, state) = (scene.profiles[slot].traits, &states[slot]);
        if traits & (IS_FOLLOWER | IS_PACED) != 0 && state.flags != 0 {
            let row = RelationRow::of(context, tables, slot as u32);
            *followed = Member { context, states, row, state }.choose_follow_target();
        }
    });
}

struct Member<'a> {
    context: Context<'a>,
    states: &'a [State],
    row: RelationRow<'a>,
    state: &'a State,
}

/// The best one to follow so far. Those who go somewhere come before those who only follow.
struct Guide {
    relation: RelationEntry,
    aimless: bool,
    distance: f32,
    id: u32,
}

/// What its companions ask of an agent.
struct Pacing {
    pace: f32,
    /// How much it slows for one who has fallen behind, from 0 to 1.
    waiting: f32,
}

impl Member<'_> {
    fn choose_follow_target(&self) -> FollowTarget {
        let RelationRow { profile, roster, .. } = self.row;
        let follows = profile.traits & IS_FOLLOWER != 0;
        let nobody = RelationEntry { slot: NONE, ..RelationEntry::default() };
        let mut guide = Guide { relation: nobody, aimless: true, distance: FAR, id: NONE };
        let mut pacing = Pacing { pace: profile.speed, waiting: 0.0 };
        let looks_round =
            profile.traits & (IS_FOLLOWER | IS_LEADER) != 0 || roster.size <= MAX_PACED_MEMBERS;
        let count = if looks_round && self.state.flags & APART == 0 {
            self.row.acquaintance_count()
        } else {
            0
        };
        for relation in (0..count).map(|number| self.row.acquaintance(number)) {
            let other = &self.states[relation.slot as usize];
            if relation.influence <= 0.0 || other.flags & (PRESENT | APART) != PRESENT {
                continue;
            }
            let theirs = &self.profile_of(relation.slot);
            if follows {
                self.consider_guide(&mut guide, relation, theirs, other);
            } else if theirs.group == profile.group {
                self.consider_companion(&mut pacing, theirs, other);
            }
        }
        let pace = pacing.pace * (1.0 - (1.0 - WAITING_PACE) * pacing.waiting);
        let alone = FollowTarget { triangle: NONE, pace, ..FollowTarget::default() };
        if guide.relation.slot == NONE { alone } else { self.target_from(guide.relation, pace) }
    }

    fn profile_of(&self, slot: u32) -> Profile {
        with_behaviour_goal(self.context, slot, self.context.scene.profiles[slot as usize])
    }

    fn consider_guide(
        &self,
        best: &mut Guide,
        relation: RelationEntry,
        theirs: &Profile,
        other: &State,
    ) {
        let profile = self.row.profile;
        let aimless = theirs.traits & (GOAL_KIND | IS_LEADER | IS_HOST_MOVED) == 0;
        // Among equals it follows only those who came before it, so that they form no ring.
        let by_role = profile.traits & IS_LEADER == 0 && (!aimless || theirs.id < profile.id);
        let distance =
            relation_distance(other.position.distance(self.state.position), relation.influence);
        let better = (aimless, distance, theirs.id) < (best.aimless, best.distance, best.id);
        if better && (by_role || relation.id != NONE) {
            *best = Guide { relation, aimless, distance, id: theirs.id };
        }
    }

    fn consider_companion(&self, pacing: &mut Pacing, theirs: &Profile, other: &State) {
        let (profile, state) = (&self.row.profile, self.state);
        if other.flags & (SETTLED | UNYIELDING) != 0 || theirs.speed < LEAST_PACING_SPEED {
            return;
        }
        let (heading, offset) =
            (direction_or(state.desired, Vec2::ZERO), other.position - state.position);
        let alike = heading.dot(direction_or(other.desired, Vec2::ZERO)) > SAME_WAY_COSINE;
        let kind = profile.traits & GOAL_KIND;
        // On one goal, ranks say who is ahead, also round walls, but only beyond a tolerance.
        let follows = theirs.traits & IS_FOLLOWER != 0;
        let (same_goal, rank_tolerance) = if follows {
            let shape = self.row.relation_between(false, profile.traits & IS_LEADER != 0).shape;
            let reach = self.row.settings.connection_distance + state.radius;
            (true, self.formation_extent(shape, reach, 0.0) - FOLLOWER_LAG_MARGIN)
        } else {
            let apart = profile.goal.distance(theirs.goal);
            let near = kind != GOAL_VELOCITY && apart < SAME_GOAL_RANGE;
            (theirs.traits & GOAL_KIND == kind && near, apart)
        };
        let by_rank = other.rank - state.rank;
        let lead = if same_goal {
            by_rank - by_rank.clamp(-rank_tolerance.max(0.0), rank_tolerance.max(0.0))
        } else {
            -offset.dot(heading)
        };
        if lead < LOST_LEAD && (same_goal || (alike && offset.length() < PACING_RANGE)) {
            let free_to_wait = if follows { 1.0 } else { 1.0 - obstructiveness(profile, state) };
            let waiting = free_to_wait * ramp(lead, WAITING_LEAD, FULL_WAITING_LEAD);
            let pace = theirs.speed + (-lead - PACING_SLACK).max(0.0) / CATCH_UP_TIME;
            let small = self.row.roster.size <= MAX_PACED_MEMBERS;
            pacing.pace = pacing.pace.min(if small { pace } else { FAR });
            pacing.waiting = pacing.waiting.max(if small || follows { waiting } else { 0.0 });
        }
    }

    /// How far a formation reaches from its leader, for one who is `ahead` of that one.
    fn formation_extent(&self, shape: u32, reach: f32, ahead: f32) -> f32 {
        let crowd_radius = self.row.crowd_radius(reach);
        match shape {
            SHAPE_DISC | SHAPE_GUIDE => crowd_radius,
            // A line abreast is long only sideways.
            SHAPE_ABREAST | SHAPE_FRIENDLY if ahead.abs() > crowd_radius => crowd_radius,
            SHAPE_ABREAST | SHAPE_FRIENDLY | SHAPE_QUEUE => {
                reach * self.row.roster.size.saturating_sub(1).max(1) as f32
            }
            polygon => {
                crowd_radius
                    + self.row.tables.corners[(polygon / (SHAPE_CORNERS + 1)) as usize].length()
            }
        }
    }

    fn target_from(&self, relation: RelationEntry, pace: f32) -> FollowTarget {
        let guide = &self.states[relation.slot as usize];
        let has_goal = self.profile_of(relation.slot).traits & (GOAL_KIND | IS_HOST_MOVED) != 0;
        let offset = self.state.position - guide.position;
        // Ahead of its guide, it takes the guide's desired velocity, or the two would slow each other.
        let heading = direction_or(guide.desired, Vec2::ZERO);
        let in_its_way = ramp_over(direction_or(offset, Vec2::ZERO).dot(heading), IN_PATH_COSINES);
        // And it steps out of that one's line, to be passed.
        let left = heading.perp_dot(offset);
        let in_line = ramp(left.abs() - guide.radius - self.state.radius, STEP_ASIDE_GAP, 0.0);
        let aside = heading.perp() * in_line * if left > 0.0 { STEP_ASIDE } else { -STEP_ASIDE };
        // A guide without a goal may only be pushed, and one who has settled only makes way.
        let own = if has_goal {
            guide.velocity.lerp(guide.desired + aside, in_its_way)
        } else {
            FOLLOWER_SHARE * guide.desired
        };
        let velocity = if guide.flags & SETTLED != 0 { Vec2::ZERO } else { own };
        let reach = self.row.settings.connection_distance + guide.radius;
        let ahead = offset.dot(guide.facing);
        // In a line abreast it also draws level, while the other walks.
        let level = f32::from(relation.shape == SHAPE_ABREAST)
            * ramp(velocity.length(), COMPANION_MOVING_SPEED, COMPANION_WALKING_SPEED);
        let velocity = velocity
            - guide.facing
                * level
                * (ahead / CATCH_UP_TIME).clamp(-LEVELLING_SPEED, LEVELLING_SPEED);
        let moves = velocity.length() > COMPANION_MOVING_SPEED;
        FollowTarget {
            position: guide.position,
            velocity,
            rank: guide.rank.min(if moves { 0.5 * RANK_RESTING } else { RANK_RESTING }),
            triangle: Viewpoint::of(self.context, guide).triangle,
            crowd_radius: self.row.crowd_radius(reach),
            extent: self.formation_extent(relation.shape, reach, ahead),
            pace,
            ..FollowTarget::default()
        }
    }
}
