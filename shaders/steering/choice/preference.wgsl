// The preference m(v) of Ren et al., Eq. 6, for the eight candidate velocities of a round.

#import common/geometry
#import steering/choice/candidates
#import steering/choice/obstacles
#import steering/choice/velocity_connection
#import steering/perception/neighbours
#read connections

// What it depends on beside the obstacles.
struct Preference {
    // From the follow target, for a member of a block.
    wedge: vec2f,
    wedge_apex: vec2f,
    preferred_distance: f32,
    distance_weight: f32,
    first_connection: u32,
    connection_count: u32,
    desired: vec2f,
    max_speed: f32,
    group_weight: f32,
    velocity_weight: f32,
}

var<private> preference: Preference;

fn new_preference(profile: Profile, desired: vec2f) {
    preference.desired = desired;
    preference.max_speed = profile.max_speed;
    preference.velocity_weight = profile.velocity_weight;
}

// Adds the agent's connections, which yield as far as it is giving way. A negative weight ends their list.
fn connect(settings: ConnectionSettings, giving_way: f32) {
    var count = 0u;
    while count < settings.connection_room && connections(settings.first_connection + count).weight >= 0.0 {
        count++;
    }
    preference.first_connection = settings.first_connection;
    preference.connection_count = count;
    let kept = ramp_over(giving_way, CONNECTED_GIVING_WAY);
    preference.group_weight = settings.group_weight * kept;
    preference.velocity_weight *= mix(1.0, settings.desire_share, kept);
}

// Adds the distance that the agent prefers to keep. A person who is held up gives it up.
fn keep_distance(profile: Profile, settings: ConnectionSettings) {
    let patience = ramp_over(impatience_of(me), DISTANCE_KEEPING_IMPATIENCE);
    preference.preferred_distance = settings.preferred_distance;
    preference.distance_weight = settings.distance_weight * select(patience, 1.0, has(profile.traits, IS_PLAIN));
}

// Shortens each candidate until it is reachable and safe.
fn shorten(round: Round) -> Round {
    let max_speed = max(preference.max_speed, TINY);
    let low = max(lengths(round[0].x, round[0].y) / max_speed, vec4f(1.0));
    let high = max(lengths(round[1].x, round[1].y) / max_speed, vec4f(1.0));
    let excess = find_excess(round, array(low, high));
    return array(
        Candidates(round[0].x / excess[0], round[0].y / excess[0]),
        Candidates(round[1].x / excess[1], round[1].y / excess[1]),
    );
}

// m^VC (Ren et al., Eq. 8).
fn cohesion(round: Round) -> RoundNumbers {
    var sums: RoundNumbers;
    if HAS_FORMATIONS {
        sums = array(
            -wedge_distance(preference.wedge, preference.wedge_apex, round[0]),
            -wedge_distance(preference.wedge, preference.wedge_apex, round[1]),
        );
    }
    for (var index = 0u; HAS_GROUPS && index < preference.connection_count; index++) {
        let connection = connections(preference.first_connection + index);
        let distances = connection_distances(connection, round);
        sums[0] -= distances[0] * connection.weight;
        sums[1] -= distances[1] * connection.weight;
    }
    return sums;
}

// m^des (Ren et al., Eq. 12).
fn desire(candidates: Candidates) -> vec4f {
    return -lengths(candidates.x - preference.desired.x, candidates.y - preference.desired.y);
}

// w_i m^VI (Ren et al., §3.7): the obstacles that neighbours would make if they were larger by the preferred distance.
fn spacing(round: Round) -> RoundNumbers {
    var deepest: RoundNumbers;
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled for software
        if HAS_PREFERRED_DISTANCES && preference.distance_weight > 0.0 && k < nearest.count {
            var wider = neighbour_at(k);
            wider.gap -= preference.preferred_distance;
            let obstacle = velocity_obstacle(wider, RECIPROCAL_SHARE, obstacles.full_horizon);
            deepest[0] = greater(deepest[0], obstacle_depth(obstacle, round[0]));
            deepest[1] = greater(deepest[1], obstacle_depth(obstacle, round[1]));
        }
    }
    return array(deepest[0] * -preference.distance_weight, deepest[1] * -preference.distance_weight);
}

// m(v) (Ren et al., Eq. 6 and 13).
fn score(round: Round) -> RoundNumbers {
    var scores = cohesion(round);
    let depths = obstacle_depths(round);
    scores[0] = scores[0] * preference.group_weight - depths[0] + desire(round[0]) * preference.velocity_weight;
    scores[1] = scores[1] * preference.group_weight - depths[1] + desire(round[1]) * preference.velocity_weight;
    let spacings = spacing(round);
    return array(scores[0] + spacings[0], scores[1] + spacings[1]);
}
