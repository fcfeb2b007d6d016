// What follows from a state. Twins of the same functions in `cpu/grid.rs` and `cpu/advance.rs`.

fn body_of(state: State) -> Body {
    return Body(
        state.position, state.velocity, state.intent, state.radius,
        select(min(state.rank, state.lent_rank), -FAR, has(state.flags, UNYIELDING)),
        (state.flags & BODY_FLAGS) | (u32(state.impatience * 65535.0) << 16u),
    );
}

fn blockage(velocity: vec2f, desired: vec2f) -> f32 {
    let wanted = dot(desired, desired);
    return select(ramp(dot(velocity, desired) / max(wanted, 1e-4), 0.3, 0.05), 0.0, wanted < 1e-4);
}
