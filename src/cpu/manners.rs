//! How a person adapts the desired velocity to those around, before choosing among candidates.
//!
//! None of this is in Ren et al.; `docs/model.md` gives the equations.

use glam::Vec2;

use super::neighbours::Neighbour;
use crate::model::constants::*;
use crate::model::layout::{Body, Profile};
use crate::world::geometry::{direction_or, limit_length, ramp};

/// What an agent has made of its neighbours so far.
pub(super) struct Impressions {
    heading: Vec2,
    speed: f32,
    /// Settled, or without a wish to move.
    idle: bool,
    /// The speed that the time gap allows.
    pace: f32,
    /// How many are near, each weighted by how near.
    crowding: f32,
    /// The same, for those in the way.
    pressure: f32,
    /// The speeds of those ahead, weighted, and their weights.
    lead: Vec2,
    /// The tangent of the angle by which to turn left.
    turn: f32,
    shyness: f32,
    /// How squarely someone who goes another way is in front.
    opposed: f32,
    /// How much to make way, and in which direction.
    giving: f32,
    way: Vec2,
    lent_rank: f32,
    /// Away from those whom it overlaps, by how much.
    apart: Vec2,
    overlapped: bool,
}

/// What it then wants.
pub(super) struct Manners {
    pub desired: Vec2,
    pub intent: Vec2,
    pub lent_rank: f32,
    /// How far ahead it avoids others, in seconds.
    pub horizon: f32,
    pub flags: u32,
}

/// A neighbour in the frame of the agent's heading.
struct Bearing {
    /// The cosine and the sine of the angle at which it is seen; the sine is positive to the left.
    ahead: f32,
    left: f32,
    /// Its speed along the heading.
    speed: f32,
    /// 1 if it goes the same way, and 0 if it goes another.
    follows: f32,
    /// From 1 on top of the agent to 0 at `CROWDING_RANGE`.
    near: f32,
}

#[inline(always)]
pub(super) fn first_impressions(me: &Body, desired: Vec2) -> Impressions {
    let speed = desired.length();
    Impressions {
        heading: direction_or(desired, Vec2::ZERO),
        speed,
        idle: me.flags & SETTLED != 0 || speed < 0.01,
        pace: speed,
        crowding: 0.0,
        pressure: 0.0,
        lead: Vec2::ZERO,
        turn: 0.0,
        shyness: 0.0,
        opposed: 0.0,
        giving: 0.0,
        way: Vec2::ZERO,
        lent_rank: RANK_IDLE,
        apart: Vec2::ZERO,
        overlapped: false,
    }
}

#[inline(always)]
pub(super) fn notice(seen: &mut Impressions, me: &Body, profile: &Profile, other: &Neighbour) {
    let bearing = Bearing {
        ahead: other.normal.dot(seen.heading),
        left: seen.heading.perp_dot(other.normal),
        speed: other.body.velocity.dot(seen.heading),
        follows: ramp(other.body.intent.dot(seen.heading), -0.2, 0.3),
        near: ramp(other.distance, CROWDING_RANGE, 0.0),
    };
    feel_pressure(seen, &bearing);
    choose_side(seen, other, &bearing);
    // Only towards the one with the right of way, so that two never wait for each other.
    if other.body.rank < me.rank || (other.body.rank == me.rank && other.body.id < me.id) {
        keep_time_gap(seen, profile.time_gap, other, &bearing);
        give_way(seen, other);
    }
    if other.gap < -OVERLAP_TOLERANCE {
        seen.apart -= other.normal * (DEEP_OVERLAP - other.gap);
        seen.overlapped = true;
    }
}

#[inline(always)]
fn keep_time_gap(seen: &mut Impressions, time_gap: f32, other: &Neighbour, bearing: &Bearing) {
    let lane = LANE_WIDTH * (other.distance - other.gap);
    let in_lane = ramp(bearing.left.abs() * other.distance - lane, LANE_EDGE, 0.0) * ramp(bearing.ahead, 0.0, 0.36);
    let allowed = other.gap.max(0.0) / time_gap.max(TINY) + LEAD_SHARE * bearing.speed.max(0.0);
    seen.pace = seen.pace.min(seen.speed + (allowed - seen.speed) * in_lane * bearing.follows);
}

#[inline(always)]
fn feel_pressure(seen: &mut Impressions, bearing: &Bearing) {
    let kinship = PRESSURE_OPPOSED + (1.0 - PRESSURE_OPPOSED) * bearing.follows;
    seen.crowding += bearing.near;
    seen.pressure += bearing.near * (bearing.ahead + PRESSURE_BEHIND).max(0.0) * kinship;
    seen.lead += Vec2::new(bearing.speed, 1.0) * (bearing.near * bearing.ahead.max(0.0) * bearing.ahead);
}

/// Keeps right of those who are oncoming, overtakes the slow, and turns to the emptier side.
#[inline(always)]
fn choose_side(seen: &mut Impressions, other: &Neighbour, bearing: &Bearing) {
    let (aside, touch) = (bearing.left * other.distance, other.distance - other.gap);
    let front = bearing.ahead.max(0.0) * ramp(other.gap, TURN_RANGE, 0.0);
    let oncoming = ramp(other.body.intent.dot(seen.heading), 0.0, -0.7) * ramp(aside.abs(), KEEP_RIGHT_WIDTH, 0.0);
    let slower = (seen.speed - bearing.speed).max(0.0) * ramp(bearing.speed, 0.3, 0.7) * bearing.follows;
    // Someone exactly in line is passed on the left.
    let passing = (aside * 20.0 - 0.1).clamp(-1.0, 1.0) * ramp(aside.abs(), touch + OVERTAKE_ROOM, 0.5 * touch);
    let bulk = bearing.near * (bearing.ahead + 0.1).max(0.0) * (SPREAD_OPPOSED + (1.0 - SPREAD_OPPOSED) * bearing.follows);
    seen.turn -= front * (KEEP_RIGHT * oncoming + OVERTAKE * slower * passing) + SPREAD * bulk * bearing.left;
    seen.shyness -= bearing.left * ramp(other.gap, SHY_GAP, 0.0) * (bearing.ahead + 0.75).clamp(0.0, 1.0);
    seen.opposed = seen.opposed.max(front * (1.0 - bearing.follows));
}

/// Steps back and aside for one who has the right of way and is held up. This breaks arches.
#[inline(always)]
fn give_way(seen: &mut Impressions, other: &Neighbour) {
    let intent = other.body.intent;
    let in_its_way = ramp(-other.normal.dot(intent) - GIVE_WAY_ONSET, 0.0, 0.4) * intent.length_squared();
    let urgency = if seen.idle { 1.0 } else { GIVE_WAY_READINESS + (1.0 - GIVE_WAY_READINESS) * other.body.impatience };
    let weight = ramp(other.gap, GIVE_WAY_GAP, 0.25 * GIVE_WAY_GAP) * in_its_way * urgency;
    let side = if intent.perp_dot(other.normal) > 0.0 { -GIVE_WAY_ASIDE } else { GIVE_WAY_ASIDE };
    seen.way += (intent.perp() * side - other.normal) * weight;
    seen.giving = seen.giving.max(weight);
    if weight > LENDING_ONSET {
        seen.lent_rank = seen.lent_rank.min(other.body.rank.max(-RANK_DRIFTING) + LENDING_LOSS);
    }
}

/// The speed that the pressure allows. It yields where those ahead walk faster, as they do at a door.
#[inline(always)]
fn pressed_pace(seen: &Impressions) -> f32 {
    let excess = seen.pressure - PRESSURE_ONSET;
    let share = 1.0 - (1.0 - SHUFFLE_SHARE) * ramp(excess, 0.0, PRESSURE_SPAN);
    let pace = seen.speed * share / (1.0 + PRESSURE_DRAG * (excess - PRESSURE_SPAN).max(0.0));
    pace + DRAW * (seen.lead.x / seen.lead.y.max(TINY) - pace).max(0.0)
}

#[inline(always)]
pub(super) fn conclude(seen: &Impressions, me: &Body, profile: &Profile) -> Manners {
    let (mut walk, mut intent, mut flags) = (seen.heading * seen.pace, Vec2::ZERO, 0);
    if !seen.idle {
        let pace = seen.pace.min(pressed_pace(seen));
        let turn = (seen.turn - IMPATIENT_TURN * me.impatience * seen.opposed).clamp(-MAX_TURN, MAX_TURN) + SHY * seen.shyness;
        walk = direction_or(seen.heading + seen.heading.perp() * turn, Vec2::ZERO) * pace;
        intent = seen.heading;
        flags = if pace < 0.6 * seen.speed || me.impatience > 0.3 { QUEUEING } else { 0 };
    }
    let way = direction_or(seen.way, Vec2::ZERO);
    let mut desired = walk + (way * GIVE_WAY_SPEED - walk) * seen.giving;
    if seen.overlapped {
        desired = limit_length(seen.apart / PARTING_TIME, profile.max_speed) + 0.5 * desired;
        flags |= OVERLAPPED;
    }
    let dense = ramp(seen.crowding, 0.0, DENSE_CROWDING);
    Manners {
        desired,
        intent: if seen.lent_rank < RANK_IDLE { way } else { intent },
        lent_rank: seen.lent_rank,
        horizon: profile.horizon + (DENSE_HORIZON.min(profile.horizon) - profile.horizon) * dense,
        flags,
    }
}

/// The plain model wants what its route wants.
#[inline(always)]
pub(super) fn no_manners(desired: Vec2, profile: &Profile) -> Manners {
    Manners { desired, intent: direction_or(desired, Vec2::ZERO), lent_rank: RANK_IDLE, horizon: profile.horizon, flags: 0 }
}
