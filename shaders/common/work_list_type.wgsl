// Reads the work lists. A dispatch that works through a list imports only this, because it may not
// bind the buffer from which it takes its number of workgroups.

#write lists

// The lists share their entries, so each must be worked through before the next is made.
struct WorkLists {
    lengths: array<atomic<u32>, LIST_COUNT>,
    entries: array<u32>,
}

// The arguments of an indirect dispatch.
struct Workgroups {
    x: atomic<u32>,
    y: atomic<u32>,
    z: atomic<u32>,
}

fn list_length(list: u32) -> u32 {
    return atomicLoad(&lists.lengths[list]);
}

fn list_entry(place: u32) -> u32 {
    return lists.entries[place];
}
