// A party that has arrived stands in an F-formation (Hocevar, §3.3.4). Twin of `cpu/conversation.rs`.

// Those of a party who have `flag`.
fn those_with(party: u32, flag: u32) -> u32 {
    var found = 0u;
    for (var number = 0u; number < company_size; number++) {
        found |= u32(has(company[number].flags, flag)) << number;
    }
    return found & party;
}

fn has_arrived(party: u32) -> bool {
    let duty = duty_of(company[first_of(party)].slot);
    let anyone = those_with(party, ARRIVED) != 0u;
    if duty.traits == GOAL_POINT {
        return anyone || (those_with(party, LAST_LEG) != 0u && distance(centroid(party), duty.goal) < 1.0);
    }
    return duty.traits == GOAL_NONE || (duty.traits == GOAL_AREA && anyone);
}

fn meeting_place(party: u32, radius: f32, heading: vec2f) -> vec2f {
    let arrived = those_with(party, ARRIVED);
    let member = company[first_of(select(party, arrived, arrived != 0u))];
    let duty = duty_of(member.slot);
    var place = centroid(party);
    if duty.traits == GOAL_POINT && distance(member.position, duty.goal) < radius + 1.5 {
        place = duty.goal;
    } else if duty.traits == GOAL_AREA {
        place = member.position + heading * (radius + 0.3);
    }
    return select(member.position, place, sees(member.viewpoint, place));
}

fn converse(party: u32) -> Stance {
    let count = countOneBits(party);
    let body = largest_radius(party);
    let radius = 0.5 * spaced(TALK_SPACING, body) / sin(PI / f32(count));
    let first = company[first_of(party)];
    var stance = stances[first.slot];
    for (var rest = rest_of(party); rest != 0u && stance.shape != CONVERSING; rest = rest_of(rest)) {
        if stances[company[first_of(rest)].slot].shape == CONVERSING {
            stance = stances[company[first_of(rest)].slot];
        }
    }
    if stance.shape != CONVERSING {
        stance.heading = direction_or(stance.heading, states[first.slot].facing);
        stance.centre = meeting_place(party, radius, stance.heading);
        stance.lane = ZERO;
        stance.held = 0.0;
    }
    stance.held = min(stance.held + globals.time_step, SETTLING_TIME);
    stance.centre += limit_length(stance.lane + way_into_area(party), radius) * easing(2.0 * PLACE_TIME) * ramp(stance.held, SETTLING_TIME, 0.75 * SETTLING_TIME);
    for (var place = 0u; place < count; place++) {
        // From the other side, so that the angle is within the range in which it is precise.
        let angle = f32(2u * place + 1u) * PI / f32(count) - PI;
        places[place] = vec2f(cos(angle), sin(angle)) * -radius;
    }
    deal(party, stance.heading);
    let focus = stance.centre + stance.heading * radius * f32(count == 2u && is_l_shaped(first.id));
    var gathered = true;
    for (var rest = party; rest != 0u; rest = rest_of(rest)) {
        gathered &= stand(first_of(rest), stance.centre + dealt[first_of(rest)], focus);
    }
    stance.velocity = ZERO;
    stance.span = vec2f(radius + body);
    stance.half_width = radius + body;
    // Hocevar, Eq. 3.2.
    stance.space = select(0.0, min(radius + body, SPACE_RADIUS), gathered && stance.density < PACKED_DENSITY);
    stance.pace = 0.0;
    stance.shape = CONVERSING;
    return stance;
}

fn way_into_area(party: u32) -> vec2f {
    var sum = ZERO;
    for (var rest = party; rest != 0u; rest = rest_of(rest)) {
        let member = company[first_of(rest)];
        let duty = duty_of(member.slot);
        if duty.traits == GOAL_AREA {
            let outlines = routes(duty.route).outlines;
            if destination_at(outlines, member.position, 0.0) == NONE {
                sum += nearest_target(outlines, member.position) - member.position;
            }
        } else if duty.traits == GOAL_POINT && has(profiles(member.slot).traits, IS_DRIVEN) {
            let offset = duty.goal - member.position;
            sum += offset - limit_length(offset, VISIT_RANGE);
        }
    }
    return limit_length(sum, 1.5 * TALK_ROOM);
}

fn is_l_shaped(id: u32) -> bool {
    return select(drill.conversation == TALK_L_SHAPED, has(random_bits(globals.seed, id, TALK_L_SHAPED), 1u), drill.conversation == TALK_EITHER);
}

fn stand(number: u32, place: vec2f, focus: vec2f) -> bool {
    let member = company[number];
    let slot = member.slot;
    let away = distance(place, member.position);
    let arrived = has(member.flags, ARRIVED) || away < HALTING_RANGE || states[slot].impatience > 0.5;
    if sees(member.viewpoint, place) {
        states[slot].aim = place;
        if !arrived {
            states[slot].desired = limit_length((place - member.position) / PLACE_TIME, duty_of(slot).speed);
        }
    } else if away < 2.0 * HALTING_RANGE && sees(member.viewpoint, focus) {
        states[slot].aim = member.position;
    } else {
        return false;
    }
    company[number].flags |= CONVERSING | select(0u, HALTED | SETTLED, arrived);
    let facing = states[slot].facing;
    let look = direction_or(focus - member.position, facing) * ramp(away, 2.0 * HALTING_RANGE, 0.0);
    states[slot].facing = turn_to_face(facing, look, globals.time_step);
    return arrived;
}
