// The advance pass: moves each agent by the velocity that it chose. Twin of `cpu/advance.rs`.

@compute @workgroup_size(WORKGROUP)
fn advance(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= body_count() || !has(bodies(thread.x).flags, PRESENT) {
        return;
    }
    let body = bodies(thread.x);
    let mind = minds(thread.x);
    let slot = mind.slot;
    let choice = choices(thread.x);
    let impatience = states[slot].impatience;
    let blocked = blockage(choice.velocity, mind.desired);
    states[slot].position = body.position + choice.velocity * globals.time_step;
    states[slot].velocity = choice.velocity;
    states[slot].intent = choice.intent;
    states[slot].lent_rank = choice.lent_rank;
    states[slot].search_radius = choice.search_radius;
    states[slot].flags = (body.flags & 0xffffu & ~STEER_FLAGS) | (choice.flags & STEER_FLAGS);
    states[slot].impatience = impatience + (blocked - impatience) * easing(PATIENCE_TIME);
    states[slot].facing = turn_to_face(states[slot].facing, choice.velocity, mind.desired);
    if has(choice.flags, SEARCH_CUT_SHORT) {
        atomicAdd(&status.counters.crowded_searches, 1u);
    }
}

fn easing(time_constant: f32) -> f32 {
    return globals.time_step / (time_constant + globals.time_step);
}

fn turn_to_face(facing: vec2f, velocity: vec2f, desired: vec2f) -> vec2f {
    let heading = velocity + 0.3 * desired;
    let wanted = direction_or(heading, facing);
    let sine = perp_dot(facing, wanted);
    let lag = select(select(-1.0, 1.0, sine > 1e-3), sine, dot(facing, wanted) >= 0.0);
    let turn = lag * ramp(length(heading), 0.05, 0.5) * easing(FACING_TIME);
    return select(normalize(facing + perp(facing) * turn), facing, turn == 0.0);
}

@compute @workgroup_size(WORKGROUP)
fn clear_queues(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < globals.edge_count {
        atomicStore(&queues[thread.x], 0u);
    }
}

@compute @workgroup_size(WORKGROUP)
fn count_queues(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count {
        return;
    }
    let state = states[thread.x];
    let on_this_mesh = has(state.flags, PRESENT) && state.mesh_epoch == globals.mesh_epoch;
    if on_this_mesh && state.bottleneck != NONE && (has(state.flags, QUEUEING) || state.detour != NONE) {
        atomicAdd(&queues[state.bottleneck], 1u);
    }
}
