// The survey pass: what is around each party, and the subleaders in blocks. Twin of `cpu/survey.rs`.

@compute @workgroup_size(WORKGROUP)
fn survey(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if slot >= globals.slot_count || !has(profiles(slot).traits, IS_SOCIAL | IS_MARCHER) {
        return;
    }
    let profile = profiles(slot);
    let state = states[slot];
    if (state.flags & (PRESENT | MUSTERED)) != (PRESENT | MUSTERED) {
        return;
    }
    var crowded = false;
    if has(profile.traits, IS_SOCIAL) {
        crowded = stances[slot].span.y > 0.0 && survey_party(slot, profile.group, state.radius);
    } else if (state.flags & ARRANGEMENT) == TO_SUBLEADER {
        crowded = find_subleader(slot, profile.group, state.position);
    }
    if crowded {
        atomicAdd(&status.counters.crowded_searches, 1u);
    }
}

fn survey_party(slot: u32, group: u32, radius: f32) -> bool {
    var stance = stances[slot];
    var strangers = 0.0;
    var room = ZERO;
    var runs = runs_around(stance.centre, DENSITY_RANGE);
    while next_run(&runs) {
        for (var index = runs.first; index < runs.end; index++) {
            if distance(points(index), stance.centre) < DENSITY_RANGE && profiles(minds(index).slot).group != group {
                strangers += 1.0;
                room += make_room(stance, bodies(index));
            }
        }
    }
    let density = strangers / (PI * DENSITY_RANGE * DENSITY_RANGE);
    stances[slot].density += (density - stance.density) * select(easing(DENSITY_TIME), 1.0, stance.density < 0.0);
    if stance.shape == CONVERSING {
        stances[slot].lane = limit_length(room, TALK_ROOM) + 2.0 * room_for_circle(stance.centre, stance.half_width + LANE_CLEARANCE);
        return runs.crowded;
    }
    stance.lane = free_lane(stance.centre, stance.heading, stance.span, 2.0 * stance.half_width + 0.5);
    var spaces = runs_in(proxy_layer(), stance.centre, PARTY_SIGHT);
    while globals.proxy_count > 0u && next_run(&spaces) {
        for (var index = spaces.first; index < spaces.end; index++) {
            let shade = shades(index - body_count());
            if distance(shade.position, stance.centre) < PARTY_SIGHT && shade.kind == PROXY_SPACE && shade.key != group {
                stance.lane = pass_by(radius, stance, shade);
            }
        }
    }
    stances[slot].lane = stance.lane;
    return runs.crowded || spaces.crowded;
}

// Salehi and Sung, Algorithm 1.
fn find_subleader(slot: u32, group: u32, position: vec2f) -> bool {
    let drill = drills(group);
    let leader = vans[drill.van].position;
    let own = dot(position - leader, position - leader);
    var nearest = min(SUBLEADER_RANGE * drill.spacing, GROUP_SEARCH_RANGE);
    var chosen = vec2u(NONE);
    var runs = runs_around(position, nearest);
    while next_run(&runs) {
        for (var index = runs.first; index < runs.end; index++) {
            let other = points(index);
            let away = distance(other, position);
            let leads = drill.subleader_ratio * dot(other - leader, other - leader) < 0.999 * own;
            if leads && away < nearest - 1e-3 && profiles(minds(index).slot).group == group {
                nearest = away;
                chosen = vec2u(minds(index).slot, profiles(minds(index).slot).id);
            }
        }
    }
    stances[slot].subleader = chosen.x;
    stances[slot].subleader_id = chosen.y;
    return runs.crowded;
}

fn make_room(stance: Stance, other: Body) -> vec2f {
    let offset = stance.centre - other.position;
    let overlap = max(stance.half_width + other.radius + TALK_ROOM - length(offset), 0.0);
    return direction_or(offset, EAST) * overlap * f32(has(other.flags, SETTLED));
}

// Hocevar, §3.3.3.
fn pass_by(radius: f32, stance: Stance, space: Shade) -> vec2f {
    let offset = in_frame(space.position - stance.centre, stance.heading);
    let velocity = in_frame(space.velocity, stance.heading);
    let closing = stance.pace - velocity.x;
    let lane = stance.lane;
    let time = (offset.x - space.radius) / max(closing, TINY);
    if closing < 0.15 || time > MEETING_TIME + wariness(stance.shape) || offset.x < -stance.span.x - 0.5 * space.radius {
        return lane;
    }
    let oncoming = velocity.x < -0.3;
    let shares = oncoming && abs(offset.y) < space.radius + stance.half_width;
    let middle = select(offset.y + velocity.y * saturate(time), 0.5 * offset.y, shares);
    let half = select(space.radius, 0.0, shares);
    let right = vec2f(lane.x, min(lane.y, middle - half));
    let left = vec2f(max(lane.x, middle + half), lane.y);
    let by_right = middle > select(0.15, -0.15, oncoming);
    let near = select(left, right, by_right);
    let far = select(right, left, by_right);
    let cramped = near.y - near.x < 2.0 * stance.half_width && far.y - far.x > near.y - near.x + 0.3;
    let chosen = select(near, far, cramped && !oncoming && time > 0.5);
    return select(lane, chosen, chosen.y - chosen.x > 2.0 * radius + LANE_CLEARANCE);
}
