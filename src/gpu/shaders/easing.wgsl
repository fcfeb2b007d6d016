// Values that change smoothly. Twins of the same functions in `cpu/advance.rs`.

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
