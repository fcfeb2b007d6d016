//! The front of a block, the track that it leaves, and the slots along that.

use glam::Vec2;

use super::constants::*;
use super::records::{BlockFront, BlockSlot};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, limit_length};
use crate::common::motion::{easing, turn_to_face};
use crate::common::records::State;
use crate::common::shared_records::FormationRule;
use crate::host::current_goal::{Context, member_goal_of};

/// The way that a block has come.
pub(super) struct Track<'a> {
    pub front: &'a BlockFront,
    pub track_points: &'a [Vec2],
}

pub(super) struct SlotPose {
    pub position: Vec2,
    pub heading: Vec2,
    /// The middle of the row ahead, on the track.
    pub anchor: Vec2,
}

impl Track<'_> {
    /// The point that is `depth` behind the tip. Beyond either end the track goes on straight.
    fn track_at(&self, depth: f32) -> Vec2 {
        let (front, track_points) = (self.front, self.track_points);
        let slack = (front.tip - track_points[0]).dot(front.heading).max(0.0);
        if depth <= 0.0 {
            front.tip - front.heading * depth
        } else if depth < slack {
            front.tip.lerp(track_points[0], depth / slack)
        } else {
            let along = (depth - slack) / front.point_gap;
            let track_point = (along as u32).min(TRACK_POINTS - 2) as usize;
            track_points[track_point]
                + (track_points[track_point + 1] - track_points[track_point])
                    * (along - track_point as f32)
        }
    }

    /// Where a slot is, and the way that it moves: U_pos of Salehi and Sung, Eq. 1, reversed.
    pub fn slot_at(&self, formation: &FormationRule, block_slot: &BlockSlot) -> SlotPose {
        let (front, depth) = (self.front, -block_slot.offset.x - block_slot.link);
        // A wide row wheels over as long a way, or its ends would have to leap.
        let stretch = formation.half_width.max(LEAST_WHEELING);
        let row_ahead = direction_or(
            self.track_at(depth - stretch) - self.track_at(depth + stretch),
            front.heading,
        );
        let heading = direction_or(front.heading.lerp(row_ahead, formation.row_weight), row_ahead);
        let anchor = self.track_at(depth);
        SlotPose {
            position: anchor + row_ahead.perp() * block_slot.offset.y - heading * block_slot.link,
            heading,
            anchor,
        }
    }
}

/// Moves the front of a block with its `leader`, who is present.
pub(super) fn advance_front(
    context: Context,
    formation: &FormationRule,
    leader: &State,
    front: &mut BlockFront,
    track_points: &mut [Vec2],
) {
    let time_step = context.globals.time_step;
    let starts = leader.flags & STARTING != 0;
    if front.serial != formation.serial {
        let heading =
            if starts { direction_or(formation.heading, leader.facing) } else { leader.facing };
        *front = BlockFront {
            tip: leader.position,
            heading,
            serial: formation.serial,
            point_gap: formation.point_gap,
            velocity: Vec2::ZERO,
            ..*front
        };
        for (number, track_point) in track_points.iter_mut().enumerate() {
            *track_point = front.tip - heading * front.point_gap * number as f32;
        }
    } else if front.point_gap != formation.point_gap {
        let track = Track { front, track_points };
        let anew: [Vec2; TRACK_POINTS as usize] =
            std::array::from_fn(|it| track.track_at(it as f32 * formation.point_gap));
        track_points.copy_from_slice(&anew);
        front.point_gap = formation.point_gap;
    }
    let wish = if leader.flags & UNYIELDING != 0 { leader.velocity } else { leader.desired };
    if leader.flags & SETTLED == 0 {
        front.heading = turn_to_face(BLOCK_TURNING_SHARE * time_step, front.heading, wish);
    }
    let forward = front.heading * leader.velocity.dot(front.heading).max(0.0);
    front.tip += forward * time_step;
    front.velocity += (forward - front.velocity) * easing(RELAXATION_TIME, time_step);
    // A leader who enters walking has no velocity yet, and its block is to set off with it.
    if starts && member_goal_of(context, formation.leader).traits & GOAL_KIND != GOAL_NONE {
        front.velocity = front.heading * front.pace;
    }
    let behind = leader.position - front.tip;
    front.tip += behind - limit_length(behind * (1.0 - easing(TIP_TIME, time_step)), TIP_RANGE);
    let ahead = front.tip - track_points[0];
    if ahead.length() > front.point_gap {
        track_points.rotate_right(1);
        track_points[0] = track_points[1] + ahead.normalize() * front.point_gap;
    }
    (front.position, front.rank) = (leader.position, leader.rank);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slot_moves_between_the_headings_of_the_row_ahead_and_of_the_leader_by_the_row_weight() {
        // The block has come from the west, and its leader has just turned north.
        let front = &BlockFront { heading: Vec2::Y, point_gap: 1.0, ..BlockFront::default() };
        let points: Vec<Vec2> = (0..TRACK_POINTS).map(|it| Vec2::NEG_X * it as f32).collect();
        let slot = BlockSlot { offset: Vec2::new(-6.0, 2.0), link: 1.0, padding: 0 };
        let formation = FormationRule { row_weight: 0.75, ..FormationRule::default() };
        let pose = Track { front, track_points: &points }.slot_at(&formation, &slot);
        // Salehi and Sung, Eq. 1.
        let heading = (0.75 * Vec2::X + 0.25 * Vec2::Y).normalize();
        assert!(pose.heading.abs_diff_eq(heading, 1e-6));
        assert!(pose.position.abs_diff_eq(Vec2::new(-5.0, 2.0) - heading, 1e-6));
    }
}
