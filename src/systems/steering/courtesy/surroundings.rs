//! What a person makes of the neighbours and the walls, for courtesy to act on.

use fearless_simd::prelude::*;

use super::constants::*;
use crate::common::coefficients::Coefficients;
use crate::common::constants::*;
use crate::common::lanes::{
    Integers, Lanes, Mask, Vectors, Words, all, choose, has, ramp, ramp_over, when,
};
use crate::systems::navigation::constants::STUCK_IMPATIENCE;
use crate::systems::steering::perception::batch::Batch;
use crate::systems::steering::perception::constants::*;
use crate::systems::steering::perception::near_walls::NearWalls;
use crate::systems::steering::perception::neighbours::{Neighbour, Terms};

/// What an agent has made of its neighbours.
pub(crate) struct Surroundings<'a, S: Simd> {
    simd: S,
    pub manners: &'a Coefficients,
    pub heading: Vectors<S>,
    pub speed: Lanes<S>,
    /// Settled, or without a wish to move.
    pub idle: Mask<S>,
    /// The speed that the time gap allows.
    pub pace: Lanes<S>,
    /// How closely it is followed, from 0 to 1.
    pub tailed: Lanes<S>,
    /// How many are near, each weighted by how near.
    pub crowding: Lanes<S>,
    /// The same, for those in the way.
    pub pressure: Lanes<S>,
    /// The speeds of those ahead, weighted, and their weights.
    pub lead: Vectors<S>,
    /// The tangent of the angle by which to turn left.
    pub turn: Lanes<S>,
    pub shyness: Lanes<S>,
    /// How squarely someone who goes another way is in front.
    pub opposed: Lanes<S>,
    /// The weighted sum of the velocities of those who go its way, along its heading and to the left, and of the weights.
    pub stream: Vectors<S>,
    pub stream_weight: Lanes<S>,
    /// How far off the ways of others cross its own, weighted, and their weights.
    pub crossing: Vectors<S>,
    /// How much to make way, and in which direction.
    pub giving_way: Lanes<S>,
    pub way: Vectors<S>,
    pub lent_rank: Lanes<S>,
    /// The rank that it takes over from one who is stuck behind it.
    pub pressing_rank: Lanes<S>,
    /// Away from those whom it overlaps, by how much.
    pub parting: Vectors<S>,
    pub overlapped: Mask<S>,
    /// Whether it is aggressive or has a priority or a trail, and a neighbour is keeping out of a proxy.
    pub is_deferred_to: Mask<S>,
}

/// A neighbour in the frame of the agent's heading.
pub(crate) struct Bearing<S: Simd> {
    pub other: Neighbour<S>,
    /// The cosine and the sine of the angle at which it is seen; the sine is positive to the left.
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
    /// Whether it has the right of way. Of two agents exactly one has.
    first: Mask<S>,
    /// 0 if the two walk in step or as companions, and so need no courtesy, and else 1.
    out_of_step: Lanes<S>,
    /// 1 if they are in step, in blocks that march through each other, and else 0.
    files_past: Lanes<S>,
}

#[inline(always)]
pub(crate) fn empty_surroundings<'a, S: Simd>(
    manners: &'a Coefficients,
    batch: &Batch<S>,
) -> Surroundings<'a, S> {
    let (simd, speed) = (batch.simd, batch.desired.length());
    let (zero, nowhere, no) = (all(simd, 0.0), Vectors::zero(simd), Mask::splat(simd, false));
    Surroundings {
        simd,
        manners,
        heading: batch.desired.direction(),
        speed,
        idle: has(batch.body.flags, SETTLED) | speed.simd_lt(IDLE_SPEED),
        pace: speed,
        tailed: zero,
        crowding: zero,
        pressure: zero,
        lead: nowhere,
        turn: zero,
        shyness: zero,
        opposed: zero,
        stream: nowhere,
        stream_weight: zero,
        crossing: nowhere,
        giving_way: zero,
        way: nowhere,
        lent_rank: all(simd, RANK_IDLE),
        pressing_rank: all(simd, RANK_IDLE),
        parting: nowhere,
        overlapped: no,
        is_deferred_to: no,
    }
}

#[inline(always)]
pub(crate) fn bearing_of<S: Simd>(
    seen: &Surroundings<S>,
    batch: &Batch<S>,
    other: Neighbour<S>,
    is_companion: Mask<S>,
) -> Bearing<S> {
    let (me, them) = (&batch.body, &other.body);
    let earlier = them.index.bitcast::<Integers<S>>().simd_lt(me.index.bitcast::<Integers<S>>());
    let mut first = them.rank.simd_lt(me.rank) | (them.rank.simd_eq(me.rank) & earlier);
    let alike = them.intent.dot(seen.heading);
    let follows = ramp_over(alike, SAME_WAY_COSINES);
    let (mut files_past, mut spacing) = (all(seen.simd, 0.0), other.distance * other.shrink);
    let mut out_of_step = choose(is_companion, -follows + 1.0, 1.0);
    // Among lone walkers of one weight, these rules change nothing.
    if has(them.flags | me.flags, IN_STEP | FOLLOWING | CLOSING_IN | WEIGHT_CLASS).any_true() {
        let (weight, own_weight) = (them.weight_class(), me.weight_class());
        first = (first & weight.simd_eq(own_weight)) | weight.simd_gt(own_weight);
        // The members of a party share a rank, and those of a block follow.
        let fellows = them.rank.simd_eq(me.rank) | has(them.flags | me.flags, FOLLOWING);
        let in_step = has(them.flags & me.flags, IN_STEP) & fellows;
        files_past = when(in_step, ramp_over(alike, STRAIGHT_BACK_COSINES));
        // In a herd, all who follow are companions.
        let herd = has(batch.traits, IS_HERDED) & has(them.flags, FOLLOWING);
        out_of_step = choose(in_step | herd, -follows - files_past + 1.0, out_of_step);
        // Chasers stay at an agent's side wherever it turns, so it does not turn from them. Those who
        // are lighter make way.
        let chases = has(them.flags & !me.flags, CLOSING_IN);
        out_of_step = when(!(chases | weight.simd_lt(own_weight)), out_of_step);
        // Followers keep the spacing that their group sets, which does not grow with their bodies.
        spacing = choose(has(them.flags & me.flags, FOLLOWING), other.distance, spacing);
    }
    let Vectors { x: ahead, y: left } = other.normal.in_frame(seen.heading);
    Bearing {
        ahead,
        left,
        aside: left * other.distance * other.shrink,
        gap: other.gap * other.shrink,
        radii: (other.distance - other.gap) * other.shrink,
        speed: them.velocity.dot(seen.heading),
        follows,
        near: ramp(spacing, seen.manners.crowding_range, 0.0) * out_of_step,
        first,
        out_of_step,
        files_past,
        other,
    }
}

/// `clears_way` are those whose proxies others may have to keep out of.
#[inline(always)]
pub(crate) fn observe<S: Simd>(
    seen: &mut Surroundings<S>,
    batch: &Batch<S>,
    bearings: &[Bearing<S>],
    clears_way: Mask<S>,
) {
    keep_time_gap(seen, batch.each(|it| it.time_gap), bearings);
    feel_pressure(seen, bearings);
    choose_side(seen, bearings);
    shy_away(seen, has(batch.body.flags, FOLLOWING), bearings);
    watch_stream(seen, bearings);
    foresee_crossing(seen, bearings);
    give_way(seen, has(batch.body.flags, AVOIDING_PROXY), bearings);
    let mut flags = Words::splat(seen.simd, 0);
    for Bearing { other, .. } in bearings {
        flags |= other.body.flags;
        seen.overlapped |= other.gap.simd_lt(-OVERLAP_TOLERANCE);
    }
    seen.is_deferred_to = clears_way & has(flags, AVOIDING_PROXY);
    if seen.overlapped.any_true() {
        part(seen, batch.body.scale, bearings);
    }
}

/// Only behind one who has the right of way, so that two never wait for each other.
#[inline(always)]
fn keep_time_gap<S: Simd>(seen: &mut Surroundings<S>, time_gap: Lanes<S>, bearings: &[Bearing<S>]) {
    let Coefficients { lane_width, lane_edge, lead_share, .. } = *seen.manners;
    let (per_second, mut change) = (time_gap.max(TINY).recip(), all(seen.simd, 0.0));
    for bearing in bearings {
        let in_lane = ramp(bearing.aside.abs() - bearing.radii * lane_width, lane_edge, 0.0)
            * ramp_over(bearing.ahead, LANE_AHEAD_COSINES);
        let by_gap = bearing.other.gap.max(0.0) * per_second;
        let allowed = by_gap + (bearing.speed.max(0.0) - by_gap) * lead_share;
        let slowing = (allowed - seen.speed) * in_lane * bearing.follows * bearing.out_of_step;
        change = change.min(when(bearing.first, slowing));
    }
    seen.pace = seen.speed + change;
}

/// Adds up how crowded it is ahead, how fast those there walk, and how closely the agent is followed.
#[inline(always)]
fn feel_pressure<S: Simd>(seen: &mut Surroundings<S>, bearings: &[Bearing<S>]) {
    let Coefficients { pressure_opposed, pressure_behind, .. } = *seen.manners;
    let [mut crowding, mut pressure, mut leading, mut lead_speeds] = [Terms::new(seen.simd); 4];
    for (k, bearing) in bearings.iter().enumerate() {
        let weight = bearing.follows * (1.0 - pressure_opposed) + pressure_opposed;
        let tails = ramp_over(bearing.ahead, STRAIGHT_BACK_COSINES)
            * ramp_over(bearing.near, TAILING_NEARNESS)
            * bearing.follows;
        seen.tailed = seen.tailed.max(tails);
        crowding[k] = bearing.near;
        pressure[k] = bearing.near * (bearing.ahead + pressure_behind).max(0.0) * weight;
        leading[k] = bearing.near * bearing.ahead.max(0.0) * bearing.ahead;
        lead_speeds[k] = leading[k] * bearing.speed;
    }
    (seen.crowding, seen.pressure) = (crowding.sum(), pressure.sum());
    seen.lead = Vectors { x: lead_speeds.sum(), y: leading.sum() };
}

/// How much to turn right for one whom the agent would pass too closely, if both kept on. It passes on the
/// side that it is already on. The farther off that is, the less sure it is, and the more custom decides.
#[inline(always)]
fn dodge<S: Simd>(seen: &Surroundings<S>, bearing: &Bearing<S>) -> Lanes<S> {
    let Coefficients { dodge_time, dodge_room, side_bias, handedness, .. } = *seen.manners;
    let other = &bearing.other;
    let place = Vectors { x: bearing.ahead * other.distance * other.shrink, y: bearing.aside };
    let closing =
        Vectors { x: seen.speed - bearing.speed, y: other.body.velocity.perp_dot(seen.heading) }
            * other.shrink;
    let inverse = closing.length().max(TINY).recip();
    let (to_pass, miss) = (closing.dot(place) * inverse, closing.perp_dot(place) * inverse);
    let time = to_pass * inverse;
    // Those who go its way are overtaken on the other side, and queued behind if they are slow.
    let custom = (bearing.follows * -2.0 + 1.0) * (side_bias * handedness) * to_pass;
    let passable =
        (ramp_over(bearing.speed * other.shrink, OVERTAKEN_SPEEDS) - 1.0) * bearing.follows + 1.0;
    ((miss + custom) * DODGE_SHARPNESS).clamp(-1.0, 1.0)
        * ramp(miss.abs() - bearing.radii, dodge_room, -DODGE_OVERLAP)
        * ramp(time, dodge_time, 0.0)
        * ramp(time, 0.0, DODGE_END)
        * ramp(closing.x, 0.0, DODGE_SPEED)
        * bearing.ahead.max(0.0)
        * passable
        * bearing.out_of_step
}

/// 1 for a follower alongside. It would come along with a turn from it, which would then never end.
#[inline(always)]
fn comes_along<S: Simd>(bearing: &Bearing<S>) -> Lanes<S> {
    when(has(bearing.other.body.flags, FOLLOWING), bearing.follows)
}

/// Dodges those in its way, and turns to the emptier side.
#[inline(always)]
fn choose_side<S: Simd>(seen: &mut Surroundings<S>, bearings: &[Bearing<S>]) {
    let Coefficients { spread, spread_opposed, handedness, .. } = *seen.manners;
    let mut turns = Terms::new(seen.simd);
    for (k, bearing) in bearings.iter().enumerate() {
        turns[k] = dodge(seen, bearing) * seen.manners.dodge;
    }
    for (k, bearing) in bearings.iter().enumerate() {
        let ahead = bearing.ahead.max(0.0);
        if bearing.files_past.simd_gt(0.0).any_true() {
            // Columns shift only until they are between those of the other block.
            let in_file = ahead
                * ramp(bearing.gap, FILE_RANGE, 0.0)
                * bearing.files_past
                * (bearing.aside * FILE_SHARPNESS + handedness).clamp(-1.0, 1.0)
                * ramp(bearing.aside.abs() - bearing.radii, FILE_ROOM, 0.0);
            turns[k] += in_file * FILE_TURN;
        }
        let fullness = (bearing.near - bearing.near * comes_along(bearing))
            * (bearing.ahead + SPREAD_BEHIND).max(0.0)
            * (bearing.follows * (spread - spread_opposed) + spread_opposed);
        turns[k] += fullness * bearing.left;
        seen.opposed = seen.opposed.max(ahead * bearing.near * (-bearing.follows + 1.0));
    }
    seen.turn = -turns.sum();
}

/// Leans from a shoulder that is about to touch.
#[inline(always)]
fn shy_away<S: Simd>(seen: &mut Surroundings<S>, is_following: Mask<S>, bearings: &[Bearing<S>]) {
    let mut shyness = Terms::new(seen.simd);
    for (k, bearing) in bearings.iter().enumerate() {
        shyness[k] = bearing.left
            * ramp(bearing.gap, seen.manners.shy_gap, 0.0)
            * bearing.out_of_step
            * (-when(!is_following, comes_along(bearing)) + 1.0)
            * (bearing.ahead + SHY_BEHIND).clamp(0.0, 1.0);
    }
    seen.shyness = -shyness.sum();
}

/// Adds up how those move who go the agent's way.
#[inline(always)]
fn watch_stream<S: Simd>(seen: &mut Surroundings<S>, bearings: &[Bearing<S>]) {
    let [mut x, mut y, mut weights] = [Terms::new(seen.simd); 3];
    for (k, bearing) in bearings.iter().enumerate() {
        weights[k] = bearing.near * bearing.follows;
        Vectors { x: x[k], y: y[k] } = bearing.other.body.velocity * weights[k];
    }
    seen.stream = Vectors { x: x.sum(), y: y.sum() }.in_frame(seen.heading);
    seen.stream_weight = weights.sum();
}

/// Finds those who will get to where their way crosses the agent's at about the same time.
#[inline(always)]
fn foresee_crossing<S: Simd>(seen: &mut Surroundings<S>, bearings: &[Bearing<S>]) {
    let [mut distances, mut weights] = [Terms::new(seen.simd); 2];
    for (k, bearing) in bearings.iter().enumerate() {
        let (other, intent) = (&bearing.other, bearing.other.body.intent);
        let sine = seen.heading.perp_dot(intent);
        // By the law of sines.
        let ratio = other.distance * other.shrink * sine / (sine * sine).max(TINY);
        let (mine, theirs) = (other.normal.perp_dot(intent) * ratio, -bearing.left * ratio);
        weights[k] = ramp((mine - theirs).abs() / mine.max(TINY), CROSSING_MISMATCH, 0.0)
            * ramp_over(mine, CROSSING_LEAST_RANGES)
            * ramp_over(mine, CROSSING_MOST_RANGES)
            * bearing.out_of_step;
        distances[k] = weights[k] * mine;
    }
    seen.crossing = Vectors { x: distances.sum(), y: weights.sum() };
}

/// Steps back and aside for one who has the right of way and is held up. This breaks arches.
#[inline(always)]
fn give_way<S: Simd>(seen: &mut Surroundings<S>, defers: Mask<S>, bearings: &[Bearing<S>]) {
    let Coefficients { queue_gap, give_way_readiness, give_way_aside, .. } = *seen.manners;
    let readiness = choose(seen.idle | defers, 1.0, give_way_readiness);
    let [mut aside_x, mut aside_y, mut towards_x, mut towards_y] = [Terms::new(seen.simd); 4];
    for (k, bearing) in bearings.iter().enumerate() {
        if !(bearing.first & bearing.gap.simd_lt(GIVE_WAY_GAP.max(queue_gap))).any_true() {
            continue;
        }
        let Neighbour { body: them, normal, .. } = &bearing.other;
        let (intent, impatience) = (them.intent, them.impatience());
        // One who stays stuck is wedged, and needs room at its sides too.
        let onset = ramp_over(impatience, WEDGED_IMPATIENCE) * WEDGED_ONSET;
        let in_its_way = ramp(-normal.dot(intent) - onset, 0.0, GIVE_WAY_SPAN) * intent.dot(intent);
        // For one who follows it, the best way to make room is to walk on.
        let queues = when(!seen.idle, bearing.follows);
        let walks_on = queues * ramp_over(bearing.ahead, WALK_ON_COSINES);
        let range = queues * (queue_gap - GIVE_WAY_GAP) + GIVE_WAY_GAP;
        let near = when(bearing.first, ramp(bearing.gap / range, 1.0, GIVE_WAY_FULL_SHARE));
        // If that one is stuck, the agent takes over its rank, so that those ahead make room in turn.
        let lent = them.rank.max(-RANK_DRIFTING) + LENDING_LOSS;
        let presses = (near * in_its_way * walks_on).simd_gt(LENDING_ONSET)
            & impatience.simd_gt(STUCK_IMPATIENCE);
        seen.pressing_rank = seen.pressing_rank.min(choose(presses, lent, RANK_IDLE));
        // Room is of no use to one who only waits in the same queue.
        let in_its_way =
            in_its_way - in_its_way * choose(has(them.flags, IN_LINE), queues, walks_on);
        // One who overlaps needs room on every side.
        let in_its_way = choose(has(them.flags, OVERLAPPED), 1.0, in_its_way);
        let weight = near * in_its_way * (impatience * (-readiness + 1.0) + readiness);
        let side = choose(intent.perp_dot(*normal).simd_gt(0.0), -weight, weight) * give_way_aside;
        Vectors { x: aside_x[k], y: aside_y[k] } = intent * side;
        Vectors { x: towards_x[k], y: towards_y[k] } = *normal * weight;
        seen.giving_way = seen.giving_way.max(weight);
        seen.lent_rank = seen.lent_rank.min(choose(weight.simd_gt(LENDING_ONSET), lent, RANK_IDLE));
    }
    seen.way = Vectors { x: aside_x.sum(), y: aside_y.sum() }.perp()
        - Vectors { x: towards_x.sum(), y: towards_y.sum() };
}

/// Finds the way out of those whom it overlaps.
#[inline(always)]
fn part<S: Simd>(seen: &mut Surroundings<S>, scale: Lanes<S>, bearings: &[Bearing<S>]) {
    let [mut x, mut y] = [Terms::new(seen.simd); 2];
    for (k, Bearing { other, .. }) in bearings.iter().enumerate() {
        let overlaps = other.gap.simd_lt(-OVERLAP_TOLERANCE);
        Vectors { x: x[k], y: y[k] } =
            other.normal * when(overlaps, other.gap - scale * DEEP_OVERLAP);
    }
    seen.parting = Vectors { x: x.sum(), y: y.sum() };
}

/// Leans from a wall that others press it towards. Alone, it keeps to its route. One on whom a
/// door has shut needs room to get out, like one who overlaps another.
#[inline(always)]
pub(crate) fn observe_wall<S: Simd>(
    seen: &mut Surroundings<S>,
    wall: &NearWalls<S>,
    scale: Lanes<S>,
) {
    seen.shyness -= seen.heading.perp_dot(wall.normal)
        * ramp(wall.gap / scale, seen.manners.shy_gap, 0.0)
        * seen.crowding.min(1.0);
    let overlaps = wall.gap.simd_lt(-OVERLAP_TOLERANCE);
    seen.parting = seen.parting - wall.normal * when(overlaps, scale * DEEP_OVERLAP - wall.gap);
    seen.overlapped |= overlaps;
}
