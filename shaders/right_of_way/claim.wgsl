// When an agent that is held up has cause to claim a turn.

#import common/geometry
#import common/status
#import grid/search
#import navigation/walls
#import right_of_way/standing
#read bodies, intentions, states

// It has if it is met head-on in a narrow place that it means to leave. It also has if it has stalled, and is
// the first among those whom it touches; but in a crowd that goes its way, only once it is stuck.
fn wants_turn(index: u32, me: Body, state: State, confined: bool) -> bool {
    let stuck = has(state.flags, STUCK);
    // Near a proxy it has its reasons to wait.
    let patient = state.waited_until == current_step() && !stuck;
    let stalled = has(state.flags, STALLED) && !patient;
    let passes = confined && !(has(me.flags, LAST_LEG) && is_confined(state.aim, me.radius));
    if !passes && !stalled {
        return false;
    }
    let heading = direction_or(state.desired, ZERO);
    let range = me.radius * (1.0 + TOUCHING_RADII);
    var opposed = false;
    var first = true;
    var touching = 0u;
    var runs = runs_around(me.position, range + globals.largest_radius);
    while next_run(&runs) {
        for (var other = runs.first; other < runs.end; other++) {
            let body = bodies(other);
            let offset = body.position - me.position;
            if other == index || !has(body.flags, PRESENT) || length(offset) - body.radius >= range {
                continue;
            }
            let slot = intentions(other).slot;
            let head_on = dot(direction_or(states[slot].desired, ZERO), heading) < HEAD_ON_COSINE;
            // Two who close in on one door from its left and its right face each other, but go the same way.
            let same_way = states[slot].bottleneck == state.bottleneck && state.bottleneck != NONE;
            opposed |= dot(offset, heading) > 0.0 && head_on && !same_way;
            opposed |= dot(offset, heading) > 0.0 && is_bystander(body, slot, claim_now())
                && own_weight(slot) > own_weight(intentions(index).slot);
            first &= states[slot].rank >= state.rank || own_weight(slot) < own_weight(intentions(index).slot)
                || (stuck && !has(states[slot].flags, STALLED));
            touching++;
        }
    }
    if runs.crowded {
        count_crowded_search();
    }
    return (passes && opposed) || (stalled && first && (opposed || stuck || touching <= FEW_TOUCHING));
}
