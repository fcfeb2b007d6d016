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

fn band(reach: f32, touch: f32, near: f32, far: f32) -> vec2f {
    let least = max(near * reach, touch + SHAPE_GAP);
    return vec2f(least, max(far * reach, least + SHAPE_GAP));
}

fn connection(pick: ConnectionPick, share: f32) -> Connection {
    let other = states[pick.slot];
    let plain = has(profile.traits, IS_PLAIN);
    let weight = pick.influence * share * select(loyalty(other), 1.0, plain);
    if weight == 0.0 || !sees(viewpoint, other.position) {
        return Connection();
    }
    let follows = has(profile.traits, IS_FOLLOWER);
    let leads = has(profiles(pick.slot).traits, IS_LEADER);
    let reach = settings.connection_distance + other.radius;
    let wishes = length(other.desired) > 0.1 && !has(other.flags, SETTLED);
    let axis = select(other.facing, direction_or(other.desired, EAST), wishes);
    let radius = select(reach, crowd_radius(reach), follows && leads);
    let velocity = other.velocity + limit_length(other.desired - other.velocity, select(0.0, ANTICIPATION, follows && !leads));
    var disc = Connection(axis, in_frame(other.position - state.position, axis), vec2f(radius), velocity, weight, SHAPE_DISC, pick.slot, 0u);
    if pick.shape == SHAPE_DISC {
        return disc;
    }
    let in_line = turn(pick, other.position - state.position, disc);
    disc.extent = vec2f(max(radius, in_line * reach));
    let stands = (!wishes && length(other.velocity) < 0.3) || (follows && state.rank >= RANK_RESTING);
    let resting = (stands && !leads) || has(other.flags, ARRIVED);
    var slack = f32(resting && !has(pick.shape, SHAPE_CORNERS));
    if pick.shape == SHAPE_FRIENDLY {
        let dense = select(crowdedness(profile, state), 0.0, plain);
        let veer = abs(perp_dot(direction_or(state.desired, axis), axis));
        let crossing = select(ramp(veer, 0.07, 0.15), 0.0, follows);
        slack = select(1.0, max(dense, crossing), wishes && slack == 0.0);
    }
    if slack == 1.0 {
        return disc;
    }
    var region = shaped(pick, other, disc, reach, in_line);
    let beside = pick.shape != SHAPE_QUEUE && pick.shape != SHAPE_GUIDE;
    if beside && !plain && !has_room(region.place, disc) {
        return disc;
    }
    region.connection.centre = mix(region.connection.centre, disc.centre, slack);
    region.connection.extent = mix(region.connection.extent, 0.75 * disc.extent, slack);
    return region.connection;
}

fn turn(pick: ConnectionPick, offset: vec2f, disc: Connection) -> f32 {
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
            count += f32(along * (whole - along) > 1e-4);
        }
    }
    return count;
}

struct Shaped {
    connection: Connection,
    place: vec2f,
}

fn shaped(pick: ConnectionPick, other: State, disc: Connection, reach: f32, in_line: f32) -> Shaped {
    var region = disc;
    if has(pick.shape, SHAPE_CORNERS) {
        let first = pick.shape / (SHAPE_CORNERS + 1u);
        region.shape = pick.shape;
        return Shaped(region, 0.5 * (corners(first) + corners(first + (pick.shape & SHAPE_CORNERS) / 2u)));
    }
    let touch = state.radius + other.radius;
    var ahead = vec2f(-LINE_SLACK, LINE_SLACK);
    var left = ahead;
    if pick.shape == SHAPE_QUEUE {
        ahead = -band(reach, touch, QUEUE_NEAR, 1.0) * in_line;
    } else if pick.shape == SHAPE_GUIDE {
        let depth = crowd_radius(1.5 * reach);
        ahead = -band(reach, touch, 0.6, depth / reach);
        left = vec2f(-0.6, 0.6) * depth;
    } else {
        left = band(reach, touch, ABREAST_NEAR, ABREAST_FAR) * in_line * side(pick, other);
        ahead += f32(pick.shape == SHAPE_FRIENDLY) * (drift(profile.id) - drift(profiles(pick.slot).id));
    }
    let place = 0.5 * vec2f(ahead.x + ahead.y, left.x + left.y);
    region.centre += place;
    region.extent = 0.5 * abs(vec2f(ahead.y - ahead.x, left.y - left.x));
    region.shape = SHAPE_BOX;
    return Shaped(region, place);
}

fn drift(id: u32) -> f32 {
    let period = u32(ABREAST_DRIFT_TIME / globals.time_step + 0.25);
    let now = current_step() + scramble(id) % period;
    let bits = vec2u(random_bits(globals.seed, id, now / period), random_bits(globals.seed, id, now / period + 1u));
    let ends = vec2f(bits >> vec2u(8u)) / 8388608.0 - 1.0;
    return ABREAST_DRIFT * mix(ends.x, ends.y, f32(now % period) / f32(period));
}

fn side(pick: ConnectionPick, other: State) -> f32 {
    let mine = state.facing * ramp(dot(state.facing, other.facing), 0.0, 0.5);
    let left = perp_dot(other.facing + mine, state.position - other.position);
    return select(-1.0, 1.0, left + select(-0.01, 0.01, profile.id < profiles(pick.slot).id) > 0.0);
}

fn has_room(place: vec2f, disc: Connection) -> bool {
    let ahead = disc.centre + place + vec2f(SHAPE_FORESIGHT, select(state.radius, -state.radius, place.y < 0.0));
    return sees(viewpoint, state.position + rotate(disc.axis, ahead));
}

fn loyalty(other: State) -> f32 {
    if (profile.traits & GOAL_KIND) == GOAL_NONE {
        if length(state.desired) < 0.3 {
            return ramp(other.impatience, 0.5, 0.1);
        }
    } else if has(state.flags | other.flags, SETTLED) {
        return 0.0;
    }
    let mine = direction_or(state.desired, ZERO);
    let same_way = ramp(dot(mine, direction_or(other.desired, mine)), 0.3, 0.8);
    return same_way * ramp(max(other.impatience, state.impatience * in_the_way(profile, state)), 0.5, 0.1);
}
