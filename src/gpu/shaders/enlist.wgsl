// Lists the agents who plan in this step, so that `plan` runs in full workgroups and only for them.

@compute @workgroup_size(WORKGROUP)
fn enlist(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < globals.slot_count && is_time_to_plan(profiles(thread.x), states[thread.x], status.counters.step) {
        add_to_list(thread.x);
    }
}
