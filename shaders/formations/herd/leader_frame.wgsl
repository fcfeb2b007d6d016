// The frame of a herd, and bids to lead it.

#import common/geometry
#read formations, herd_leaders, herds

// The direction of a leader from the centre, in a regular polygon.
fn leader_direction(number: u32, count: u32) -> vec2f {
    let angle = 2.0 * PI * f32(number) / f32(count);
    // Within half a turn, where WGSL bounds the error of these.
    let folded = select(angle, angle - 2.0 * PI, angle > PI);
    return vec2f(cos(folded), sin(folded));
}

fn conjugate(vector: vec2f) -> vec2f {
    return vec2f(vector.x, -vector.y);
}

// As complex numbers, the leader in the direction e is at centre + even e + odd ē. `even` turns and scales the herd,
// and `odd` skews it.
struct Frame {
    even: vec2f,
    odd: vec2f,
}

// The frame as followers use it: it never shrinks to a point, nor flattens to a line (Liu and Chen, Eq. 7).
fn bounded_frame(formation: FormationRule, herd: HerdState) -> Frame {
    let scale = clamp(length(herd.even), HERD_LEAST_SCALE * formation.radius, formation.radius / HERD_LEAST_SCALE);
    return Frame(direction_or(herd.even, EAST) * scale, limit_length(herd.odd, HERD_SKEW * scale));
}

// A bid for the herd's vacancy, or 0. The greatest wins: a leader by role, at first or if it is near, then the
// nearest, and then the lowest id. The distance has nine bits.
fn bid_to_lead(profile: Profile, state: State) -> u32 {
    if !has(profile.traits, IS_HERDED) || (state.flags & (PRESENT | APART)) != PRESENT
        || (state.flags & ARRANGEMENT) == LEADING
    {
        return 0u;
    }
    let formation = formations(profile.group);
    let vacancy = herds[formation.state_index].vacancy;
    if herds[formation.state_index].serial != formation.serial || vacancy >= formation.leader_count {
        return 0u;
    }
    let place = herd_leaders[formation.state_index * HERD_LEADERS + vacancy].position;
    let away = u32(min(HERD_BID_STEPS * distance(place, state.position) / formation.radius, 510.0));
    let favoured = has(profile.traits, IS_LEADER)
        && (herds[formation.state_index].settled == 0u || away < u32(HERD_BID_STEPS));
    return ~((u32(!favoured) << 31u) | (away << 22u) | (profile.id & 0x3fffffu));
}
