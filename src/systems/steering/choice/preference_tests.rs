//! Holds the velocity obstacles and connections to their definitions, by stepping through time.

use fearless_simd::{Level, dispatch};
use glam::{DVec2, Vec2};

use super::obstacles::{obstacle_depth, velocity_obstacle};
use super::orca::{half_plane, half_plane_depth};
use super::velocity_connection::VelocityConnection;
use crate::common::lanes::{Vectors, all};
use crate::common::random::{random_bits, random_direction};
use crate::common::records::Body;
use crate::systems::groups::constants::*;
use crate::systems::groups::records::Connection;
use crate::systems::steering::perception::neighbours::meeting;

const HORIZON: f32 = 2.0;

/// A vector shorter than `longest`.
fn random_vector(case: u32, key: u32, longest: f32) -> Vec2 {
    random_direction(random_bits(1, case, key))
        * longest
        * (random_bits(2, case, key) % 1000) as f32
        / 1000.0
}

/// The least distance between `from` and `until` of something at `offset` that closes at `velocity`.
fn closest(offset: Vec2, velocity: DVec2, from: f32, until: f32) -> f64 {
    let times =
        (0..=2000).map(|tick| f64::from(from) + f64::from(until - from) * f64::from(tick) / 2000.0);
    times.map(|time| (offset.as_dvec2() - velocity * time).length()).fold(f64::MAX, f64::min)
}

fn depth(me: Body, other: Body, share: f32, candidate: Vec2) -> f32 {
    dispatch!(Level::new(), simd => {
        let (me, other) = meeting(simd, [me, other]);
        let obstacle = velocity_obstacle(me.velocity, &other, all(simd, share), all(simd, HORIZON));
        obstacle_depth(&obstacle, Vectors::splat(simd, candidate))[0]
    })
}

#[test]
fn a_velocity_obstacle_holds_the_velocities_that_collide_within_the_horizon() {
    let mut collisions = 0;
    for case in 0..4000 {
        let me = Body { velocity: random_vector(case, 0, 1.5), radius: 0.3, ..Body::default() };
        let other = Body {
            position: random_vector(case, 1, 3.0),
            velocity: random_vector(case, 2, 1.5),
            radius: 0.4,
            ..me
        };
        let (candidate, share, gap) = (
            random_vector(case, 3, 2.0),
            [0.5, 1.0][case as usize % 2],
            other.position.length() - 0.7,
        );
        if gap < 0.01 {
            continue;
        }
        // With half the share, the other is taken to change its velocity by the opposite amount.
        let closing = (me.velocity + (candidate - me.velocity) / share - other.velocity).as_dvec2();
        let inside = depth(me, other, share, candidate);
        if closest(other.position, closing, 0.0, HORIZON) < 0.699 {
            collisions += 1;
            assert!(inside > 0.0, "case {case} collides, but is outside");
        } else if inside > 1e-3 {
            // The tangent that cuts the cone adds two small corners, which collide a little later.
            let passes_the_tangent = closing.dot(other.position.normalize().as_dvec2())
                * f64::from(HORIZON)
                > f64::from(gap);
            assert!(
                passes_the_tangent && closest(other.position, closing, 0.0, 100.0 * HORIZON) < 0.72,
                "case {case}"
            );
        }
        // The depth is the distance to the boundary: no shorter move leaves, and one that long does.
        if inside > 0.02 {
            let moved = |length: f32| {
                (0..360).map(move |degree| {
                    candidate + Vec2::from_angle((degree as f32).to_radians()) * length
                })
            };
            assert!(
                moved(inside - 0.01).all(|velocity| depth(me, other, share, velocity) > 0.0),
                "case {case}"
            );
            assert!(
                moved(inside + 0.01).any(|velocity| depth(me, other, share, velocity) < 0.0),
                "case {case}"
            );
        }
    }
    assert!(collisions > 300);
}

#[test]
fn a_velocity_connection_holds_the_velocities_that_come_or_stay_within_reach() {
    let mut connected = [0, 0];
    for case in 0..4000 {
        let connection = Connection {
            axis: Vec2::X,
            centre: random_vector(case, 0, 4.0),
            velocity: random_vector(case, 1, 1.5),
            extent: Vec2::splat(1.2),
            ..Connection::default()
        };
        let outside = |velocity| dispatch!(Level::new(), simd => VelocityConnection::new(simd, [&connection; _]).distances(&[], &[Vectors::splat(simd, velocity)])[0][0]);
        let candidate = random_vector(case, 2, 2.5);
        let (closing, apart) =
            ((candidate - connection.velocity).as_dvec2(), connection.centre.length() > 1.2);
        let until = if apart { CONNECTION_HORIZON } else { CONNECTION_MIN_TIME };
        let nearest = closest(connection.centre, closing, CONNECTION_MIN_TIME, until);
        let distance = outside(candidate);
        if nearest < 1.199 {
            connected[usize::from(apart)] += 1;
            assert!(distance < 1e-5, "case {case} connects, but is outside");
        } else if !apart {
            assert!(
                (f64::from(distance * CONNECTION_MIN_TIME) - (nearest - 1.2).max(0.0)).abs() < 2e-3,
                "case {case}"
            );
        } else if distance == 0.0 {
            // Only the corners that the two tangents add, which come within reach at another time.
            assert!(closest(connection.centre, closing, 0.0, 10.0 * until) < 1.22, "case {case}");
        }
        if distance > 0.02 && case % 8 == 0 {
            let moved = |length: f32| {
                (0..3600).map(move |tenth| {
                    candidate + Vec2::from_angle((tenth as f32 / 10.0).to_radians()) * length
                })
            };
            assert!(moved(distance - 0.01).all(|velocity| outside(velocity) > 1e-3), "case {case}");
            assert!(moved(distance + 0.01).any(|velocity| outside(velocity) < 1e-3), "case {case}");
        }
    }
    assert!(connected.iter().all(|&count| count > 200), "{connected:?}");
}

/// The distance from `point` to a convex polygon whose corners are anticlockwise.
fn distance_to(corners: &[DVec2], point: DVec2) -> f64 {
    let sides = || corners.iter().zip(corners.iter().cycle().skip(1));
    if sides().all(|(&start, &end)| (end - start).perp_dot(point - start) >= 0.0) {
        return 0.0;
    }
    let each = sides().map(|(&start, &end)| {
        let share = (point - start).dot(end - start) / start.distance_squared(end);
        start.lerp(end, share.clamp(0.0, 1.0)).distance(point)
    });
    each.fold(f64::MAX, f64::min)
}

#[test]
fn a_shaped_connection_holds_the_velocities_that_come_into_its_region_or_stay_there() {
    let mut connected = 0;
    for case in 0..3000 {
        let extent = random_vector(case, 4, 1.5).abs() + 0.05;
        let pentagon = [[1.0, 0.2], [0.3, 1.0], [-0.9, 0.6], [-1.0, -0.7], [0.5, -1.0]];
        let (shape, outline) = match case % 2 {
            0 => (SHAPE_BOX, &[[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]][..]),
            _ => (5, &pentagon[..]),
        };
        let corners: Vec<Vec2> = outline.iter().map(|&it| Vec2::from(it) * extent).collect();
        let (centre, axis) =
            (random_vector(case, 0, 3.0), random_direction(random_bits(3, case, 0)));
        let velocity = random_vector(case, 1, 1.5);
        let connection =
            Connection { axis, centre, extent, velocity, shape, ..Connection::default() };
        let candidate = velocity + random_vector(case, 2, 2.0);
        let found = dispatch!(Level::new(), simd => VelocityConnection::new(simd, [&connection; _]).distances(&corners, &[Vectors::splat(simd, candidate)])[0][0]);

        // To be in the region at time t, the velocity must change by the miss over t.
        let region: Vec<DVec2> =
            corners.iter().map(|&it| axis.rotate(centre + it).as_dvec2()).collect();
        let inside = distance_to(&region, DVec2::ZERO) == 0.0;
        let until = f64::from(if inside { CONNECTION_MIN_TIME } else { CONNECTION_HORIZON });
        let least = f64::from(CONNECTION_MIN_TIME);
        let changes = (0..=2000).map(|tick| {
            let time = least + (until - least) * f64::from(tick) / 2000.0;
            distance_to(&region, (candidate - velocity).as_dvec2() * time) / time
        });
        let expected = changes.fold(f64::MAX, f64::min);
        assert!((f64::from(found) - expected).abs() < 3e-3, "case {case}: {found}, not {expected}");
        connected += u32::from(expected == 0.0);
    }
    assert!(connected > 200, "{connected}");
}

#[test]
fn two_who_keep_to_their_half_planes_never_collide_and_no_half_plane_is_needlessly_wide() {
    let depth = |me: Body, other: Body, candidate: Vec2| {
        dispatch!(Level::new(), simd => {
            let (me, other) = meeting(simd, [me, other]);
            let obstacle = velocity_obstacle(me.velocity, &other, all(simd, 0.5), all(simd, HORIZON));
            let plane = half_plane(me.velocity, &obstacle, other.distance * (0.5 / HORIZON));
            half_plane_depth(&plane, Vectors::splat(simd, candidate))[0]
        })
    };
    let mut allowed = 0;
    for case in 0..3000 {
        let me = Body { velocity: random_vector(case, 0, 1.5), radius: 0.3, ..Body::default() };
        let other = Body {
            position: random_vector(case, 1, 3.0),
            velocity: random_vector(case, 2, 1.5),
            radius: 0.4,
            ..me
        };
        if other.position.length() < 0.71 {
            continue;
        }
        let closest_with =
            |relative: Vec2| closest(other.position, relative.as_dvec2(), 0.0, HORIZON);
        let [mine, theirs] = [3, 4].map(|key| random_vector(case, key, 2.0));
        if depth(me, other, mine) < 0.0 && depth(other, me, theirs) < 0.0 {
            assert!(closest_with(mine - theirs) > 0.699, "case {case}");
            allowed += 1;
        }
        // Each takes half of the least change that just avoids the other.
        let slope = |way: Vec2| depth(me, other, me.velocity + way) - depth(me, other, me.velocity);
        let change =
            -2.0 * depth(me, other, me.velocity) * Vec2::new(slope(Vec2::X), slope(Vec2::Y));
        let relative = me.velocity - other.velocity;
        assert!((closest_with(relative + change) - 0.7).abs() < 2e-3, "case {case}");
        let collides = |velocity: Vec2| closest_with(velocity) < 0.7;
        let shorter = relative + random_direction(random_bits(3, case, 0)) * 0.98 * change.length();
        assert!(change.length() < 0.05 || collides(shorter) == collides(relative), "case {case}");
    }
    assert!(allowed > 500);
}
