// Applies the host's changes to the state of a slot.

#import common/geometry
#read edits, profiles
#write states

@compute @workgroup_size(WORKGROUP)
fn apply_edit(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= arrayLength(&edits) {
        return;
    }
    let edit = edits[thread.x];
    if has(edit.actions, EDIT_REMOVE) {
        states[edit.slot].flags = 0u;
        return;
    }
    var state = states[edit.slot];
    if has(edit.actions, EDIT_ADD) {
        state = State();
        state.facing = direction_or(edit.velocity, EAST);
        state.rank = RANK_IDLE;
        state.lent_rank = RANK_IDLE;
        state.search_radius = profiles(edit.slot).neighbour_range;
        state.flags = select(PRESENT, WAITING, has(edit.actions, EDIT_WAIT))
            | select(0u, STARTING, has(edit.actions, EDIT_WALKING));
    }
    if has(edit.actions, EDIT_ADD | EDIT_PLACE) {
        state.position = edit.position;
        state.velocity = edit.velocity;
    }
    // The agent has left, and the host did not yet know.
    if state.flags == 0u {
        return;
    }
    // It has been given a velocity, and so does not start at its desired one.
    if has(edit.actions, EDIT_PLACE) && has(state.flags, STARTING) {
        state.flags &= ~STARTING;
        state.facing = direction_or(edit.velocity, EAST);
    }
    if has(edit.actions, EDIT_GOAL | select(0u, EDIT_SHARED_GOAL | EDIT_LEAVE_FORMATION, has(state.flags, SHARING))) {
        state.flags &= ~(ARRIVED | CROWDED_OUT | HALTED);
    }
    if has(edit.actions, EDIT_LEAVE_FORMATION) {
        state.flags &= ~(IN_FORMATION | SHARING | POSE_FLAGS);
    }
    // Any edit may have changed the goal, the place or the radius that the plan was made for.
    let profile = profiles(edit.slot);
    let unyielding = select(0u, UNYIELDING, has(profile.traits, IS_HOST_MOVED));
    state.flags = (state.flags & ~(SETTLED | LAST_LEG | UNYIELDING | APART | CLOSING_IN)) | STALE_PLAN | unyielding;
    state.aim = select(state.aim, ZERO, has(profile.traits, IS_STEERED) && has(edit.actions, EDIT_GOAL));
    state.radius = profile.radius;
    state.bottleneck = NONE;
    state.detour = NONE;
    states[edit.slot] = state;
}
