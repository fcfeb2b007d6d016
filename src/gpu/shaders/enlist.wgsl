// Lists the agents who plan in this step, so that `plan` runs in full workgroups and only for them.

@compute @workgroup_size(1)
fn clear_list() {
    atomicStore(&planners.count, 0u);
    atomicStore(&workgroups[0], 0u);
    atomicStore(&workgroups[1], 1u);
    atomicStore(&workgroups[2], 1u);
}

@compute @workgroup_size(WORKGROUP)
fn enlist(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < globals.slot_count && is_time_to_plan(profiles(thread.x), states[thread.x], status.counters.step) {
        let place = atomicAdd(&planners.count, 1u);
        planners.slots[place] = thread.x;
        if place % WORKGROUP == 0u {
            atomicAdd(&workgroups[0], 1u);
        }
    }
}
