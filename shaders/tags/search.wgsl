// Finds the agents of a kind, from far off.

#import common/status
#import tags/tally
#read profiles, states, tag_grids

// A walk over the others in a tag grid who are within a radius, and some who are farther.
struct TagWalk {
    tag_grid: u32,
    own_slot: u32,
    low: vec2i,
    high: vec2i,
    cell: vec2i,
    // The next slot in the present bucket, plus one; 0 at its end.
    link: u32,
    budget: u32,
    slot: u32,
}

fn walk_near(tag_grid: u32, slot: u32, position: vec2f, radius: f32) -> TagWalk {
    let low = tag_cell(tag_grids(tag_grid), position - radius);
    return TagWalk(tag_grid, slot, low, tag_cell(tag_grids(tag_grid), position + radius), low, 0u, MAX_VISITS, NONE);
}

// Moves on to the next, and says whether there was one.
fn next_tagged(walk: ptr<function, TagWalk>) -> bool {
    while walk.link != 0u || walk.cell.y <= walk.high.y {
        if walk.link == 0u {
            walk.link = tally_at(bucket_word(walk.tag_grid, walk.cell));
            walk.cell = select(vec2i(walk.low.x, walk.cell.y + 1), walk.cell + vec2i(1, 0), walk.cell.x < walk.high.x);
        } else if walk.budget == 0u {
            count_crowded_search();
            break;
        } else {
            walk.slot = walk.link - 1u;
            walk.link = tally_at(link_word(walk.tag_grid, walk.slot));
            walk.budget--;
            if walk.slot != walk.own_slot {
                return true;
            }
        }
    }
    return false;
}

// The slot of the nearest other within `range`, or `NONE`.
fn nearest(tag_grid: u32, slot: u32, position: vec2f, range: f32) -> u32 {
    return search_near(tag_grid, slot, position, range, false);
}

fn is_anyone_near(tag_grid: u32, slot: u32, position: vec2f, range: f32) -> bool {
    return search_near(tag_grid, slot, position, range, true) != NONE;
}

// The search widens until nobody can be nearer or, if `any_will_do`, until it has found someone.
fn search_near(tag_grid: u32, slot: u32, position: vec2f, range: f32, any_will_do: bool) -> u32 {
    var best = NONE;
    var least = range;
    var first = NONE;
    var radius = min(tag_grids(tag_grid).cell, range);
    // A range is at most eight cells.
    for (var tries = 0u; tries < 6u; tries++) {
        var walk = walk_near(tag_grid, slot, position, radius);
        while !(any_will_do && best != NONE) && next_tagged(&walk) {
            let away = distance(states[walk.slot].position, position);
            let id = profiles(walk.slot).id;
            // Equal distances go by id, because the order of a bucket's list depends on the threads.
            if away < least || (away == least && id < first) {
                best = walk.slot;
                least = away;
                first = id;
            }
        }
        if least <= radius || (any_will_do && best != NONE) {
            break;
        }
        radius = min(2.0 * radius, least);
    }
    return best;
}
