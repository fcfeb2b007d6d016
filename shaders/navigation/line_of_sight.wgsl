// What an agent can see past the walls.

#import common/geometry
#import common/motion
#import navigation/mesh
#read edges

// A place on the mesh, and its triangle.
struct Viewpoint {
    start: vec2f,
    triangle: u32,
}

fn viewpoint_at(point: vec2f, hint: u32) -> Viewpoint {
    var viewpoint = Viewpoint(on_mesh(point), 0u);
    if HAS_WALLS {
        viewpoint.triangle = locate(viewpoint.start, hint, MAX_LOCATE_STEPS).triangle;
    }
    return viewpoint;
}

fn sees(viewpoint: Viewpoint, end: vec2f) -> bool {
    return first_obstacle(viewpoint, end, 0.0) == NONE;
}

// The first edge on the way to `end` that is no wider than `width`, or `NONE`. After too many edges it is the
// last of them.
fn first_obstacle(viewpoint: Viewpoint, end: vec2f, width: f32) -> u32 {
    var triangle = viewpoint.triangle;
    var index = NONE;
    for (var hop = 0u; HAS_WALLS && hop < MAX_SIGHT_EDGES; hop++) {
        index = exit_towards(triangle, viewpoint.start, end);
        if index == NONE || edges(index).twin == NONE {
            return NONE;
        }
        if edges(index).width <= width && edges(index).border != BY_PARKED_BODY {
            break;
        }
        triangle = edges(index).twin / 3u;
    }
    return index;
}

// `end`, or the last point on the way there that is clear of the wall or the gap that stops a body of `radius`.
fn short_of_walls(viewpoint: Viewpoint, start: vec2f, end: vec2f, radius: f32) -> vec2f {
    let along = direction_or(end - start, EAST);
    let room = radius + WALL_ROOM * scale_of(radius);
    let index = first_obstacle(viewpoint, end + along * room, 2.0 * radius);
    if index == NONE {
        return end;
    }
    let side = edges(index).end - edges(index).start;
    let to_edge = perp_dot(side, start - edges(index).start) / max(perp_dot(along, side), TINY);
    return start + along * clamp(to_edge - room, 0.0, distance(start, end));
}
