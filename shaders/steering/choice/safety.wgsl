// The rule that keeps bodies apart and out of walls.

#import common/geometry
#import grid/search
#import navigation/walls
#import steering/perception/neighbours
#read points

// The speed at which an agent may approach `other`. The two work out shares of their gap that add up to 1; if
// they move along the line between them, the one behind gets more.
fn safe_speed(other: Neighbour) -> f32 {
    let drift = dot(other.normal, me.velocity + other.body.velocity);
    let share = clamp(0.5 + 0.5 * drift * other.shrink, LEAST_GAP_SHARE, 1.0 - LEAST_GAP_SHARE);
    let speed = share * max(other.gap, 0.0) / max(time_step, SAFETY_TIME) + slack_at(other.gap);
    return select(FAR, speed, other.gap * other.shrink >= -DEEP_OVERLAP);
}

fn safe_speed_at_wall(wall: NearWall) -> f32 {
    return max(wall.gap, 0.0) / time_step + slack_at(wall.gap);
}

fn slack_at(gap: f32) -> f32 {
    return clamp(gap / SLACK_DEPTH + 1.0, TINY, 1.0) * SAFE_SLACK;
}

fn accelerate(present: vec2f, wanted: vec2f, max_acceleration: f32) -> vec2f {
    let change = wanted - present;
    // The last millimetre per second is taken at once, so that rest and cruising are exact.
    let eased = time_step / max(RELAXATION_TIME, time_step);
    let share = select(eased, 1.0, length(change) < INSTANT_CHANGE);
    return present + limit_length(change * share, max_acceleration * time_step);
}

struct Turned {
    velocity: vec2f,
    angle: f32,
}

// Turns `facing` towards `wanted` by at most the angle `limit`, and keeps the part of `velocity` that goes the
// new way.
fn limit_turn(facing: vec2f, wanted: vec2f, velocity: vec2f, limit: f32) -> Turned {
    let towards = in_frame(direction_or(wanted, facing), facing);
    let angle = clamp(atan2(towards.y, towards.x), -limit, limit);
    let heading = rotate(facing, vec2f(cos(angle), sin(angle)));
    return Turned(heading * max(dot(velocity, heading), 0.0), angle);
}

// `velocity`, shortened until it is safe at every wall. Standing still always is.
fn clear_of_walls(walls: vec2u, velocity: vec2f) -> vec2f {
    var excess = 1.0;
    for (var offset = walls.x; offset < walls.y; offset += 4u) {
        let wall = see_wall(wall_at(offset), me.position, me.radius);
        excess = max(excess, dot(wall.normal, velocity) / safe_speed_at_wall(wall));
    }
    return velocity / excess;
}

struct Cleared {
    velocity: vec2f,
    crowded: bool,
}

// `velocity`, shortened until it is safe at the bodies beyond the `known` metres that the neighbours cover.
fn clear_of_others(velocity: vec2f, known: f32) -> Cleared {
    let reach = me.radius + globals.largest_radius + length(velocity) * time_step / LEAST_GAP_SHARE;
    if reach <= known {
        return Cleared(velocity, false);
    }
    var excess = 1.0;
    var runs = runs_around(me.position, min(reach, MAX_SAFETY_REACH));
    while next_run(&runs) {
        for (var other = runs.first; other < runs.end; other++) {
            let offset = points(other) - me.position;
            if dot(offset, offset) < reach * reach && other != my_index {
                let seen = see(other);
                excess = max(excess, dot(seen.normal, velocity) / safe_speed(seen));
            }
        }
    }
    return Cleared(velocity / excess, runs.crowded);
}

// Nothing, in place of a crawl along a body that it has sunk into by `gap`. Rounding would bend so short a step inwards.
fn unless_creeping(velocity: vec2f, gap: f32) -> vec2f {
    return select(velocity, ZERO, (gap < -SLACK_DEPTH) & (length(velocity) < INSTANT_CHANGE));
}
