// Lists the agents who plan in this step, so that `plan` runs in full workgroups and only for them.

@compute @workgroup_size(WORKGROUP)
fn enlist(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count {
        return;
    }
    let state = states[thread.x];
    if is_time_to_plan(on_errand(thread.x, state.flags), state, status.counters.step) {
        add_to_list(thread.x);
    }
}
