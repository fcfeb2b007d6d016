// Small functions of an agent's state that several systems need.

#import common/geometry

fn easing(time_constant: f32) -> f32 {
    return globals.time_step / (time_constant + globals.time_step);
}

fn turn_to_face(facing: vec2f, heading: vec2f, time_step: f32) -> vec2f {
    let wanted = direction_or(heading, facing);
    let sine = perp_dot(facing, wanted);
    let lag = select(select(-1.0, 1.0, sine > 1e-3), sine, dot(facing, wanted) >= 0.0);
    let turn = lag * ramp(length(heading), 0.05, 0.5) * (time_step / (FACING_TIME + time_step));
    return select(normalize(facing + perp(facing) * turn), facing, turn == 0.0);
}

fn blockage(velocity: vec2f, desired: vec2f) -> f32 {
    let wanted = dot(desired, desired);
    return select(ramp(dot(velocity, desired) / max(wanted, 1e-4), 0.3, 0.05), 0.0, wanted < 1e-4);
}

fn body_of(state: State) -> Body {
    return Body(
        state.position, state.velocity, state.intent, state.radius,
        select(min(state.rank, state.lent_rank), -FAR, has(state.flags, UNYIELDING)),
        (state.flags & BODY_FLAGS) | (u32(state.impatience * 65535.0) << 16u),
    );
}

fn impatience_of(body: Body) -> f32 {
    return f32(body.flags >> 16u) * (1.0 / 65535.0);
}
