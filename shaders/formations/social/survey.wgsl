// Finds the free space and the density round each party, which it acts on in the next step.

#import common/geometry
#import common/motion
#import common/status
#import formations/members/free_space
#import formations/social/wariness
#import grid/search
#import navigation/line_of_sight
#import proxies/layer
#read intentions, points, profiles, seen_proxies, states
#write member_states

// Only the first of a party has a span.
fn is_surveyor(slot: u32) -> bool {
    return slot < globals.slot_count && has(profiles(slot).traits, IS_SOCIAL)
        && (states[slot].flags & (PRESENT | IN_FORMATION)) == (PRESENT | IN_FORMATION)
        && member_states[slot].span.y > 0.0;
}

@compute @workgroup_size(WORKGROUP)
fn survey_parties(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if is_surveyor(slot) && survey_party(slot, profiles(slot).group, states[slot]) {
        count_crowded_search();
    }
}

// Counts the strangers in sight, and finds the lane between walls and other parties. Says whether a search was cut
// short.
fn survey_party(slot: u32, group: u32, first: State) -> bool {
    let viewpoint = viewpoint_at(first.position, first.triangle);
    var member_state = member_states[slot];
    var strangers = 0.0;
    var room = ZERO;
    var runs = runs_around(member_state.centre, DENSITY_RANGE);
    while next_run(&runs) {
        for (var index = runs.first; index < runs.end; index++) {
            if distance(points(index), member_state.centre) < DENSITY_RANGE
                && profiles(intentions(index).slot).group != group && sees(viewpoint, points(index))
            {
                strangers += 1.0;
                if member_state.shape == CONVERSING {
                    room += shift_from_stranger(member_state, group, intentions(index).slot);
                }
            }
        }
    }
    // It is smoothed over time, so that one passer-by does not change the party's shape.
    let density = strangers / (PI * DENSITY_RANGE * DENSITY_RANGE);
    member_states[slot].density += (density - member_state.density)
        * select(easing(DENSITY_TIME), 1.0, member_state.density < 0.0);
    if member_state.shape == CONVERSING {
        member_states[slot].lane = limit_length(room, TALK_ROOM)
            + TALK_WALL_WEIGHT * room_for_circle(member_state.centre, member_state.half_width + LANE_CLEARANCE);
        return runs.crowded;
    }
    member_state.lane = free_lane(member_state.centre, member_state.heading, member_state.span,
        2.0 * member_state.half_width + LANE_SEARCH_MARGIN);
    var spaces = runs_in(proxy_layer(), member_state.centre, PARTY_SIGHT);
    while globals.proxy_count > 0u && next_run(&spaces) {
        for (var index = spaces.first; index < spaces.end; index++) {
            let seen = seen_proxies(index - body_count());
            if distance(seen.position, member_state.centre) < PARTY_SIGHT && seen.kind == PROXY_SPACE
                && seen.key != group
            {
                member_state.lane = lane_past(first.radius, member_state, seen);
            }
        }
    }
    member_states[slot].lane = member_state.lane;
    return runs.crowded || spaces.crowded;
}

// How a conversation must move to leave room for a stranger who stays there too, or for that one's circle. It reads
// nothing of the other's `MemberState` that this pass changes.
fn shift_from_stranger(member_state: MemberState, group: u32, slot: u32) -> vec2f {
    let other = states[slot];
    var circle = vec3f(other.position, other.radius);
    if (other.flags & ARRANGEMENT) == CONVERSING {
        circle = vec3f(member_states[slot].centre, member_states[slot].half_width);
    }
    // Two circles that begin on one point part in opposite ways.
    let offset = member_state.centre - circle.xy
        + EAST * select(-TIE_BREAK_OFFSET, TIE_BREAK_OFFSET, group < profiles(slot).group);
    let overlap = max(member_state.half_width + circle.z + TALK_ROOM - length(offset), 0.0);
    return direction_or(offset, EAST) * overlap * f32(has(other.flags, SETTLED));
}

// A party's lane, less what it must leave to another that it is about to meet or to overtake. The whole party takes
// one side, so the two never lock (Hocevar, §3.3.3).
fn lane_past(radius: f32, member_state: MemberState, space: SeenProxy) -> vec2f {
    let offset = in_frame(space.position - member_state.centre, member_state.heading);
    let velocity = in_frame(space.velocity, member_state.heading);
    let closing = member_state.pace - velocity.x;
    let lane = member_state.lane;
    // The seconds until the party's centre reaches the other's space.
    let time = (offset.x - space.radius) / max(closing, TINY);
    if closing < PARTY_CLOSING_SPEED || time > MEETING_TIME + wariness(member_state.shape)
        || offset.x < -member_state.span.x - PARTY_PASSED_SHARE * space.radius
    {
        return lane;
    }
    let oncoming = velocity.x < -PARTY_ONCOMING_SPEED;
    // Of two who meet, each keeps to its side of the middle between them.
    let shares = oncoming && abs(offset.y) < space.radius + member_state.half_width;
    let middle = select(offset.y + velocity.y * saturate(time), 0.5 * offset.y, shares);
    let half = select(space.radius, 0.0, shares);
    let right = vec2f(lane.x, min(lane.y, middle - half));
    let left = vec2f(max(lane.x, middle + half), lane.y);
    // They meet on their usual side and overtake on the other, unless they are clearly not there.
    let by_right = middle > globals.manners.handedness * select(PARTY_SIDE_BIAS, -PARTY_SIDE_BIAS, oncoming);
    let near = select(left, right, by_right);
    let far = select(right, left, by_right);
    let cramped = near.y - near.x < 2.0 * member_state.half_width && far.y - far.x > near.y - near.x + OTHER_LANE_GAIN;
    let chosen = select(near, far, cramped && !oncoming && time > OTHER_LANE_TIME);
    // A lane too narrow for one body is of no use.
    return select(lane, chosen, chosen.y - chosen.x > 2.0 * radius + LANE_CLEARANCE);
}
