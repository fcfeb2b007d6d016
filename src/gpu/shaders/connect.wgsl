// The connect pass: chooses connection neighbours (Ren et al., §3.3). Twin of `cpu/connect.rs`.

var<private> slot: u32;
var<private> profile: Profile;
var<private> state: State;
var<private> chosen: u32;

// Ren et al., Eq. 1.
fn relation_distance(away: f32, influence: f32) -> f32 {
    return away * exp(INFLUENCE_FALLOFF * (1.0 - influence));
}

@compute @workgroup_size(WORKGROUP)
fn connect(@builtin(global_invocation_id) thread: vec3u) {
    slot = thread.x;
    if slot >= globals.slot_count || profiles(slot).connection_count == 0u || !has(states[slot].flags, PRESENT) {
        return;
    }
    profile = profiles(slot);
    state = states[slot];
    let roster = rosters(profile.group);
    let member_influence = select(1.0, LED_MEMBER_INFLUENCE, roster.leader_count > 0u);
    let listed_leaders = select(0u, roster.leader_count, roster.leader_count <= SMALL_GROUP);
    let listed = select(listed_leaders, roster.count, roster.count <= SMALL_GROUP);
    for (var radius = GROUP_SEARCH_RANGE / 8.0; radius <= GROUP_SEARCH_RANGE; radius *= 2.0) {
        chosen = 0u;
        for (var place = 0u; place < listed; place++) {
            offer(members(roster.first + place), select(member_influence, 1.0, place < roster.leader_count));
        }
        if listed == roster.count || offer_nearby(radius, listed == 0u, member_influence) > profile.connection_count {
            break;
        }
    }
    for (var place = 0u; place < chosen; place++) {
        complete(profile.first_connection + place);
    }
    if chosen < profile.connection_count {
        connections[profile.first_connection + chosen].influence = -1.0;
    }
}

fn offer_nearby(radius: f32, with_leaders: bool, member_influence: f32) -> u32 {
    var found = 0u;
    var runs = runs_around(state.position, radius);
    while next_run(&runs) {
        for (var index = runs.first; index < runs.end; index++) {
            let other = minds(index).slot;
            if distance(points(index), state.position) >= radius || profiles(other).group != profile.group {
                continue;
            }
            let leads = has(profiles(other).traits, IS_LEADER);
            if with_leaders || !leads {
                offer(other, select(member_influence, 1.0, leads));
                found++;
            }
        }
    }
    return found;
}

fn offer(other: u32, influence: f32) {
    if other == slot || !has(states[other].flags, PRESENT) {
        return;
    }
    let away = relation_distance(distance(states[other].position, state.position), influence);
    let end = profile.first_connection + profile.connection_count;
    var index = profile.first_connection + chosen;
    for (; index > profile.first_connection && connections[index - 1u].relation_distance > away; index--) {
        if index < end {
            let moved = connections[index - 1u];
            rank_connection(index, moved.slot, moved.influence, moved.relation_distance);
        }
    }
    if index < end {
        rank_connection(index, other, influence, away);
        chosen = min(chosen + 1u, profile.connection_count);
    }
}

fn rank_connection(index: u32, other: u32, influence: f32, away: f32) {
    connections[index].slot = other;
    connections[index].influence = influence;
    connections[index].relation_distance = away;
}

fn complete(index: u32) {
    let other_slot = connections[index].slot;
    let other = states[other_slot];
    var influence = connections[index].influence;
    if !has(profile.traits, IS_PLAIN) {
        influence *= loyalty(other);
    }
    if influence > 0.0 && !in_sight(other) {
        influence = 0.0;
    }
    connections[index].offset = other.position - state.position;
    connections[index].velocity = other.velocity;
    connections[index].reach = profile.connection_distance + profiles(other_slot).radius;
    connections[index].influence = influence;
}

fn in_sight(other: State) -> bool {
    if globals.edge_count == 0u {
        return true;
    }
    let start = on_mesh(state.position);
    var triangle = locate(start, state.triangle, MAX_SIGHT_EDGES).triangle;
    for (var hop = 0u; hop < MAX_SIGHT_EDGES; hop++) {
        let index = exit_towards(triangle, start, other.position);
        if index == NONE || edges(index).twin == NONE {
            return true;
        }
        if edges(index).width <= 0.0 {
            return false;
        }
        triangle = edges(index).twin / 3u;
    }
    return false;
}

fn loyalty(other: State) -> f32 {
    if (profile.traits & GOAL_KIND) == GOAL_NONE {
        return 1.0;
    }
    if has(state.flags | other.flags, SETTLED) {
        return 0.0;
    }
    let mine = direction_or(state.desired, ZERO);
    let same_way = ramp(dot(mine, direction_or(other.desired, mine)), 0.3, 0.8);
    let in_the_way = select(crowdedness(profile, state), 1.0, has(state.flags, TAILED));
    return same_way * ramp(max(other.impatience, state.impatience * in_the_way), 0.5, 0.1);
}
