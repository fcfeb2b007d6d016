//! How a person adapts the desired velocity to those around, before choosing among candidates.
//!
//! None of this is in Ren et al.; `docs/model.md` gives the equations.

use glam::Vec2;

use super::constants::*;
use super::courtesy_constants::*;
use super::surroundings::Surroundings;
use crate::common::coefficients::Coefficients;
use crate::common::constants::*;
use crate::common::geometry::{direction_or, limit_length, ramp, ramp_over, unpack_direction};
use crate::common::motion::scale_of;
use crate::common::records::{Body, Profile};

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

/// The speed that the pressure allows. It yields where those ahead walk faster, as they do at a door.
#[inline(always)]
fn pace_under_pressure(seen: &Surroundings) -> f32 {
    let &Coefficients { pressure_onset, pressure_span, shuffle_share, .. } = seen.manners;
    let slowing = ramp(seen.pressure - pressure_onset, 0.0, pressure_span);
    (seen.speed * (1.0 - (1.0 - shuffle_share) * slowing)).max(seen.lead.x / seen.lead.y.max(TINY))
}

/// How much it goes round a place where many ways cross, from 0 to 1. Ways also meet at a door or a goal, so that
/// place must be well before the agent's aim. Few agents get as far as asking how far off that is.
#[inline(always)]
pub(super) fn detour(seen: &Surroundings, to_aim: impl FnOnce() -> f32) -> f32 {
    let many = ramp_over(seen.crossing.y, CROSSING_COUNTS);
    if many == 0.0 {
        return 0.0;
    }
    many * ramp_over(seen.crossing.x / seen.crossing.y / to_aim().max(TINY), CROSSING_SHARES)
}

/// The velocity with which to walk on at `pace`. The slower an agent goes, the less it turns.
#[inline(always)]
fn course(seen: &Surroundings, me: &Body, detour: f32, pace: f32) -> Vec2 {
    let (manners, forwards) = (seen.manners, me.velocity.dot(seen.heading));
    let freedom = if seen.is_deferred_to { 0.0 } else { ramp(forwards, 0.0, seen.speed) };
    let wedged = ramp_over(me.impatience(), WEDGED_IMPATIENCE);
    let to_usual_side = manners.detour * detour * freedom + IMPATIENT_TURN * wedged * seen.opposed;
    let own = (seen.turn * freedom - manners.handedness * to_usual_side).clamp(-MAX_TURN, MAX_TURN)
        + manners.shy_turn * seen.shyness * freedom;
    let of_stream = (seen.stream.y / seen.stream.x.max(TINY)).clamp(-MAX_TURN, MAX_TURN);
    let alignment = manners.alignment * ramp(seen.stream_weight, 0.0, STREAM_CROWDING) * freedom;
    let turn = own + (of_stream - own) * alignment;
    direction_or(seen.heading + seen.heading.perp() * turn, Vec2::ZERO) * pace
}

/// `by_markers` is how it walks, if it moves by BioCrowds.
#[inline(always)]
pub(super) fn decide_courtesy(
    seen: &Surroundings,
    me: &Body,
    profile: &Profile,
    detour: f32,
    by_markers: Option<Vec2>,
) -> Courtesy {
    let (mut walk, mut intent, mut flags) = (seen.heading * seen.pace, Vec2::ZERO, 0);
    if !seen.idle {
        let pace = seen.pace.min(pace_under_pressure(seen));
        // Someone slow who is followed closely, and has room, walks a little faster; but not in a block.
        let hurry = if profile.traits & IS_MARCHER != 0 { 0.0 } else { seen.manners.tailed_hurry };
        let hurry = hurry * ramp_over(seen.speed / scale_of(me.radius), HURRYING_SPEEDS);
        let pace =
            pace * (1.0 + hurry * seen.tailed * ramp_over(pace / seen.speed, HURRYING_PACES));
        walk = by_markers.unwrap_or_else(|| course(seen, me, detour, pace));
        let pace = by_markers.map_or(pace, Vec2::length);
        intent = if me.flags & CLOSING_IN != 0 { Vec2::ZERO } else { seen.heading };
        let slowed = pace < QUEUEING_PACE * seen.speed || me.impatience() > QUEUEING_IMPATIENCE;
        flags = bit(slowed, QUEUEING) | bit(seen.tailed > TAILED_ONSET, TAILED);
        flags |= bit(
            seen.pace < seen.manners.waiting_pace * seen.speed && seen.lent_rank == RANK_IDLE,
            IN_LINE,
        );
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
