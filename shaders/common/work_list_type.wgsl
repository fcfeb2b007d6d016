// Reads the work lists. A dispatch that works through a list imports this and not `work_list`, because it may
// not write the buffer from which it takes its number of workgroups.

#read lists as FinishedLists

// `WorkLists`, without the atomics.
struct FinishedLists {
    heads: array<array<u32, 4>, LIST_COUNT>,
    entries: array<u32>,
}

fn list_length(list: u32) -> u32 {
    return lists.heads[list][3];
}

fn list_entry(place: u32) -> u32 {
    return lists.entries[place];
}
