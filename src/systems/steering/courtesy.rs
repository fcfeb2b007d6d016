//! How a person adapts the desired velocity to those around, before choosing among candidates.
//!
//! None of this is in Ren et al.; `docs/model.md` gives the equations.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::constants::*;
use super::courtesy_constants::*;
use super::neighbours::Neighbours;
use super::simd_geometry::{Lanes, all, ramps, ramps_over};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, limit_length, ramp, ramp_over, unpack_direction};
use crate::common::motion::scale_of;
use crate::common::records::{Body, Profile};
use crate::systems::navigation::constants::*;
use crate::systems::navigation::walls::NearWall;

/// What an agent has made of its neighbours.
pub(super) struct Surroundings {
    heading: Vec2,
    speed: f32,
    /// Settled, or without a wish to move.
    idle: bool,
    /// The speed that the time gap allows.
    pace: f32,
    /// How closely it is followed, from 0 to 1.
    tailed: f32,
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
    giving_way: f32,
    way: Vec2,
    lent_rank: f32,
    /// The rank that it takes over from one who is stuck behind it.
    pressing_rank: f32,
    /// Away from those whom it overlaps, by how much.
    parting: Vec2,
    overlapped: bool,
}

/// What an agent wants, once it has allowed for the others.
pub(super) struct Courtesy {
    pub desired: Vec2,
    pub intent: Vec2,
    pub lent_rank: f32,
    /// How far ahead it avoids others, in seconds.
    pub horizon: f32,
    pub flags: u32,
    /// How much it is making way, from 0 to 1.
    pub giving_way: f32,
}

/// The neighbours in the frame of the agent's heading.
struct Bearings<S: Simd> {
    /// The cosine and the sine of the angle at which each is seen; the sine is positive to the left.
    ahead: Lanes<S>,
    left: Lanes<S>,
    /// How far to the left it is, and the room between the two, as if both were of the usual size.
    aside: Lanes<S>,
    gap: Lanes<S>,
    /// Its speed along the heading.
    speed: Lanes<S>,
    /// 1 if it goes the same way, and 0 if it goes another.
    follows: Lanes<S>,
    /// From 1 on top of the agent to 0 at `CROWDING_RANGE`.
    near: Lanes<S>,
    /// 1 if it has the right of way, and else 0. Of two agents exactly one has.
    first: Lanes<S>,
    /// 0 if the two walk in step, and so need no courtesy, and else 1.
    out_of_step: Lanes<S>,
    /// 1 if they are in step, in blocks that march through each other, and else 0.
    files_past: Lanes<S>,
}

#[inline(always)]
pub(super) fn empty_surroundings(me: &Body, desired: Vec2) -> Surroundings {
    let speed = desired.length();
    Surroundings {
        heading: direction_or(desired, Vec2::ZERO),
        speed,
        idle: me.flags & SETTLED != 0 || speed < IDLE_SPEED,
        pace: speed,
        tailed: 0.0,
        crowding: 0.0,
        pressure: 0.0,
        lead: Vec2::ZERO,
        turn: 0.0,
        shyness: 0.0,
        opposed: 0.0,
        giving_way: 0.0,
        way: Vec2::ZERO,
        lent_rank: RANK_IDLE,
        pressing_rank: RANK_IDLE,
        parting: Vec2::ZERO,
        overlapped: false,
    }
}

#[inline(always)]
pub(super) fn observe<S: Simd>(
    simd: S,
    seen: &mut Surroundings,
    me: &Body,
    profile: &Profile,
    others: &Neighbours<S>,
) {
    let (weight, own_weight) = (others.flags & WEIGHT_CLASS, me.flags & WEIGHT_CLASS);
    let first = others.rank.simd_lt(me.rank) | (others.rank.simd_eq(me.rank) & others.earlier);
    let first = (first & weight.simd_eq(own_weight)) | weight.simd_gt(own_weight);
    let follows = ramps_over(others.intent.along(seen.heading), SAME_WAY_COSINES);
    // The members of a party share a rank, and those of a block follow.
    let fellows = others.rank.simd_eq(me.rank) | ((others.flags | me.flags) & FOLLOWING).simd_ne(0);
    let in_step = (others.flags & (me.flags & IN_STEP)).simd_ne(0) & fellows;
    let files_past = in_step.select(
        ramps_over(others.intent.along(seen.heading), STRAIGHT_BACK_COSINES),
        all(simd, 0.0),
    );
    let out_of_step = in_step.select(-follows - files_past + 1.0, all(simd, 1.0));
    // Chasers stay at an agent's side wherever it turns, so it does not turn from them. Those who
    // are lighter make way.
    let chases = (others.flags & (!me.flags & CLOSING_IN)).simd_ne(0);
    let out_of_step = (chases | weight.simd_lt(own_weight)).select(all(simd, 0.0), out_of_step);
    // Followers keep the spacing that their group sets, which does not grow with their bodies.
    let both_follow = (others.flags & (me.flags & FOLLOWING)).simd_ne(0);
    let spacing = both_follow.select(others.distance, others.distance * others.shrink);
    let bearings = Bearings {
        ahead: others.normal.along(seen.heading),
        left: others.normal.left_of(seen.heading),
        aside: others.normal.left_of(seen.heading) * others.distance * others.shrink,
        gap: others.gap * others.shrink,
        speed: others.velocity.along(seen.heading),
        follows,
        near: ramps(spacing, CROWDING_RANGE, 0.0) * out_of_step,
        out_of_step,
        files_past,
        first: first.select(all(simd, 1.0), all(simd, 0.0)),
    };
    keep_time_gap(seen, profile.time_gap, others, &bearings);
    feel_pressure(seen, &bearings);
    choose_side(seen, others, &bearings);
    give_way(simd, seen, others, &bearings);
    let overlaps = others.gap.simd_lt(-OVERLAP_TOLERANCE);
    if overlaps.any_true() {
        seen.parting = others.normal.weighted_sum(
            overlaps.select(others.gap - DEEP_OVERLAP * scale_of(me.radius), all(simd, 0.0)),
        );
        seen.overlapped = true;
    }
}

/// Only behind one who has the right of way, so that two never wait for each other.
#[inline(always)]
fn keep_time_gap<S: Simd>(
    seen: &mut Surroundings,
    time_gap: f32,
    others: &Neighbours<S>,
    bearings: &Bearings<S>,
) {
    let in_lane = ramps(
        bearings.aside.abs() - (others.distance - others.gap) * others.shrink * LANE_WIDTH,
        LANE_EDGE,
        0.0,
    ) * ramps_over(bearings.ahead, LANE_AHEAD_COSINES);
    let allowed =
        others.gap.max(0.0) * (1.0 / time_gap.max(TINY)) + bearings.speed.max(0.0) * LEAD_SHARE;
    seen.pace = seen.speed
        + ((allowed - seen.speed)
            * in_lane
            * bearings.follows
            * bearings.first
            * bearings.out_of_step)
            .reduce_min()
            .min(0.0);
}

#[inline(always)]
fn feel_pressure<S: Simd>(seen: &mut Surroundings, bearings: &Bearings<S>) {
    let weight = bearings.follows * (1.0 - PRESSURE_OPPOSED) + PRESSURE_OPPOSED;
    let leading = bearings.near * bearings.ahead.max(0.0) * bearings.ahead;
    seen.tailed = (ramps_over(bearings.ahead, STRAIGHT_BACK_COSINES)
        * ramps_over(bearings.near, TAILING_NEARNESS)
        * bearings.follows)
        .reduce_max();
    seen.crowding = bearings.near.reduce_sum();
    seen.pressure =
        (bearings.near * (bearings.ahead + PRESSURE_BEHIND).max(0.0) * weight).reduce_sum();
    seen.lead = Vec2::new((leading * bearings.speed).reduce_sum(), leading.reduce_sum());
}

/// Keeps right of those who are oncoming, overtakes the slow, and turns to the emptier side.
#[inline(always)]
fn choose_side<S: Simd>(seen: &mut Surroundings, others: &Neighbours<S>, bearings: &Bearings<S>) {
    let (aside, radii) = (bearings.aside, (others.distance - others.gap) * others.shrink);
    let ahead = bearings.ahead.max(0.0) * ramps(bearings.gap, TURN_RANGE, 0.0);
    let front = ahead * bearings.out_of_step;
    // Columns shift only until they are between those of the other block.
    let in_file = ahead
        * bearings.files_past
        * (aside * FILE_SHARPNESS + 1.0).clamp(-1.0, 1.0)
        * ramps(aside.abs() - radii, FILE_ROOM, 0.0);
    let oncoming = ramps_over(others.intent.along(seen.heading), ONCOMING_COSINES)
        * ramps(aside.abs(), KEEP_RIGHT_WIDTH, 0.0);
    let slower = ((-bearings.speed + seen.speed) * others.shrink).max(0.0)
        * ramps_over(bearings.speed * others.shrink, OVERTAKEN_SPEEDS)
        * bearings.follows;
    // Someone exactly in line is passed on the left.
    let passing = (aside * OVERTAKE_SHARPNESS - OVERTAKE_BIAS).clamp(-1.0, 1.0)
        * ramps(aside.abs() - radii, OVERTAKE_ROOM, -OVERTAKE_OVERLAP);
    // A follower alongside does not count: it would come along, and the turn would never end.
    let comes_along =
        (others.flags & FOLLOWING).simd_ne(0).select(bearings.follows, bearings.follows * 0.0);
    let fullness = (bearings.near - bearings.near * comes_along)
        * (bearings.ahead + SPREAD_BEHIND).max(0.0)
        * (bearings.follows * (1.0 - SPREAD_OPPOSED) + SPREAD_OPPOSED);
    seen.turn = -(front * (oncoming * KEEP_RIGHT + slower * passing * OVERTAKE)
        + in_file * FILE_TURN
        + fullness * bearings.left * SPREAD)
        .reduce_sum();
    seen.shyness = -(bearings.left
        * ramps(bearings.gap, SHY_GAP, 0.0)
        * bearings.out_of_step
        * (bearings.ahead + SHY_BEHIND).clamp(0.0, 1.0))
    .reduce_sum();
    seen.opposed = (front - front * bearings.follows).reduce_max();
}

/// Steps back and aside for one who has the right of way and is held up. This breaks arches.
#[inline(always)]
fn give_way<S: Simd>(
    simd: S,
    seen: &mut Surroundings,
    others: &Neighbours<S>,
    bearings: &Bearings<S>,
) {
    let intent = others.intent;
    // One who stays stuck is wedged, and needs room at its sides too.
    let onset = ramps_over(others.impatience, WEDGED_IMPATIENCE) * -WEDGED_ONSET + GIVE_WAY_ONSET;
    let in_its_way =
        ramps(-others.normal.dot(intent) - onset, 0.0, GIVE_WAY_SPAN) * intent.dot(intent);
    // For one who follows it, the best way to make room is to walk on.
    let walks_on = bearings.follows
        * ramps_over(bearings.ahead, WALK_ON_COSINES)
        * if seen.idle { 0.0 } else { 1.0 };
    // If that one is stuck, the agent takes over its rank, so that those ahead make room in turn.
    let (near, lent) = (
        ramps(bearings.gap, GIVE_WAY_GAP, GIVE_WAY_FULL_GAP),
        others.rank.max(-RANK_DRIFTING) + LENDING_LOSS,
    );
    let presses = (near * in_its_way * walks_on * bearings.first).simd_gt(LENDING_ONSET)
        & others.impatience.simd_gt(STUCK_IMPATIENCE);
    if presses.any_true() {
        seen.pressing_rank = presses.select(lent, all(simd, RANK_IDLE)).reduce_min().min(RANK_IDLE);
    }
    let in_its_way = in_its_way - in_its_way * walks_on;
    // One who overlaps needs room on every side.
    let in_its_way = (others.flags & OVERLAPPED).simd_ne(0).select(all(simd, 1.0), in_its_way);
    let readiness = if seen.idle { 1.0 } else { GIVE_WAY_READINESS };
    let urgency = others.impatience * (1.0 - readiness) + readiness;
    let weight = near * in_its_way * urgency * bearings.first;
    seen.giving_way = weight.reduce_max();
    if seen.giving_way > 0.0 {
        let side =
            intent.perp_dot(others.normal).simd_gt(0.0).select(-weight, weight) * GIVE_WAY_ASIDE;
        seen.way = intent.weighted_sum(side).perp() - others.normal.weighted_sum(weight);
        seen.lent_rank = weight
            .simd_gt(LENDING_ONSET)
            .select(lent, all(simd, RANK_IDLE))
            .reduce_min()
            .min(RANK_IDLE);
    }
}

/// Leans from a wall that others press it towards. Alone, it keeps to its route. One on whom a
/// door has shut needs room to get out, like one who overlaps another.
#[inline(always)]
pub(super) fn observe_wall(seen: &mut Surroundings, wall: &NearWall, scale: f32) {
    seen.shyness -= WALL_SHYNESS
        * seen.heading.perp_dot(wall.normal)
        * ramp(wall.gap / scale, WALL_SHY_GAP, 0.0)
        * seen.crowding.min(1.0);
    if wall.gap < -OVERLAP_TOLERANCE {
        seen.parting -= wall.normal * (DEEP_OVERLAP * scale - wall.gap);
        seen.overlapped = true;
    }
}

/// The speed that the pressure allows. It yields where those ahead walk faster, as they do at a door.
#[inline(always)]
fn pace_under_pressure(seen: &Surroundings) -> f32 {
    let excess = seen.pressure - PRESSURE_ONSET;
    let share = 1.0 - (1.0 - SHUFFLE_SHARE) * ramp(excess, 0.0, PRESSURE_SPAN);
    let pace = seen.speed * share / (1.0 + PRESSURE_DRAG * (excess - PRESSURE_SPAN).max(0.0));
    pace + LEAD_DRAW * (seen.lead.x / seen.lead.y.max(TINY) - pace).max(0.0)
}

#[inline(always)]
pub(super) fn decide_courtesy(seen: &Surroundings, me: &Body, profile: &Profile) -> Courtesy {
    let (mut walk, mut intent, mut flags) = (seen.heading * seen.pace, Vec2::ZERO, 0);
    if !seen.idle {
        let pace = seen.pace.min(pace_under_pressure(seen));
        // Someone who is followed closely, and has room, walks a little faster; but not in a
        // group, where the one behind is a companion.
        let hurry =
            if profile.traits & (IS_CONNECTED | IS_MARCHER) != 0 { 0.0 } else { TAILED_HURRY };
        let pace =
            pace * (1.0 + hurry * seen.tailed * ramp_over(pace / seen.speed, HURRYING_PACES));
        let turn = (seen.turn - IMPATIENT_TURN * me.impatience() * seen.opposed)
            .clamp(-MAX_TURN, MAX_TURN)
            + SHY_TURN * seen.shyness;
        walk = direction_or(seen.heading + seen.heading.perp() * turn, Vec2::ZERO) * pace;
        intent = if me.flags & CLOSING_IN != 0 { Vec2::ZERO } else { seen.heading };
        let slowed = pace < QUEUEING_PACE * seen.speed || me.impatience() > QUEUEING_IMPATIENCE;
        flags = bit(slowed, QUEUEING) | bit(seen.tailed > TAILED_ONSET, TAILED);
    }
    let way = direction_or(seen.way, Vec2::ZERO);
    let backing = way * (GIVE_WAY_SPEED * scale_of(me.radius)).min(profile.max_speed);
    if me.flags & MAKING_WAY != 0 {
        (walk, intent) = (seen.heading * seen.speed, unpack_direction(me.intent));
    }
    let mut desired = walk + (backing - walk) * seen.giving_way;
    if seen.overlapped {
        desired = limit_length(seen.parting / PARTING_TIME, profile.max_speed)
            + PARTING_DESIRE_SHARE * desired;
        flags |= OVERLAPPED;
    }
    let dense = ramp(seen.crowding, 0.0, DENSE_CROWDING);
    Courtesy {
        desired,
        intent: if seen.lent_rank < RANK_IDLE { way } else { intent },
        lent_rank: if seen.overlapped {
            -RANK_DRIFTING
        } else {
            seen.lent_rank.min(seen.pressing_rank)
        },
        horizon: profile.horizon + (DENSE_HORIZON.min(profile.horizon) - profile.horizon) * dense,
        flags,
        giving_way: seen.giving_way,
    }
}

/// The plain model wants what its route wants.
#[inline(always)]
pub(super) fn no_courtesy(desired: Vec2, profile: &Profile) -> Courtesy {
    Courtesy {
        desired,
        intent: direction_or(desired, Vec2::ZERO),
        lent_rank: RANK_IDLE,
        horizon: profile.horizon,
        flags: 0,
        giving_way: 0.0,
    }
}
