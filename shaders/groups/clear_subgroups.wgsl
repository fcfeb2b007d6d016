// Makes each agent a subgroup of its own, before `subgroups` unites them.

#write parents

@compute @workgroup_size(WORKGROUP)
fn clear_subgroups(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < globals.slot_count + globals.group_count {
        atomicStore(&parents[thread.x], select(0u, thread.x, thread.x < globals.slot_count));
    }
}
