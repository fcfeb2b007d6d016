// Where things are in the tally: the array of words that the census fills by atomics in each step. It holds
// the buckets of the tag grids, the counts of each venue, queue and group, and then the links of the lists.

#write tally

fn venue_word(venue: u32, word: u32) -> u32 {
    return globals.tag_grid_count * TAG_GRID_SIDE * TAG_GRID_SIDE + venue * VENUE_WORDS + word;
}

fn cell_word(cell: u32) -> u32 {
    return venue_word(globals.venue_count, cell);
}

fn group_word(group: u32, word: u32) -> u32 {
    return cell_word(globals.cell_count) + group * GROUP_WORDS + word;
}

// The word that holds the next slot in the bucket of `slot`, plus one.
fn link_word(tag_grid: u32, slot: u32) -> u32 {
    return group_word(globals.group_count, 0u) + tag_grid * globals.slot_count + slot;
}

fn tag_cell(tag_grid: TagGrid, point: vec2f) -> vec2i {
    return vec2i(floor(point / tag_grid.cell));
}

// The word that holds the first slot in the bucket of `cell`, plus one.
fn bucket_word(tag_grid: u32, cell: vec2i) -> u32 {
    let wrapped = bitcast<vec2u>(cell) % TAG_GRID_SIDE;
    return (tag_grid * TAG_GRID_SIDE + wrapped.y) * TAG_GRID_SIDE + wrapped.x;
}

fn tally_at(word: u32) -> u32 {
    return atomicLoad(&tally[word]);
}
