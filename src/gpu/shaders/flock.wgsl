// The frame of a herd, and bids to lead it. Twins of the same functions in `cpu/herd.rs`.

fn corner(number: u32, count: u32) -> vec2f {
    let angle = 2.0 * PI * f32(number) / f32(count);
    // Within half a turn, where WGSL bounds the error of these.
    let folded = select(angle, angle - 2.0 * PI, angle > PI);
    return vec2f(cos(folded), sin(folded));
}

fn conjugate(vector: vec2f) -> vec2f {
    return vec2f(vector.x, -vector.y);
}

struct Frame {
    even: vec2f,
    odd: vec2f,
}

fn sound_frame(drill: Drill, flock: Flock) -> Frame {
    let scale = clamp(length(flock.even), HERD_LEAST_SCALE * drill.radius, drill.radius / HERD_LEAST_SCALE);
    return Frame(direction_or(flock.even, EAST) * scale, limit_length(flock.odd, HERD_SKEW * scale));
}

// 0 is none.
fn bid(profile: Profile, state: State) -> u32 {
    if !has(profile.traits, IS_HERDED) || (state.flags & (PRESENT | APART)) != PRESENT || (state.flags & ARRANGEMENT) == LEADING {
        return 0u;
    }
    let drill = drills(profile.group);
    let vacancy = flocks[drill.van].vacancy;
    if flocks[drill.van].serial != drill.serial || vacancy >= drill.leader_count {
        return 0u;
    }
    let away = u32(min(64.0 * distance(heads[drill.van * HERD_LEADERS + vacancy].position, state.position) / drill.radius, 510.0));
    let favoured = has(profile.traits, IS_LEADER) && (flocks[drill.van].settled == 0u || away < 64u);
    return ~((u32(!favoured) << 31u) | (away << 22u) | (profile.id & 0x3fffffu));
}
