// An agent's row of the relation matrix (Ren et al., §3.2).

#import common/behaviour_goal
#import common/geometry
#read connection_settings, members, profiles, relations, rosters

var<private> slot: u32;
var<private> profile: Profile;
var<private> settings: ConnectionSettings;
var<private> roster: Roster;

// Ren et al., Eq. 1.
fn relation_distance(away: f32, influence: f32) -> f32 {
    return away * exp(INFLUENCE_FALLOFF * (1.0 - influence));
}

fn load_row(agent: u32) {
    slot = agent;
    profile = with_behaviour_goal(slot, profiles(slot));
    settings = connection_settings(slot);
    if profile.group != NONE {
        roster = rosters(profile.group);
    }
}

// How many others it takes from its group's list. The rest must be found in the grid.
fn listed_count() -> u32 {
    let leads = has(profile.traits, IS_LEADER) && profile.group != NONE;
    let leaders = select(0u, roster.leader_count - u32(leads), is_listed(true));
    return select(leaders, max(roster.count, 1u) - 1u, is_listed(false));
}

// Whether the leaders, or the other members, are few enough to be taken from the list.
fn is_listed(leader: bool) -> bool {
    return !HAS_LARGE_GROUPS || select(roster.size, roster.leaders, leader) <= SMALL_GROUP;
}

fn acquaintance_count() -> u32 {
    return listed_count() + roster.relation_count + settings.relation_count;
}

// The relations that need no search: to listed members, then the group's single relations, then the agent's own. One
// that is replaced by another, or is to the agent itself, has no influence.
fn acquaintance(number: u32) -> RelationEntry {
    if !HAS_RELATIONS || number < listed_count() {
        let member = members(roster.first + number);
        // The last of the list stands in for the agent itself.
        return by_role(select(member, members(roster.first + listed_count()), member == slot));
    }
    let single = number - listed_count();
    let shared_by_group = single < roster.relation_count;
    let before_own = settings.first_relation - roster.relation_count;
    var relation = relations(single + select(before_own, roster.first_relation + ROLE_RELATIONS, shared_by_group));
    if shared_by_group
        && (relation.slot == slot || has_relation_to(settings.first_relation, settings.relation_count, relation.id))
    {
        relation.influence = 0.0;
    }
    return relation;
}

fn role_relation(leader: bool) -> RelationEntry {
    return relation_between(has(profile.traits, IS_LEADER), leader);
}

fn relation_between(from_leader: bool, to_leader: bool) -> RelationEntry {
    return relations(roster.first_relation + 2u * u32(from_leader) + u32(to_leader));
}

// Its relation to a member of its group. The id is `NONE`, which tells it from a single relation.
fn by_role(other: u32) -> RelationEntry {
    let theirs = profiles(other);
    var relation = role_relation(has(theirs.traits, IS_LEADER));
    relation.slot = other;
    let replaced = has_relation_to(settings.first_relation, settings.relation_count, theirs.id)
        || has_relation_to(roster.first_relation + ROLE_RELATIONS, roster.relation_count, theirs.id);
    relation.influence = select(relation.influence, 0.0, replaced || other == slot);
    return relation;
}

// A binary search in a list of single relations, which is in the order of their ids.
fn has_relation_to(first: u32, count: u32, id: u32) -> bool {
    var low = first;
    var high = first + count;
    while HAS_RELATIONS && low < high {
        let middle = (low + high) / 2u;
        let found = relations(middle).id;
        if found == id {
            return true;
        }
        low = select(low, middle + 1u, found < id);
        high = select(middle, high, found < id);
    }
    return false;
}

// The radius of a disc that has room for the whole group, as a loose crowd.
fn crowd_radius(reach: f32) -> f32 {
    let room_each = CROWD_SPACING * CROWD_SPACING * profile.radius * profile.radius;
    return sqrt(reach * reach + room_each * f32(max(roster.size, MEMBERS_WITHIN_REACH) - MEMBERS_WITHIN_REACH));
}
