// How a person adapts the desired velocity to those around.

#import common/geometry
#import common/motion
#import navigation/walls
#import steering/neighbours

struct Surroundings {
    heading: vec2f,
    speed: f32,
    idle: bool,
    pace: f32,
    tailed: f32,
    crowding: f32,
    pressure: f32,
    lead: vec2f,
    turn: f32,
    shyness: f32,
    opposed: f32,
    giving: f32,
    way: vec2f,
    lent_rank: f32,
    pressing_rank: f32,
    apart: vec2f,
    overlapped: bool,
}

struct Courtesy {
    desired: vec2f,
    intent: vec2f,
    lent_rank: f32,
    horizon: f32,
    flags: u32,
    giving: f32,
}

struct Bearing {
    ahead: f32,
    left: f32,
    speed: f32,
    follows: f32,
    near: f32,
    apart: f32,
    files_past: f32,
}

fn empty_surroundings(me: Body, desired: vec2f) -> Surroundings {
    var seen: Surroundings;
    seen.heading = direction_or(desired, ZERO);
    seen.speed = length(desired);
    seen.idle = has(me.flags, SETTLED) || seen.speed < 0.01;
    seen.pace = seen.speed;
    seen.lent_rank = RANK_IDLE;
    seen.pressing_rank = RANK_IDLE;
    return seen;
}

fn observe(seen: ptr<function, Surroundings>, me: Body, profile: Profile, other: Neighbour) {
    let alike = dot(unpack2x16snorm(other.body.intent), seen.heading);
    let follows = ramp(alike, -0.2, 0.3);
    var files_past = 0.0;
    var apart = 1.0;
    if HAS_FORMATIONS {
        let fellows = (other.body.rank == me.rank) | has(other.body.flags | me.flags, FOLLOWING);
        let in_step = has(other.body.flags & me.flags, IN_STEP) & fellows;
        files_past = select(0.0, ramp(alike, -0.7, -0.9), in_step);
        apart = select(1.0, 1.0 - follows - files_past, in_step);
    }
    let bearing = Bearing(
        dot(other.normal, seen.heading),
        perp_dot(seen.heading, other.normal),
        dot(other.body.velocity, seen.heading),
        follows,
        ramp(other.distance, CROWDING_RANGE, 0.0) * apart,
        apart,
        files_past,
    );
    feel_pressure(seen, bearing);
    choose_side(seen, other, bearing);
    if (other.body.rank < me.rank) | ((other.body.rank == me.rank) & other.earlier) {
        keep_time_gap(seen, profile.time_gap, other, bearing);
        give_way(seen, other, bearing);
    }
    let overlaps = other.gap < -OVERLAP_TOLERANCE;
    seen.apart -= other.normal * select(0.0, DEEP_OVERLAP - other.gap, overlaps);
    seen.overlapped |= overlaps;
}

fn keep_time_gap(seen: ptr<function, Surroundings>, time_gap: f32, other: Neighbour, bearing: Bearing) {
    let lane = LANE_WIDTH * (other.distance - other.gap);
    let in_lane = ramp(abs(bearing.left) * other.distance - lane, LANE_EDGE, 0.0) * ramp(bearing.ahead, 0.0, 0.36);
    let allowed = max(other.gap, 0.0) * (1.0 / max(time_gap, TINY)) + LEAD_SHARE * max(bearing.speed, 0.0);
    seen.pace = min(seen.pace, seen.speed + (allowed - seen.speed) * in_lane * bearing.follows * bearing.apart);
}

fn feel_pressure(seen: ptr<function, Surroundings>, bearing: Bearing) {
    let kinship = PRESSURE_OPPOSED + (1.0 - PRESSURE_OPPOSED) * bearing.follows;
    seen.tailed = max(seen.tailed, ramp(bearing.ahead, -0.7, -0.9) * ramp(bearing.near, 0.2, 0.5) * bearing.follows);
    seen.crowding += bearing.near;
    seen.pressure += bearing.near * max(bearing.ahead + PRESSURE_BEHIND, 0.0) * kinship;
    seen.lead += vec2f(bearing.speed, 1.0) * (bearing.near * max(bearing.ahead, 0.0) * bearing.ahead);
}

fn choose_side(seen: ptr<function, Surroundings>, other: Neighbour, bearing: Bearing) {
    let aside = bearing.left * other.distance;
    let touch = other.distance - other.gap;
    let ahead = max(bearing.ahead, 0.0) * ramp(other.gap, TURN_RANGE, 0.0);
    let front = ahead * bearing.apart;
    let oncoming = ramp(dot(unpack2x16snorm(other.body.intent), seen.heading), 0.0, -0.7) * ramp(abs(aside), KEEP_RIGHT_WIDTH, 0.0);
    let slower = max(seen.speed - bearing.speed, 0.0) * ramp(bearing.speed, 0.3, 0.7) * bearing.follows;
    let passing = clamp(aside * 20.0 - 0.1, -1.0, 1.0) * ramp(abs(aside) - touch, OVERTAKE_ROOM, -0.2);
    let comes_along = select(0.0, bearing.follows, has(other.body.flags, FOLLOWING));
    let bulk = (bearing.near - bearing.near * comes_along) * max(bearing.ahead + 0.1, 0.0) * (SPREAD_OPPOSED + (1.0 - SPREAD_OPPOSED) * bearing.follows);
    seen.turn -= front * (KEEP_RIGHT * oncoming + OVERTAKE * slower * passing) + SPREAD * bulk * bearing.left;
    if HAS_FORMATIONS {
        let in_file = ahead * bearing.files_past * clamp(aside * 10.0 + 1.0, -1.0, 1.0) * ramp(abs(aside) - touch, FILE_ROOM, 0.0);
        seen.turn -= in_file * FILE_TURN;
    }
    seen.shyness -= bearing.left * ramp(other.gap, SHY_GAP, 0.0) * bearing.apart * saturate(bearing.ahead + 0.75);
    seen.opposed = max(seen.opposed, front * (1.0 - bearing.follows));
}

fn give_way(seen: ptr<function, Surroundings>, other: Neighbour, bearing: Bearing) {
    let intent = unpack2x16snorm(other.body.intent);
    let onset = ramp(impatience_of(other.body), 0.5, 0.9) * -WEDGED_ONSET + GIVE_WAY_ONSET;
    var in_its_way = ramp(-dot(other.normal, intent) - onset, 0.0, 0.4) * dot(intent, intent);
    let walks_on = select(bearing.follows * ramp(bearing.ahead, -0.1, -0.4), 0.0, seen.idle);
    let near = ramp(other.gap, GIVE_WAY_GAP, 0.25 * GIVE_WAY_GAP);
    let lent = max(other.body.rank, -RANK_DRIFTING) + LENDING_LOSS;
    let presses = (near * in_its_way * walks_on > LENDING_ONSET) & (impatience_of(other.body) > STUCK_IMPATIENCE);
    seen.pressing_rank = min(seen.pressing_rank, select(RANK_IDLE, lent, presses));
    in_its_way -= in_its_way * walks_on;
    in_its_way = select(in_its_way, 1.0, has(other.body.flags, OVERLAPPED));
    let urgency = select(GIVE_WAY_READINESS + (1.0 - GIVE_WAY_READINESS) * impatience_of(other.body), 1.0, seen.idle);
    let weight = near * in_its_way * urgency;
    let side = select(GIVE_WAY_ASIDE, -GIVE_WAY_ASIDE, perp_dot(intent, other.normal) > 0.0);
    seen.way += (perp(intent) * side - other.normal) * weight;
    seen.giving = max(seen.giving, weight);
    seen.lent_rank = min(seen.lent_rank, select(RANK_IDLE, lent, weight > LENDING_ONSET));
}

fn observe_wall(seen: ptr<function, Surroundings>, wall: NearWall) {
    seen.shyness -= WALL_SHYNESS * perp_dot(seen.heading, wall.normal) * ramp(wall.gap, WALL_SHY_GAP, 0.0) * min(seen.crowding, 1.0);
    let overlaps = wall.gap < -OVERLAP_TOLERANCE;
    seen.apart -= wall.normal * select(0.0, DEEP_OVERLAP - wall.gap, overlaps);
    seen.overlapped |= overlaps;
}

fn pressed_pace(seen: Surroundings) -> f32 {
    let excess = seen.pressure - PRESSURE_ONSET;
    let share = 1.0 - (1.0 - SHUFFLE_SHARE) * ramp(excess, 0.0, PRESSURE_SPAN);
    let pace = seen.speed * share / (1.0 + PRESSURE_DRAG * max(excess - PRESSURE_SPAN, 0.0));
    return pace + LEAD_DRAW * max(seen.lead.x / max(seen.lead.y, TINY) - pace, 0.0);
}

fn conclude(seen: Surroundings, me: Body, profile: Profile) -> Courtesy {
    var walk = seen.heading * seen.pace;
    var intent = ZERO;
    var flags = 0u;
    if !seen.idle {
        var pace = min(seen.pace, pressed_pace(seen));
        pace *= 1.0 + select(TAILED_HURRY, 0.0, has(profile.traits, IS_CONNECTED | IS_MARCHER)) * seen.tailed * ramp(pace / seen.speed, 0.9, 1.0);
        let turn = clamp(seen.turn - IMPATIENT_TURN * impatience_of(me) * seen.opposed, -MAX_TURN, MAX_TURN) + SHY_TURN * seen.shyness;
        walk = direction_or(seen.heading + perp(seen.heading) * turn, ZERO) * pace;
        intent = seen.heading;
        flags = select(0u, QUEUEING, pace < 0.6 * seen.speed || impatience_of(me) > 0.3);
        flags |= select(0u, TAILED, seen.tailed > 0.5);
    }
    let way = direction_or(seen.way, ZERO);
    var desired = walk + (way * GIVE_WAY_SPEED - walk) * seen.giving;
    if seen.overlapped {
        desired = limit_length(seen.apart / PARTING_TIME, profile.max_speed) + 0.5 * desired;
        flags |= OVERLAPPED;
    }
    let dense = ramp(seen.crowding, 0.0, DENSE_CROWDING);
    let horizon = profile.horizon + (min(DENSE_HORIZON, profile.horizon) - profile.horizon) * dense;
    let lent_rank = select(min(seen.lent_rank, seen.pressing_rank), -RANK_DRIFTING, seen.overlapped);
    return Courtesy(desired, select(intent, way, seen.lent_rank < RANK_IDLE), lent_rank, horizon, flags, seen.giving);
}

fn no_courtesy(desired: vec2f, profile: Profile) -> Courtesy {
    return Courtesy(desired, direction_or(desired, ZERO), RANK_IDLE, profile.horizon, 0u, 0.0);
}
