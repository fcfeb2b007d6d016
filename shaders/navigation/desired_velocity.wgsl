// Turns an agent's goal, and its aim on the route there, into its desired velocity.

#import common/geometry
#import grid/cells
#import grid/take_ticket
#import navigation/plan_schedule
#read follow_targets
#write states

var<private> profile: Profile;
var<private> state: State;

// For the agent in `slot`, whose `profile` and `state` are loaded. It also takes the agent's ticket for the grid,
// because from here until then nobody moves, comes or goes.
fn choose_desired_velocity(slot: u32, now: u32) {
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
        // Among those who go the same way, the one ahead has the right of way.
        let progress = dot(state.position, direction_or(state.desired, ZERO));
        let rank = select(RANK_DRIFTING, RANK_CLOSING_IN, has(state.flags, CLOSING_IN));
        state.rank = select(RANK_IDLE, rank - progress, profile.speed > 0.0);
    } else if !has(state.flags, SETTLED) {
        walk_route();
    }
    if has(state.flags, SETTLED) {
        state.desired = stopping_velocity();
    }
    if (HAS_GROUPS || HAS_FORMATIONS) && has(profile.traits, IS_PACED | IS_MARCHER) {
        state.desired = limit_length(state.desired, follow_targets(slot).pace);
    }
    // An agent that enters walking takes its desired velocity at once.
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
    take_ticket(slot, profile.id, agent_layer(), state.position);
}

fn walk_route() {
    let offset = state.aim - state.position;
    state.rank = min(state.beyond + length(offset), RANK_IDLE);
    let last_leg = has(state.flags, LAST_LEG);
    if last_leg && (profile.traits & (GOAL_KIND | IS_LEAVER)) == GOAL_POINT {
        state.desired = limit_length(stopping_velocity(), braked_speed());
    } else {
        // No faster than reaches the goal in this step, so that it does not overshoot.
        let landing_speed = select(FAR, length(offset) / globals.time_step, last_leg);
        state.desired = direction_or(offset, ZERO) * min(min(profile.speed, landing_speed), braked_speed());
    }
}

// The highest speed from which an agent can slow down for its next turn, and for its goal.
fn braked_speed() -> f32 {
    let away = distance(state.aim, state.position);
    let overshoot = OVERSHOOT_RADII * profile.radius;
    // Only the part of its velocity that is across the next leg has to be lost at a turn.
    let sine = f32(state.flags & TURN_AHEAD) / f32(TURN_AHEAD);
    let to_turn = BRAKING_SHARE * away + overshoot / max(sine * sine, TINY);
    let to_goal = BRAKING_SHARE * (away + state.beyond) + overshoot;
    // After a turn it speeds up gently at first, or no acceleration would be left to end its drift.
    let velocity = in_frame(state.velocity, direction_or(state.aim - state.position, EAST));
    let passing = 2.0 * profile.max_acceleration * overshoot;
    let drifting = velocity.x + DRIFTING_SHARE * passing / max(abs(velocity.y), TINY);
    return min(sqrt(2.0 * profile.max_acceleration * min(to_turn, to_goal)), max(drifting, sqrt(passing)));
}

// The velocity that brings an agent to rest at its aim: it brakes evenly, and eases over the last centimetres.
fn stopping_velocity() -> vec2f {
    let offset = state.aim - state.position;
    let away = max(length(offset) - STOPPING_SLACK, 0.0);
    let braking = sqrt(2.0 * STOPPING_SHARE * profile.max_acceleration * away);
    let easing = away / max(STOPPING_TIME, 2.0 * globals.time_step);
    return direction_or(offset, ZERO) * min(profile.speed, min(braking, easing));
}

// A follower moves as the agent that it follows does, and catches up from beyond their formation.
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
    // From farther off it heads for the other, and not along with it.
    let far_off = ramp(away, followed.crowd_radius, HEADING_FOR_RADII * followed.crowd_radius);
    let along = select(towards * speed, mix(followed.velocity, after, far_off), in_sight);
    let time = select(CATCH_UP_TIME, SLOT_TIME, has(state.flags, MARCHING));
    let catching_up = towards * max(away - followed.extent, 0.0) / time;
    let usual = max(profile.speed, CATCH_UP_PACE * speed);
    // A member of a herd hurries the more, the farther behind it is.
    let straggles = f32(has(profile.traits, IS_HERDED))
        * ramp(away, followed.crowd_radius, STRAGGLER_RADII * followed.crowd_radius);
    let hurried = max(usual / HERD_HURRY, HERD_HURRY * profile.max_speed);
    state.desired = limit_length(along + catching_up, min(usual + (hurried - usual) * straggles, profile.max_speed));
    state.rank = min(followed.rank + away, RANK_IDLE);
}

// An agent with neither a goal nor anyone to keep near keeps the place where it stands.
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
