// The nearest-neighbour search.
//
// The composer unrolls the loops that say so. Arrays that have only constant indices stay in
// registers.

#import common/motion
#import common/random
#import grid/search
#read bodies, points

// The nearest bodies, nearest first. Every body nearer than `radius` is among them.
struct Nearest {
    indices: array<u32, NEIGHBOURS>,
    count: u32,
    radius: f32,
    crowded: bool,
}

struct Neighbour {
    body: Body,
    // Whether it comes before the agent in the grid, which breaks ties.
    earlier: bool,
    normal: vec2f,
    distance: f32,
    gap: f32,
    // One over the mean scale of the two bodies. It turns lengths and speeds into those of usual people.
    shrink: f32,
}

fn see(me: Body, my_index: u32, index: u32) -> Neighbour {
    let other = bodies(index);
    let offset = other.position - me.position;
    let away = length(offset);
    var normal = offset / max(away, TINY);
    if away <= TINY {
        normal = parting_direction(my_index, index);
    }
    let shrink = 2.0 / (scale_of(other.radius) + scale_of(me.radius));
    return Neighbour(other, index < my_index, normal, away, away - me.radius - other.radius, shrink);
}

// `nearest` and the body `large`, if it is not `NONE`. It may replace the farthest of the `wanted`.
fn with_looming(nearest: Nearest, large: u32, wanted: u32) -> Nearest {
    var is_new = large != NONE;
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
        is_new &= k >= nearest.count || nearest.indices[k] != large;
    }
    var noticed = nearest;
    noticed.count = min(wanted, nearest.count + u32(is_new));
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
        noticed.indices[k] = select(nearest.indices[k], large, is_new && k + 1u == noticed.count);
    }
    return noticed;
}

// Where an agent takes another on the same point to be. The two agree on opposite directions.
fn parting_direction(me: u32, other: u32) -> vec2f {
    return random_direction(random_bits(globals.seed, min(me, other), max(me, other))) * select(-1.0, 1.0, me < other);
}

// The search starts just beyond `last_radius`, and widens to the whole range only if that holds too few.
fn find_neighbours(me: u32, profile: Profile, last_radius: f32) -> Nearest {
    var radius = min(last_radius + SEARCH_SLACK, profile.neighbour_range);
    var nearest: Nearest;
    loop {
        nearest = search(me, radius, profile.neighbour_count);
        if nearest.count == profile.neighbour_count || radius >= profile.neighbour_range {
            break;
        }
        radius = profile.neighbour_range;
    }
    return nearest;
}

fn search(me: u32, radius: f32, wanted: u32) -> Nearest {
    let centre = points(me);
    let limit = radius * radius;
    var keys: array<f32, NEIGHBOURS>;
    var nearest: Nearest;
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
        keys[k] = limit;
        nearest.indices[k] = me;
    }
    var runs = runs_around(centre, radius);
    while next_run(&runs) {
        for (var index = runs.first; index < runs.end; index++) {
            let offset = points(index) - centre;
            let squared = select(dot(offset, offset), limit, index == me);
            // The newcomer takes the first place that is farther, and all from there move down one.
            var key = squared;
            var moving = index;
            for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
                let held_key = keys[k];
                let held = nearest.indices[k];
                let farther = squared < held_key;
                keys[k] = min(held_key, key);
                nearest.indices[k] = select(held, moving, farther);
                key = max(held_key, key);
                moving = select(moving, held, farther);
            }
        }
    }
    var farthest = limit;
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
        nearest.count += u32(k < wanted && keys[k] < limit);
        farthest = select(farthest, keys[k], k + 1u == wanted);
    }
    nearest.radius = sqrt(farthest);
    nearest.crowded = runs.crowded;
    return nearest;
}
