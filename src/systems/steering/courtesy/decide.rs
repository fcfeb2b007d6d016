//! How a person adapts the desired velocity to those around, before choosing among candidates.
//!
//! None of this is in Ren et al.; `docs/model.md` gives the equations.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::constants::*;
use super::surroundings::Surroundings;
use crate::common::coefficients::Coefficients;
use crate::common::constants::*;
use crate::common::lanes::{
    Lanes, Mask, Vectors, Words, all, bits_when, choose, has, lanes_in, ramp, ramp_over, when,
};
use crate::common::records::State;
use crate::systems::steering::perception::batch::{Batch, Bodies};
use crate::systems::steering::perception::constants::*;

/// What an agent wants, once it has allowed for the others.
pub(crate) struct Courtesy<S: Simd> {
    pub desired: Vectors<S>,
    pub intent: Vectors<S>,
    pub lent_rank: Lanes<S>,
    /// How far ahead it avoids others, in seconds.
    pub horizon: Lanes<S>,
    pub flags: Words<S>,
    /// How much it is making way, from 0 to 1.
    pub giving_way: Lanes<S>,
}

/// The speed that the pressure allows. It yields where those ahead walk faster, as they do at a door.
#[inline(always)]
fn pace_under_pressure<S: Simd>(seen: &Surroundings<S>) -> Lanes<S> {
    let &Coefficients { pressure_onset, pressure_span, shuffle_share, .. } = seen.manners;
    let slowing = ramp(seen.pressure - pressure_onset, 0.0, pressure_span);
    (seen.speed * (-slowing * (1.0 - shuffle_share) + 1.0)).max(seen.lead.x / seen.lead.y.max(TINY))
}

/// Someone slow who is followed closely, and has room, walks a little faster; but not in a block.
#[inline(always)]
fn hurried<S: Simd>(seen: &Surroundings<S>, batch: &Batch<S>, pace: Lanes<S>) -> Lanes<S> {
    let hurry = when(!has(batch.traits, IS_MARCHER), seen.manners.tailed_hurry)
        * ramp_over(seen.speed / batch.body.scale, HURRYING_SPEEDS);
    pace * (hurry * seen.tailed * ramp_over(pace / seen.speed, HURRYING_PACES) + 1.0)
}

/// How much it goes round a place where many ways cross, from 0 to 1. Ways also meet at a door or a goal, so that
/// place must be well before the agent's aim. Few agents get as far as asking how far off that is.
#[inline(always)]
pub(crate) fn detour<S: Simd>(
    seen: &Surroundings<S>,
    batch: &Batch<S>,
    states: &[State],
) -> Lanes<S> {
    let (many, mut aim) = (ramp_over(seen.crossing.y, CROSSING_COUNTS), batch.body.position);
    let considers = batch.chooses & many.simd_gt(0.0);
    if !considers.any_true() {
        return all(batch.simd, 0.0);
    }
    for lane in lanes_in(considers) {
        aim.set(lane, states[batch.slot(lane)].aim);
    }
    let to_aim = (aim - batch.body.position).length() / batch.body.scale;
    let share = seen.crossing.x / seen.crossing.y / to_aim.max(TINY);
    when(considers, many * ramp_over(share, CROSSING_SHARES))
}

/// The velocity with which to walk on at `pace`. The slower an agent goes, the less it turns.
#[inline(always)]
fn course<S: Simd>(
    seen: &Surroundings<S>,
    me: &Bodies<S>,
    detour: Lanes<S>,
    pace: Lanes<S>,
) -> Vectors<S> {
    let (manners, headway) = (seen.manners, me.velocity.dot(seen.heading) * seen.speed.recip());
    let freedom = when(!seen.is_deferred_to, headway.clamp(0.0, 1.0));
    let wedged = ramp_over(me.impatience(), WEDGED_IMPATIENCE);
    let to_usual_side = detour * manners.detour * freedom + wedged * IMPATIENT_TURN * seen.opposed;
    let own = (seen.turn * freedom - to_usual_side * manners.handedness).clamp(-MAX_TURN, MAX_TURN)
        + seen.shyness * manners.shy_turn * freedom;
    let of_stream = (seen.stream.y / seen.stream.x.max(TINY)).clamp(-MAX_TURN, MAX_TURN);
    let alignment = ramp(seen.stream_weight, 0.0, STREAM_CROWDING) * manners.alignment * freedom;
    let turn = own + (of_stream - own) * alignment;
    (seen.heading + seen.heading.perp() * turn).direction() * pace
}

/// `marker_velocities` says by body how those walk who move by BioCrowds.
#[inline(always)]
pub(crate) fn decide_courtesy<S: Simd>(
    seen: &Surroundings<S>,
    batch: &Batch<S>,
    detour: Lanes<S>,
    marker_velocities: &[Vec2],
) -> Courtesy<S> {
    let (me, walks) = (&batch.body, !seen.idle);
    let mut pace = hurried(seen, batch, seen.pace.min(pace_under_pressure(seen)));
    let mut walk = course(seen, me, detour, pace);
    let by_markers = batch.with(IS_BIOCROWDS);
    if by_markers.any_true() {
        for lane in lanes_in(by_markers) {
            walk.set(lane, marker_velocities[me.index[lane] as usize]);
        }
        pace = choose(by_markers, walk.length(), pace);
    }
    let slowed =
        pace.simd_lt(seen.speed * QUEUEING_PACE) | me.impatience().simd_gt(QUEUEING_IMPATIENCE);
    let lends = seen.lent_rank.simd_lt(RANK_IDLE);
    let waits = seen.pace.simd_lt(seen.speed * seen.manners.waiting_pace) & !lends;
    let flags = bits_when(walks & slowed, QUEUEING)
        | bits_when(walks & seen.tailed.simd_gt(TAILED_ONSET), TAILED)
        | bits_when(walks & waits, IN_LINE)
        | bits_when(seen.overlapped, OVERLAPPED);

    let makes_way = has(me.flags, MAKING_WAY);
    let walk = walk.if_else(walks, seen.heading * seen.pace);
    let walk = (seen.heading * seen.speed).if_else(makes_way, walk);
    let intent =
        me.intent.if_else(makes_way, seen.heading.when(walks & !has(me.flags, CLOSING_IN)));
    let way = seen.way.direction();
    let backing = way * (me.scale * GIVE_WAY_SPEED).min(batch.max_speed);
    let mut desired = walk + (backing - walk) * seen.giving_way;
    if seen.overlapped.any_true() {
        let parting = (seen.parting / PARTING_TIME).limit_length(batch.max_speed);
        desired = (parting + desired * PARTING_DESIRE_SHARE).if_else(seen.overlapped, desired);
    }
    let dense = ramp(seen.crowding, 0.0, DENSE_CROWDING);
    Courtesy {
        desired,
        intent: way.if_else(lends, intent),
        lent_rank: choose(seen.overlapped, -RANK_DRIFTING, seen.lent_rank.min(seen.pressing_rank)),
        horizon: batch.horizon + (batch.horizon.min(DENSE_HORIZON) - batch.horizon) * dense,
        flags,
        giving_way: seen.giving_way,
    }
}

/// Replaces `courtesy` for those of the `plain` model, who want what their route wants.
#[inline(always)]
pub(crate) fn no_courtesy<S: Simd>(
    courtesy: Courtesy<S>,
    batch: &Batch<S>,
    plain: Mask<S>,
) -> Courtesy<S> {
    Courtesy {
        desired: batch.desired.if_else(plain, courtesy.desired),
        intent: batch.desired.direction().if_else(plain, courtesy.intent),
        lent_rank: choose(plain, RANK_IDLE, courtesy.lent_rank),
        horizon: choose(plain, batch.horizon, courtesy.horizon),
        flags: courtesy.flags & bits_when(!plain, u32::MAX),
        giving_way: when(!plain, courtesy.giving_way),
    }
}
