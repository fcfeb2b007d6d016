//! The way by which an agent gets out of the path of another.

use std::f32::consts::TAU;

use glam::Vec2;

use super::constants::*;
use super::path::InPath;
use super::records::{Demand, Turn};
use super::standing::Contest;
use crate::common::constants::*;
use crate::common::geometry::{direction_or, ramp, ramp_over, unpack_direction};
use crate::common::motion::scale_of;
use crate::common::records::Body;
use crate::systems::navigation::line_of_sight::Viewpoint;
use crate::systems::navigation::walls::{nearest_walls, room_beside, see_wall};
use crate::world::mesh::records::Wall;

pub(super) struct WayOut {
    pub velocity: Vec2,
    pub direction: Vec2,
    /// The speed at which it needs others to clear that direction; 0 while it waits.
    pub insistence: f32,
    pub cornered: bool,
}

/// How far `me` can go in `direction`, up to `limit`. Each wall counts as its tangent at the nearest point,
/// unless the line passes it by.
fn free_length(walls: &[Wall], me: &Body, direction: Vec2, limit: f32) -> f32 {
    let mut free = limit;
    for wall in walls {
        let seen = see_wall(wall, me.position, me.radius);
        let (room, closing) =
            (seen.gap.max(0.0) + GRAZING_SHARE * me.radius, seen.normal.dot(direction));
        let [start, end] = [wall.start, wall.end].map(|end| direction.perp_dot(end - me.position));
        let passes = start.min(end) > me.radius || start.max(end) < -me.radius;
        if !passes && closing * free > room {
            free = room / closing;
        }
    }
    free
}

/// The side of the path on which there is room for the agent: 1 for the left, -1 for the right, or else 0.
fn side_with_room(
    contest: &Contest,
    index: usize,
    demand: &Demand,
    place: &InPath,
    nearer: f32,
) -> f32 {
    let me = &contest.grid.bodies[index];
    let (viewpoint, radii) =
        (Viewpoint::of(contest.context, contest.state(index)), demand.radius + me.radius);
    let has_room = |side: f32, room: f32| {
        let to_go = radii + me.radius + room - side * place.offset.y;
        let beside = demand.direction.perp() * (side * to_go.max(0.0));
        viewpoint.sees(contest.context, me.position + beside)
    };
    // A strip that just fits it may be full. So it crosses the path for ample room, while there is time.
    let (ample, least) = (AMPLE_RADII * me.radius, LEAST_MARGIN_SHARE * place.margin);
    let has_time = place.offset.x > CROSSING_RADII * radii && place.offset.y.abs() < radii;
    let tries = [
        (nearer, ample, true),
        (-nearer, ample, has_time),
        (nearer, least, true),
        (-nearer, least, place.offset.x > radii),
    ];
    tries.into_iter().find(|&(side, room, may)| may && has_room(side, room)).map_or(0.0, |it| it.0)
}

/// The direction that the walls allow, and that gains most `aside` and away from the other; and whether
/// any leads anywhere.
fn best_direction(
    walls: &[Wall],
    me: &Body,
    demand: &Demand,
    aside: Vec2,
    course: Vec2,
) -> (Vec2, bool) {
    let (look, from_other) = (ESCAPE_RADII * me.radius, me.position - demand.position);
    let away = if aside == Vec2::ZERO { 1.0 } else { RETREAT_WEIGHT };
    let near = nearest_walls(walls, me.position, me.radius, look);
    let (mut direction, mut best, mut is_open) = (Vec2::ZERO, -FAR, false);
    for number in 0..WAY_OUT_DIRECTIONS + 4 {
        let tried = if number < WAY_OUT_DIRECTIONS {
            Vec2::from_angle(number as f32 * (TAU / WAY_OUT_DIRECTIONS as f32))
                .rotate(demand.direction)
        } else {
            near[number as usize & 1].normal.perp() * if number & 2 == 0 { 1.0 } else { -1.0 }
        };
        let stride = tried * free_length(walls, me, tried, look);
        let gain =
            stride.dot(aside) + away * ((from_other + stride).length() - from_other.length());
        let leads_on = tried.dot(direction_or(from_other, Vec2::ZERO)) > ONWARD_COSINE;
        let onwards = if leads_on { stride.length() } else { 0.0 };
        let score = gain + COURSE_WEIGHT * away * (stride.dot(course) + onwards);
        is_open |= gain > LEAST_GAIN * look || onwards > OPEN_SHARE * look;
        if score > best + ESCAPE_MARGIN * look {
            (direction, best) = (tried, score);
        }
    }
    (direction, is_open)
}

/// Whether `me` is so large, and leaves such room, that it need only stand still for the other to get by.
fn can_be_passed(contest: &Contest, me: &Body, demand: &Demand) -> bool {
    me.radius >= 2.0 * demand.radius
        && me.flags & SETTLED == 0
        && demand.flags & TURN_WEIGHT < HOST_MOVED_WEIGHT
        && demand.flags & TURN_STUCK == 0
        && room_beside(contest.context, me.position, me.radius) > PASSING_RADII * demand.radius
}

/// It steps aside where there is room, and else backs away. It always backs away from one who is making way.
pub(super) fn escape(
    contest: &Contest,
    index: usize,
    demand: &Demand,
    place: &InPath,
    before: &Turn,
) -> WayOut {
    let (me, profile, wish) =
        (&contest.grid.bodies[index], contest.profile(index), contest.state(index).desired);
    if can_be_passed(contest, me, demand) {
        // It insists on where it stands, and on no more.
        return WayOut {
            velocity: Vec2::ZERO,
            direction: Vec2::ZERO,
            insistence: TINY,
            cornered: false,
        };
    }
    let (radii, left) = (demand.radius + me.radius, demand.direction.perp());
    let nearer = if place.offset.y >= 0.0 { 1.0 } else { -1.0 };
    let side = side_with_room(contest, index, demand, place, nearer);
    let aside = if demand.flags & TURN_YIELDS != 0 { Vec2::ZERO } else { left * side };
    let course = if before.flags & TURN_YIELDS != 0 {
        unpack_direction(before.direction)
    } else {
        Vec2::ZERO
    };
    let walls = contest.context.scene.terrain.wall_grid.walls_near(me.position);
    let (direction, is_open) = best_direction(walls, me, demand, aside, course);

    let usual = (GIVE_WAY_SPEED * scale_of(me.radius)).max(demand.speed);
    let wanted = if demand.flags & TURN_WEIGHT == HOST_MOVED_WEIGHT { FAR } else { usual };
    let braked = (profile.max_acceleration * (radii + place.margin)).sqrt().max(GIVE_WAY_SPEED);
    let speed = wanted.min(braked).min(profile.max_speed);
    let beside = if side == -nearer { -radii } else { place.offset.y.abs() - radii };
    let nearness = ramp_over(place.share, URGENT_SHARES);
    let urgency = nearness * ramp(beside, place.margin, LEAST_MARGIN_SHARE * place.margin);
    // Beside the path it waits, unless its own way leads off.
    let waiting = nearness * ramp(beside, 2.0 * place.margin, place.margin);
    let held = if wish.dot(left) * nearer < 0.0 { waiting } else { urgency };
    WayOut {
        velocity: wish * (1.0 - held) + direction * (speed * urgency),
        direction,
        insistence: if urgency > WAITING_SHARE { speed * urgency } else { 0.0 },
        cornered: !is_open && beside < 0.0,
    }
}
