// The connect pass: chooses connection neighbours (Ren et al., §3.3 and 3.6).

#import common/geometry
#import common/status
#import grid/search
#import groups/connection_region
#import groups/relation_row
#import navigation/line_of_sight
#often states, profiles, edges
#read intentions, points, profiles, states
#write connections, parents, picks

var<private> state: State;
// How many of the agent's block of picks are filled, and may be.
var<private> picked: u32;
var<private> room: u32;
// Whether it is now looking only at other subgroups, and whether a search was cut short.
var<private> extended: bool;
var<private> crowded: bool;
// The default number of picks stays in registers.
var<private> first_picks: array<ConnectionPick, KEPT_PICKS>;

fn pick_at(place: u32) -> ConnectionPick {
    var pick: ConnectionPick;
    for (var k = 0u; k < KEPT_PICKS; k++) { // unrolled
        if place == k {
            pick = first_picks[k];
        }
    }
    if place >= KEPT_PICKS {
        pick = picks[settings.first_connection + place];
    }
    return pick;
}

fn set_pick(place: u32, pick: ConnectionPick) {
    for (var k = 0u; k < KEPT_PICKS; k++) { // unrolled
        if place == k {
            first_picks[k] = pick;
        }
    }
    if place >= KEPT_PICKS && place < room {
        picks[settings.first_connection + place] = pick;
    }
}

@compute @workgroup_size(WORKGROUP)
fn connect(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count || !has(profiles(thread.x).traits, IS_CONNECTED)
        || !has(states[thread.x].flags, PRESENT)
    {
        return;
    }
    load_row(thread.x);
    state = states[slot];
    viewpoint = viewpoint_at(state.position, state.triangle);
    var written = 0u;
    // Part 0 makes the n^c ordinary connections, and part 1 the n^ic extended ones.
    let parts = 1u + u32(settings.connection_room > settings.connection_count);
    for (var part = u32(settings.connection_count == 0u); part < parts; part++) {
        extended = part == 1u;
        room = select(settings.connection_count, settings.connection_room - settings.connection_count, extended);
        choose_picks();
        var total = f32(min(picked, MEMBERS_WITHIN_REACH));
        for (var place = MEMBERS_WITHIN_REACH; place < picked; place++) {
            total += weight_in_mean(pick_at(place), place);
        }
        for (var place = 0u; place < picked; place++) {
            // The mean of Ren et al., Eq. 8.
            let pick = pick_at(place);
            let made = connection(pick, select(1.0, EXTENDED_SHARE, extended) * weight_in_mean(pick, place) / total);
            if made.weight > 0.0 {
                set_connections(settings.first_connection + written, made);
                written++;
            }
        }
    }
    // A negative weight ends the list early.
    if written < settings.connection_room {
        set_connections(settings.first_connection + written, Connection(ZERO, ZERO, ZERO, ZERO, -1.0, 0u, NONE, 0u));
    }
    if crowded {
        count_crowded_search();
    }
}

// Picks the nearest by relation distance. A large group is not listed, so the grid is searched in growing circles.
fn choose_picks() {
    for (var radius = FIRST_GROUP_SEARCH; radius <= GROUP_SEARCH_RANGE; radius *= 2.0) {
        picked = 0u;
        for (var number = 0u; number < acquaintance_count(); number++) {
            offer(acquaintance(number));
        }
        if !must_search() || offer_nearby(radius) >= room {
            return;
        }
    }
}

// Only unlisted members with some influence need a search, and extended connections only once the group has split.
fn must_search() -> bool {
    let unlisted = (!is_listed(false) && role_relation(false).influence > 0.0)
        || (!is_listed(true) && role_relation(true).influence > 0.0);
    return HAS_LARGE_GROUPS && unlisted && (!extended || atomicLoad(&parents[globals.slot_count + profile.group]) > 1u);
}

// Offers the unlisted members within `radius`, and returns how many were eligible.
fn offer_nearby(radius: f32) -> u32 {
    var found = 0u;
    var runs = runs_around(state.position, radius);
    while next_run(&runs) {
        for (var index = runs.first; index < runs.end; index++) {
            let other = intentions(index).slot;
            let theirs = profiles(other);
            if distance(points(index), state.position) < radius && theirs.group == profile.group
                && !is_listed(has(theirs.traits, IS_LEADER))
            {
                found += u32(offer(by_role(other)));
            }
        }
    }
    crowded |= runs.crowded;
    return found;
}

fn is_eligible(relation: RelationEntry) -> bool {
    if relation.influence <= 0.0
        || ((states[relation.slot].flags | (state.flags & APART)) & (PRESENT | APART)) != PRESENT
    {
        return false;
    }
    if extended && atomicLoad(&parents[relation.slot]) == atomicLoad(&parents[slot]) {
        return false;
    }
    // A single relation always counts. The rules below are for relations by role.
    if relation.id != NONE {
        return true;
    }
    // Acquaintances are strangers until they have met, and stand in their places once they talk.
    if has(profile.traits, IS_SOCIAL)
        && !(walks_with_party(state.flags) && walks_with_party(states[relation.slot].flags))
    {
        return false;
    }
    let theirs = profiles(relation.slot);
    // Followers copy their leader's velocity, so a connection to them would feed its own motion back to it.
    let copies_this_agent = (theirs.traits & (IS_FOLLOWER | IS_LEADER)) == IS_FOLLOWER
        && has(profile.traits, GOAL_KIND | IS_LEADER);
    // By role, everyone would queue behind everyone. So it queues only behind those who are ahead.
    return !copies_this_agent && (relation.shape != SHAPE_QUEUE || is_behind(theirs, states[relation.slot]));
}

// Whether a member of a social group has joined up, and is not yet standing at the goal.
fn walks_with_party(flags: u32) -> bool {
    return (flags & (SHARING | SETTLED)) == SHARING;
}

// Of two agents in a queue, exactly one is behind. Ranks are lengths of routes, so they compare only on one goal.
fn is_behind(theirs: Profile, other: State) -> bool {
    let own_goals = has(profile.traits & theirs.traits, GOAL_KIND) && any(profile.goal != theirs.goal);
    let lead = select(state.rank - other.rank, dot(other.position - state.position, other.desired + state.desired),
        own_goals);
    return has(theirs.traits & ~profile.traits, IS_LEADER) || lead > 0.0 || (lead == 0.0 && theirs.id < profile.id);
}

// Inserts a relation among the picks, in order of relation distance and then of id. Says whether it is eligible.
fn offer(relation: RelationEntry) -> bool {
    if !is_eligible(relation) {
        return false;
    }
    let away = relation_distance(distance(states[relation.slot].position, state.position), relation.influence);
    var place = picked;
    for (; place > 0u; place--) {
        let held = pick_at(place - 1u);
        if held.relation_distance < away
            || (held.relation_distance == away && profiles(held.slot).id < profiles(relation.slot).id)
        {
            break;
        }
        set_pick(place, held);
    }
    set_pick(place, ConnectionPick(relation.slot, relation.influence, relation.shape, away));
    picked = min(picked + 1u, room);
    return true;
}
