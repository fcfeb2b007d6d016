//! The rule that keeps bodies apart and out of walls.
//!
//! In one step two agents close at most the gap between them, each its own share, and an agent
//! closes at most its whole gap to a wall. Standing still always obeys it, and so does every
//! shorter copy of a velocity that does.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::constants::*;
use crate::common::constants::*;
use crate::common::geometry::{direction_or, in_frame};
use crate::common::lanes::{LANES, Lanes, Vectors, Words, all, choose};
use crate::common::records::{Body, Globals};
use crate::systems::grid::sort::Grid;
use crate::systems::navigation::walls::see_wall;
use crate::systems::steering::perception::batch::Bodies;
use crate::systems::steering::perception::constants::*;
use crate::systems::steering::perception::neighbours::{Neighbour, see};
use crate::world::mesh::records::Wall;

/// The speed at which an agent may move towards a neighbour. Both work out the same shares:
/// where the pair moves along the line between them, the one behind gets more.
#[inline(always)]
pub(crate) fn safe_speed<S: Simd>(
    me: &Bodies<S>,
    other: &Neighbour<S>,
    time_step: f32,
) -> Lanes<S> {
    let drift = other.normal.dot(me.velocity) + other.normal.dot(other.body.velocity);
    let share = (drift * other.shrink * 0.5 + 0.5).clamp(LEAST_GAP_SHARE, 1.0 - LEAST_GAP_SHARE);
    let slack = (other.gap * (1.0 / SLACK_DEPTH) + 1.0).clamp(TINY, 1.0) * SAFE_SLACK;
    let speed = share * other.gap.max(0.0) * (1.0 / time_step.max(SAFETY_TIME)) + slack;
    choose((other.gap * other.shrink).simd_ge(-DEEP_OVERLAP), speed, FAR)
}

#[inline(always)]
pub(crate) fn safe_speed_at_wall<S: Simd>(gap: Lanes<S>, time_step: f32) -> Lanes<S> {
    gap.max(0.0) / time_step + (gap / SLACK_DEPTH + 1.0).clamp(TINY, 1.0) * SAFE_SLACK
}

/// Moves from `present` towards `wanted`, smoothly and within the limit on acceleration.
#[inline(always)]
pub(crate) fn accelerate<S: Simd>(
    present: Vectors<S>,
    wanted: Vectors<S>,
    max_acceleration: Lanes<S>,
    time_step: f32,
) -> Vectors<S> {
    let (change, eased) = (wanted - present, time_step / RELAXATION_TIME.max(time_step));
    // The last millimetre per second is taken at once, so that rest and cruising are exact.
    let share = choose(change.length().simd_lt(INSTANT_CHANGE), 1.0, eased);
    present + (change * share).limit_length(max_acceleration * time_step)
}

/// Nothing, in place of a crawl along a body that it has sunk into by `gap`. Rounding would bend so short a step inwards.
#[inline(always)]
pub(crate) fn unless_creeping<S: Simd>(velocity: Vectors<S>, gap: Lanes<S>) -> Vectors<S> {
    velocity.when(!(gap.simd_lt(-SLACK_DEPTH) & velocity.length().simd_lt(INSTANT_CHANGE)))
}

/// Turns `facing` towards `wanted` by at most the angle `limit`. Returns the part of `velocity` that goes
/// the new way, and the angle.
#[inline(always)]
pub(crate) fn limit_turn(facing: Vec2, wanted: Vec2, velocity: Vec2, limit: f32) -> (Vec2, f32) {
    let towards = in_frame(direction_or(wanted, facing), facing);
    let turn = towards.y.atan2(towards.x).clamp(-limit, limit);
    let heading = Vec2::from_angle(turn).rotate(facing);
    (heading * velocity.dot(heading).max(0.0), turn)
}

/// `velocity`, shortened until it is safe at every wall.
#[inline(always)]
pub(crate) fn clear_of_walls<S: Simd>(
    simd: S,
    me: &Body,
    walls: &[Wall],
    velocity: Vec2,
    time_step: f32,
) -> Vec2 {
    let mut excess = 1.0_f32;
    for wall in walls {
        let wall = see_wall(wall, me.position, me.radius);
        excess = excess
            .max(wall.normal.dot(velocity) / safe_speed_at_wall(all(simd, wall.gap), time_step)[0]);
    }
    velocity / excess
}

/// How far off a body can be that the rule may keep an agent from taking `velocity`.
#[inline(always)]
pub(crate) fn safety_reach<S: Simd>(
    globals: &Globals,
    radius: Lanes<S>,
    velocity: Vectors<S>,
) -> Lanes<S> {
    radius + globals.largest_radius + velocity.length() * globals.time_step / LEAST_GAP_SHARE
}

/// The `velocity` of body `index`, shortened until it is safe at every body within `reach`, and whether
/// the search for them was cut short. Here the lanes hold those bodies.
#[inline(always)]
pub(crate) fn clear_of_others<S: Simd>(
    simd: S,
    (grid, globals): (&Grid, &Globals),
    index: u32,
    velocity: Vec2,
    reach: f32,
    in_reach: &mut Vec<u32>,
) -> (Vec2, bool) {
    let centre = grid.bodies[index as usize].position;
    in_reach.clear();
    let crowded = grid.for_each_within(
        simd,
        globals,
        centre,
        reach.min(MAX_SAFETY_REACH),
        #[inline(always)]
        |first, within| {
            let indices = Words::from_fn(simd, |lane| (first + lane) as u32);
            let others = within & indices.simd_ne(index);
            let count = in_reach.len() + others.to_bitmask().count_ones() as usize;
            in_reach.extend_from_slice(indices.compress(others).as_array());
            in_reach.truncate(count);
        },
    );
    in_reach.extend_from_slice(&[NONE; LANES - 1]);
    let (me, mut excess) = (Bodies::gather(simd, &grid.bodies, &[index; LANES]), all(simd, 1.0));
    for indices in in_reach.as_chunks().0 {
        let others = see(globals.seed, &me, Bodies::gather(simd, &grid.bodies, indices));
        let approach = others.normal.dot(Vectors::splat(simd, velocity));
        excess = excess.max(approach / safe_speed(&me, &others, globals.time_step));
    }
    (velocity / excess.reduce_max(), crowded)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::systems::steering::perception::neighbours::meeting;
    use fearless_simd::{Level, dispatch};

    /// The speed at which the first may move towards the second.
    fn limit(bodies: [Body; 2]) -> f32 {
        dispatch!(Level::new(), simd => {
            let (me, other) = meeting(simd, bodies);
            safe_speed(&me, &other, 0.1)[0]
        })
    }

    fn cleared(me: &Body, walls: &[Wall], velocity: Vec2) -> Vec2 {
        dispatch!(Level::new(), simd => clear_of_walls(simd, me, walls, velocity, 0.1))
    }

    #[test]
    fn two_who_approach_at_their_safe_speeds_close_just_the_gap_between_them() {
        for case in 0..100 {
            let (angle, gap) = (case as f32, 0.01 * case as f32);
            let one =
                Body { velocity: Vec2::from_angle(2.0 * angle), radius: 0.25, ..Body::default() };
            let other =
                Body { position: Vec2::from_angle(angle) * (0.5 + gap), velocity: Vec2::X, ..one };
            let closed = (limit([one, other]) + limit([other, one])) * 0.1;
            assert!((closed - gap).abs() < 1e-4, "case {case}");
        }
    }

    #[test]
    fn a_step_towards_a_wall_ends_at_it_and_a_step_along_it_is_left_alone() {
        let me = Body { radius: 0.2, ..Body::default() };
        let walls = [Wall { start: Vec2::new(0.3, -5.0), end: Vec2::new(0.3, 5.0) }];
        let step = cleared(&me, &walls, Vec2::new(4.0, 2.0)) * 0.1;
        assert!(step.abs_diff_eq(Vec2::new(0.1, 0.05), 1e-5), "{step}");
        assert_eq!(cleared(&me, &walls, Vec2::Y * 4.0), Vec2::Y * 4.0);
    }

    #[test]
    fn a_body_that_presses_on_another_or_on_a_wall_for_an_hour_sinks_in_no_more_than_the_slack() {
        let (mut at_body, mut at_wall) = (0.0_f64, 0.0_f64);
        for _ in 0..3600 {
            let me = Body { radius: 0.25, ..Body::default() };
            let other = Body { position: Vec2::X * (0.5 + at_body) as f32, ..me };
            at_body -= 2.0 * f64::from(limit([me, other]));
            let x = (0.25 + at_wall) as f32;
            let walls = [Wall { start: Vec2::new(x, -5.0), end: Vec2::new(x, 5.0) }];
            at_wall -= f64::from(cleared(&me, &walls, Vec2::X).x);
        }
        assert!(at_body.min(at_wall) > -1.1e-4, "{at_body} and {at_wall}");
    }

    #[test]
    fn a_velocity_changes_within_the_limit_and_ends_exactly_at_rest() {
        let mut velocity = Vec2::new(3.0, -1.0);
        for _ in 0..50 {
            let next = dispatch!(Level::new(), simd => {
                accelerate(Vectors::splat(simd, velocity), Vectors::zero(simd), all(simd, 2.0), 0.1).at(0)
            });
            assert!(next.distance(velocity) < 0.2 + 1e-6);
            velocity = next;
        }
        assert_eq!(velocity, Vec2::ZERO);
    }
}
