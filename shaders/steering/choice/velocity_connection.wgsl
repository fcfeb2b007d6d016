// Velocity connections (Ren et al., §3.4).

#import common/geometry
#import steering/choice/candidates
#read corners

// The velocities that reach a region at some time from τ_min to τ are the hull of the region at these two
// scales.
const SOONEST = 1.0 / CONNECTION_MIN_TIME;
const LATEST = 1.0 / CONNECTION_HORIZON;

// The velocities that reach a disc or a box: a rectangle, cut by two legs that point away from the origin. Both
// have this form so that the threads of a workgroup score them together.
struct Hull {
    x_axis: vec2f,
    y_axis: vec2f,
    low: vec2f,
    high: vec2f,
    left: vec2f,
    right: vec2f,
    // The multiples of `left` and `right` at which the legs start and end.
    scales: vec2f,
    margin: f32,
}

// λ^VC: how far outside a velocity connection each velocity is (Ren et al., Eq. 9).
fn connection_distances(connection: Connection, round: Round) -> RoundNumbers {
    if HAS_POLYGONS && has(connection.shape, SHAPE_CORNERS) {
        return array(polygon_distance(connection, round[0]), polygon_distance(connection, round[1]));
    }
    var hull: Hull;
    if connection.shape == SHAPE_BOX {
        hull = box_hull(connection.axis, connection.centre, connection.extent);
    } else {
        hull = disc_hull(connection.axis, connection.centre, connection.extent.x);
    }
    let low = hull_distances(hull, connection.velocity, round[0]);
    return array(low, hull_distances(hull, connection.velocity, round[1]));
}

// One after the other, which takes fewer registers than all four in step.
fn hull_distances(hull: Hull, velocity: vec2f, candidates: Candidates) -> vec4f {
    return vec4f(
        hull_distance(hull, vec2f(candidates.x[0], candidates.y[0]) - velocity),
        hull_distance(hull, vec2f(candidates.x[1], candidates.y[1]) - velocity),
        hull_distance(hull, vec2f(candidates.x[2], candidates.y[2]) - velocity),
        hull_distance(hull, vec2f(candidates.x[3], candidates.y[3]) - velocity),
    );
}

// How far each velocity is outside the two half-planes, at 45° to either side of `wedge`, that bring a member
// of a block nearer to its slot (Salehi and Sung, Eq. 3 to 6).
fn wedge_distance(wedge: vec2f, velocity: vec2f, candidates: Candidates) -> vec4f {
    let relative = in_frame_of(relative_to(candidates, velocity), wedge);
    return max((abs(relative.y) - relative.x) * sqrt(0.5), vec4f(0.0));
}

fn disc_hull(axis: vec2f, centre: vec2f, reach: f32) -> Hull {
    let away = length(centre);
    let towards = rotate(axis, direction_or(centre, EAST));
    if away <= reach {
        // Eq. 5: still within reach after τ_min.
        let middle = vec2f(away * SOONEST, 0.0);
        return Hull(towards, perp(towards), middle, middle, ZERO, ZERO, ZERO, reach * SOONEST);
    }
    // Eq. 4: within reach at some time from τ_min to τ. It is a cone that is cut at both ends.
    let sine = reach / away;
    let slope = sine / sqrt(max(1.0 - sine * sine, TINY));
    let ends = vec2f((away - reach) * LATEST, (away + reach) * SOONEST);
    return Hull(
        towards, perp(towards), vec2f(ends.x, -FAR), vec2f(ends.y, FAR),
        vec2f(1.0, slope), vec2f(1.0, -slope), ends, 0.0,
    );
}

// The hull of a box at two scales is their bounds, cut by the legs through two of its corners.
fn box_hull(axis: vec2f, centre: vec2f, extent: vec2f) -> Hull {
    // Mirrored, so that the box's middle is in the first quadrant.
    let mirror = select(vec2f(1.0), vec2f(-1.0), centre < ZERO);
    let low = abs(centre) - extent;
    let high = abs(centre) + extent;
    let outside = f32(max(low.x, low.y) > 0.0);
    return Hull(
        axis * mirror.x,
        perp(axis) * mirror.y,
        min(low * SOONEST, low * LATEST),
        high * SOONEST,
        vec2f(low.x, select(low.y, high.y, low.x > 0.0)) * outside,
        vec2f(select(low.x, high.x, low.y > 0.0), low.y) * outside,
        vec2f(LATEST, SOONEST),
        0.0,
    );
}

fn hull_distance(hull: Hull, relative: vec2f) -> f32 {
    let point = vec2f(dot(relative, hull.x_axis), dot(relative, hull.y_axis));
    let near = clamp(point, hull.low, hull.high);
    // The nearest point is that of the rectangle, unless a leg cuts that off.
    let past_left = near.y * hull.left.x > near.x * hull.left.y;
    let on_leg = past_left | (near.y * hull.right.x < near.x * hull.right.y);
    let leg = select(hull.right, hull.left, past_left);
    let inverse = 1.0 / max(vec2f(dot(hull.left, hull.left), dot(hull.right, hull.right)), vec2f(TINY));
    let scale = clamp(dot(point, leg) * select(inverse.y, inverse.x, past_left), hull.scales.x, hull.scales.y);
    return max(distance(point, select(near, leg * scale, on_leg)) - hull.margin, 0.0);
}

// The hull of a polygon at two scales has the sides that face the agent from the smaller, the others from the
// larger, and legs between them.
fn polygon_distance(connection: Connection, candidates: Candidates) -> vec4f {
    let relative = in_frame_of(relative_to(candidates, connection.velocity), connection.axis);
    let origin = connection.centre;
    let first = connection.shape / (SHAPE_CORNERS + 1u);
    let count = max(connection.shape & SHAPE_CORNERS, 1u);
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
        let offset = relative_to(relative, tail);
        let share = saturate((offset.x * side.x + offset.y * side.y) / max(dot(side, side), TINY * TINY));
        let x = offset.x - share * side.x;
        let y = offset.y - share * side.y;
        squared = min(squared, x * x + y * y);
        outside = max(outside, offset.x * side.y - offset.y * side.x);
    }
    return select(vec4f(0.0), sqrt(squared), outside > vec4f(TINY));
}
