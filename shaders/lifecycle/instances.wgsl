// Fills the instance buffer.

#import common/geometry
#import common/motion
#import lifecycle/frame_record
#import render/instance
#read profiles, rosters, states
#write instances

@compute @workgroup_size(WORKGROUP)
fn fill_instances(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count {
        return;
    }
    let profile = profiles(thread.x);
    let state = states[thread.x];
    if !has(state.flags, PRESENT) {
        instances[thread.x] = ThrongInstance(ZERO, ZERO, EAST, 0.0, 0.0, NONE, NONE, NONE, 0u);
        return;
    }
    var group = NONE;
    if profile.group != NONE {
        group = rosters(profile.group).serial;
    }
    let leads = has(profile.traits, IS_LEADER) || (state.flags & ARRANGEMENT) == LEADING;
    let flags = THRONG_PRESENT | select(0u, THRONG_ARRIVED, has(state.flags, ARRIVED))
        | select(0u, THRONG_LEADER, leads);
    instances[thread.x] = ThrongInstance(
        state.position, state.velocity, state.facing, profile.radius, turn_rate(state),
        profile.id, group, frame_record(thread.x).rule, flags,
    );
}

// In radians per second. The last turn is not stored, so this works it out from the next turn, which is smaller
// by the share that one step eases.
fn turn_rate(state: State) -> f32 {
    let share = easing(FACING_TIME);
    let next = turn_to_face(state.facing, state.velocity + FACING_DESIRE_SHARE * state.desired, globals.time_step);
    return clamp(perp_dot(state.facing, next) / (1.0 - share), -share, share) / globals.time_step;
}
