// The walls in a region: before a party, round a conversation, and in the ellipse of a marcher.

#import common/geometry
#import navigation/walls

// A walk over the walls that reach into a box, in the frame of a heading.
struct WallsInBox {
    centre: vec2f,
    heading: vec2f,
    low: vec2f,
    high: vec2f,
    patches: vec2u,
    next_patch: u32,
    // The words of the present patch that are left.
    words: vec2u,
    wall: Wall,
}

// The box is covered by patches, each small enough for one look into the wall grid. A wall may be in several.
fn walls_in_box(centre: vec2f, heading: vec2f, low: vec2f, high: vec2f) -> WallsInBox {
    let patches = vec2u(clamp(ceil((high - low) / WALL_PATCH), vec2f(1.0), vec2f(MAX_WALL_PATCHES)));
    return WallsInBox(centre, heading, low, high, patches, 0u, vec2u(), Wall());
}

// Moves on to the next wall, and says whether there was one.
fn next_wall(walls: ptr<function, WallsInBox>) -> bool {
    while walls.words.x >= walls.words.y {
        if !HAS_WALLS || walls.next_patch == walls.patches.x * walls.patches.y {
            return false;
        }
        let cell = vec2u(walls.next_patch % walls.patches.x, walls.next_patch / walls.patches.x);
        let share = (vec2f(cell) + 0.5) / vec2f(walls.patches);
        walls.words = walls_near(walls.centre + rotate(walls.heading, walls.low + (walls.high - walls.low) * share));
        walls.next_patch++;
    }
    let wall = wall_at(walls.words.x);
    walls.wall = Wall(in_frame(wall.start - walls.centre, walls.heading),
        in_frame(wall.end - walls.centre, walls.heading));
    walls.words.x += 4u;
    return true;
}

// The nearest walls to the right (x) and to the left (y) of a line, from `span.x` behind `centre` to `span.y` ahead.
fn free_lane(centre: vec2f, heading: vec2f, span: vec2f, reach: f32) -> vec2f {
    var lane = vec2f(-reach, reach);
    var walls = walls_in_box(centre, heading, vec2f(-span.x, -reach), vec2f(span.y, reach));
    while next_wall(&walls) {
        let xs = vec2f(walls.wall.start.x, walls.wall.end.x);
        var ys = vec2f(walls.wall.start.y, walls.wall.end.y);
        if max(xs.x, xs.y) < -span.x || min(xs.x, xs.y) > span.y {
            continue;
        }
        // Clips the wall to that stretch.
        if abs(xs.y - xs.x) > TINY {
            ys += (clamp(xs, vec2f(-span.x), vec2f(span.y)) - xs) * (ys.y - ys.x) / (xs.y - xs.x);
        }
        let least = min(ys.x, ys.y);
        let most = max(ys.x, ys.y);
        lane.y = select(lane.y, min(lane.y, max(least, 0.0)), most > 0.0);
        lane.x = select(lane.x, max(lane.x, min(most, 0.0)), least < 0.0);
    }
    return lane;
}

// How a circle must move to be clear of the walls. A wall may be met twice, so it takes the extremes and not a sum.
fn room_for_circle(centre: vec2f, radius: f32) -> vec2f {
    var least = ZERO;
    var most = ZERO;
    var walls = walls_in_box(centre, EAST, vec2f(-radius), vec2f(radius));
    while next_wall(&walls) {
        let offset = offset_to_segment(ZERO, walls.wall.start, walls.wall.end);
        let push = offset * min(1.0 - radius / max(length(offset), TINY), 0.0);
        least = min(least, push);
        most = max(most, push);
    }
    return least + most;
}

// Salehi and Sung, Eq. 2. Divided by its radii, the ellipse is the unit circle.
fn wall_in_ellipse(position: vec2f, heading: vec2f, ahead: f32, aside: f32) -> bool {
    let radii = vec2f(0.5 * ahead + aside, aside);
    var walls = walls_in_box(position + heading * 0.5 * ahead, heading, -radii, radii);
    while next_wall(&walls) {
        if length(offset_to_segment(ZERO, walls.wall.start / radii, walls.wall.end / radii)) < 1.0 {
            return true;
        }
    }
    return false;
}
