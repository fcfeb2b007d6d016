//! The frame that the leaders of a herd span, and bids to become one of them.

use std::f32::consts::TAU;

use glam::Vec2;

use super::constants::*;
use super::records::{HerdLeader, HerdState};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, limit_length};
use crate::common::records::{Profile, State};
use crate::common::shared_records::FormationRule;
use crate::host::current_goal::Context;

pub(super) fn leaders_of<'a>(all: &'a [HerdLeader], formation: &FormationRule) -> &'a [HerdLeader] {
    &all[(formation.state_index * HERD_LEADERS) as usize..][..formation.leader_count as usize]
}

/// e_j: the direction of a leader from the centre, in a regular polygon.
pub(super) fn leader_direction(number: usize, count: u32) -> Vec2 {
    Vec2::from_angle(TAU * number as f32 / count as f32)
}

pub(super) fn conjugate(vector: Vec2) -> Vec2 {
    Vec2::new(vector.x, -vector.y)
}

/// `even` and `odd` as followers use them: they never shrink to a point, nor flatten to a line (Eq.
/// 7).
pub(super) fn bounded_frame(formation: &FormationRule, herd: &HerdState) -> (Vec2, Vec2) {
    let radius = formation.radius;
    let scale = herd.even.length().clamp(HERD_LEAST_SCALE * radius, radius / HERD_LEAST_SCALE);
    (direction_or(herd.even, Vec2::X) * scale, limit_length(herd.odd, HERD_SKEW * scale))
}

/// An agent's bid for the vacancy of its herd. The greatest wins: a leader by role, at first or
/// if it is near, and then the nearest.
pub(crate) fn bid_to_lead(
    Context { scene, .. }: Context,
    (herds, all_leaders): (&[HerdState], &[HerdLeader]),
    profile: &Profile,
    state: &State,
) -> Option<u32> {
    let free = state.flags & (PRESENT | APART) == PRESENT && state.flags & ARRANGEMENT != LEADING;
    let formation = scene
        .formations
        .get(profile.group as usize)
        .filter(|_| profile.traits & IS_HERDED != 0 && free)?;
    let herd =
        Some(&herds[formation.state_index as usize]).filter(|it| it.serial == formation.serial)?;
    let leader = leaders_of(all_leaders, formation).get(herd.vacancy as usize)?;
    let away = (HERD_BID_STEPS * leader.position.distance(state.position) / formation.radius)
        .min(510.0) as u32;
    let favoured =
        profile.traits & IS_LEADER != 0 && (herd.settled == 0 || away < HERD_BID_STEPS as u32);
    Some(!(u32::from(!favoured) << 31 | away << 22 | profile.id & 0x3f_ffff))
}
