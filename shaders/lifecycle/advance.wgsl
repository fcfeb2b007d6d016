// The advance pass: moves each agent by the velocity that it chose.

#import common/geometry
#import common/motion
#import common/status
#often choices
#read choices, places
#write states

@compute @workgroup_size(WORKGROUP)
fn advance(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if slot >= globals.slot_count || !has(states[slot].flags, PRESENT) {
        return;
    }
    let choice = choices(places[slot]);
    let desired = states[slot].desired;
    let impatience = states[slot].impatience;
    let most = select(1.0, IN_LINE_IMPATIENCE, has(choice.flags, IN_LINE));
    let blocked = min(blockage(choice.velocity, desired), most);
    states[slot].position += choice.velocity * globals.time_step;
    states[slot].velocity = choice.velocity;
    states[slot].intent = choice.intent;
    states[slot].lent_rank = choice.lent_rank;
    states[slot].search_radius = choice.search_radius;
    states[slot].flags = (states[slot].flags & ~STEER_FLAGS) | (choice.flags & STEER_FLAGS);
    states[slot].impatience = impatience + (blocked - impatience) * easing(PATIENCE_TIME);
    // An agent that is jostled still faces where it wants to go.
    let heading = choice.velocity + FACING_DESIRE_SHARE * desired;
    let facing = states[slot].facing;
    states[slot].facing = turn_to_face(facing, heading / min(scale_of(states[slot].radius), 1.0), globals.time_step);
    if HAS_HANDLING && choice.turn < FAR {
        states[slot].facing = normalize(rotate(facing, vec2f(cos(choice.turn), sin(choice.turn))));
    }
    if has(choice.flags, SEARCH_CUT_SHORT) {
        count_crowded_search();
    }
}
