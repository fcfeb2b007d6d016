// What an agent can see past the walls. Twin of `cpu/sight.rs`.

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
    if !HAS_WALLS {
        return true;
    }
    var triangle = viewpoint.triangle;
    for (var hop = 0u; hop < MAX_SIGHT_EDGES; hop++) {
        let index = exit_towards(triangle, viewpoint.start, end);
        if index == NONE || edges(index).twin == NONE {
            return true;
        }
        if edges(index).width <= 0.0 {
            return false;
        }
        triangle = edges(index).twin / 3u;
    }
    return false;
}
