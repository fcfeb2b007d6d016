// Makes the work lists. Each holds the few agents that a later dispatch is for, and the workgroups that it needs.

#write lists

// The first three words are the arguments of an indirect dispatch.
struct ListHead {
    workgroups: array<atomic<u32>, 3>,
    length: atomic<u32>,
}

// The lists share their entries, so each must be worked through before the next is made.
struct WorkLists {
    heads: array<ListHead, LIST_COUNT>,
    entries: array<u32>,
}

fn add_to_list(list: u32, entry: u32) {
    let place = atomicAdd(&lists.heads[list].length, 1u);
    lists.entries[place] = entry;
    // The first entry of each workgroup adds that workgroup to the indirect dispatch.
    if place % WORKGROUP == 0u {
        atomicAdd(&lists.heads[list].workgroups[0], 1u);
        atomicStore(&lists.heads[list].workgroups[1], 1u);
        atomicStore(&lists.heads[list].workgroups[2], 1u);
    }
}

// The grid's scan does this for every list, because it runs once in each step, and while none is in use.
fn clear_list(list: u32) {
    atomicStore(&lists.heads[list].length, 0u);
    atomicStore(&lists.heads[list].workgroups[0], 0u);
}
