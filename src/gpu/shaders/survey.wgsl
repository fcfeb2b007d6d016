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
        crowded = stances[slot].span.y > 0.0 && survey_party(slot, profile.group, state);
    } else if (state.flags & ARRANGEMENT) == TO_SUBLEADER {
        crowded = find_subleader(slot, profile.group, state);
    }
    if crowded {
        atomicAdd(&status.counters.crowded_searches, 1u);
    }
}

fn survey_party(slot: u32, group: u32, first: State) -> bool {
    let viewpoint = viewpoint_at(first.position, first.triangle);
    var stance = stances[slot];
    var strangers = 0.0;
    var room = ZERO;
    var runs = runs_around(stance.centre, DENSITY_RANGE);
    while next_run(&runs) {
        for (var index = runs.first; index < runs.end; index++) {
            if distance(points(index), stance.centre) < DENSITY_RANGE && profiles(minds(index).slot).group != group && sees(viewpoint, points(index)) {
                strangers += 1.0;
                if stance.shape == CONVERSING {
                    room += make_room(stance, group, minds(index).slot);
                }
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
                stance.lane = pass_by(first.radius, stance, shade);
            }
        }
    }
    stances[slot].lane = stance.lane;
    return runs.crowded || spaces.crowded;
}

// Salehi and Sung, Algorithm 1.
fn find_subleader(slot: u32, group: u32, state: State) -> bool {
    let drill = drills(group);
    let leader = min(vans[drill.van].rank, RANK_MARCHING);
    let own = max(state.rank - leader, 0.0);
    let viewpoint = viewpoint_at(state.position, state.triangle);
    let heading = direction_or(state.desired, ZERO);
    var nearest = min(SUBLEADER_RANGE * drill.spacing, GROUP_SEARCH_RANGE);
    var chosen = vec3u(NONE, NONE, 0u);
    var runs = runs_around(state.position, nearest);
    while next_run(&runs) {
        for (var index = runs.first; index < runs.end; index++) {
            let away = distance(points(index), state.position);
            let other = minds(index).slot;
            if away >= nearest - 1e-3 || dot(points(index) - state.position, heading) <= 0.5 * away || profiles(other).group != group {
                continue;
            }
            let way = max(states[other].rank - leader, 0.0);
            let halted = states[other].flags & HALTED;
            if (halted != 0u || sqrt(drill.subleader_ratio) * way < own - 0.05) && sees(viewpoint, points(index)) {
                nearest = away;
                chosen = vec3u(other, profiles(other).id, halted);
            }
        }
    }
    stances[slot].subleader = chosen.x;
    stances[slot].subleader_id = chosen.y;
    stances[slot].shape = chosen.z;
    return runs.crowded;
}

// It reads nothing of the other's stance that this pass changes.
fn make_room(stance: Stance, group: u32, slot: u32) -> vec2f {
    let other = states[slot];
    var circle = vec3f(other.position, other.radius);
    if (other.flags & ARRANGEMENT) == CONVERSING {
        circle = vec3f(stances[slot].centre, stances[slot].half_width);
    }
    let offset = stance.centre - circle.xy + EAST * select(-0.01, 0.01, group < profiles(slot).group);
    let overlap = max(stance.half_width + circle.z + TALK_ROOM - length(offset), 0.0);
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
