// The way by which an agent gets out of the path of another.

#import common/geometry
#import common/motion
#import navigation/line_of_sight
#import navigation/walls
#import right_of_way/path

struct WayOut {
    velocity: vec2f,
    direction: vec2f,
    // The speed at which it needs others to clear that direction; 0 while it waits.
    insistence: f32,
    cornered: bool,
}

// How far `me` can go in `direction`, up to `limit`. Each wall counts as its tangent at the nearest point,
// unless the line passes it by.
fn free_length(walls: vec2u, me: Body, direction: vec2f, limit: f32) -> f32 {
    var free = limit;
    for (var offset = walls.x; offset < walls.y; offset += 4u) {
        let wall = wall_at(offset);
        let seen = see_wall(wall, me.position, me.radius);
        let room = max(seen.gap, 0.0) + GRAZING_SHARE * me.radius;
        let closing = dot(seen.normal, direction);
        let start = perp_dot(direction, wall.start - me.position);
        let end = perp_dot(direction, wall.end - me.position);
        let passes = min(start, end) > me.radius || max(start, end) < -me.radius;
        if !passes && closing * free > room {
            free = room / closing;
        }
    }
    return free;
}

// The side of the path on which there is room for the agent: 1 for the left, -1 for the right, or else 0.
fn side_with_room(me: Body, state: State, demand: Demand, place: InPath, nearer: f32) -> f32 {
    let viewpoint = viewpoint_at(state.position, state.triangle);
    let radii = demand.radius + me.radius;
    // A strip that just fits it may be full. So it crosses the path for ample room, while there is time.
    let has_time = place.offset.x > CROSSING_RADII * radii && abs(place.offset.y) < radii;
    for (var attempt = 0u; attempt < 4u; attempt++) {
        let crosses = has(attempt, 1u);
        let side = select(nearer, -nearer, crosses);
        let room = select(LEAST_MARGIN_SHARE * place.margin, AMPLE_RADII * me.radius, attempt < 2u);
        let may = !crosses || select(place.offset.x > radii, has_time, attempt < 2u);
        let to_go = radii + me.radius + room - side * place.offset.y;
        if may && sees(viewpoint, me.position + perp(demand.direction) * (side * max(to_go, 0.0))) {
            return side;
        }
    }
    return 0.0;
}

struct Opening {
    direction: vec2f,
    is_open: bool,
}

// The direction that the walls allow, and that gains most `aside` and away from the other; and whether any
// leads anywhere.
fn best_direction(walls: vec2u, me: Body, demand: Demand, aside: vec2f, course: vec2f) -> Opening {
    let look = ESCAPE_RADII * me.radius;
    let from_other = me.position - demand.position;
    let away = select(RETREAT_WEIGHT, 1.0, all(aside == ZERO));
    let near = nearest_walls(walls, me.position, me.radius, look);
    var opening: Opening;
    var best = -FAR;
    for (var number = 0u; number < WAY_OUT_DIRECTIONS + 4u; number++) {
        let angle = f32(number) * (2.0 * PI / f32(WAY_OUT_DIRECTIONS));
        let even = rotate(demand.direction, vec2f(cos(angle), sin(angle)));
        let normal = select(near[0].normal, near[1].normal, has(number, 1u));
        let tried = select(perp(normal) * select(1.0, -1.0, has(number, 2u)), even, number < WAY_OUT_DIRECTIONS);
        let stride = tried * free_length(walls, me, tried, look);
        let gain = dot(stride, aside) + away * (length(from_other + stride) - length(from_other));
        let onwards = select(0.0, length(stride), dot(tried, direction_or(from_other, ZERO)) > ONWARD_COSINE);
        let score = gain + COURSE_WEIGHT * away * (dot(stride, course) + onwards);
        opening.is_open |= gain > LEAST_GAIN * look || onwards > OPEN_SHARE * look;
        if score > best + ESCAPE_MARGIN * look {
            opening.direction = tried;
            best = score;
        }
    }
    return opening;
}

// Whether `me` is so large, and leaves such room, that it need only stand still for the other to get by.
fn can_be_passed(me: Body, demand: Demand) -> bool {
    return me.radius >= 2.0 * demand.radius && !has(me.flags, SETTLED)
        && (demand.flags & TURN_WEIGHT) < HOST_MOVED_WEIGHT
        && !has(demand.flags, TURN_STUCK) && room_beside(me.position, me.radius) > PASSING_RADII * demand.radius;
}

// It steps aside where there is room, and else backs away. It always backs away from one who is making way.
fn escape(me: Body, state: State, profile: Profile, demand: Demand, place: InPath, before: Turn) -> WayOut {
    if can_be_passed(me, demand) {
        // It insists on where it stands, and on no more.
        return WayOut(ZERO, ZERO, TINY, false);
    }
    let radii = demand.radius + me.radius;
    let left = perp(demand.direction);
    let nearer = select(-1.0, 1.0, place.offset.y >= 0.0);
    let side = side_with_room(me, state, demand, place, nearer);
    let aside = select(left * side, ZERO, has(demand.flags, TURN_YIELDS));
    let course = select(ZERO, unpack2x16snorm(before.direction), has(before.flags, TURN_YIELDS));
    var walls = vec2u();
    if HAS_WALLS {
        walls = walls_near(me.position);
    }
    let opening = best_direction(walls, me, demand, aside, course);

    let usual = max(GIVE_WAY_SPEED * scale_of(me.radius), demand.speed);
    let wanted = select(usual, FAR, (demand.flags & TURN_WEIGHT) == HOST_MOVED_WEIGHT);
    let braked = max(sqrt(profile.max_acceleration * (radii + place.margin)), GIVE_WAY_SPEED);
    let speed = min(min(wanted, braked), profile.max_speed);
    let beside = select(abs(place.offset.y) - radii, -radii, side == -nearer);
    let nearness = ramp_over(place.share, URGENT_SHARES);
    let urgency = nearness * ramp(beside, place.margin, LEAST_MARGIN_SHARE * place.margin);
    // Beside the path it waits, unless its own way leads off.
    let waiting = nearness * ramp(beside, 2.0 * place.margin, place.margin);
    let held = select(urgency, waiting, dot(state.desired, left) * nearer < 0.0);
    return WayOut(
        state.desired * (1.0 - held) + opening.direction * (speed * urgency), opening.direction,
        select(0.0, speed * urgency, urgency > WAITING_SHARE), !opening.is_open && beside < 0.0,
    );
}
