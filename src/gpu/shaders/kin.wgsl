// An agent's row of the relation matrix (Ren et al., §3.2). Twin of `cpu/kin.rs`.

var<private> slot: u32;
var<private> profile: Profile;
var<private> bond: Bond;
var<private> roster: Roster;

// Ren et al., Eq. 1.
fn relation_distance(away: f32, influence: f32) -> f32 {
    return away * exp(INFLUENCE_FALLOFF * (1.0 - influence));
}

fn kin_of(agent: u32) {
    slot = agent;
    profile = as_driven(slot, profiles(slot));
    bond = bonds(slot);
    if profile.group != NONE {
        roster = rosters(profile.group);
    }
}

fn listed_count() -> u32 {
    let leaders = select(0u, roster.leader_count - u32(has(profile.traits, IS_LEADER) && profile.group != NONE), is_listed(true));
    return select(leaders, max(roster.count, 1u) - 1u, is_listed(false));
}

fn is_listed(leader: bool) -> bool {
    return !HAS_LARGE_GROUPS || select(roster.size, roster.leaders, leader) <= SMALL_GROUP;
}

fn acquaintance_count() -> u32 {
    return listed_count() + roster.tie_count + bond.tie_count;
}

fn acquaintance(number: u32) -> Tie {
    if !HAS_TIES || number < listed_count() {
        let member = members(roster.first + number);
        return by_role(select(member, members(roster.first + listed_count()), member == slot));
    }
    let single = number - listed_count();
    let shared_by_group = single < roster.tie_count;
    var tie = ties(single + select(bond.first_tie - roster.tie_count, roster.first_tie + ROLE_TIES, shared_by_group));
    if shared_by_group && (tie.slot == slot || holds(bond.first_tie, bond.tie_count, tie.id)) {
        tie.influence = 0.0;
    }
    return tie;
}

fn role_tie(leader: bool) -> Tie {
    return tie_between(has(profile.traits, IS_LEADER), leader);
}

fn tie_between(from_leader: bool, to_leader: bool) -> Tie {
    return ties(roster.first_tie + 2u * u32(from_leader) + u32(to_leader));
}

fn by_role(other: u32) -> Tie {
    let theirs = profiles(other);
    var tie = role_tie(has(theirs.traits, IS_LEADER));
    tie.slot = other;
    let replaced = holds(bond.first_tie, bond.tie_count, theirs.id) || holds(roster.first_tie + ROLE_TIES, roster.tie_count, theirs.id);
    tie.influence = select(tie.influence, 0.0, replaced || other == slot);
    return tie;
}

fn holds(first: u32, count: u32, id: u32) -> bool {
    var low = first;
    var high = first + count;
    while HAS_TIES && low < high {
        let middle = (low + high) / 2u;
        let found = ties(middle).id;
        if found == id {
            return true;
        }
        low = select(low, middle + 1u, found < id);
        high = select(middle, high, found < id);
    }
    return false;
}

fn huddle(reach: f32) -> f32 {
    let room_each = 16.0 * profile.radius * profile.radius;
    return sqrt(reach * reach + room_each * f32(max(roster.size, 4u) - 4u));
}
