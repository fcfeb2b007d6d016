//! When an agent that is held up has cause to claim a turn.

use glam::Vec2;

use super::constants::*;
use super::standing::Contest;
use crate::common::constants::*;
use crate::common::geometry::direction_or;
use crate::systems::navigation::walls::is_confined;

#[derive(Default)]
pub(super) struct Wish {
    pub wanted: bool,
    /// Whether the search was cut short.
    pub crowded: bool,
}

/// It has if it is met head-on in a narrow place that it means to leave. It also has if it has stalled, and is
/// the first among those whom it touches; but in a crowd that goes its way, only once it is stuck.
pub(super) fn wants_turn(contest: &Contest, index: usize, confined: bool) -> Wish {
    let (me, state, globals) =
        (&contest.grid.bodies[index], contest.state(index), contest.context.globals);
    let stuck = state.flags & STUCK != 0;
    // Near a proxy it has its reasons to wait.
    let patient = state.waited_until == contest.now.wrapping_sub(CLAIM_EPOCH) && !stuck;
    let stalled = state.flags & STALLED != 0 && !patient;
    let passes = confined
        && !(me.flags & LAST_LEG != 0 && is_confined(contest.context, state.aim, me.radius));
    if !passes && !stalled {
        return Wish::default();
    }
    let (heading, range) =
        (direction_or(state.desired, Vec2::ZERO), me.radius * (1.0 + TOUCHING_RADII));
    let (mut opposed, mut first, mut touching) = (false, true, 0);
    let crowded =
        contest.grid.for_each_run(globals, me.position, range + globals.largest_radius, |run| {
            for other in run.filter(|&other| other != index) {
                let body = &contest.grid.bodies[other];
                let offset = body.position - me.position;
                if body.flags & PRESENT == 0 || offset.length() - body.radius >= range {
                    continue;
                }
                let theirs = contest.state(other);
                let head_on =
                    direction_or(theirs.desired, Vec2::ZERO).dot(heading) < HEAD_ON_COSINE;
                // Two who close in on one door from its left and its right face each other, but go the same way.
                let same_way = theirs.bottleneck == state.bottleneck && state.bottleneck != NONE;
                opposed |= offset.dot(heading) > 0.0 && head_on && !same_way;
                opposed |= offset.dot(heading) > 0.0
                    && contest.is_bystander(other, contest.now)
                    && contest.own_weight(other) > contest.own_weight(index);
                first &= theirs.rank >= state.rank
                    || contest.own_weight(other) < contest.own_weight(index)
                    || (stuck && theirs.flags & STALLED == 0);
                touching += 1;
            }
        });
    let has_cause = opposed || stuck || touching <= FEW_TOUCHING;
    Wish { wanted: (passes && opposed) || (stalled && first && has_cause), crowded }
}
