// A party that has arrived stands in an F-formation (Hocevar, §3.3.4).

#import common/geometry
#import common/member_goal
#import common/motion
#import common/random
#import formations/social/party
#import navigation/destinations
#import navigation/line_of_sight
#read member_states, profiles, routes
#write states

// Those of a party who have `flag`.
fn those_with(party: u32, flag: u32) -> u32 {
    var found = 0u;
    for (var number = 0u; number < member_count; number++) {
        found |= u32(has(group_members[number].flags, flag)) << number;
    }
    return found & party;
}

// Whether a party has nowhere to go, or is where it stays. One that leaves at its goal has other traits.
fn has_arrived(party: u32) -> bool {
    let member_goal = member_goal_of(group_members[first_of(party)].slot);
    let anyone = those_with(party, ARRIVED) != 0u;
    if member_goal.traits == GOAL_POINT {
        return anyone
            || (those_with(party, LAST_LEG) != 0u && distance(centroid(party), member_goal.goal) < TALK_ARRIVAL_RANGE);
    }
    return member_goal.traits == GOAL_NONE || (member_goal.traits == GOAL_AREA && anyone);
}

// Where a circle of `radius` begins: round a goal point, or just inside an area.
fn meeting_place(party: u32, radius: f32, heading: vec2f) -> vec2f {
    let arrived = those_with(party, ARRIVED);
    let member = group_members[first_of(select(party, arrived, arrived != 0u))];
    let member_goal = member_goal_of(member.slot);
    var place = centroid(party);
    if member_goal.traits == GOAL_POINT && distance(member.position, member_goal.goal) < radius + TALK_GOAL_RANGE {
        place = member_goal.goal;
    } else if member_goal.traits == GOAL_AREA {
        place = member.position + heading * (radius + TALK_INSET);
    }
    return select(member.position, place, sees(member.viewpoint, place));
}

// Stands a party in a circle, and returns its new state. `lane` is how far the survey says the circle should move.
fn converse(party: u32) -> MemberState {
    let count = countOneBits(party);
    let body = largest_radius(party);
    // Neighbours stand a chord apart.
    let radius = 0.5 * spacing_for(TALK_SPACING, body) / sin(PI / f32(count));
    let first = group_members[first_of(party)];
    var member_state = member_states[first.slot];
    // Newcomers join a conversation that is already there.
    for (var rest = rest_of(party); rest != 0u && member_state.shape != CONVERSING; rest = rest_of(rest)) {
        if member_states[group_members[first_of(rest)].slot].shape == CONVERSING {
            member_state = member_states[group_members[first_of(rest)].slot];
        }
    }
    if member_state.shape != CONVERSING {
        member_state.heading = direction_or(member_state.heading, states[first.slot].facing);
        member_state.centre = meeting_place(party, radius, member_state.heading);
        member_state.lane = ZERO;
        member_state.held = 0.0;
    }
    member_state.held = min(member_state.held + globals.time_step, SETTLING_TIME);
    // It shifts by less than its radius, so it cannot cross a wall, which would push from the other side.
    member_state.centre += limit_length(member_state.lane + way_into_area(party), radius) * easing(TALK_SHIFT_TIME)
        * ramp(member_state.held, SETTLING_TIME, TALK_SLOWING_TIME);
    for (var place = 0u; place < count; place++) {
        // From the other side, so that the angle is within the range in which it is precise.
        let angle = f32(2u * place + 1u) * PI / f32(count) - PI;
        places[place] = vec2f(cos(angle), sin(angle)) * -radius;
    }
    assign_places(party, member_state.heading);
    // A pair in an L looks at a point ahead of both, and all others at the middle.
    let focus = member_state.centre + member_state.heading * radius * f32(count == 2u && is_l_shaped(first.id));
    var gathered = true;
    for (var rest = party; rest != 0u; rest = rest_of(rest)) {
        gathered &= stand_at(first_of(rest), member_state.centre + assigned[first_of(rest)], focus);
    }
    member_state.velocity = ZERO;
    member_state.span = vec2f(radius + body);
    member_state.half_width = radius + body;
    // Hocevar, Eq. 3.2.
    member_state.space = select(0.0, min(radius + body, SPACE_RADIUS),
        gathered && member_state.density < PACKED_DENSITY);
    member_state.pace = 0.0;
    member_state.shape = CONVERSING;
    return member_state;
}

// How the circle must move to bring its members into their destination, or back to the spot that they visit.
fn way_into_area(party: u32) -> vec2f {
    var sum = ZERO;
    for (var rest = party; rest != 0u; rest = rest_of(rest)) {
        let member = group_members[first_of(rest)];
        let member_goal = member_goal_of(member.slot);
        if member_goal.traits == GOAL_AREA {
            let outlines = routes(member_goal.route).outlines;
            if destination_at(outlines, member.position, 0.0) == NONE {
                sum += nearest_target(outlines, member.position) - member.position;
            }
        } else if member_goal.traits == GOAL_POINT && has(profiles(member.slot).traits, RUNS_BEHAVIOUR) {
            let offset = member_goal.goal - member.position;
            sum += offset - limit_length(offset, VISIT_RANGE);
        }
    }
    return limit_length(sum, TALK_AREA_PULL);
}

fn is_l_shaped(id: u32) -> bool {
    return select(formation.conversation == TALK_L_SHAPED, has(random_bits(globals.seed, id, TALK_L_SHAPED), 1u),
        formation.conversation == TALK_EITHER);
}

// Sends a member to its place, and there turns it to `focus`. Says whether it has arrived.
fn stand_at(number: u32, place: vec2f, focus: vec2f) -> bool {
    let member = group_members[number];
    let slot = member.slot;
    let away = distance(place, member.position);
    let arrived = has(member.flags, ARRIVED) || away < HALTING_RANGE || states[slot].impatience > HALTING_IMPATIENCE;
    if sees(member.viewpoint, place) {
        states[slot].aim = place;
        if !arrived {
            states[slot].desired = limit_length((place - member.position) / PLACE_TIME, member_goal_of(slot).speed);
        }
    // Its place is behind a wall, but it can talk from where it is.
    } else if away < TALK_RANGE && sees(member.viewpoint, focus) {
        states[slot].aim = member.position;
    } else {
        return false;
    }
    group_members[number].flags |= CONVERSING | select(0u, HALTED | SETTLED, arrived);
    let facing = states[slot].facing;
    let look = direction_or(focus - member.position, facing) * ramp(away, TALK_RANGE, 0.0);
    states[slot].facing = turn_to_face(facing, look, globals.time_step);
    return arrived;
}
