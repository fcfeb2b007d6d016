//! The rule that keeps bodies apart and out of walls.
//!
//! In one step two agents close at most the gap between them, each its own share, and an agent
//! closes at most its whole gap to a wall. Standing still always obeys it, and so does every
//! shorter copy of a velocity that does.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::constants::*;
use super::neighbours::{InRange, Neighbours, search, see};
use super::simd_geometry::{LANES, Lanes, all};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, in_frame, limit_length};
use crate::common::records::{Body, Globals};
use crate::systems::grid::sort::Grid;
use crate::systems::navigation::walls::{NearWall, see_wall};
use crate::world::mesh::records::Wall;

/// The speed at which an agent may move towards each neighbour. Both work out the same shares:
/// where the pair moves along the line between them, the one behind gets more.
#[inline(always)]
pub(super) fn safe_speed<S: Simd>(
    simd: S,
    me: &Body,
    others: &Neighbours<S>,
    time_step: f32,
) -> Lanes<S> {
    let drift = others.normal.along(me.velocity) + others.normal.dot(others.velocity);
    let share = (drift * others.shrink * 0.5 + 0.5).clamp(LEAST_GAP_SHARE, 1.0 - LEAST_GAP_SHARE);
    let slack = (others.gap * (1.0 / SLACK_DEPTH) + 1.0).clamp(TINY, 1.0) * SAFE_SLACK;
    let speed = share * others.gap.max(0.0) * (1.0 / time_step.max(SAFETY_TIME)) + slack;
    (others.gap * others.shrink).simd_ge(-DEEP_OVERLAP).select(speed, all(simd, FAR))
}

#[inline(always)]
pub(super) fn safe_speed_at_wall(wall: &NearWall, time_step: f32) -> f32 {
    wall.gap.max(0.0) / time_step + (wall.gap / SLACK_DEPTH + 1.0).clamp(TINY, 1.0) * SAFE_SLACK
}

/// Moves from `present` towards `wanted`, smoothly and within the limit on acceleration.
#[inline(always)]
pub(super) fn accelerate(
    present: Vec2,
    wanted: Vec2,
    max_acceleration: f32,
    time_step: f32,
) -> Vec2 {
    let change = wanted - present;
    // The last millimetre per second is taken at once, so that rest and cruising are exact.
    let share = if change.length() < INSTANT_CHANGE {
        1.0
    } else {
        time_step / RELAXATION_TIME.max(time_step)
    };
    present + limit_length(change * share, max_acceleration * time_step)
}

/// Nothing, in place of a crawl along a body that it has sunk into by `gap`. Rounding would bend so short a step inwards.
#[inline(always)]
pub(super) fn unless_creeping(velocity: Vec2, gap: f32) -> Vec2 {
    if gap < -SLACK_DEPTH && velocity.length() < INSTANT_CHANGE { Vec2::ZERO } else { velocity }
}

/// Turns `facing` towards `wanted` by at most the angle `limit`. Returns the part of `velocity` that goes
/// the new way, and the angle.
#[inline(always)]
pub(super) fn limit_turn(facing: Vec2, wanted: Vec2, velocity: Vec2, limit: f32) -> (Vec2, f32) {
    let towards = in_frame(direction_or(wanted, facing), facing);
    let turn = towards.y.atan2(towards.x).clamp(-limit, limit);
    let heading = Vec2::from_angle(turn).rotate(facing);
    (heading * velocity.dot(heading).max(0.0), turn)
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
pub(super) fn clear_of_others<S: Simd>(
    simd: S,
    (grid, globals): (&Grid, &Globals),
    index: usize,
    velocity: Vec2,
    known: f32,
    in_range: &mut InRange,
) -> (Vec2, bool) {
    let me = &grid.bodies[index];
    let reach = me.radius
        + globals.largest_radius
        + velocity.length() * globals.time_step / LEAST_GAP_SHARE;
    if reach <= known {
        return (velocity, false);
    }
    let (found, crowded) =
        search(simd, (grid, globals), index, reach.min(MAX_SAFETY_REACH), in_range);
    let mut excess = 1.0_f32;
    for indices in in_range.indices[..found].chunks(LANES) {
        let others = see(simd, globals.seed, index, &grid.bodies, bytemuck::cast_slice(indices));
        excess = excess.max(
            (others.normal.along(velocity) / safe_speed(simd, me, &others, globals.time_step))
                .reduce_max(),
        );
    }
    (velocity / excess, crowded)
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::{Level, dispatch};

    #[test]
    fn two_who_approach_at_their_safe_speeds_close_just_the_gap_between_them() {
        let limit = |me, bodies: &[Body]| {
            dispatch!(Level::new(), simd => {
                safe_speed(simd, &bodies[me], &see(simd, 0, me, bodies, &[1 - me as u32]), 0.1)[0]
            })
        };
        for case in 0..100 {
            let (angle, gap) = (case as f32, 0.01 * case as f32);
            let one =
                Body { velocity: Vec2::from_angle(2.0 * angle), radius: 0.25, ..Body::default() };
            let other =
                Body { position: Vec2::from_angle(angle) * (0.5 + gap), velocity: Vec2::X, ..one };
            let closed = (limit(0, &[one, other]) + limit(1, &[one, other])) * 0.1;
            assert!((closed - gap).abs() < 1e-4, "case {case}");
        }
    }

    #[test]
    fn a_step_towards_a_wall_ends_at_it_and_a_step_along_it_is_left_alone() {
        let me = Body { radius: 0.2, ..Body::default() };
        let walls = [Wall { start: Vec2::new(0.3, -5.0), end: Vec2::new(0.3, 5.0) }];
        let step = clear_of_walls(&me, &walls, Vec2::new(4.0, 2.0), 0.1) * 0.1;
        assert!(step.abs_diff_eq(Vec2::new(0.1, 0.05), 1e-5), "{step}");
        assert_eq!(clear_of_walls(&me, &walls, Vec2::Y * 4.0, 0.1), Vec2::Y * 4.0);
    }

    #[test]
    fn a_body_that_presses_on_another_or_on_a_wall_for_an_hour_sinks_in_no_more_than_the_slack() {
        let (mut at_body, mut at_wall) = (0.0_f64, 0.0_f64);
        for _ in 0..3600 {
            let me = Body { radius: 0.25, ..Body::default() };
            let other = Body { position: Vec2::X * (0.5 + at_body) as f32, ..me };
            at_body -= 2.0
                * f64::from(dispatch!(Level::new(), simd => {
                    safe_speed(simd, &me, &see(simd, 0, 0, &[me, other], &[1]), 0.1)[0]
                }));
            let x = (0.25 + at_wall) as f32;
            let walls = [Wall { start: Vec2::new(x, -5.0), end: Vec2::new(x, 5.0) }];
            at_wall -= f64::from(clear_of_walls(&me, &walls, Vec2::X, 0.1).x);
        }
        assert!(at_body.min(at_wall) > -1.1e-4, "{at_body} and {at_wall}");
    }

    #[test]
    fn a_velocity_changes_within_the_limit_and_ends_exactly_at_rest() {
        let mut velocity = Vec2::new(3.0, -1.0);
        for _ in 0..50 {
            let next = accelerate(velocity, Vec2::ZERO, 2.0, 0.1);
            assert!(next.distance(velocity) < 0.2 + 1e-6);
            velocity = next;
        }
        assert_eq!(velocity, Vec2::ZERO);
    }
}
