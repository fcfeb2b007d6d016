// Checks whether each agent, or the queue that it stands in, has made progress.

#import common/geometry
#import common/member_goal
#import common/status
#import navigation/plan_schedule
#read edges, profiles
#write passed_at, progress, states

// Marks the edges that agents have gone through since the last check.
@compute @workgroup_size(WORKGROUP)
fn note_passages(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count {
        return;
    }
    let state = states[thread.x];
    let record = progress[thread.x];
    let known = has(state.flags, PRESENT) && record.owner == profiles(thread.x).id + 1u
        && record.mesh_epoch == globals.mesh_epoch;
    if known && record.bottleneck != NONE && state.bottleneck != record.bottleneck && state.rank < record.least {
        let edge = edges(record.bottleneck);
        if perp_dot(edge.end - edge.start, state.position - edge.start) < 0.0 {
            atomicStore(&passed_at[record.bottleneck], current_step());
        }
    }
}

@compute @workgroup_size(WORKGROUP)
fn check_progress(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if slot >= globals.slot_count {
        return;
    }
    let state = states[slot];
    let profile = current_profile(slot, state.flags);
    let before = progress[slot];
    let now = current_step();
    let follows = (profile.traits & (GOAL_KIND | IS_FOLLOWER)) == IS_FOLLOWER;
    let has_end = (profile.traits & GOAL_KIND) == GOAL_POINT || (profile.traits & GOAL_KIND) == GOAL_AREA;
    let on_its_way = select(has_end, (state.flags & (FOLLOWING | LAST_LEG)) == FOLLOWING, follows);
    if !on_its_way || (state.flags & (PRESENT | SETTLED)) != PRESENT {
        progress[slot] = Progress();
        states[slot].flags = state.flags & ~(STALLED | STUCK);
        return;
    }
    let left = state.beyond + distance(state.aim, state.position);
    let anchor = select(profile.goal, state.position, follows);
    let afresh = before.owner != profile.id + 1u || before.route != profile.route
        || distance(anchor, before.anchor) > select(0.0, WALK_RADII * profile.radius, follows);
    let cut_off = !follows && passes_shut_door(left, distance(state.position, profile.goal));
    let needed = select(PROGRESS_RADII, WALK_RADII, cut_off);
    let jostles = cut_off && state.impatience > FREE_IMPATIENCE;
    let nearer = !follows && !jostles && left < before.least - needed * profile.radius;
    // One who chooses to wait, as for a companion, is not stuck.
    let pauses = all(state.desired == ZERO) && state.beyond < RANK_IDLE && !has(state.flags, TAKING_TURNS);
    let queue_moves = state.mesh_epoch == globals.mesh_epoch && state.bottleneck != NONE
        && atomicLoad(&passed_at[state.bottleneck]) == now;
    let detoured = u32(state.detour != NONE);
    // Another way is measured from its own length, but taking it is not yet progress.
    let rerouted = before.mesh_epoch != state.mesh_epoch || detoured > before.detoured;
    let since = select(before.since, now, afresh || (nearer && !rerouted) || pauses || (queue_moves && !cut_off));
    progress[slot] = Progress(
        select(before.anchor, anchor, afresh), profile.id + 1u, profile.route,
        select(before.least, left, afresh || nearer || rerouted), since,
        state.bottleneck, state.mesh_epoch, detoured, u32(cut_off),
    );
    let seconds = (f32(now - since) + 0.5) * globals.time_step;
    let stuck = seconds > STUCK_TIME;
    states[slot].flags = (state.flags & ~(STALLED | STUCK)) | select(0u, STALLED, seconds > STALL_TIME && !cut_off)
        | select(0u, STUCK, stuck);
    if cut_off && (afresh || before.cut_off == 0u) {
        raise(EventRecord(now, profile.id, slot, EVENT_UNREACHABLE, NONE));
    }
    if stuck && !has(state.flags, STUCK) {
        raise(EventRecord(now, profile.id, slot, EVENT_STUCK, NONE));
    }
}
