// The social pass: acquaintances join into parties, which walk in the shape that there is room for
// (Hocevar, §3.2.2 to 3.3.2). A thread has a whole group to itself.

#import common/geometry
#import common/member_goal
#import formations/social/conversation
#import formations/social/party
#import formations/social/wariness
#import navigation/line_of_sight
#import navigation/plan_schedule
#read edges, formations, members, profiles, rosters
#write member_states, states

@compute @workgroup_size(WORKGROUP)
fn arrange_parties(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.formation_count || formations(thread.x).kind != FORMATION_SOCIAL {
        return;
    }
    formation = formations(thread.x);
    let roster = rosters(thread.x);
    for (var number = 0u; number < min(roster.count, MAX_PARTY); number++) {
        load_member(members(roster.first + number));
    }
    var left = (1u << member_count) - 1u;
    while left != 0u {
        let first = first_of(left);
        let party = linked_to(first, formation.social_distance) & left;
        left &= ~party;
        var member_state = member_states[group_members[first].slot];
        if countOneBits(party) == 1u {
            states[group_members[first].slot].desired = limit_length(states[group_members[first].slot].desired, party_pace(party));
            member_state = alone();
        } else if !join(party) {
            if has_arrived(party) {
                member_state = converse(party);
            } else {
                member_state = walk(party, member_state);
            }
        }
        for (var rest = party; rest != 0u; rest = rest_of(rest)) {
            let member = group_members[first_of(rest)];
            member_states[member.slot] = member_state;
            states[member.slot].flags = member.flags;
            member_state.span = ZERO;
            member_state.space = 0.0;
        }
    }
}

fn alone() -> MemberState {
    var member_state: MemberState;
    member_state.density = -1.0;
    return member_state;
}

// Puts a member among the company, in the order of the ids.
fn load_member(slot: u32) {
    let state = states[slot];
    let profile = profiles(slot);
    if (state.flags & (PRESENT | APART)) != PRESENT || !has(profile.traits, IS_SOCIAL) || member_goal_of(slot).own_goal == OWN_GOAL_ONLY {
        return;
    }
    if !has(state.flags, IN_FORMATION) {
        member_states[slot] = alone();
    }
    var number = member_count;
    for (; number > 0u && group_members[number - 1u].id > profile.id; number--) {
        group_members[number] = group_members[number - 1u];
    }
    let flags = (state.flags & ~POSE_FLAGS) | IN_FORMATION;
    group_members[number] = Member(slot, profile.id, state.position, state.radius, flags, viewpoint_at(state.position, state.triangle));
    member_count++;
}

fn is_in_a_queue(profile: Profile, state: State) -> bool {
    let known = state.mesh_epoch == globals.mesh_epoch && state.bottleneck < globals.edge_count;
    return HAS_WALLS && known && abs(edges(state.bottleneck).width) < QUEUE_WIDTH && in_the_way(profile, state) > 0.9;
}

fn join(party: u32) -> bool {
    var anyone = false;
    for (var rest = party; rest != 0u; rest = rest_of(rest)) {
        let member = group_members[first_of(rest)];
        let replans = !has(member.flags, SHARING) && member_goal_of(member.slot).own_goal != OWN_GOAL_SAME;
        group_members[first_of(rest)].flags = select(member.flags, replanning(member.flags), replans) | SHARING;
        anyone |= replans;
    }
    return anyone;
}

fn party_pace(party: u32) -> f32 {
    let first = group_members[first_of(party)];
    if !has(first.flags, SHARING) {
        return FAR;
    }
    let state = states[first.slot];
    var pace = FAR;
    var waiting = 0.0;
    for (var number = 0u; number < member_count; number++) {
        let member = group_members[number];
        let lead = states[member.slot].rank - state.rank;
        if has(party, 1u << number) {
            pace = min(pace, member_goal_of(member.slot).speed);
        } else if (member.flags & (SHARING | SETTLED)) == SHARING && lead < LOST_LEAD {
            waiting = max(waiting, ramp(lead, 0.0, WAITING_LEAD));
        }
    }
    return pace * (1.0 - (1.0 - WAITING_PACE) * waiting * f32(!is_in_a_queue(profiles(first.slot), state)));
}

fn fits(member_state: MemberState, wider: bool, half: f32, density: f32) -> bool {
    let room = member_state.lane.y - member_state.lane.x > 2.0 * half + select(0.0, WIDENING_ROOM, wider);
    return room && member_state.density < density * select(1.0, WIDENING_DENSITY, wider);
}

// Hocevar, Algorithm 3.2. The member state has the half width of the party side by side.
fn adapt(member_state: ptr<function, MemberState>, count: u32, radius: f32) {
    let present = max(member_state.shape, SIDE_BY_SIDE);
    var wanted = RIVER;
    if fits(*member_state, SIDE_BY_SIDE < present, member_state.half_width, select(V_DENSITY, RIVER_DENSITY, count == 2u)) {
        wanted = SIDE_BY_SIDE;
    } else if count > 2u && fits(*member_state, V_LIKE < present, half_width(V_LIKE, count, radius), RIVER_DENSITY) {
        wanted = V_LIKE;
    }
    let held = member_state.held + globals.time_step;
    let waits = held < 0.0 || (wanted < present && held < WIDENING_TIME);
    member_state.shape = select(wanted, present, waits);
    member_state.held = select(select(0.0, -WARINESS - globals.time_step, wanted < present), held, waits);
}

fn walk(party: u32, before: MemberState) -> MemberState {
    let first = group_members[first_of(party)];
    let count = countOneBits(party);
    let radius = largest_radius(party);
    var member_state = before;
    if member_state.shape == CONVERSING {
        member_state = alone();
    }
    member_state.centre = centroid(party);
    member_state.pace = party_pace(party);
    member_state.half_width = half_width(SIDE_BY_SIDE, count, radius);
    member_state.velocity = ZERO;
    var wishes = ZERO;
    for (var rest = party; rest != 0u; rest = rest_of(rest)) {
        let state = states[group_members[first_of(rest)].slot];
        wishes += direction_or(state.desired, ZERO);
        member_state.velocity += state.velocity / f32(count);
    }
    member_state.heading = direction_or(wishes, states[first.slot].facing);
    let routed = member_goal_of(first.slot).route != NONE;
    var to_turn = FAR;
    var rank = FAR;
    var extent = ZERO;
    for (var rest = party; rest != 0u; rest = rest_of(rest)) {
        let state = states[group_members[first_of(rest)].slot];
        let offset = in_frame(state.position - member_state.centre, member_state.heading);
        let turn = dot(state.aim - member_state.centre, member_state.heading) + select(0.5, 0.0, has(state.flags, LAST_LEG));
        to_turn = min(to_turn, select(FAR, turn, routed));
        extent = max(extent, vec2f(-offset.x, abs(offset.y) + state.radius));
        rank = min(rank, state.rank);
    }
    let surveyed = member_state.density >= 0.0;
    let linked = linked_to(first_of(party), formation.link_distance) == party;
    let spacious = linked && surveyed && member_state.density < RIVER_DENSITY;
    if surveyed {
        adapt(&member_state, count, radius);
        let half = half_width(member_state.shape, count, radius);
        let least = member_state.lane.x + half;
        let most = member_state.lane.y - half;
        let centre = member_state.centre + perp(member_state.heading) * select(0.5 * (least + most), min(max(0.0, least), most), least < most);
        deal(party, member_state.heading);
        for (var rest = party; rest != 0u; rest = rest_of(rest)) {
            let number = first_of(rest);
            let along = take_place(group_members[number], centre + dealt[number], member_state.heading, member_state.pace);
            group_members[number].flags |= select(0u, member_state.shape, linked);
            if spacious && along > 0.5 {
                group_members[number].flags |= IN_STEP;
                states[group_members[number].slot].rank = rank;
            }
        }
    }
    member_state.span = vec2f(extent.x, clamp(to_turn, 0.1, 1.0 + (REGION_TIME + wariness(member_state.shape)) * member_state.pace));
    // Hocevar, Eq. 3.2.
    member_state.space = select(0.0, min(extent.y, SPACE_RADIUS), spacious);
    return member_state;
}

// Hocevar, Algorithm 3.1.
fn take_place(member: Member, place: vec2f, heading: vec2f, pace: f32) -> f32 {
    let profile = profiles(member.slot);
    let state = states[member.slot];
    let queues = is_in_a_queue(profile, state);
    let own = direction_or(state.desired, ZERO);
    let error = in_frame(place - state.position, heading);
    let hurried = has(state.flags, TAILED) && member_states[member.slot].density < PACKED_DENSITY;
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
