// The social pass: acquaintances join into parties, which walk in the shape that there is room for
// (Hocevar, §3.2.2 to 3.3.2). Twin of `cpu/social.rs`. A thread has a whole group to itself.

@compute @workgroup_size(WORKGROUP)
fn socialise(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.drill_count || drills(thread.x).kind != DRILL_SOCIAL {
        return;
    }
    drill = drills(thread.x);
    let roster = rosters(thread.x);
    for (var number = 0u; number < min(roster.count, PARTY); number++) {
        muster(members(roster.first + number));
    }
    var left = (1u << company_size) - 1u;
    while left != 0u {
        let first = first_of(left);
        let party = linked_to(first, drill.social_distance) & left;
        left &= ~party;
        var stance = stances[company[first].slot];
        if countOneBits(party) == 1u {
            states[company[first].slot].desired = limit_length(states[company[first].slot].desired, party_pace(party));
            stance = alone();
        } else if !join(party) {
            if has_arrived(party) {
                stance = converse(party);
            } else {
                stance = walk(party, stance);
            }
        }
        for (var rest = party; rest != 0u; rest = rest_of(rest)) {
            let member = company[first_of(rest)];
            stances[member.slot] = stance;
            states[member.slot].flags = member.flags;
            stance.span = ZERO;
            stance.space = 0.0;
        }
    }
}

fn alone() -> Stance {
    var stance: Stance;
    stance.density = -1.0;
    return stance;
}

// Puts a member among the company, in the order of the ids.
fn muster(slot: u32) {
    let state = states[slot];
    let profile = profiles(slot);
    if (state.flags & (PRESENT | APART)) != PRESENT || !has(profile.traits, IS_SOCIAL) || duty_of(slot).own_goal == OWN_GOAL_ONLY {
        return;
    }
    if !has(state.flags, MUSTERED) {
        stances[slot] = alone();
    }
    var number = company_size;
    for (; number > 0u && company[number - 1u].id > profile.id; number--) {
        company[number] = company[number - 1u];
    }
    let flags = (state.flags & ~POSE_FLAGS) | MUSTERED;
    company[number] = Member(slot, profile.id, state.position, state.radius, flags, viewpoint_at(state.position, state.triangle));
    company_size++;
}

fn is_in_a_queue(profile: Profile, state: State) -> bool {
    let known = state.mesh_epoch == globals.mesh_epoch && state.bottleneck < globals.edge_count;
    return HAS_WALLS && known && abs(edges(state.bottleneck).width) < QUEUE_WIDTH && in_the_way(profile, state) > 0.9;
}

fn join(party: u32) -> bool {
    var anyone = false;
    for (var rest = party; rest != 0u; rest = rest_of(rest)) {
        let member = company[first_of(rest)];
        let replans = !has(member.flags, SHARING) && duty_of(member.slot).own_goal != OWN_GOAL_SAME;
        company[first_of(rest)].flags = select(member.flags, replanning(member.flags), replans) | SHARING;
        anyone |= replans;
    }
    return anyone;
}

fn party_pace(party: u32) -> f32 {
    let first = company[first_of(party)];
    if !has(first.flags, SHARING) {
        return FAR;
    }
    let state = states[first.slot];
    var pace = FAR;
    var waiting = 0.0;
    for (var number = 0u; number < company_size; number++) {
        let member = company[number];
        let lead = states[member.slot].rank - state.rank;
        if has(party, 1u << number) {
            pace = min(pace, duty_of(member.slot).speed);
        } else if (member.flags & (SHARING | SETTLED)) == SHARING && lead < LOST_LEAD {
            waiting = max(waiting, ramp(lead, 0.0, WAITING_LEAD));
        }
    }
    return pace * (1.0 - (1.0 - WAITING_PACE) * waiting * f32(!is_in_a_queue(profiles(first.slot), state)));
}

fn fits(stance: Stance, wider: bool, half: f32, density: f32) -> bool {
    let room = stance.lane.y - stance.lane.x > 2.0 * half + select(0.0, WIDENING_ROOM, wider);
    return room && stance.density < density * select(1.0, WIDENING_DENSITY, wider);
}

// Hocevar, Algorithm 3.2. The stance has the half width of the party side by side.
fn adapt(stance: ptr<function, Stance>, count: u32, radius: f32) {
    let present = max(stance.shape, SIDE_BY_SIDE);
    var wanted = RIVER;
    if fits(*stance, SIDE_BY_SIDE < present, stance.half_width, select(V_DENSITY, RIVER_DENSITY, count == 2u)) {
        wanted = SIDE_BY_SIDE;
    } else if count > 2u && fits(*stance, V_LIKE < present, half_width(V_LIKE, count, radius), RIVER_DENSITY) {
        wanted = V_LIKE;
    }
    let held = stance.held + globals.time_step;
    let waits = held < 0.0 || (wanted < present && held < WIDENING_TIME);
    stance.shape = select(wanted, present, waits);
    stance.held = select(select(0.0, -WARINESS - globals.time_step, wanted < present), held, waits);
}

fn walk(party: u32, before: Stance) -> Stance {
    let first = company[first_of(party)];
    let count = countOneBits(party);
    let radius = largest_radius(party);
    var stance = before;
    if stance.shape == CONVERSING {
        stance = alone();
    }
    stance.centre = centroid(party);
    stance.pace = party_pace(party);
    stance.half_width = half_width(SIDE_BY_SIDE, count, radius);
    stance.velocity = ZERO;
    var wishes = ZERO;
    for (var rest = party; rest != 0u; rest = rest_of(rest)) {
        let state = states[company[first_of(rest)].slot];
        wishes += direction_or(state.desired, ZERO);
        stance.velocity += state.velocity / f32(count);
    }
    stance.heading = direction_or(wishes, states[first.slot].facing);
    let routed = duty_of(first.slot).route != NONE;
    var to_turn = FAR;
    var rank = FAR;
    var extent = ZERO;
    for (var rest = party; rest != 0u; rest = rest_of(rest)) {
        let state = states[company[first_of(rest)].slot];
        let offset = in_frame(state.position - stance.centre, stance.heading);
        let turn = dot(state.aim - stance.centre, stance.heading) + select(0.5, 0.0, has(state.flags, LAST_LEG));
        to_turn = min(to_turn, select(FAR, turn, routed));
        extent = max(extent, vec2f(-offset.x, abs(offset.y) + state.radius));
        rank = min(rank, state.rank);
    }
    let surveyed = stance.density >= 0.0;
    let linked = linked_to(first_of(party), drill.link_distance) == party;
    let spacious = linked && surveyed && stance.density < RIVER_DENSITY;
    if surveyed {
        adapt(&stance, count, radius);
        let half = half_width(stance.shape, count, radius);
        let least = stance.lane.x + half;
        let most = stance.lane.y - half;
        let centre = stance.centre + perp(stance.heading) * select(0.5 * (least + most), min(max(0.0, least), most), least < most);
        deal(party, stance.heading);
        for (var rest = party; rest != 0u; rest = rest_of(rest)) {
            let number = first_of(rest);
            let along = take_place(company[number], centre + dealt[number], stance.heading, stance.pace);
            company[number].flags |= select(0u, stance.shape, linked);
            if spacious && along > 0.5 {
                company[number].flags |= IN_STEP;
                states[company[number].slot].rank = rank;
            }
        }
    }
    stance.span = vec2f(extent.x, clamp(to_turn, 0.1, 1.0 + (REGION_TIME + wariness(stance.shape)) * stance.pace));
    // Hocevar, Eq. 3.2.
    stance.space = select(0.0, min(extent.y, SPACE_RADIUS), spacious);
    return stance;
}

// Hocevar, Algorithm 3.1.
fn take_place(member: Member, place: vec2f, heading: vec2f, pace: f32) -> f32 {
    let profile = profiles(member.slot);
    let state = states[member.slot];
    let queues = is_in_a_queue(profile, state);
    let own = direction_or(state.desired, ZERO);
    let error = in_frame(place - state.position, heading);
    let hurried = has(state.flags, TAILED) && stances[member.slot].density < PACKED_DENSITY;
    let slack = select(PLACE_SLACK * f32(hurried), FAR, queues);
    let ahead = max(error.x, min(error.x + slack, 0.0));
    let speed = min(max(pace + ahead / PLACE_TIME, WAITING_PACE * pace), profile.max_speed);
    let aside = clamp(error.y / PLACE_TIME, -PLACE_SPEED, PLACE_SPEED);
    let clear = !queues && sees(member.viewpoint, place + heading * 0.5);
    let along = f32(clear) * ramp(dot(own, heading), 0.6, 0.85) * ramp(state.rank, 1.0, 2.5);
    let by_route = own * min(speed, select(FAR, length(state.desired), state.rank < 1.0));
    states[member.slot].desired = limit_length(mix(by_route, rotate(heading, vec2f(speed, aside)), along), profile.max_speed);
    return along;
}
