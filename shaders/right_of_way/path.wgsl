// The strip of ground that a body wants cleared.

#import common/geometry

// Where a body is, as to the path of another. The Rust twin explains the fields.
struct InPath {
    inside: bool,
    offset: vec2f,
    margin: f32,
    share: f32,
    walks_on: bool,
}

// For how many seconds ahead a body of `radius` is told of `demand`.
fn warning_time(demand: Demand, radius: f32) -> f32 {
    let widths = select(0.5 * (demand.radius / radius + 1.0), 0.0, has(demand.flags, TURN_YIELDS));
    return min(WARNING_TIME + CLEARING_TIME * widths, LONGEST_WARNING);
}

// Where `body` is, which wants the velocity `wish`.
fn in_path(demand: Demand, body: Body, wish: vec2f) -> InPath {
    let offset = in_frame(body.position - demand.position, demand.direction);
    let radii = demand.radius + body.radius;
    let margin = PATH_MARGIN * min(demand.radius, body.radius);
    // A vehicle cannot wait for one who would go its way, but is held up.
    let is_driven = (demand.flags & TURN_WEIGHT) == HOST_MOVED_WEIGHT;
    let made = select(wish, body.velocity, is_driven);
    let onwards = min(dot(wish, demand.direction), dot(made, demand.direction));
    let closing = max(demand.speed - max(onwards, 0.0), 0.0);
    let extent = min(closing * warning_time(demand, body.radius), demand.reach);
    let share = (length(offset) - radii) / (extent + TOUCHING_RADII * margin);
    let cannot_wait = is_driven || has(demand.flags, TURN_YIELDS);
    let needed = select(ALONG_COSINE * length(wish), demand.speed, cannot_wait);
    let inside = share < 1.0 && offset.x > -PATH_BEHIND * radii && abs(offset.y) < radii + 2.0 * margin;
    return InPath(inside, offset, margin, share, onwards > needed);
}
