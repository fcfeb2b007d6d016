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
    // Splits the members into parties, one at a time.
    var unplaced = (1u << member_count) - 1u;
    while unplaced != 0u {
        let first = first_of(unplaced);
        let party = linked_to(first, formation.social_distance) & unplaced;
        unplaced &= ~party;
        var member_state = member_states[group_members[first].slot];
        if countOneBits(party) == 1u {
            let slot = group_members[first].slot;
            states[slot].desired = limit_length(states[slot].desired, party_pace(party));
            member_state = lone_state();
        } else if !share_group_goal(party) {
            if has_arrived(party) {
                member_state = converse(party);
            } else {
                member_state = walk_in_shape(party, member_state);
            }
        }
        for (var rest = party; rest != 0u; rest = rest_of(rest)) {
            let member = group_members[first_of(rest)];
            member_states[member.slot] = member_state;
            states[member.slot].flags = member.flags;
            // Only the first member surveys, and carries the group space.
            member_state.span = ZERO;
            member_state.space = 0.0;
        }
    }
}

// A negative density says that there has been no survey.
fn lone_state() -> MemberState {
    var member_state: MemberState;
    member_state.density = -1.0;
    return member_state;
}

// Inserts a member into `group_members`, in the order of the ids, so that results do not depend on slots.
fn load_member(slot: u32) {
    let state = states[slot];
    let profile = profiles(slot);
    if (state.flags & (PRESENT | APART)) != PRESENT || !has(profile.traits, IS_SOCIAL)
        || member_goal_of(slot).own_goal == OWN_GOAL_ONLY
    {
        return;
    }
    if !has(state.flags, IN_FORMATION) {
        member_states[slot] = lone_state();
    }
    var number = member_count;
    for (; number > 0u && group_members[number - 1u].id > profile.id; number--) {
        group_members[number] = group_members[number - 1u];
    }
    let flags = (state.flags & ~POSE_FLAGS) | IN_FORMATION;
    group_members[number] = Member(slot, profile.id, state.position, state.radius, flags,
        viewpoint_at(state.position, state.triangle));
    member_count++;
}

// Whether an agent is in a crowd before a narrow place, where waiting for friends would jam it.
fn is_in_a_queue(profile: Profile, state: State) -> bool {
    let known = state.mesh_epoch == globals.mesh_epoch && state.bottleneck < globals.edge_count;
    return HAS_WALLS && known && abs(edges(state.bottleneck).width) < QUEUE_WIDTH
        && obstructiveness(profile, state) > PARTY_QUEUE_CROWDEDNESS;
}

// Gives those who are new to a party the group's goal, and says whether any must plan for it.
fn share_group_goal(party: u32) -> bool {
    var anyone = false;
    for (var rest = party; rest != 0u; rest = rest_of(rest)) {
        let member = group_members[first_of(rest)];
        let replans = !has(member.flags, SHARING) && member_goal_of(member.slot).own_goal != OWN_GOAL_SAME;
        group_members[first_of(rest)].flags = select(member.flags, replanning(member.flags), replans) | SHARING;
        anyone |= replans;
    }
    return anyone;
}

// The speed of the slowest, and less while one who had joined is behind.
fn party_pace(party: u32) -> f32 {
    let first = group_members[first_of(party)];
    if !has(first.flags, SHARING) {
        return FAR;
    }
    let state = states[first.slot];
    var pace = FAR;
    var waiting = 0.0;
    // It would hold others up by waiting in a queue, or with someone close behind.
    var free = !is_in_a_queue(profiles(first.slot), state);
    for (var number = 0u; number < member_count; number++) {
        let member = group_members[number];
        let lead = states[member.slot].rank - state.rank;
        if has(party, 1u << number) {
            pace = min(pace, member_goal_of(member.slot).speed);
            free &= !has(member.flags, TAILED);
        } else if (member.flags & (SHARING | SETTLED)) == SHARING && lead < LOST_LEAD {
            waiting = max(waiting, ramp(lead, 0.0, WAITING_LEAD));
        }
    }
    return pace * (1.0 - (1.0 - WAITING_PACE) * waiting * f32(free));
}

// A `wider` shape needs room to spare, so that the party does not flicker between two.
fn shape_fits(member_state: MemberState, wider: bool, half: f32, density: f32) -> bool {
    let room = member_state.lane.y - member_state.lane.x > 2.0 * half + select(0.0, WIDENING_ROOM, wider);
    return room && member_state.density < density * select(1.0, WIDENING_DENSITY, wider);
}

// The widest shape that the free space and the density allow (Hocevar, Algorithm 3.2). A party narrows at once, but
// widens only after a while. `held` is then negative for as long as it keeps the wider shape.
fn choose_shape(member_state: ptr<function, MemberState>, count: u32, radius: f32) {
    let present = max(member_state.shape, SIDE_BY_SIDE);
    var wanted = RIVER;
    let densest = select(V_DENSITY, RIVER_DENSITY, count == 2u);
    if shape_fits(*member_state, SIDE_BY_SIDE < present, member_state.half_width, densest) {
        wanted = SIDE_BY_SIDE;
    } else if count > 2u
        && shape_fits(*member_state, V_LIKE < present, half_width(V_LIKE, count, radius), RIVER_DENSITY)
    {
        wanted = V_LIKE;
    }
    let held = member_state.held + globals.time_step;
    let waits = held < 0.0 || (wanted < present && held < WIDENING_TIME);
    member_state.shape = select(wanted, present, waits);
    member_state.held = select(select(0.0, -WARINESS - globals.time_step, wanted < present), held, waits);
}

// Sends the members of a party to their places, and returns the party's new state. It has no shape before its first
// survey.
fn walk_in_shape(party: u32, before: MemberState) -> MemberState {
    let first = group_members[first_of(party)];
    let count = countOneBits(party);
    let radius = largest_radius(party);
    var member_state = before;
    if member_state.shape == CONVERSING {
        member_state = lone_state();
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
        let turn = dot(state.aim - member_state.centre, member_state.heading)
            + select(REGION_PAST_TURN, 0.0, has(state.flags, LAST_LEG));
        to_turn = min(to_turn, select(FAR, turn, routed));
        extent = max(extent, vec2f(-offset.x, abs(offset.y) + state.radius));
        rank = min(rank, state.rank);
    }
    let surveyed = member_state.density >= 0.0;
    let linked = linked_to(first_of(party), formation.link_distance) == party;
    let spacious = linked && surveyed && member_state.density < RIVER_DENSITY;
    if surveyed {
        choose_shape(&member_state, count, radius);
        let half = half_width(member_state.shape, count, radius);
        let least = member_state.lane.x + half;
        let most = member_state.lane.y - half;
        // The party shifts sideways as little as makes it fit, or else to the middle of its lane.
        let shift = select(0.5 * (least + most), min(max(0.0, least), most), least < most);
        let centre = member_state.centre + perp(member_state.heading) * shift;
        assign_places(party, member_state.heading);
        for (var rest = party; rest != 0u; rest = rest_of(rest)) {
            let number = first_of(rest);
            let along = take_place(group_members[number], centre + assigned[number], member_state.heading,
                member_state.pace);
            group_members[number].flags |= select(0u, member_state.shape, linked);
            // Members in step share one rank, so that none gives way to another.
            if spacious && along > PLACE_IN_STEP_SHARE {
                group_members[number].flags |= IN_STEP;
                states[group_members[number].slot].rank = rank;
            }
        }
    }
    // The strip to survey ends just past the next turn of the route, where the wall ahead is no obstacle.
    let longest = REGION_LENGTH + (REGION_TIME + wariness(member_state.shape)) * member_state.pace;
    member_state.span = vec2f(extent.x, clamp(to_turn, REGION_LEAST_LENGTH, longest));
    // Hocevar, Eq. 3.2, across the way: a river is as narrow to pass as one person.
    member_state.space = select(0.0, min(extent.y, SPACE_RADIUS), spacious);
    return member_state;
}

// A member speeds up or slows to its place (Hocevar, Algorithm 3.1). It steps aside to it too, unless a wall, a turn
// of its route or the end of the route is near. Returns how much it does so, from 0 to 1.
fn take_place(member: Member, place: vec2f, heading: vec2f, pace: f32) -> f32 {
    let profile = profiles(member.slot);
    let state = states[member.slot];
    let queues = is_in_a_queue(profile, state);
    let own = direction_or(state.desired, ZERO);
    let error = in_frame(place - state.position, heading);
    // It does not drop back to its place in a queue, and only so far with someone close behind.
    let hurried = has(state.flags, TAILED) && member_states[member.slot].density < PACKED_DENSITY;
    let slack = select(PLACE_SLACK * f32(hurried), FAR, queues);
    let ahead = max(error.x, min(error.x + slack, 0.0));
    let speed = min(max(pace + ahead / PLACE_TIME, WAITING_PACE * pace), profile.max_speed);
    let aside = clamp(error.y / PLACE_TIME, -PLACE_SPEED, PLACE_SPEED);
    let clear = !queues && sees(member.viewpoint, place + heading * PLACE_FORESIGHT);
    let along = f32(clear) * ramp_over(dot(own, heading), PLACE_STEERING_COSINES)
        * ramp(state.rank, PLACE_ENDING_ROUTE, PLACE_FULL_ROUTE);
    // Otherwise it keeps to its own route, and only matches the party's speed.
    let by_route = own * min(speed, select(FAR, length(state.desired), state.rank < PLACE_ENDING_ROUTE));
    states[member.slot].desired = limit_length(mix(by_route, rotate(heading, vec2f(speed, aside)), along),
        profile.max_speed);
    return along;
}
