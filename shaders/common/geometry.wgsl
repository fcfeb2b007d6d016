// Small pieces of plane geometry.

const ZERO = vec2f(0.0);
const EAST = vec2f(1.0, 0.0);
const PI = 3.1415927;

fn perp(vector: vec2f) -> vec2f {
    return vec2f(-vector.y, vector.x);
}

fn perp_dot(a: vec2f, b: vec2f) -> f32 {
    return a.x * b.y - a.y * b.x;
}

fn nearest_on_segment(point: vec2f, start: vec2f, end: vec2f) -> vec2f {
    return point + offset_to_segment(point, start, end);
}

// From `point` to the nearest point of the segment.
fn offset_to_segment(point: vec2f, start: vec2f, end: vec2f) -> vec2f {
    let along = end - start;
    let to_start = start - point;
    let squared = max(dot(along, along), TINY * TINY);
    let share = -dot(to_start, along) / squared;
    // Along the normal, so that rounding on a long wall cannot tilt the result.
    let across = perp(along) * (perp_dot(along, to_start) / squared);
    return select(select(across, end - point, share >= 1.0), to_start, share <= 0.0);
}

// Whether the ray east from `point` crosses the segment. Inside a polygon, an odd number of sides do.
fn is_crossed(point: vec2f, start: vec2f, end: vec2f) -> bool {
    let rises = end.y > point.y;
    return (start.y > point.y) != rises && (perp_dot(end - start, point - start) > 0.0) == rises;
}

fn direction_or(vector: vec2f, fallback: vec2f) -> vec2f {
    let size = length(vector);
    return select(fallback, vector / max(size, TINY), size > TINY);
}

// The components of `vector` along `axis` and to its left.
fn in_frame(vector: vec2f, axis: vec2f) -> vec2f {
    return vec2f(dot(vector, axis), perp_dot(axis, vector));
}

// Undoes `in_frame`.
fn rotate(axis: vec2f, vector: vec2f) -> vec2f {
    return axis * vector.x + perp(axis) * vector.y;
}

fn limit_length(vector: vec2f, limit: f32) -> vec2f {
    return vector * min(limit / max(length(vector), TINY), 1.0);
}

// 0 at `zero`, 1 at `one`, linear between them and constant beyond.
fn ramp(value: f32, zero: f32, one: f32) -> f32 {
    return saturate((value - zero) * (1.0 / (one - zero)));
}

fn ramp_over(value: f32, ends: Ramp) -> f32 {
    return ramp(value, ends.x, ends.y);
}

// Whether any of `bits` is set in `flags`.
fn has(flags: u32, bits: u32) -> bool {
    return (flags & bits) != 0u;
}
