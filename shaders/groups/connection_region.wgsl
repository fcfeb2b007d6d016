// Turns a connection neighbour into the region in which the agent wants to be (Ren et al., §3.4).

#import common/geometry
#import common/random
#import common/status
#import groups/connect
#import groups/relation_row
#import navigation/line_of_sight
#import navigation/plan_schedule
#read corners, profiles, states

var<private> viewpoint: Viewpoint;

// The least and the greatest distance of a place, from shares of the reach. Bodies touch at the distance `touch`.
fn distance_band(reach: f32, touch: f32, near: f32, far: f32) -> vec2f {
    let least = max(near * reach, touch + SHAPE_GAP);
    return vec2f(least, max(far * reach, least + SHAPE_GAP));
}

// The connection to `pick`, whose influence counts for `share`. It is a disc (Eq. 4 and 5) unless a shape applies.
fn connection(pick: ConnectionPick, share: f32) -> Connection {
    let other = states[pick.slot];
    let plain = has(profile.traits, IS_PLAIN);
    let weight = pick.influence * share * select(loyalty(other), 1.0, plain);
    // A connection through a wall would pin the agent against it.
    if weight == 0.0 || !sees(viewpoint, other.position) {
        return Connection();
    }
    let follows = has(profile.traits, IS_FOLLOWER);
    let leads = has(profiles(pick.slot).traits, IS_LEADER);
    let reach = settings.connection_distance + other.radius;
    let wants_to_move = length(other.desired) > COMPANION_MOVING_SPEED && !has(other.flags, SETTLED);
    let axis = select(other.facing, direction_or(other.desired, EAST), wants_to_move);
    let radius = disc_radius(reach, leads);
    // If each follower waited for the others to speed up, a tight formation would never start.
    let velocity = other.velocity
        + limit_length(other.desired - other.velocity, select(0.0, ANTICIPATION, follows && !leads));
    var disc = Connection(axis, in_frame(other.position - state.position, axis), vec2f(radius), velocity, weight,
        SHAPE_DISC, pick.slot, 0u);
    if pick.shape == SHAPE_DISC {
        return disc;
    }
    let places_away = count_places_away(pick, other.position - state.position, disc);
    disc.extent = vec2f(max(radius, places_away * reach));
    // An agent that shuffles into line turns, so those who line up by it would never come to rest. They take a disc.
    let stands = (!wants_to_move && length(other.velocity) < COMPANION_WALKING_SPEED)
        || (follows && state.rank >= RANK_RESTING);
    let resting = (stands && !leads) || has(other.flags, ARRIVED);
    // From 0 for the exact shape to 1 for a disc.
    var looseness = f32(resting && !has(pick.shape, SHAPE_CORNERS));
    if pick.shape == SHAPE_FRIENDLY {
        let dense = select(crowdedness(profile, state), 0.0, plain);
        // Friends whose ways cross must be free to change sides.
        let veer = abs(perp_dot(direction_or(state.desired, axis), axis));
        let crossing = select(ramp_over(veer, CROSSING_SINES), 0.0, follows);
        looseness = select(1.0, max(dense, crossing), wants_to_move && looseness == 0.0);
    }
    if looseness == 1.0 {
        return disc;
    }
    var region = shaped_region(pick, other, disc, reach, places_away);
    // A group must fit through a door, so a place beside the other is given up before a wall.
    let beside = pick.shape != SHAPE_QUEUE && pick.shape != SHAPE_GUIDE;
    if beside && !plain && !has_room(region.place, disc) {
        return disc;
    }
    region.connection.centre = mix(region.connection.centre, disc.centre, looseness);
    region.connection.extent = mix(region.connection.extent, LOOSE_SHAPE_SHARE * disc.extent, looseness);
    return region.connection;
}

// Only a few bodies fit within `reach` of one.
fn disc_radius(reach: f32, leads: bool) -> f32 {
    if leads && has(profile.traits, IS_FOLLOWER) {
        return crowd_radius(reach);
    }
    // A guide does not wait for those who are in their box.
    if !leads && has(profile.traits, IS_LEADER) && relation_between(false, true).shape == SHAPE_GUIDE {
        return crowd_radius(GUIDE_DEPTH * reach) * (1.0 + GUIDE_HALF_WIDTH);
    }
    return reach;
}

// How much `pick`, at `place`, counts in the mean of Eq. 8. Only a few bodies fit within reach, and a group that packs
// itself tighter cannot walk. So one who is as near as those before it allow hardly counts.
fn weight_in_mean(pick: ConnectionPick, place: u32) -> f32 {
    if place < MEMBERS_WITHIN_REACH || has(profile.traits, IS_PLAIN) || length(state.desired) < COMPANION_WALKING_SPEED {
        return 1.0;
    }
    let reach = settings.connection_distance + states[pick.slot].radius;
    // The farther half of a group lies to one side, across its middle.
    let across = clamp(2.0 * f32(place) / f32(max(roster.size, 1u)), 1.0, 2.0);
    let stride = length(state.desired) * max(globals.time_step, SAFETY_TIME);
    let spacing = (PACKED_RADII * state.radius + PACKED_STRIDES * stride) * across;
    let packed = sqrt(reach * reach + f32(place + 1u - MEMBERS_WITHIN_REACH) * spacing * spacing);
    let lags = ramp_over(distance(states[pick.slot].position, state.position) / packed, LAGGING_SHARES);
    return mix(PACKED_WEIGHT, 1.0, lags);
}

// In a line: 1 for the neighbour next to the agent, and one more for each pick between the two.
fn count_places_away(pick: ConnectionPick, offset: vec2f, disc: Connection) -> f32 {
    if pick.shape == SHAPE_GUIDE || has(pick.shape, SHAPE_CORNERS) {
        return 1.0;
    }
    let line = select(perp(disc.axis), disc.axis, pick.shape == SHAPE_QUEUE);
    let whole = dot(offset, line);
    var count = 1.0;
    for (var place = 0u; place < picked; place++) {
        let third = pick_at(place);
        if third.shape == pick.shape && third.slot != pick.slot {
            let along = dot(states[third.slot].position - state.position, line);
            // The product is positive if the third lies between the two.
            count += f32(along * (whole - along) > 1e-4);
        }
    }
    return count;
}

struct ShapedRegion {
    connection: Connection,
    // A point in the region, as seen from the other agent.
    place: vec2f,
}

fn shaped_region(pick: ConnectionPick, other: State, disc: Connection, reach: f32, places_away: f32) -> ShapedRegion {
    var region = disc;
    if has(pick.shape, SHAPE_CORNERS) {
        let first = pick.shape / (SHAPE_CORNERS + 1u);
        region.shape = pick.shape;
        return ShapedRegion(region, 0.5 * (corners(first) + corners(first + (pick.shape & SHAPE_CORNERS) / 2u)));
    }
    let touch = state.radius + other.radius;
    // The sides of a box in the other's frame: from x to y along its heading, and likewise to its left.
    var ahead = vec2f(-LINE_SLACK, LINE_SLACK);
    var left = ahead;
    if pick.shape == SHAPE_QUEUE {
        ahead = -distance_band(reach, touch, QUEUE_NEAR, 1.0) * places_away;
    } else if pick.shape == SHAPE_GUIDE {
        let depth = crowd_radius(GUIDE_DEPTH * reach);
        ahead = -distance_band(reach, touch, GUIDE_NEAR, depth / reach);
        left = vec2f(-GUIDE_HALF_WIDTH, GUIDE_HALF_WIDTH) * depth;
    } else {
        left = distance_band(reach, touch, ABREAST_NEAR, ABREAST_FAR) * places_away * side_of(pick, other);
        // Friends keep their line less well in a busy street.
        let range = mix(ABREAST_DRIFT, BUSY_DRIFT, ramp_over(density_round(profile, state), BUSY_DENSITIES));
        ahead += f32(pick.shape == SHAPE_FRIENDLY) * range * (drift(profile.id) - drift(profiles(pick.slot).id));
    }
    let place = 0.5 * vec2f(ahead.x + ahead.y, left.x + left.y);
    region.centre += place;
    region.extent = 0.5 * abs(vec2f(ahead.y - ahead.x, left.y - left.x));
    region.shape = SHAPE_BOX;
    return ShapedRegion(region, place);
}

// How far ahead of the line an agent is now, from -1 to 1. It glides between random values.
fn drift(id: u32) -> f32 {
    let period = u32(ABREAST_DRIFT_TIME / globals.time_step + 0.25);
    let now = current_step() + scramble(id) % period;
    let bits = vec2u(random_bits(globals.seed, id, now / period), random_bits(globals.seed, id, now / period + 1u));
    let ends = vec2f(bits >> vec2u(8u)) / 8388608.0 - 1.0;
    return mix(ends.x, ends.y, f32(now % period) / f32(period));
}

// 1 if the agent is to the other's left, and else -1. Two who face one way add their facings, and so agree on it.
fn side_of(pick: ConnectionPick, other: State) -> f32 {
    let mine = state.facing * ramp(dot(state.facing, other.facing), 0.0, SHARED_FACING_COSINE);
    let left = perp_dot(other.facing + mine, state.position - other.position);
    let nudge = select(-TIE_BREAK_OFFSET, TIE_BREAK_OFFSET, profile.id < profiles(pick.slot).id);
    return select(-1.0, 1.0, left + nudge > 0.0);
}

// Whether the agent could walk on from `place` beside the other, with no wall in its way.
fn has_room(place: vec2f, disc: Connection) -> bool {
    let ahead = disc.centre + place + vec2f(SHAPE_FORESIGHT, select(state.radius, -state.radius, place.y < 0.0));
    return sees(viewpoint, state.position + rotate(disc.axis, ahead));
}

// How much of a connection holds, from 0 to 1. An agent lets go of one whose way parts from its own, who has arrived,
// or who is blocked behind it. Nor does it stand waiting in a crowd, where it would jam a door.
fn loyalty(other: State) -> f32 {
    if (profile.traits & GOAL_KIND) == GOAL_NONE {
        if length(state.desired) < COMPANION_WALKING_SPEED {
            return ramp_over(other.impatience, LOYAL_IMPATIENCE);
        }
    } else if has(state.flags | other.flags, SETTLED) {
        return 0.0;
    }
    let mine = direction_or(state.desired, ZERO);
    let same_way = ramp(dot(mine, direction_or(other.desired, mine)), PARTING_WAY_COSINE, SAME_WAY_COSINE);
    // Keeping up with one who is ahead holds nobody up.
    if dot(other.position - state.position, mine) > 0.0 {
        return same_way;
    }
    // The shape of its party will bring those behind up to it.
    if HAS_FORMATIONS && has(profile.traits, IS_SOCIAL) && has(state.flags, TAILED) {
        return 0.0;
    }
    let blocked = max(other.impatience, state.impatience * obstructiveness(profile, state));
    return same_way * ramp_over(blocked, LOYAL_IMPATIENCE);
}
