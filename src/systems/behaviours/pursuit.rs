//! Where to run, and how fast, to catch another agent or to get away from one.

use std::f32::consts::TAU;

use glam::Vec2;

use super::constants::*;
use crate::common::constants::*;
use crate::common::geometry::{direction_or, in_frame};
use crate::common::records::{Profile, State};
use crate::host::current_goal::Context;
use crate::systems::navigation::constants::*;
use crate::systems::navigation::line_of_sight::Viewpoint;

/// The gap between two bodies, in units of their two radii.
pub(super) fn relative_gap(me: &State, other: &State) -> f32 {
    me.position.distance(other.position) / (me.radius + other.radius) - 1.0
}

pub(super) fn stands_still(quarry: &State, speed: f32) -> bool {
    quarry.flags & SETTLED != 0 || quarry.velocity.length() < STILL_QUARRY_PACE * speed
}

/// A chaser aims ahead of its quarry, and brakes so as to come up to it at the quarry's own speed.
pub(super) fn chasing_velocity(profile: &Profile, me: &State, quarry: &State, speed: f32) -> Vec2 {
    let offset = quarry.position - me.position;
    let lead = (offset.length() / speed.max(TINY)).min(CHASE_LEAD);
    let room = (offset.length() - me.radius - quarry.radius).max(0.0);
    let closing = (2.0 * BRAKING_SHARE * profile.max_acceleration * room).sqrt();
    let heading = direction_or(offset + quarry.velocity * lead, me.facing);
    heading * speed.min(quarry.velocity.dot(heading).max(0.0) + closing)
}

/// The least lead that one keeps who runs straight on, over a pursuer who cuts it off as well as it can.
/// `pursuer` is in the frame of that direction.
fn least_lead(pursuer: Vec2) -> f32 {
    let lead =
        pursuer.y.abs() * (1.0 - PURSUER_PACE * PURSUER_PACE).sqrt() - PURSUER_PACE * pursuer.x;
    if pursuer.x < -PURSUER_PACE * pursuer.length() { pursuer.length() } else { lead }
}

/// Straight away from the pursuer if no wall is there. Else towards the place in sight that is farthest
/// from the pursuer, among those that the agent gets to well before it.
pub(super) fn escape_direction(context: Context, me: &State, pursuer: &State, range: f32) -> Vec2 {
    let (viewpoint, offset) = (Viewpoint::of(context, me), pursuer.position - me.position);
    let away = direction_or(-offset, me.facing);
    let mut best = (away, -FAR);
    for number in 0..ESCAPE_DIRECTIONS {
        let direction =
            away.rotate(Vec2::from_angle(TAU * number as f32 / ESCAPE_DIRECTIONS as f32));
        let far = me.position + direction * (ESCAPE_SIGHT * range);
        let end = viewpoint.short_of_walls(context, (me.position, far), me.radius);
        if number == 0 && end == far {
            break;
        }
        let lead = least_lead(in_frame(offset, direction)) - me.radius - pursuer.radius;
        let score = end.distance(pursuer.position).min(ESCAPE_CAUTION * lead.max(0.0) + me.radius)
            * (1.0 + ESCAPE_PERSISTENCE * direction.dot(me.facing));
        if score > best.1 {
            best = (direction, score);
        }
    }
    best.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_lead_is_that_of_a_run_stepped_through_time() {
        for pursuer in (0..40).map(|it| Vec2::from_angle(0.4 + 0.14 * it as f32) * 5.0) {
            let leads = (0..8000).map(|it| 0.01 * it as f32);
            let leads = leads.map(|run| pursuer.distance(Vec2::X * run) - PURSUER_PACE * run);
            assert!((leads.fold(FAR, f32::min) - least_lead(pursuer)).abs() < 1e-3, "{pursuer}");
        }
    }
}
