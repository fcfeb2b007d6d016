// The search for the nearest neighbours.
//
// The composer unrolls the loops that say so. Arrays that have only constant indices stay in
// registers.

#import grid/search
#read points

// The nearest bodies, nearest first. Every body nearer than `radius` is among them.
struct Nearest {
    indices: array<u32, NEIGHBOURS>,
    count: u32,
    radius: f32,
    crowded: bool,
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

// The search starts just beyond `last_radius`, and widens only if that holds too few.
fn find_neighbours(me: u32, profile: Profile, last_radius: f32) -> Nearest {
    var radius = min(last_radius + SEARCH_SLACK, profile.neighbour_range);
    var nearest: Nearest;
    loop {
        nearest = search(me, radius, profile.neighbour_count);
        if nearest.count == profile.neighbour_count || radius >= profile.neighbour_range {
            break;
        }
        radius = min(radius * SEARCH_WIDENING + SEARCH_SLACK, profile.neighbour_range);
    }
    return nearest;
}

// Several runs of bodies, end to end. Threads run in step, so a loop over each run would take as long as the
// longest of theirs, run after run. Their sums differ far less.
struct Walk {
    // The place in the walk at which each run begins, and what turns its places into indices.
    begins: array<u32, WALK_RUNS>,
    offsets: array<u32, WALK_RUNS>,
    length: u32,
}

fn next_walk(runs: ptr<function, Runs>) -> Walk {
    var walk: Walk;
    for (var k = 0u; k < WALK_RUNS; k++) { // unrolled
        let exists = next_run(runs);
        walk.begins[k] = walk.length;
        walk.offsets[k] = runs.first - walk.length;
        walk.length += select(0u, runs.end - runs.first, exists);
    }
    return walk;
}

// The index of the body at `place`, or `otherwise` beyond the end.
fn body_at(walk: Walk, place: u32, otherwise: u32) -> u32 {
    var offset = 0u;
    for (var k = 0u; k < WALK_RUNS; k++) { // unrolled
        offset = select(offset, walk.offsets[k], place >= walk.begins[k]);
    }
    return select(otherwise, place + offset, place < walk.length);
}

// The nearest bodies so far. A key is the bits of a squared distance, which order as the distances do.
struct Ranking {
    keys: array<u32, NEIGHBOURS>,
    indices: array<u32, NEIGHBOURS>,
}

// The newcomer takes the first place that is farther, and all from there move down one.
fn rank_body(ranking: ptr<function, Ranking>, me: u32, centre: vec2f, index: u32) {
    let offset = points(index) - centre;
    let own_key = bitcast<u32>(select(dot(offset, offset), FAR, index == me));
    var key = own_key;
    var moving = index;
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
        let held_key = ranking.keys[k];
        let held = ranking.indices[k];
        let farther = bitcast<i32>(own_key) < bitcast<i32>(held_key);
        ranking.keys[k] = min(held_key, key);
        ranking.indices[k] = select(held, moving, farther);
        key = max(held_key, key);
        moving = select(moving, held, farther);
    }
}

fn search(me: u32, radius: f32, wanted: u32) -> Nearest {
    let centre = points(me);
    let limit = bitcast<u32>(radius * radius);
    var ranking: Ranking;
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
        ranking.keys[k] = limit;
        ranking.indices[k] = me;
    }
    var runs = runs_around(centre, radius);
    while runs.buckets > 0u || runs.row <= runs.last_row {
        let walk = next_walk(&runs);
        for (var place = 0u; place < walk.length; place += 2u) {
            rank_body(&ranking, me, centre, body_at(walk, place, me));
            rank_body(&ranking, me, centre, body_at(walk, place + 1u, me));
        }
    }
    var count = 0u;
    var farthest = limit;
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
        count += u32(k < wanted && ranking.keys[k] < limit);
        farthest = select(farthest, ranking.keys[k], k + 1u == wanted);
    }
    return Nearest(ranking.indices, count, sqrt(bitcast<f32>(farthest)), runs.crowded);
}
