// What a person makes of the neighbours and the walls, for courtesy to act on.

#import common/geometry
#import common/motion
#import navigation/walls
#import steering/perception/neighbours

// What an agent has made of its neighbours.
struct Surroundings {
    heading: vec2f,
    speed: f32,
    idle: bool,
    is_following: bool,
    // Whether it keeps out of a proxy.
    defers: bool,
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
    // The weighted sum of the velocities of those who go its way, along its heading and to the left, and of the weights.
    stream: vec2f,
    stream_weight: f32,
    // How far off the ways of others cross its own, weighted, and their weights.
    crossing: vec2f,
    // How much to make way, and in which direction.
    giving_way: f32,
    way: vec2f,
    lent_rank: f32,
    // The rank that it takes over from one who is stuck behind it.
    pressing_rank: f32,
    // Away from those whom it overlaps, by how much.
    parting: vec2f,
    overlapped: bool,
    // Whether it is aggressive or has a priority or a trail, and a neighbour is keeping out of a proxy.
    is_deferred_to: bool,
}

// A neighbour in the frame of the agent's heading.
struct Bearing {
    // The cosine and the sine of the angle at which it is seen.
    ahead: f32,
    left: f32,
    // How far to the left it is, and the room between the two, as if both were of the usual size.
    aside: f32,
    gap: f32,
    // The sum of their radii, likewise.
    radii: f32,
    speed: f32,
    // 1 if it goes the same way, and 0 if it goes another.
    follows: f32,
    near: f32,
    // 0 if the two walk in step or as companions, and so need no courtesy.
    out_of_step: f32,
    // 1 if they are in blocks that march through each other.
    files_past: f32,
}

fn empty_surroundings(desired: vec2f) -> Surroundings {
    var seen: Surroundings;
    seen.heading = direction_or(desired, ZERO);
    seen.speed = length(desired);
    seen.idle = has(me.flags, SETTLED) || seen.speed < IDLE_SPEED;
    seen.is_following = has(me.flags, FOLLOWING);
    seen.defers = has(me.flags, AVOIDING_PROXY);
    seen.pace = seen.speed;
    seen.lent_rank = RANK_IDLE;
    seen.pressing_rank = RANK_IDLE;
    return seen;
}

fn observe(seen: ptr<function, Surroundings>, profile: Profile, other: Neighbour, is_companion: bool) {
    let alike = dot(unpack2x16snorm(other.body.intent), seen.heading);
    let follows = ramp_over(alike, SAME_WAY_COSINES);
    var files_past = 0.0;
    // In a herd, all who follow are companions.
    let herd = HAS_FORMATIONS && has(profile.traits, IS_HERDED) && has(other.body.flags, FOLLOWING);
    var out_of_step = select(1.0, 1.0 - follows, is_companion | herd);
    if HAS_FORMATIONS {
        // The members of a party share a rank, and those of a block follow.
        let fellows = (other.body.rank == me.rank) | has(other.body.flags | me.flags, FOLLOWING);
        let in_step = has(other.body.flags & me.flags, IN_STEP) & fellows;
        files_past = select(0.0, ramp_over(alike, STRAIGHT_BACK_COSINES), in_step);
        out_of_step = select(out_of_step, 1.0 - follows - files_past, in_step);
    }
    // Chasers stay at an agent's side wherever it turns, so it does not turn from them.
    out_of_step = select(out_of_step, 0.0, HAS_BEHAVIOURS && has(other.body.flags & ~me.flags, CLOSING_IN));
    seen.is_deferred_to |= has(other.body.flags, AVOIDING_PROXY);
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
        (other.distance - other.gap) * other.shrink,
        dot(other.body.velocity, seen.heading),
        follows,
        ramp(spacing, manners.crowding_range, 0.0) * out_of_step,
        out_of_step,
        files_past,
    );
    feel_pressure(seen, bearing);
    choose_side(seen, other, bearing);
    watch_stream(seen, other, bearing);
    foresee_crossing(seen, other, bearing);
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
    let lane = bearing.radii * manners.lane_width;
    let in_lane = ramp(abs(bearing.aside) - lane, manners.lane_edge, 0.0)
        * ramp_over(bearing.ahead, LANE_AHEAD_COSINES);
    let by_gap = max(other.gap, 0.0) * (1.0 / max(time_gap, TINY));
    let allowed = mix(by_gap, max(bearing.speed, 0.0), manners.lead_share);
    seen.pace = min(seen.pace, seen.speed + (allowed - seen.speed) * in_lane * bearing.follows * bearing.out_of_step);
}

// Adds up how crowded it is ahead, how fast those there walk, and how closely the agent is followed.
fn feel_pressure(seen: ptr<function, Surroundings>, bearing: Bearing) {
    let weight = mix(manners.pressure_opposed, 1.0, bearing.follows);
    let behind = ramp_over(bearing.ahead, STRAIGHT_BACK_COSINES);
    seen.tailed = max(seen.tailed, behind * ramp_over(bearing.near, TAILING_NEARNESS) * bearing.follows);
    seen.crowding += bearing.near;
    seen.pressure += bearing.near * max(bearing.ahead + manners.pressure_behind, 0.0) * weight;
    seen.lead += vec2f(bearing.speed, 1.0) * (bearing.near * max(bearing.ahead, 0.0) * bearing.ahead);
}

// How much to turn right for one whom the agent would pass too closely, if both kept on. It passes on the side that
// it is already on. The farther off that is, the less sure it is, and the more custom decides.
fn dodge(seen: Surroundings, other: Neighbour, bearing: Bearing) -> f32 {
    let place = vec2f(bearing.ahead * other.distance * other.shrink, bearing.aside);
    let closing = vec2f(seen.speed - bearing.speed, -perp_dot(seen.heading, other.body.velocity)) * other.shrink;
    let inverse = 1.0 / max(length(closing), TINY);
    let to_pass = dot(closing, place) * inverse;
    let miss = perp_dot(closing, place) * inverse;
    let time = to_pass * inverse;
    // Those who go its way are overtaken on the other side, and queued behind if they are slow.
    let custom = (1.0 - 2.0 * bearing.follows) * manners.side_bias * manners.handedness * to_pass;
    let passable = mix(1.0, ramp_over(bearing.speed * other.shrink, OVERTAKEN_SPEEDS), bearing.follows);
    return clamp((miss + custom) * DODGE_SHARPNESS, -1.0, 1.0)
        * ramp(abs(miss) - bearing.radii, manners.dodge_room, -DODGE_OVERLAP)
        * ramp(time, manners.dodge_time, 0.0) * ramp(time, 0.0, DODGE_END) * ramp(closing.x, 0.0, DODGE_SPEED)
        * max(bearing.ahead, 0.0) * passable * bearing.out_of_step;
}

// Dodges one who is in its way, and turns to the emptier side.
fn choose_side(seen: ptr<function, Surroundings>, other: Neighbour, bearing: Bearing) {
    let ahead = max(bearing.ahead, 0.0);
    // A follower alongside does not count: it would come along, and the turn would never end.
    let comes_along = select(0.0, bearing.follows, has(other.body.flags, FOLLOWING));
    let fullness = (bearing.near - bearing.near * comes_along) * max(bearing.ahead + SPREAD_BEHIND, 0.0)
        * mix(manners.spread_opposed, manners.spread, bearing.follows);
    seen.turn -= manners.dodge * dodge(*seen, other, bearing) + fullness * bearing.left;
    if HAS_FORMATIONS {
        // Columns shift only until they are between those of the other block.
        let in_file = ahead * ramp(bearing.gap, FILE_RANGE, 0.0) * bearing.files_past
            * clamp(bearing.aside * FILE_SHARPNESS + manners.handedness, -1.0, 1.0)
            * ramp(abs(bearing.aside) - bearing.radii, FILE_ROOM, 0.0);
        seen.turn -= in_file * FILE_TURN;
    }
    seen.shyness -= bearing.left * ramp(bearing.gap, manners.shy_gap, 0.0) * bearing.out_of_step
        * (1.0 - comes_along * f32(!seen.is_following)) * saturate(bearing.ahead + SHY_BEHIND);
    seen.opposed = max(seen.opposed, ahead * bearing.near * (1.0 - bearing.follows));
}

// Adds up how those move who go the agent's way.
fn watch_stream(seen: ptr<function, Surroundings>, other: Neighbour, bearing: Bearing) {
    let weight = bearing.near * bearing.follows;
    seen.stream += vec2f(bearing.speed, perp_dot(seen.heading, other.body.velocity)) * weight;
    seen.stream_weight += weight;
}

// Counts one who will get to where its way crosses the agent's at about the same time.
fn foresee_crossing(seen: ptr<function, Surroundings>, other: Neighbour, bearing: Bearing) {
    let intent = unpack2x16snorm(other.body.intent);
    let sine = perp_dot(seen.heading, intent);
    // By the law of sines.
    let ratio = other.distance * other.shrink * sine / max(sine * sine, TINY);
    let mine = perp_dot(other.normal, intent) * ratio;
    let theirs = -bearing.left * ratio;
    let weight = ramp(abs(mine - theirs) / max(mine, TINY), CROSSING_MISMATCH, 0.0)
        * ramp_over(mine, CROSSING_LEAST_RANGES) * ramp_over(mine, CROSSING_MOST_RANGES) * bearing.out_of_step;
    seen.crossing += vec2f(mine, 1.0) * weight;
}

// Steps back and aside for one who has the right of way and is held up. This breaks arches at doors.
fn give_way(seen: ptr<function, Surroundings>, other: Neighbour, bearing: Bearing) {
    let intent = unpack2x16snorm(other.body.intent);
    // One who stays stuck is wedged, and needs room at its sides too.
    let onset = ramp_over(impatience_of(other.body), WEDGED_IMPATIENCE) * WEDGED_ONSET;
    var in_its_way = ramp(-dot(other.normal, intent) - onset, 0.0, GIVE_WAY_SPAN) * dot(intent, intent);
    // The best way to make room for someone who follows is to walk on.
    let queues = select(bearing.follows, 0.0, seen.idle);
    let walks_on = queues * ramp_over(bearing.ahead, WALK_ON_COSINES);
    let near = ramp(bearing.gap / mix(GIVE_WAY_GAP, manners.queue_gap, queues), 1.0, GIVE_WAY_FULL_SHARE);
    let lent = max(other.body.rank, -RANK_DRIFTING) + LENDING_LOSS;
    // If that one is stuck, the agent takes over its rank, so that those ahead make room in turn.
    let presses = (near * in_its_way * walks_on > LENDING_ONSET) & (impatience_of(other.body) > STUCK_IMPATIENCE);
    seen.pressing_rank = min(seen.pressing_rank, select(RANK_IDLE, lent, presses));
    // Room is of no use to one who only waits in the same queue.
    in_its_way -= in_its_way * select(walks_on, queues, has(other.body.flags, IN_LINE));
    // One who overlaps needs room on every side.
    in_its_way = select(in_its_way, 1.0, has(other.body.flags, OVERLAPPED));
    let readiness = select(manners.give_way_readiness, 1.0, seen.idle | seen.defers);
    let urgency = mix(readiness, 1.0, impatience_of(other.body));
    let weight = near * in_its_way * urgency;
    let side = manners.give_way_aside * select(1.0, -1.0, perp_dot(intent, other.normal) > 0.0);
    seen.way += (perp(intent) * side - other.normal) * weight;
    seen.giving_way = max(seen.giving_way, weight);
    seen.lent_rank = min(seen.lent_rank, select(RANK_IDLE, lent, weight > LENDING_ONSET));
}

// Leans from a wall that others press it towards. An agent on which a door has shut needs room to get out.
fn observe_wall(seen: ptr<function, Surroundings>, wall: NearWall, scale: f32) {
    seen.shyness -= perp_dot(seen.heading, wall.normal)
        * ramp(wall.gap / scale, manners.shy_gap, 0.0) * min(seen.crowding, 1.0);
    let overlaps = wall.gap < -OVERLAP_TOLERANCE;
    seen.parting -= wall.normal * select(0.0, DEEP_OVERLAP * scale - wall.gap, overlaps);
    seen.overlapped |= overlaps;
}
