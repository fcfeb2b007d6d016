//! Notices that an agent can come no nearer to its goal, because others who have arrived stand there.

use fearless_simd::prelude::*;

use super::constants::*;
use super::courtesy::surroundings::Bearing;
use super::perception::batch::Batch;
use super::perception::crowd::Crowd;
use crate::common::constants::*;
use crate::common::lanes::{Words, has, lanes_in};
use crate::common::records::{Body, Profile};
use crate::systems::navigation::constants::SETTLING_GAP;

/// `CROWDED_OUT` for those whom their nearest settled neighbour ahead crowds out, and else 0.
#[inline(always)]
pub(super) fn find_crowded_out<S: Simd>(
    crowd: &Crowd,
    batch: &Batch<S>,
    bearings: &[Bearing<S>],
) -> Words<S> {
    let (mut flags, mut looking) = (Words::splat(batch.simd, 0), batch.chooses);
    for Bearing { other, .. } in bearings {
        if !has(other.body.flags, SETTLED).any_true() {
            continue;
        }
        let is_settled_ahead = has(other.body.flags, SETTLED)
            & (other.gap * other.shrink).simd_lt(SETTLING_GAP)
            & other.normal.dot(batch.desired).simd_gt(0.0);
        for lane in lanes_in(looking & is_settled_ahead) {
            let [me, other] =
                [batch.body.index[lane], other.body.index[lane]].map(|it| it as usize);
            let (profile, theirs) = (crowd.current_profile_at(me), crowd.current_profile_at(other));
            flags[lane] = bit(crowds_out(&crowd.grid.bodies[me], &profile, &theirs), CROWDED_OUT);
        }
        looking &= !is_settled_ahead;
    }
    flags
}

/// Whether one who has settled in the agent's way did so at the agent's own goal.
fn crowds_out(me: &Body, profile: &Profile, theirs: &Profile) -> bool {
    let kind = profile.traits & GOAL_KIND;
    // In an area the others first make room, and only then is it full.
    let same_area = theirs.route == profile.route && me.impatience() > FULL_AREA_IMPATIENCE;
    // The other may move on, so the farther it is from the point, the longer it waits for that.
    let beyond = me.position.distance(profile.goal) - TAKEN_POINT_RANGE;
    let tried = theirs.traits & RUNS_BEHAVIOUR == 0
        || me.impatience() >= (TAKEN_POINT_SLOPE * beyond).min(TAKEN_POINT_IMPATIENCE);
    let same_point = tried && theirs.goal.distance(profile.goal) < me.radius + theirs.radius;
    let stays = profile.traits & IS_LEAVER == 0 && kind != GOAL_VELOCITY;
    stays
        && theirs.traits & GOAL_KIND == kind
        && if kind == GOAL_AREA { same_area } else { same_point }
}
