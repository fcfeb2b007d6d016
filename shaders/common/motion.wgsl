// Small functions of an agent's state that several systems need.

#import common/geometry

// By how much the model's lengths and speeds grow for a body of `radius`.
fn scale_of(radius: f32) -> f32 {
    return max(radius / USUAL_RADIUS, ramp_over(radius, CHILD_RADII));
}

// The share of the way to its target that a smoothed value goes in one step.
fn easing(time_constant: f32) -> f32 {
    return globals.time_step / (time_constant + globals.time_step);
}

fn turn_to_face(facing: vec2f, heading: vec2f, time_step: f32) -> vec2f {
    let wanted = direction_or(heading, facing);
    let sine = perp_dot(facing, wanted);
    // Beyond a right angle it turns at the full rate, to the right if it is exactly reversed.
    let lag = select(select(-1.0, 1.0, sine > REVERSED_SINE), sine, dot(facing, wanted) >= 0.0);
    let turn = lag * ramp_over(length(heading), FACING_SPEEDS) * (time_step / (FACING_TIME + time_step));
    return select(normalize(facing + perp(facing) * turn), facing, turn == 0.0);
}

// 1 for an agent that makes no headway, and 0 for one that makes some or wants none.
fn blockage(velocity: vec2f, desired: vec2f) -> f32 {
    let wanted = dot(desired, desired);
    let headway = dot(velocity, desired) / max(wanted, CONTENT_SPEED_SQUARED);
    return select(ramp_over(headway, BLOCKED_HEADWAY), 0.0, wanted < CONTENT_SPEED_SQUARED);
}

// What neighbours see.
fn body_of(state: State) -> Body {
    return Body(
        state.position, state.velocity, state.intent, state.radius,
        select(min(state.rank, state.lent_rank), -FAR, has(state.flags, UNYIELDING)),
        (state.flags & BODY_FLAGS) | (u32(state.impatience * IMPATIENCE_STEPS) << IMPATIENCE_SHIFT),
    );
}

fn impatience_of(body: Body) -> f32 {
    return f32((body.flags >> IMPATIENCE_SHIFT) & u32(IMPATIENCE_STEPS)) * (1.0 / IMPATIENCE_STEPS);
}
