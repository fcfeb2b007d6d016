// The walls that an agent sees.

#import common/geometry
#read wall_words

// The unit vector towards a wall's nearest point, and the room between it and the body; negative if they
// overlap.
struct NearWall {
    normal: vec2f,
    gap: f32,
}

const NO_WALL = NearWall(ZERO, FAR);

// Where the walls near `point` start and end in the wall words.
fn walls_near(point: vec2f) -> vec2u {
    let at = (point - globals.wall_grid_min) / globals.wall_cell;
    if any(at < ZERO) || any(at >= vec2f(globals.wall_grid_size)) {
        return vec2u(0u);
    }
    let cell = u32(at.y) * globals.wall_grid_size.x + u32(at.x);
    return vec2u(wall_words(cell), wall_words(cell + 1u));
}

fn wall_at(offset: u32) -> Wall {
    return Wall(
        bitcast<vec2f>(vec2u(wall_words(offset), wall_words(offset + 1u))),
        bitcast<vec2f>(vec2u(wall_words(offset + 2u), wall_words(offset + 3u))),
    );
}

fn see_wall(wall: Wall, position: vec2f, radius: f32) -> NearWall {
    let offset = offset_to_segment(position, wall.start, wall.end);
    // Walkable ground is on a wall's left.
    let normal = direction_or(offset, -perp(direction_or(wall.end - wall.start, EAST)));
    return NearWall(normal, length(offset) - radius);
}

// The nearest wall within `reach` of the body, and the nearest that it does not hide.
fn nearest_walls(walls: vec2u, position: vec2f, radius: f32, reach: f32) -> array<NearWall, 2> {
    var first = NO_WALL;
    var second = NO_WALL;
    for (var offset = walls.x; offset < walls.y; offset += 4u) {
        let seen = see_wall(wall_at(offset), position, radius);
        if seen.gap < min(first.gap, reach) {
            first = seen;
        }
    }
    let depth = first.gap + radius - HIDDEN_WALL_SLACK;
    for (var offset = walls.x; offset < walls.y && first.gap < FAR; offset += 4u) {
        let seen = see_wall(wall_at(offset), position, radius);
        let in_front = (seen.gap + radius) * dot(seen.normal, first.normal) < depth;
        if in_front && seen.gap < min(second.gap, reach) {
            second = seen;
        }
    }
    return array(first, second);
}

// The room that walls on both sides of a body at `position` leave beside it, or `FAR` if that is ample.
fn room_beside(position: vec2f, radius: f32) -> f32 {
    if !HAS_WALLS {
        return FAR;
    }
    let walls = walls_near(position);
    let near = nearest_walls(walls, position, radius, 0.5 * CONFINED_RADII * radius)[0];
    var room = FAR;
    for (var offset = walls.x; offset < walls.y && near.gap < FAR; offset += 4u) {
        let far = see_wall(wall_at(offset), position, radius);
        room = min(room, select(FAR, near.gap + far.gap, dot(far.normal, near.normal) < FACING_WALLS_COSINE));
    }
    return room;
}

// Whether there is little room to pass a body at `position`.
fn is_confined(position: vec2f, radius: f32) -> bool {
    return room_beside(position, radius) < CONFINED_RADII * radius;
}
