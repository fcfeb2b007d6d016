// The advance pass: moves each agent by the velocity that it chose.

#import common/geometry
#import common/motion
#import common/status
#import grid/search
#read bodies, choices, intentions
#write states

@compute @workgroup_size(WORKGROUP)
fn advance(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= body_count() || !has(bodies(thread.x).flags, PRESENT) {
        return;
    }
    let body = bodies(thread.x);
    let intention = intentions(thread.x);
    let slot = intention.slot;
    let choice = choices(thread.x);
    let impatience = states[slot].impatience;
    let blocked = blockage(choice.velocity, intention.desired);
    states[slot].position = body.position + choice.velocity * globals.time_step;
    states[slot].velocity = choice.velocity;
    states[slot].intent = choice.intent;
    states[slot].lent_rank = choice.lent_rank;
    states[slot].search_radius = choice.search_radius;
    states[slot].flags = (states[slot].flags & ~STEER_FLAGS) | (choice.flags & STEER_FLAGS);
    states[slot].impatience = impatience + (blocked - impatience) * easing(PATIENCE_TIME);
    // An agent that is jostled still faces where it wants to go.
    let heading = choice.velocity + FACING_DESIRE_SHARE * intention.desired;
    states[slot].facing = turn_to_face(states[slot].facing, heading, globals.time_step);
    if has(choice.flags, SEARCH_CUT_SHORT) {
        count_crowded_search();
    }
}
