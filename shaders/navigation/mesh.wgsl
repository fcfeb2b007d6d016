// Walks through the navigation mesh.

#import common/geometry
#import common/random
#read edges

fn on_mesh(point: vec2f) -> vec2f {
    return clamp(point, globals.mesh_min, globals.mesh_max);
}

fn node_position(index: u32, node: u32) -> vec2f {
    let edge = edges(index);
    // An edge and its twin share their nodes, which are numbered along the lower of the two.
    let start = select(edge.end, edge.start, index < edge.twin);
    let end = select(edge.start, edge.end, index < edge.twin);
    if edge.node_count == 1u {
        return (start + end) * 0.5;
    }
    let inset = NODE_INSET / distance(start, end);
    return start + (end - start) * (inset + (1.0 - 2.0 * inset) * f32(node) / f32(edge.node_count - 1u));
}

struct Location {
    triangle: u32,
    found: bool,
}

// Walks from triangle `hint` to the one that holds `point`.
fn locate(point: vec2f, hint: u32, max_steps: u32) -> Location {
    var triangle = min(hint, globals.edge_count / 3u - 1u);
    for (var hop = 0u; hop < max_steps; hop++) {
        // Starting at an edge that changes from hop to hop keeps the walk out of cycles.
        let first = scramble(hop) % 3u;
        var across = NONE;
        for (var side = 0u; side < 3u && across == NONE; side++) {
            let edge = edges(3u * triangle + (first + side) % 3u);
            let along = edge.end - edge.start;
            if perp_dot(along, point - edge.start) < -LOCATE_SLACK * length(along) {
                across = edge.twin;
            }
        }
        if across == NONE {
            return Location(triangle, true);
        }
        triangle = across / 3u;
    }
    return Location(triangle, false);
}

// The edge by which the line from `start` to `end` leaves `triangle`, or `NONE` if it ends there.
fn exit_towards(triangle: u32, start: vec2f, end: vec2f) -> u32 {
    let line = end - start;
    var exit = NONE;
    for (var index = 3u * triangle; index < 3u * triangle + 3u; index++) {
        let edge = edges(index);
        let beyond = perp_dot(edge.end - edge.start, end - edge.start) < 0.0;
        let pierced = perp_dot(line, edge.start - start) <= 0.0 && perp_dot(line, edge.end - start) > 0.0;
        // Rounding can make the line miss the triangle; any edge that `end` is beyond then does.
        exit = select(exit, index, beyond && (pierced || exit == NONE));
    }
    return exit;
}
