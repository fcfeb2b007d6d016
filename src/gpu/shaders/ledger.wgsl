// Where things are in the ledger. Twin of `world/lore.rs`.

fn venue_word(venue: u32, word: u32) -> u32 {
    return globals.channel_count * SCENT_SIDE * SCENT_SIDE + venue * VENUE_WORDS + word;
}

fn cell_word(cell: u32) -> u32 {
    return venue_word(globals.venue_count, cell);
}

fn group_word(group: u32, word: u32) -> u32 {
    return cell_word(globals.cell_count) + group * GROUP_WORDS + word;
}

fn link_word(channel: u32, slot: u32) -> u32 {
    return group_word(globals.group_count, 0u) + channel * globals.slot_count + slot;
}

fn scent_cell(channel: Channel, point: vec2f) -> vec2i {
    return vec2i(floor(point / channel.cell));
}

fn scent_word(channel: u32, cell: vec2i) -> u32 {
    let wrapped = bitcast<vec2u>(cell) % SCENT_SIDE;
    return (channel * SCENT_SIDE + wrapped.y) * SCENT_SIDE + wrapped.x;
}

fn entry_of(word: u32) -> u32 {
    return atomicLoad(&ledger[word]);
}
