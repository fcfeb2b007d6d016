//! When an agent that is held up has cause to claim a turn.

use glam::Vec2;

use super::constants::*;
use super::standing::Crowd;
use crate::common::constants::*;
use crate::common::geometry::direction_or;
use crate::systems::navigation::walls::is_confined;

/// It has if it is met head-on in a narrow place that it means to leave. It also has if it has stalled, and is
/// the first among those whom it touches; but in a crowd that goes its way, only once it is stuck.
pub(super) fn wants_turn(crowd: &Crowd, index: usize, confined: bool) -> bool {
    let (me, state, globals) =
        (&crowd.grid.bodies[index], crowd.state(index), crowd.context.globals);
    let stuck = state.flags & STUCK != 0;
    // Near a proxy it has its reasons to wait.
    let patient = state.waited_until == crowd.now.wrapping_sub(CLAIM_EPOCH) && !stuck;
    let stalled = state.flags & STALLED != 0 && !patient;
    let passes =
        confined && !(me.flags & LAST_LEG != 0 && is_confined(crowd.context, state.aim, me.radius));
    if !passes && !stalled {
        return false;
    }
    let (heading, range) =
        (direction_or(state.desired, Vec2::ZERO), me.radius * (1.0 + TOUCHING_RADII));
    let (mut opposed, mut first, mut touching) = (false, true, 0);
    crowd.grid.for_each_run(globals, me.position, range + globals.largest_radius, |run| {
        for other in run.filter(|&other| other != index) {
            let body = &crowd.grid.bodies[other];
            let offset = body.position - me.position;
            if body.flags & PRESENT == 0 || offset.length() - body.radius >= range {
                continue;
            }
            let theirs = crowd.state(other);
            let head_on = direction_or(theirs.desired, Vec2::ZERO).dot(heading) < HEAD_ON_COSINE;
            // So are two who come to one door from its two sides.
            let same_way = theirs.bottleneck == state.bottleneck && state.bottleneck != NONE;
            opposed |= offset.dot(heading) > 0.0 && head_on && !same_way;
            opposed |= offset.dot(heading) > 0.0
                && crowd.is_bystander(other, crowd.now)
                && crowd.own_weight(other) > crowd.own_weight(index);
            first &= theirs.rank >= state.rank
                || crowd.own_weight(other) < crowd.own_weight(index)
                || (stuck && theirs.flags & STALLED == 0);
            touching += 1;
        }
    });
    (passes && opposed) || (stalled && first && (opposed || stuck || touching <= FEW_TOUCHING))
}
