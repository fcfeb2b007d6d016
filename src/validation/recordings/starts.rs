//! Moves the places where people were first seen to where bodies fit. Heads come nearer than discs can.

use std::collections::BTreeMap;

use glam::DVec2;

use crate::World;

/// The room that is left between a body and a wall, and between two bodies, in metres.
const WALL_ROOM: f64 = 0.03;
const BODY_ROOM: f64 = 0.005;
const ROUNDS: usize = 200;

/// `starts` are ticks and places. Only those of one tick are moved apart; one who comes later waits for room.
pub(super) fn nudge(world: &World, radius: f64, starts: &mut [(usize, DVec2)]) {
    let walls: Vec<[DVec2; 2]> = world.walls().collect();
    let mut by_tick = BTreeMap::<usize, Vec<&mut DVec2>>::new();
    starts.iter_mut().for_each(|(tick, place)| by_tick.entry(*tick).or_default().push(place));
    for places in by_tick.values_mut() {
        for _ in 0..ROUNDS {
            let mut moved = part(places, 2.0 * radius + BODY_ROOM);
            for place in places.iter_mut() {
                moved |= clear_of_walls(world, &walls, place, radius + WALL_ROOM);
            }
            if !moved {
                break;
            }
        }
    }
}

fn part(places: &mut [&mut DVec2], spacing: f64) -> bool {
    let mut moved = false;
    places.sort_by(|a, b| a.x.total_cmp(&b.x));
    for one in 0..places.len() {
        for other in one + 1..places.len() {
            let offset = *places[other] - *places[one];
            if offset.x > spacing {
                break;
            }
            let lack = spacing - offset.length();
            if lack > 1e-4 {
                let push = offset.normalize_or(DVec2::from_angle(other as f64)) * (0.5 * lack);
                *places[one] -= push;
                *places[other] += push;
                moved = true;
            }
        }
    }
    moved
}

/// A place that is farther outside the plan than `distance` is no slip of the tracking, and is left to be refused.
fn clear_of_walls(world: &World, walls: &[[DVec2; 2]], place: &mut DVec2, distance: f64) -> bool {
    let foot = |&[start, end]: &[DVec2; 2]| {
        let side = end - start;
        (start + side * ((*place - start).dot(side) / side.length_squared()).clamp(0.0, 1.0), side)
    };
    let nearest =
        walls.iter().map(foot).min_by(|a, b| a.0.distance(*place).total_cmp(&b.0.distance(*place)));
    let Some((foot, side)) = nearest.filter(|it| it.0.distance(*place) < distance - 1e-4) else {
        return false;
    };
    let away = (*place - foot).normalize_or(side.perp().normalize()) * distance;
    let is_inside = world.walkable().is_none_or(|it| it.contains(foot + away));
    *place = if is_inside { foot + away } else { foot - away };
    true
}
