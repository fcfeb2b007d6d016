// Reads destination areas from the route words; `src/world/routes/destination_outlines.rs` gives the format.

#import common/geometry
#read words

fn point_at(offset: u32) -> vec2f {
    return bitcast<vec2f>(vec2u(words(offset), words(offset + 1u)));
}

// A list of segments is its length, and then four floats for each.
fn nearest_on_list(list: u32, origin: vec2f) -> vec2f {
    var best = origin;
    var least = FAR;
    let end = list + 1u + 4u * words(list);
    for (var offset = list + 1u; offset < end; offset += 4u) {
        let point = nearest_on_segment(origin, point_at(offset), point_at(offset + 2u));
        let away = distance(point, origin);
        best = select(best, point, away < least);
        least = min(least, away);
    }
    return best;
}

// The point nearest to `origin` that is just inside one of the `outlines`.
fn nearest_target(outlines: u32, origin: vec2f) -> vec2f {
    return nearest_on_list(words(outlines + 1u), origin);
}

fn encloses(sides: u32, point: vec2f) -> bool {
    var inside = false;
    let last = sides + 1u + 4u * words(sides);
    for (var offset = sides + 1u; offset < last; offset += 4u) {
        inside = inside != is_crossed(point, point_at(offset), point_at(offset + 2u));
    }
    return inside;
}

// The number of a destination among `outlines` that `point` is in or within `margin` of, or `NONE`.
fn destination_at(outlines: u32, point: vec2f, margin: f32) -> u32 {
    let count = words(outlines);
    for (var index = 0u; index < count; index++) {
        // A header is the destination's number, its bounds, and the offset of its sides.
        let header = outlines + 2u + 6u * index;
        if distance(clamp(point, point_at(header + 1u), point_at(header + 3u)), point) > margin {
            continue;
        }
        let sides = words(header + 5u);
        if encloses(sides, point) || distance(nearest_on_list(sides, point), point) <= margin {
            return words(header);
        }
    }
    return NONE;
}
