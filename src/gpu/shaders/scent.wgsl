// Finds the agents of a kind, from far off. Twin of `cpu/scent.rs`.

// A walk over the others in a channel who are within a radius, and some who are farther.
struct Sniff {
    channel: u32,
    own_slot: u32,
    low: vec2i,
    high: vec2i,
    cell: vec2i,
    link: u32,
    budget: u32,
    slot: u32,
}

fn sniff(channel: u32, slot: u32, position: vec2f, radius: f32) -> Sniff {
    let low = scent_cell(channels(channel), position - radius);
    return Sniff(channel, slot, low, scent_cell(channels(channel), position + radius), low, 0u, MAX_VISITS, NONE);
}

// Moves on to the next, and says whether there was one.
fn next_scent(walk: ptr<function, Sniff>) -> bool {
    while walk.link != 0u || walk.cell.y <= walk.high.y {
        if walk.link == 0u {
            walk.link = entry_of(scent_word(walk.channel, walk.cell));
            walk.cell = select(vec2i(walk.low.x, walk.cell.y + 1), walk.cell + vec2i(1, 0), walk.cell.x < walk.high.x);
        } else if walk.budget == 0u {
            atomicAdd(&status.counters.crowded_searches, 1u);
            break;
        } else {
            walk.slot = walk.link - 1u;
            walk.link = entry_of(link_word(walk.channel, walk.slot));
            walk.budget--;
            if walk.slot != walk.own_slot {
                return true;
            }
        }
    }
    return false;
}

fn nearest(channel: u32, slot: u32, position: vec2f, range: f32) -> u32 {
    var best = NONE;
    var least = range;
    var first = NONE;
    var radius = min(channels(channel).cell, range);
    // A range is at most eight cells.
    for (var tries = 0u; tries < 6u; tries++) {
        var walk = sniff(channel, slot, position, radius);
        while next_scent(&walk) {
            let away = distance(states[walk.slot].position, position);
            if away < least || (away == least && profiles(walk.slot).id < first) {
                best = walk.slot;
                least = away;
                first = profiles(walk.slot).id;
            }
        }
        if least <= radius {
            break;
        }
        radius = min(2.0 * radius, least);
    }
    return best;
}
