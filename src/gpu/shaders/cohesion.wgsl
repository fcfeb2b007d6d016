// Velocity connections (Ren et al., §3.4). Twin of `cpu/cohesion.rs`.

const SOONEST = 1.0 / CONNECTION_MIN_TIME;
const LATEST = 1.0 / CONNECTION_HORIZON;

// λ^VC (Ren et al., Eq. 9).
fn connection_distance(connection: Connection, candidates: Candidates) -> vec4f {
    let relative = less(turned(candidates, connection.axis), in_frame(connection.velocity, connection.axis));
    if HAS_POLYGONS && has(connection.shape, SHAPE_CORNERS) {
        return polygon_distance(connection.centre, connection.shape, relative);
    }
    if connection.shape == SHAPE_BOX {
        return box_distance(connection.centre, connection.extent, relative);
    }
    return disc_distance(connection.centre, connection.extent.x, relative);
}

// Salehi and Sung, Eq. 3 to 6.
fn wedge_distance(wedge: vec2f, velocity: vec2f, candidates: Candidates) -> vec4f {
    let relative = turned(less(candidates, velocity), wedge);
    return max((abs(relative.y) - relative.x) * sqrt(0.5), vec4f(0.0));
}

fn disc_distance(centre: vec2f, reach: f32, relative: Candidates) -> vec4f {
    let away = length(centre);
    if away <= reach {
        // Eq. 5.
        let offset = less(relative, centre * SOONEST);
        return max(lengths(offset.x, offset.y) - reach * SOONEST, vec4f(0.0));
    }
    // Eq. 4.
    let in_cone = turned(relative, direction_or(centre, EAST));
    let along = in_cone.x;
    let across = abs(in_cone.y);
    let sine = reach / away;
    let cosine = sqrt(max(1.0 - sine * sine, 1e-6));
    let near = vec4f((away - reach) * LATEST);
    let far = vec4f((away + reach) * SOONEST);
    let within_ends = clamp(along, near, far);
    let on_leg = clamp(along * cosine + across * sine, near / cosine, far / cosine);
    let to_leg = lengths(along - on_leg * cosine, across - on_leg * sine);
    return select(to_leg, abs(along - within_ends), across * cosine <= within_ends * sine);
}

fn box_distance(centre: vec2f, extent: vec2f, relative: Candidates) -> vec4f {
    let x = relative.x * select(1.0, -1.0, centre.x < 0.0);
    let y = relative.y * select(1.0, -1.0, centre.y < 0.0);
    let low = abs(centre) - extent;
    let high = abs(centre) + extent;
    let least = min(low * SOONEST, low * LATEST);
    let near_x = clamp(x, vec4f(least.x), vec4f(high.x * SOONEST));
    let near_y = clamp(y, vec4f(least.y), vec4f(high.y * SOONEST));
    let left = vec2f(low.x, select(low.y, high.y, low.x > 0.0));
    let right = vec2f(select(low.x, high.x, low.y > 0.0), low.y);
    let past_left = near_y * left.x > near_x * left.y;
    let past_right = near_y * right.x < near_x * right.y;
    let leg_x = select(vec4f(right.x), vec4f(left.x), past_left);
    let leg_y = select(vec4f(right.y), vec4f(left.y), past_left);
    let scale = clamp((x * leg_x + y * leg_y) / max(leg_x * leg_x + leg_y * leg_y, vec4f(TINY)), vec4f(LATEST), vec4f(SOONEST));
    let on_leg = (past_left | past_right) & vec4(max(low.x, low.y) > 0.0);
    return lengths(x - select(near_x, leg_x * scale, on_leg), y - select(near_y, leg_y * scale, on_leg));
}

fn polygon_distance(origin: vec2f, shape: u32, relative: Candidates) -> vec4f {
    let first = shape / (SHAPE_CORNERS + 1u);
    let count = max(shape & SHAPE_CORNERS, 1u);
    var squared = vec4f(FAR);
    var outside = vec4f(0.0);
    // Each side, and then the leg at its end.
    for (var piece = 0u; piece < 2u * count; piece++) {
        let start = origin + corners(first + piece / 2u);
        let end = origin + corners(first + (piece / 2u + 1u) % count);
        let next = origin + corners(first + (piece / 2u + 2u) % count);
        let scale = select(SOONEST, LATEST, perp_dot(start, end) < 0.0);
        let next_scale = select(SOONEST, LATEST, perp_dot(end, next) < 0.0);
        let is_leg = piece % 2u == 1u;
        let tail = select(start, end, is_leg) * scale;
        let side = select(end - start, end, is_leg) * select(scale, next_scale - scale, is_leg);
        let offset = less(relative, tail);
        let share = saturate((offset.x * side.x + offset.y * side.y) / max(dot(side, side), TINY * TINY));
        let x = offset.x - share * side.x;
        let y = offset.y - share * side.y;
        squared = min(squared, x * x + y * y);
        outside = max(outside, offset.x * side.y - offset.y * side.x);
    }
    return select(vec4f(0.0), sqrt(squared), outside > vec4f(TINY));
}
