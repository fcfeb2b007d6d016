// The intent pass: from an agent's goal to its desired velocity.

#import common/geometry
#import common/member_goal
#import common/status
#import navigation/plan_schedule
#read follow_targets
#write states

var<private> profile: Profile;
var<private> state: State;

@compute @workgroup_size(WORKGROUP)
fn intent(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if slot >= globals.slot_count {
        return;
    }
    state = states[slot];
    profile = current_profile(slot, state.flags);
    let now = current_step();
    if is_due(profile, state, now) {
        state.flags |= DUE;
    }
    if !has(state.flags, PRESENT | DUE) {
        return;
    }
    state.desired = ZERO;
    state.rank = RANK_IDLE;
    state.flags &= ~FOLLOWING;
    let kind = profile.traits & GOAL_KIND;
    if has(profile.traits, IS_HOST_MOVED) {
        state.flags &= ~STARTING;
    } else if (HAS_GROUPS || HAS_FORMATIONS) && has(profile.traits, IS_FOLLOWER) {
        follow(follow_targets(slot));
    } else if kind == GOAL_NONE {
        keep_place();
    } else if kind == GOAL_VELOCITY {
        state.desired = select(profile.goal, state.aim, has(profile.traits, IS_STEERED));
        let progress = dot(state.position, direction_or(state.desired, ZERO));
        state.rank = select(RANK_IDLE, RANK_DRIFTING - progress, profile.speed > 0.0);
    } else if !has(state.flags, SETTLED) {
        walk_route();
    }
    if has(state.flags, SETTLED) {
        state.desired = stopping_velocity();
    }
    if (HAS_GROUPS || HAS_FORMATIONS) && has(profile.traits, IS_PACED | IS_MARCHER) {
        state.desired = limit_length(state.desired, follow_targets(slot).pace);
    }
    if has(state.flags, STARTING) {
        let heading = direction_or(state.desired, ZERO);
        states[slot].velocity = state.desired;
        states[slot].intent = pack2x16snorm(heading);
        if any(heading != ZERO) {
            states[slot].facing = heading;
        }
    }
    states[slot].desired = state.desired;
    states[slot].rank = state.rank;
    states[slot].aim = state.aim;
    states[slot].flags = state.flags & ~STARTING;
}

fn walk_route() {
    let offset = state.aim - state.position;
    state.rank = min(state.beyond + length(offset), RANK_IDLE);
    let last_leg = has(state.flags, LAST_LEG);
    if last_leg && (profile.traits & (GOAL_KIND | IS_LEAVER)) == GOAL_POINT {
        state.desired = stopping_velocity();
    } else {
        let landing_speed = select(FAR, length(offset) / globals.time_step, last_leg);
        state.desired = direction_or(offset, ZERO) * min(profile.speed, landing_speed);
    }
}

fn stopping_velocity() -> vec2f {
    let offset = state.aim - state.position;
    let away = max(length(offset) - 0.005, 0.0);
    let braking = sqrt(2.0 * STOPPING_SHARE * profile.max_acceleration * away);
    let easing = away / max(STOPPING_TIME, 2.0 * globals.time_step);
    return direction_or(offset, ZERO) * min(profile.speed, min(braking, easing));
}

fn follow(followed: FollowTarget) {
    state.flags &= ~SETTLED;
    if followed.triangle == NONE || state.beyond >= RANK_IDLE {
        return;
    }
    state.flags |= FOLLOWING;
    let in_sight = has(state.flags, LAST_LEG);
    let offset = select(state.aim, followed.position, in_sight) - state.position;
    let towards = direction_or(offset, ZERO);
    let away = state.beyond + length(offset);
    let speed = length(followed.velocity);
    let after = towards * max(dot(followed.velocity, towards), 0.0);
    let along = select(towards * speed, mix(followed.velocity, after, ramp(away, followed.crowd_radius, 2.0 * followed.crowd_radius)), in_sight);
    let catching_up = towards * max(away - followed.extent, 0.0) / select(CATCH_UP_TIME, SLOT_TIME, has(state.flags, MARCHING));
    let usual = max(profile.speed, 1.25 * speed);
    let straggles = f32(has(profile.traits, IS_HERDED)) * ramp(away, followed.crowd_radius, 3.0 * followed.crowd_radius);
    let hurried = max(usual / HERD_HURRY, HERD_HURRY * profile.max_speed);
    state.desired = limit_length(along + catching_up, min(usual + (hurried - usual) * straggles, profile.max_speed));
    state.rank = min(followed.rank + away, RANK_IDLE);
}

fn keep_place() {
    if has(state.flags, HALTED) {
        state.flags |= SETTLED;
    } else if (profile.traits & (IS_CONNECTED | IS_SOCIAL)) == IS_CONNECTED {
        state.flags &= ~SETTLED;
    } else if has(state.flags, CROWDED_OUT | OVERLAPPED) || !has(state.flags, SETTLED) {
        state.aim = state.position;
        state.flags |= SETTLED;
    }
}
