// Makes the work lists. Each holds the few agents that a later dispatch is for, and the workgroups that it needs.

#import common/work_list_type
#write lists, workgroups

fn add_to_list(list: u32, entry: u32) {
    let place = atomicAdd(&lists.lengths[list], 1u);
    lists.entries[place] = entry;
    // The first entry of each workgroup adds that workgroup to the indirect dispatch.
    if place % WORKGROUP == 0u {
        atomicAdd(&workgroups[list].x, 1u);
        atomicStore(&workgroups[list].y, 1u);
        atomicStore(&workgroups[list].z, 1u);
    }
}

// The grid's scan does this for every list, because it runs once in each step, and while none is in use.
fn clear_list(list: u32) {
    atomicStore(&lists.lengths[list], 0u);
    atomicStore(&workgroups[list].x, 0u);
}
