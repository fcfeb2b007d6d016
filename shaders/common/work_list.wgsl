// A list of the few agents that a dispatch is for, and the workgroups that it then needs.

#import common/work_list_type
#write list, workgroups

@compute @workgroup_size(1)
fn clear_list() {
    atomicStore(&list.count, 0u);
    atomicStore(&workgroups[0], 0u);
    atomicStore(&workgroups[1], 1u);
    atomicStore(&workgroups[2], 1u);
}

fn add_to_list(entry: u32) {
    let place = atomicAdd(&list.count, 1u);
    list.entries[place] = entry;
    // The first entry of each workgroup adds that workgroup to the indirect dispatch.
    if place % WORKGROUP == 0u {
        atomicAdd(&workgroups[0], 1u);
    }
}
