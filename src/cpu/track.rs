//! The front of a block, the track that it leaves, and the slots along that.

use glam::Vec2;

use super::Context;
use super::advance::{easing, turn_to_face};
use super::errand::duty_of;
use crate::model::constants::*;
use crate::model::layout::{Drill, Post, State, Van};
use crate::world::geometry::{direction_or, limit_length};

/// The way that a block has come.
pub(super) struct Track<'a> {
    pub van: &'a Van,
    pub crumbs: &'a [Vec2],
}

pub(super) struct Slot {
    pub position: Vec2,
    pub heading: Vec2,
    /// The middle of the row ahead, on the track.
    pub anchor: Vec2,
}

impl Track<'_> {
    /// The point that is `depth` behind the tip. Beyond either end the track goes on straight.
    fn track_at(&self, depth: f32) -> Vec2 {
        let (van, crumbs) = (self.van, self.crumbs);
        let slack = (van.tip - crumbs[0]).dot(van.heading).max(0.0);
        if depth <= 0.0 {
            van.tip - van.heading * depth
        } else if depth < slack {
            van.tip.lerp(crumbs[0], depth / slack)
        } else {
            let along = (depth - slack) / van.crumb_gap;
            let crumb = (along as u32).min(CRUMBS - 2) as usize;
            crumbs[crumb] + (crumbs[crumb + 1] - crumbs[crumb]) * (along - crumb as f32)
        }
    }

    /// Where a slot is, and the way that it moves: U_pos of Salehi and Sung, Eq. 1, reversed.
    pub fn slot_at(&self, drill: &Drill, post: &Post) -> Slot {
        let (van, depth) = (self.van, -post.offset.x - post.link);
        // A wide row wheels over as long a way, or its ends would have to leap.
        let stretch = drill.half_width.max(1.0);
        let row_ahead = direction_or(
            self.track_at(depth - stretch) - self.track_at(depth + stretch),
            van.heading,
        );
        let heading = direction_or(van.heading.lerp(row_ahead, drill.row_weight), row_ahead);
        let anchor = self.track_at(depth);
        Slot {
            position: anchor + row_ahead.perp() * post.offset.y - heading * post.link,
            heading,
            anchor,
        }
    }
}

/// Moves the front of a block with its `leader`, who is present.
pub(super) fn lead(
    context: Context,
    drill: &Drill,
    leader: &State,
    van: &mut Van,
    crumbs: &mut [Vec2],
) {
    let time_step = context.globals.time_step;
    let starts = leader.flags & STARTING != 0;
    if van.serial != drill.serial {
        let heading =
            if starts { direction_or(drill.heading, leader.facing) } else { leader.facing };
        *van = Van {
            tip: leader.position,
            heading,
            serial: drill.serial,
            crumb_gap: drill.crumb_gap,
            velocity: Vec2::ZERO,
            ..*van
        };
        for (number, crumb) in crumbs.iter_mut().enumerate() {
            *crumb = van.tip - heading * van.crumb_gap * number as f32;
        }
    } else if van.crumb_gap != drill.crumb_gap {
        let track = Track { van, crumbs };
        let anew: [Vec2; CRUMBS as usize] =
            std::array::from_fn(|it| track.track_at(it as f32 * drill.crumb_gap));
        crumbs.copy_from_slice(&anew);
        van.crumb_gap = drill.crumb_gap;
    }
    let wish = if leader.flags & UNYIELDING != 0 { leader.velocity } else { leader.desired };
    if leader.flags & SETTLED == 0 {
        van.heading = turn_to_face(0.5 * time_step, van.heading, wish);
    }
    let forward = van.heading * leader.velocity.dot(van.heading).max(0.0);
    van.tip += forward * time_step;
    van.velocity += (forward - van.velocity) * easing(RELAXATION_TIME, time_step);
    // A leader who enters walking has no velocity yet, and its block is to set off with it.
    if starts && duty_of(context, drill.leader).traits & GOAL_KIND != GOAL_NONE {
        van.velocity = van.heading * van.pace;
    }
    let behind = leader.position - van.tip;
    van.tip += behind - limit_length(behind * (1.0 - easing(TIP_TIME, time_step)), 1.0);
    let ahead = van.tip - crumbs[0];
    if ahead.length() > van.crumb_gap {
        crumbs.rotate_right(1);
        crumbs[0] = crumbs[1] + ahead.normalize() * van.crumb_gap;
    }
    (van.position, van.rank) = (leader.position, leader.rank);
}
