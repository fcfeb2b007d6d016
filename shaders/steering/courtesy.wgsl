// How a person adapts the desired velocity to those around. None of this is in Ren et al.; `docs/model.md`
// gives the rules.

#import common/geometry
#import common/motion
#import navigation/walls
#import steering/neighbours

// What an agent has made of its neighbours.
struct Surroundings {
    heading: vec2f,
    speed: f32,
    idle: bool,
    // The speed that the time gap allows.
    pace: f32,
    tailed: f32,
    // How many are near, each weighted by how near; and the same for those in the way.
    crowding: f32,
    pressure: f32,
    // The weighted sum of the speeds of those ahead, and the sum of the weights.
    lead: vec2f,
    // The tangent of the angle by which to turn left.
    turn: f32,
    shyness: f32,
    // How squarely someone who goes another way is in front.
    opposed: f32,
    // How much to make way, and in which direction.
    giving_way: f32,
    way: vec2f,
    lent_rank: f32,
    // The rank that it takes over from one who is stuck behind it.
    pressing_rank: f32,
    // Away from those whom it overlaps, by how much.
    parting: vec2f,
    overlapped: bool,
}

// What an agent wants, once it has allowed for the others.
struct Courtesy {
    desired: vec2f,
    intent: vec2f,
    lent_rank: f32,
    horizon: f32,
    flags: u32,
    giving_way: f32,
}

// A neighbour in the frame of the agent's heading.
struct Bearing {
    // The cosine and the sine of the angle at which it is seen.
    ahead: f32,
    left: f32,
    // How far to the left it is, and the room between the two, as if both were of the usual size.
    aside: f32,
    gap: f32,
    speed: f32,
    // 1 if it goes the same way, and 0 if it goes another.
    follows: f32,
    near: f32,
    // 0 if the two walk in step, and so need no courtesy.
    out_of_step: f32,
    // 1 if they are in blocks that march through each other.
    files_past: f32,
}

fn empty_surroundings(me: Body, desired: vec2f) -> Surroundings {
    var seen: Surroundings;
    seen.heading = direction_or(desired, ZERO);
    seen.speed = length(desired);
    seen.idle = has(me.flags, SETTLED) || seen.speed < IDLE_SPEED;
    seen.pace = seen.speed;
    seen.lent_rank = RANK_IDLE;
    seen.pressing_rank = RANK_IDLE;
    return seen;
}

fn observe(seen: ptr<function, Surroundings>, me: Body, profile: Profile, other: Neighbour) {
    let alike = dot(unpack2x16snorm(other.body.intent), seen.heading);
    let follows = ramp_over(alike, SAME_WAY_COSINES);
    var files_past = 0.0;
    var out_of_step = 1.0;
    if HAS_FORMATIONS {
        // The members of a party share a rank, and those of a block follow.
        let fellows = (other.body.rank == me.rank) | has(other.body.flags | me.flags, FOLLOWING);
        let in_step = has(other.body.flags & me.flags, IN_STEP) & fellows;
        files_past = select(0.0, ramp_over(alike, STRAIGHT_BACK_COSINES), in_step);
        out_of_step = select(1.0, 1.0 - follows - files_past, in_step);
    }
    // Chasers stay at an agent's side wherever it turns, so it does not turn from them.
    out_of_step = select(out_of_step, 0.0, HAS_BEHAVIOURS && has(other.body.flags & ~me.flags, CLOSING_IN));
    // Those who are lighter make way.
    let weight = select(0u, other.body.flags & WEIGHT_CLASS, HAS_WEIGHTS);
    let own_weight = select(0u, me.flags & WEIGHT_CLASS, HAS_WEIGHTS);
    out_of_step = select(out_of_step, 0.0, weight < own_weight);
    // Followers keep the spacing that their group sets, which does not grow with their bodies.
    let both_follow = (HAS_GROUPS || HAS_FORMATIONS) && has(other.body.flags & me.flags, FOLLOWING);
    let spacing = select(other.distance * other.shrink, other.distance, both_follow);
    let bearing = Bearing(
        dot(other.normal, seen.heading),
        perp_dot(seen.heading, other.normal),
        perp_dot(seen.heading, other.normal) * other.distance * other.shrink,
        other.gap * other.shrink,
        dot(other.body.velocity, seen.heading),
        follows,
        ramp(spacing, CROWDING_RANGE, 0.0) * out_of_step,
        out_of_step,
        files_past,
    );
    feel_pressure(seen, bearing);
    choose_side(seen, other, bearing);
    // Of two agents exactly one has the right of way, so they never wait for each other.
    let first = (other.body.rank < me.rank) | ((other.body.rank == me.rank) & other.earlier);
    if (first & (weight == own_weight)) | (weight > own_weight) {
        keep_time_gap(seen, profile.time_gap, other, bearing);
        give_way(seen, other, bearing);
    }
    let overlaps = other.gap < -OVERLAP_TOLERANCE;
    seen.parting -= other.normal * select(0.0, DEEP_OVERLAP * scale_of(me.radius) - other.gap, overlaps);
    seen.overlapped |= overlaps;
}

// Limits the speed behind someone who is in the agent's lane.
fn keep_time_gap(seen: ptr<function, Surroundings>, time_gap: f32, other: Neighbour, bearing: Bearing) {
    let lane = (other.distance - other.gap) * other.shrink * LANE_WIDTH;
    let in_lane = ramp(abs(bearing.aside) - lane, LANE_EDGE, 0.0)
        * ramp_over(bearing.ahead, LANE_AHEAD_COSINES);
    let allowed = max(other.gap, 0.0) * (1.0 / max(time_gap, TINY)) + LEAD_SHARE * max(bearing.speed, 0.0);
    seen.pace = min(seen.pace, seen.speed + (allowed - seen.speed) * in_lane * bearing.follows * bearing.out_of_step);
}

// Adds up how crowded it is ahead, how fast those there walk, and how closely the agent is followed.
fn feel_pressure(seen: ptr<function, Surroundings>, bearing: Bearing) {
    let weight = PRESSURE_OPPOSED + (1.0 - PRESSURE_OPPOSED) * bearing.follows;
    let behind = ramp_over(bearing.ahead, STRAIGHT_BACK_COSINES);
    seen.tailed = max(seen.tailed, behind * ramp_over(bearing.near, TAILING_NEARNESS) * bearing.follows);
    seen.crowding += bearing.near;
    seen.pressure += bearing.near * max(bearing.ahead + PRESSURE_BEHIND, 0.0) * weight;
    seen.lead += vec2f(bearing.speed, 1.0) * (bearing.near * max(bearing.ahead, 0.0) * bearing.ahead);
}

// Keeps right of those who are oncoming, overtakes the slow, and turns to the emptier side.
fn choose_side(seen: ptr<function, Surroundings>, other: Neighbour, bearing: Bearing) {
    let aside = bearing.aside;
    let radii = (other.distance - other.gap) * other.shrink;
    let ahead = max(bearing.ahead, 0.0) * ramp(bearing.gap, TURN_RANGE, 0.0);
    let front = ahead * bearing.out_of_step;
    let oncoming = ramp_over(dot(unpack2x16snorm(other.body.intent), seen.heading), ONCOMING_COSINES)
        * ramp(abs(aside), KEEP_RIGHT_WIDTH, 0.0);
    let slower = max((seen.speed - bearing.speed) * other.shrink, 0.0)
        * ramp_over(bearing.speed * other.shrink, OVERTAKEN_SPEEDS) * bearing.follows;
    // Someone exactly in line is passed on the left.
    let passing = clamp(aside * OVERTAKE_SHARPNESS - OVERTAKE_BIAS, -1.0, 1.0)
        * ramp(abs(aside) - radii, OVERTAKE_ROOM, -OVERTAKE_OVERLAP);
    // A follower alongside does not count: it would come along, and the turn would never end.
    let comes_along = select(0.0, bearing.follows, has(other.body.flags, FOLLOWING));
    let fullness = (bearing.near - bearing.near * comes_along) * max(bearing.ahead + SPREAD_BEHIND, 0.0)
        * (SPREAD_OPPOSED + (1.0 - SPREAD_OPPOSED) * bearing.follows);
    seen.turn -= front * (KEEP_RIGHT * oncoming + OVERTAKE * slower * passing) + SPREAD * fullness * bearing.left;
    if HAS_FORMATIONS {
        // Columns shift only until they are between those of the other block.
        let in_file = ahead * bearing.files_past * clamp(aside * FILE_SHARPNESS + 1.0, -1.0, 1.0)
            * ramp(abs(aside) - radii, FILE_ROOM, 0.0);
        seen.turn -= in_file * FILE_TURN;
    }
    seen.shyness -= bearing.left * ramp(bearing.gap, SHY_GAP, 0.0) * bearing.out_of_step
        * saturate(bearing.ahead + SHY_BEHIND);
    seen.opposed = max(seen.opposed, front * (1.0 - bearing.follows));
}

// Steps back and aside for one who has the right of way and is held up. This breaks arches at doors.
fn give_way(seen: ptr<function, Surroundings>, other: Neighbour, bearing: Bearing) {
    let intent = unpack2x16snorm(other.body.intent);
    // One who stays stuck is wedged, and needs room at its sides too.
    let onset = ramp_over(impatience_of(other.body), WEDGED_IMPATIENCE) * -WEDGED_ONSET + GIVE_WAY_ONSET;
    var in_its_way = ramp(-dot(other.normal, intent) - onset, 0.0, GIVE_WAY_SPAN) * dot(intent, intent);
    // The best way to make room for someone who follows is to walk on.
    let walks_on = select(bearing.follows * ramp_over(bearing.ahead, WALK_ON_COSINES), 0.0, seen.idle);
    let near = ramp(bearing.gap, GIVE_WAY_GAP, GIVE_WAY_FULL_GAP);
    let lent = max(other.body.rank, -RANK_DRIFTING) + LENDING_LOSS;
    // If that one is stuck, the agent takes over its rank, so that those ahead make room in turn.
    let presses = (near * in_its_way * walks_on > LENDING_ONSET) & (impatience_of(other.body) > STUCK_IMPATIENCE);
    seen.pressing_rank = min(seen.pressing_rank, select(RANK_IDLE, lent, presses));
    in_its_way -= in_its_way * walks_on;
    // One who overlaps needs room on every side.
    in_its_way = select(in_its_way, 1.0, has(other.body.flags, OVERLAPPED));
    let urgency = select(GIVE_WAY_READINESS + (1.0 - GIVE_WAY_READINESS) * impatience_of(other.body), 1.0, seen.idle);
    let weight = near * in_its_way * urgency;
    let side = select(GIVE_WAY_ASIDE, -GIVE_WAY_ASIDE, perp_dot(intent, other.normal) > 0.0);
    seen.way += (perp(intent) * side - other.normal) * weight;
    seen.giving_way = max(seen.giving_way, weight);
    seen.lent_rank = min(seen.lent_rank, select(RANK_IDLE, lent, weight > LENDING_ONSET));
}

// Leans from a wall that others press it towards. An agent on which a door has shut needs room to get out.
fn observe_wall(seen: ptr<function, Surroundings>, wall: NearWall, scale: f32) {
    seen.shyness -= WALL_SHYNESS * perp_dot(seen.heading, wall.normal) * ramp(wall.gap / scale, WALL_SHY_GAP, 0.0)
        * min(seen.crowding, 1.0);
    let overlaps = wall.gap < -OVERLAP_TOLERANCE;
    seen.parting -= wall.normal * select(0.0, DEEP_OVERLAP * scale - wall.gap, overlaps);
    seen.overlapped |= overlaps;
}

// The speed that the pressure allows. It yields where those ahead walk faster, as they do at a door.
fn pace_under_pressure(seen: Surroundings) -> f32 {
    let excess = seen.pressure - PRESSURE_ONSET;
    let share = 1.0 - (1.0 - SHUFFLE_SHARE) * ramp(excess, 0.0, PRESSURE_SPAN);
    let pace = seen.speed * share / (1.0 + PRESSURE_DRAG * max(excess - PRESSURE_SPAN, 0.0));
    return pace + LEAD_DRAW * max(seen.lead.x / max(seen.lead.y, TINY) - pace, 0.0);
}

fn decide_courtesy(seen: Surroundings, me: Body, profile: Profile) -> Courtesy {
    var walk = seen.heading * seen.pace;
    var intent = ZERO;
    var flags = 0u;
    if !seen.idle {
        var pace = min(seen.pace, pace_under_pressure(seen));
        // In a group the one behind is a companion, and no reason to hurry.
        let hurry = select(TAILED_HURRY, 0.0, has(profile.traits, IS_CONNECTED | IS_MARCHER));
        pace *= 1.0 + hurry * seen.tailed * ramp_over(pace / seen.speed, HURRYING_PACES);
        let turn = clamp(seen.turn - IMPATIENT_TURN * impatience_of(me) * seen.opposed, -MAX_TURN, MAX_TURN)
            + SHY_TURN * seen.shyness;
        walk = direction_or(seen.heading + perp(seen.heading) * turn, ZERO) * pace;
        intent = select(seen.heading, ZERO, HAS_BEHAVIOURS && has(me.flags, CLOSING_IN));
        flags = select(0u, QUEUEING, pace < QUEUEING_PACE * seen.speed || impatience_of(me) > QUEUEING_IMPATIENCE);
        flags |= select(0u, TAILED, seen.tailed > TAILED_ONSET);
    }
    let way = direction_or(seen.way, ZERO);
    let backing = way * min(GIVE_WAY_SPEED * scale_of(me.radius), profile.max_speed);
    if has(me.flags, MAKING_WAY) {
        walk = seen.heading * seen.speed;
        intent = unpack2x16snorm(me.intent);
    }
    var desired = walk + (backing - walk) * seen.giving_way;
    if seen.overlapped {
        desired = limit_length(seen.parting / PARTING_TIME, profile.max_speed) + PARTING_DESIRE_SHARE * desired;
        flags |= OVERLAPPED;
    }
    let dense = ramp(seen.crowding, 0.0, DENSE_CROWDING);
    let horizon = profile.horizon + (min(DENSE_HORIZON, profile.horizon) - profile.horizon) * dense;
    let lent_rank = select(min(seen.lent_rank, seen.pressing_rank), -RANK_DRIFTING, seen.overlapped);
    intent = select(intent, way, seen.lent_rank < RANK_IDLE);
    return Courtesy(desired, intent, lent_rank, horizon, flags, seen.giving_way);
}

// The plain model wants what its route wants.
fn no_courtesy(desired: vec2f, profile: Profile) -> Courtesy {
    return Courtesy(desired, direction_or(desired, ZERO), RANK_IDLE, profile.horizon, 0u, 0.0);
}
