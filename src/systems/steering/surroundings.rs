//! What a person makes of the neighbours and the walls, for courtesy to act on.

use fearless_simd::{mask32x16, prelude::*};
use glam::Vec2;

use super::constants::*;
use super::courtesy_constants::*;
use super::neighbours::Neighbours;
use super::simd_geometry::{Lanes, Vectors, all, ramps, ramps_over};
use crate::common::coefficients::Coefficients;
use crate::common::constants::*;
use crate::common::geometry::{direction_or, in_frame, ramp};
use crate::common::motion::scale_of;
use crate::common::records::{Body, Profile};
use crate::systems::navigation::constants::*;
use crate::systems::navigation::walls::NearWall;

/// What an agent has made of its neighbours.
pub(super) struct Surroundings<'a> {
    pub manners: &'a Coefficients,
    pub heading: Vec2,
    pub speed: f32,
    /// Settled, or without a wish to move.
    pub idle: bool,
    pub is_following: bool,
    /// Whether it keeps out of a proxy.
    defers: bool,
    /// The speed that the time gap allows.
    pub pace: f32,
    /// How closely it is followed, from 0 to 1.
    pub tailed: f32,
    /// How many are near, each weighted by how near.
    pub crowding: f32,
    /// The same, for those in the way.
    pub pressure: f32,
    /// The speeds of those ahead, weighted, and their weights.
    pub lead: Vec2,
    /// The tangent of the angle by which to turn left.
    pub turn: f32,
    pub shyness: f32,
    /// How squarely someone who goes another way is in front.
    pub opposed: f32,
    /// The weighted sum of the velocities of those who go its way, along its heading and to the left, and of the weights.
    pub stream: Vec2,
    pub stream_weight: f32,
    /// How far off the ways of others cross its own, weighted, and their weights.
    pub crossing: Vec2,
    /// How much to make way, and in which direction.
    pub giving_way: f32,
    pub way: Vec2,
    pub lent_rank: f32,
    /// The rank that it takes over from one who is stuck behind it.
    pub pressing_rank: f32,
    /// Away from those whom it overlaps, by how much.
    pub parting: Vec2,
    pub overlapped: bool,
    /// Whether it is aggressive or has a priority or a trail, and a neighbour is keeping out of a proxy.
    pub is_deferred_to: bool,
}

/// The neighbours in the frame of the agent's heading.
struct Bearings<S: Simd> {
    /// The cosine and the sine of the angle at which each is seen; the sine is positive to the left.
    ahead: Lanes<S>,
    left: Lanes<S>,
    /// How far to the left it is, and the room between the two, as if both were of the usual size.
    aside: Lanes<S>,
    gap: Lanes<S>,
    /// The sum of their radii, likewise.
    radii: Lanes<S>,
    /// Its speed along the heading.
    speed: Lanes<S>,
    /// 1 if it goes the same way, and 0 if it goes another.
    follows: Lanes<S>,
    /// From 1 on top of the agent to 0 at the crowding range.
    near: Lanes<S>,
    /// 1 if it has the right of way, and else 0. Of two agents exactly one has.
    first: Lanes<S>,
    /// 0 if the two walk in step or as companions, and so need no courtesy, and else 1.
    out_of_step: Lanes<S>,
    /// 1 if they are in step, in blocks that march through each other, and else 0.
    files_past: Lanes<S>,
}

#[inline(always)]
pub(super) fn empty_surroundings<'a>(
    manners: &'a Coefficients,
    me: &Body,
    desired: Vec2,
) -> Surroundings<'a> {
    let speed = desired.length();
    Surroundings {
        manners,
        heading: direction_or(desired, Vec2::ZERO),
        speed,
        idle: me.flags & SETTLED != 0 || speed < IDLE_SPEED,
        is_following: me.flags & FOLLOWING != 0,
        defers: me.flags & AVOIDING_PROXY != 0,
        pace: speed,
        tailed: 0.0,
        crowding: 0.0,
        pressure: 0.0,
        lead: Vec2::ZERO,
        turn: 0.0,
        shyness: 0.0,
        opposed: 0.0,
        stream: Vec2::ZERO,
        stream_weight: 0.0,
        crossing: Vec2::ZERO,
        giving_way: 0.0,
        way: Vec2::ZERO,
        lent_rank: RANK_IDLE,
        pressing_rank: RANK_IDLE,
        parting: Vec2::ZERO,
        overlapped: false,
        is_deferred_to: false,
    }
}

#[inline(always)]
pub(super) fn observe<S: Simd>(
    simd: S,
    seen: &mut Surroundings,
    me: &Body,
    profile: &Profile,
    others: &Neighbours<S>,
    companions: mask32x16<S>,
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
    // In a herd, all who follow are companions.
    let herd = (others.flags & bit(profile.traits & IS_HERDED != 0, FOLLOWING)).simd_ne(0);
    let out_of_step =
        (in_step | companions | herd).select(-follows - files_past + 1.0, all(simd, 1.0));
    // Chasers stay at an agent's side wherever it turns, so it does not turn from them. Those who
    // are lighter make way.
    let chases = (others.flags & (!me.flags & CLOSING_IN)).simd_ne(0);
    let ignored = chases | weight.simd_lt(own_weight);
    let out_of_step = ignored.select(all(simd, 0.0), out_of_step);
    // Followers keep the spacing that their group sets, which does not grow with their bodies.
    let both_follow = (others.flags & (me.flags & FOLLOWING)).simd_ne(0);
    let spacing = both_follow.select(others.distance, others.distance * others.shrink);
    let bearings = Bearings {
        ahead: others.normal.along(seen.heading),
        left: others.normal.left_of(seen.heading),
        aside: others.normal.left_of(seen.heading) * others.distance * others.shrink,
        gap: others.gap * others.shrink,
        radii: (others.distance - others.gap) * others.shrink,
        speed: others.velocity.along(seen.heading),
        follows,
        near: ramps(spacing, seen.manners.crowding_range, 0.0) * out_of_step,
        out_of_step,
        files_past,
        first: first.select(all(simd, 1.0), all(simd, 0.0)),
    };
    keep_time_gap(seen, profile.time_gap, others, &bearings);
    feel_pressure(seen, &bearings);
    choose_side(seen, others, &bearings);
    watch_stream(seen, others, &bearings);
    foresee_crossing(seen, others, &bearings);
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
        bearings.aside.abs() - bearings.radii * seen.manners.lane_width,
        seen.manners.lane_edge,
        0.0,
    ) * ramps_over(bearings.ahead, LANE_AHEAD_COSINES);
    let by_gap = others.gap.max(0.0) * (1.0 / time_gap.max(TINY));
    let allowed = by_gap + (bearings.speed.max(0.0) - by_gap) * seen.manners.lead_share;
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
    let weight =
        bearings.follows * (1.0 - seen.manners.pressure_opposed) + seen.manners.pressure_opposed;
    let leading = bearings.near * bearings.ahead.max(0.0) * bearings.ahead;
    seen.tailed = (ramps_over(bearings.ahead, STRAIGHT_BACK_COSINES)
        * ramps_over(bearings.near, TAILING_NEARNESS)
        * bearings.follows)
        .reduce_max();
    seen.crowding = bearings.near.reduce_sum();
    seen.pressure =
        (bearings.near * (bearings.ahead + seen.manners.pressure_behind).max(0.0) * weight)
            .reduce_sum();
    seen.lead = Vec2::new((leading * bearings.speed).reduce_sum(), leading.reduce_sum());
}

/// How much to turn right for each whom the agent would pass too closely, if both kept on. It passes on the
/// side that it is already on. The farther off that is, the less sure it is, and the more custom decides.
#[inline(always)]
fn dodge<S: Simd>(seen: &Surroundings, others: &Neighbours<S>, bearings: &Bearings<S>) -> Lanes<S> {
    let Coefficients { dodge_time, dodge_room, side_bias, handedness, .. } = *seen.manners;
    let place = Vectors { x: bearings.ahead * others.distance * others.shrink, y: bearings.aside };
    let closing = Vectors {
        x: (-bearings.speed + seen.speed) * others.shrink,
        y: -others.velocity.left_of(seen.heading) * others.shrink,
    };
    let speed = closing.dot(closing).sqrt().max(TINY);
    let inverse = speed.recip();
    let (to_pass, miss) = (closing.dot(place) * inverse, closing.perp_dot(place) * inverse);
    let time = to_pass * inverse;
    // Those who go its way are overtaken on the other side, and queued behind if they are slow.
    let custom = (bearings.follows * -2.0 + 1.0) * (side_bias * handedness) * to_pass;
    let passable = (ramps_over(bearings.speed * others.shrink, OVERTAKEN_SPEEDS) - 1.0)
        * bearings.follows
        + 1.0;
    ((miss + custom) * DODGE_SHARPNESS).clamp(-1.0, 1.0)
        * ramps(miss.abs() - bearings.radii, dodge_room, -DODGE_OVERLAP)
        * ramps(time, dodge_time, 0.0)
        * ramps(time, 0.0, DODGE_END)
        * ramps(closing.x, 0.0, DODGE_SPEED)
        * bearings.ahead.max(0.0)
        * passable
        * bearings.out_of_step
}

/// Dodges those in its way, and turns to the emptier side.
#[inline(always)]
fn choose_side<S: Simd>(seen: &mut Surroundings, others: &Neighbours<S>, bearings: &Bearings<S>) {
    let (manners, ahead) = (seen.manners, bearings.ahead.max(0.0));
    // Columns shift only until they are between those of the other block.
    let in_file = ahead
        * ramps(bearings.gap, FILE_RANGE, 0.0)
        * bearings.files_past
        * (bearings.aside * FILE_SHARPNESS + manners.handedness).clamp(-1.0, 1.0)
        * ramps(bearings.aside.abs() - bearings.radii, FILE_ROOM, 0.0);
    // A follower alongside does not count: it would come along, and the turn would never end.
    let comes_along =
        (others.flags & FOLLOWING).simd_ne(0).select(bearings.follows, bearings.follows * 0.0);
    let fullness = (bearings.near - bearings.near * comes_along)
        * (bearings.ahead + SPREAD_BEHIND).max(0.0)
        * (bearings.follows * (manners.spread - manners.spread_opposed) + manners.spread_opposed);
    let dodging = dodge(seen, others, bearings) * manners.dodge;
    seen.turn = -(dodging + in_file * FILE_TURN + fullness * bearings.left).reduce_sum();
    seen.shyness = -(bearings.left
        * ramps(bearings.gap, seen.manners.shy_gap, 0.0)
        * bearings.out_of_step
        * (-comes_along * f32::from(!seen.is_following) + 1.0)
        * (bearings.ahead + SHY_BEHIND).clamp(0.0, 1.0))
    .reduce_sum();
    seen.opposed = (ahead * bearings.near * (-bearings.follows + 1.0)).reduce_max();
}

/// Adds up how those move who go the agent's way.
#[inline(always)]
fn watch_stream<S: Simd>(seen: &mut Surroundings, others: &Neighbours<S>, bearings: &Bearings<S>) {
    let weight = bearings.near * bearings.follows;
    seen.stream = in_frame(others.velocity.weighted_sum(weight), seen.heading);
    seen.stream_weight = weight.reduce_sum();
}

/// Finds those who will get to where their way crosses the agent's at about the same time.
#[inline(always)]
fn foresee_crossing<S: Simd>(
    seen: &mut Surroundings,
    others: &Neighbours<S>,
    bearings: &Bearings<S>,
) {
    let sine = others.intent.left_of(seen.heading);
    // By the law of sines.
    let ratio = others.distance * others.shrink * sine / (sine * sine).max(TINY);
    let (mine, theirs) = (others.normal.perp_dot(others.intent) * ratio, -bearings.left * ratio);
    let weight = ramps((mine - theirs).abs() / mine.max(TINY), CROSSING_MISMATCH, 0.0)
        * ramps_over(mine, CROSSING_LEAST_RANGES)
        * ramps_over(mine, CROSSING_MOST_RANGES)
        * bearings.out_of_step;
    seen.crossing = Vec2::new((weight * mine).reduce_sum(), weight.reduce_sum());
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
    let onset = ramps_over(others.impatience, WEDGED_IMPATIENCE) * WEDGED_ONSET;
    let in_its_way =
        ramps(-others.normal.dot(intent) - onset, 0.0, GIVE_WAY_SPAN) * intent.dot(intent);
    // For one who follows it, the best way to make room is to walk on.
    let queues = bearings.follows * if seen.idle { 0.0 } else { 1.0 };
    let walks_on = queues * ramps_over(bearings.ahead, WALK_ON_COSINES);
    let range = queues * (seen.manners.queue_gap - GIVE_WAY_GAP) + GIVE_WAY_GAP;
    let near = ramps(bearings.gap / range, 1.0, GIVE_WAY_FULL_SHARE);
    // If that one is stuck, the agent takes over its rank, so that those ahead make room in turn.
    let lent = others.rank.max(-RANK_DRIFTING) + LENDING_LOSS;
    let presses = (near * in_its_way * walks_on * bearings.first).simd_gt(LENDING_ONSET)
        & others.impatience.simd_gt(STUCK_IMPATIENCE);
    if presses.any_true() {
        seen.pressing_rank = presses.select(lent, all(simd, RANK_IDLE)).reduce_min().min(RANK_IDLE);
    }
    // Room is of no use to one who only waits in the same queue.
    let in_its_way =
        in_its_way - in_its_way * (others.flags & IN_LINE).simd_ne(0).select(queues, walks_on);
    // One who overlaps needs room on every side.
    let in_its_way = (others.flags & OVERLAPPED).simd_ne(0).select(all(simd, 1.0), in_its_way);
    let readiness = if seen.idle || seen.defers { 1.0 } else { seen.manners.give_way_readiness };
    let urgency = others.impatience * (1.0 - readiness) + readiness;
    let weight = near * in_its_way * urgency * bearings.first;
    seen.giving_way = weight.reduce_max();
    if seen.giving_way > 0.0 {
        let side = intent.perp_dot(others.normal).simd_gt(0.0).select(-weight, weight)
            * seen.manners.give_way_aside;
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
    seen.shyness -= seen.heading.perp_dot(wall.normal)
        * ramp(wall.gap / scale, seen.manners.shy_gap, 0.0)
        * seen.crowding.min(1.0);
    if wall.gap < -OVERLAP_TOLERANCE {
        seen.parting -= wall.normal * (DEEP_OVERLAP * scale - wall.gap);
        seen.overlapped = true;
    }
}
