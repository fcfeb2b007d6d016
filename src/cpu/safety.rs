//! The rule that keeps bodies apart and out of walls.
//!
//! In one step two agents close at most the gap between them, each its own share, and an agent
//! closes at most its whole gap to a wall. Standing still always obeys it, and so does every
//! shorter copy of a velocity that does.

use glam::Vec2;

use super::grid::Grid;
use super::neighbours::{Neighbour, see};
use super::walls::{NearWall, see_wall};
use crate::model::constants::*;
use crate::model::layout::{Body, Globals, Wall};
use crate::world::geometry::limit_length;

/// The speed at which an agent may move towards a neighbour. Both work out the same shares: where
/// the pair moves along the line between them, the one behind gets more.
#[inline(always)]
pub(super) fn safe_speed(me: &Body, other: &Neighbour, time_step: f32) -> f32 {
    let drift = other.normal.dot(me.velocity + other.body.velocity);
    let share = (0.5 + 0.5 * drift).clamp(LEAST_GAP_SHARE, 1.0 - LEAST_GAP_SHARE);
    let solid = other.gap >= -DEEP_OVERLAP;
    if solid { share * other.gap.max(0.0) / time_step.max(SAFETY_TIME) + SAFE_SLACK } else { FAR }
}

#[inline(always)]
pub(super) fn safe_speed_at_wall(wall: &NearWall, time_step: f32) -> f32 {
    wall.gap.max(0.0) / time_step + SAFE_SLACK
}

/// Moves from `present` towards `wanted`, smoothly and within the limit on acceleration.
#[inline(always)]
pub(super) fn accelerate(present: Vec2, wanted: Vec2, max_acceleration: f32, time_step: f32) -> Vec2 {
    let change = wanted - present;
    // The last millimetre per second is taken at once, so that rest and cruising are exact.
    let share = if change.length() < 1e-3 { 1.0 } else { time_step / RELAXATION_TIME.max(time_step) };
    present + limit_length(change * share, max_acceleration * time_step)
}

/// `velocity`, shortened until it is safe at every wall.
#[inline(always)]
pub(super) fn clear_of_walls(me: &Body, walls: &[Wall], velocity: Vec2, time_step: f32) -> Vec2 {
    let mut excess = 1.0_f32;
    for wall in walls {
        let wall = see_wall(wall, me.position, me.radius);
        excess = excess.max(wall.normal.dot(velocity) / safe_speed_at_wall(&wall, time_step));
    }
    velocity / excess
}

/// `velocity`, shortened until it is safe at the bodies beyond the `known` metres that the
/// neighbours cover, and whether the search for them was cut short.
#[inline(always)]
pub(super) fn clear_of_others((grid, globals): (&Grid, &Globals), me: &Body, velocity: Vec2, known: f32) -> (Vec2, bool) {
    let reach = me.radius + globals.largest_radius + velocity.length() * globals.time_step / LEAST_GAP_SHARE;
    if reach <= known {
        return (velocity, false);
    }
    let mut excess = 1.0_f32;
    let crowded = grid.for_each_run(globals, me.position, reach.min(MAX_SAFETY_REACH), |run| {
        for other in &grid.bodies[run] {
            let within = other.position.distance_squared(me.position) < reach * reach;
            if within && other.flags & PRESENT != 0 && other.slot != me.slot {
                let other = see(globals, me, other);
                excess = excess.max(other.normal.dot(velocity) / safe_speed(me, &other, globals.time_step));
            }
        }
    });
    (velocity / excess, crowded)
}
