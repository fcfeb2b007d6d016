// Where to run, and how fast, to catch another agent or to get away from one.

#import common/geometry
#import navigation/line_of_sight

// The gap between two bodies, in units of their two radii.
fn relative_gap(me: State, other: State) -> f32 {
    return distance(me.position, other.position) / (me.radius + other.radius) - 1.0;
}

fn stands_still(quarry: State, speed: f32) -> bool {
    return has(quarry.flags, SETTLED) || length(quarry.velocity) < STILL_QUARRY_PACE * speed;
}

// A chaser aims ahead of its quarry, and brakes so as to come up to it at the quarry's own speed.
fn chasing_velocity(own: Profile, me: State, quarry: State, speed: f32) -> vec2f {
    let offset = quarry.position - me.position;
    let lead = min(length(offset) / max(speed, TINY), CHASE_LEAD);
    let room = max(length(offset) - me.radius - quarry.radius, 0.0);
    let closing = sqrt(2.0 * BRAKING_SHARE * own.max_acceleration * room);
    let heading = direction_or(offset + quarry.velocity * lead, me.facing);
    return heading * min(speed, max(dot(quarry.velocity, heading), 0.0) + closing);
}

// The least lead that one keeps who runs straight on, over a pursuer who cuts it off as well as it can. `pursuer`
// is in the frame of that direction.
fn least_lead(pursuer: vec2f) -> f32 {
    let lead = abs(pursuer.y) * sqrt(1.0 - PURSUER_PACE * PURSUER_PACE) - PURSUER_PACE * pursuer.x;
    return select(lead, length(pursuer), pursuer.x < -PURSUER_PACE * length(pursuer));
}

// Straight away from the pursuer if no wall is there. Else towards the place in sight that is farthest from the
// pursuer, among those that the agent gets to well before it.
fn escape_direction(me: State, pursuer: State, range: f32) -> vec2f {
    let viewpoint = viewpoint_at(me.position, me.triangle);
    let offset = pursuer.position - me.position;
    let away = direction_or(-offset, me.facing);
    var best = vec3f(away, -FAR);
    for (var number = 0u; HAS_WALLS && number < ESCAPE_DIRECTIONS; number++) {
        let angle = 2.0 * PI * f32(number) / f32(ESCAPE_DIRECTIONS);
        let direction = rotate(away, vec2f(cos(angle), sin(angle)));
        let far = me.position + direction * (ESCAPE_SIGHT * range);
        let end = short_of_walls(viewpoint, me.position, far, me.radius);
        if number == 0u && all(end == far) {
            break;
        }
        let lead = least_lead(in_frame(offset, direction)) - me.radius - pursuer.radius;
        let score = min(distance(end, pursuer.position), ESCAPE_CAUTION * max(lead, 0.0) + me.radius)
            * (1.0 + ESCAPE_PERSISTENCE * dot(direction, me.facing));
        best = select(best, vec3f(direction, score), score > best.z);
    }
    return best.xy;
}
