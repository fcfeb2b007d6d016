// Lists the agents who plan in this step, so that `plan` runs in full workgroups and only for them.

#import common/handling
#import common/member_goal
#import common/status
#import common/work_list
#import navigation/plan_schedule
#read states

@compute @workgroup_size(WORKGROUP)
fn list_planners(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count {
        return;
    }
    let state = states[thread.x];
    let profile = current_profile(thread.x, state.flags);
    if is_time_to_plan(profile, handling(thread.x, profile).arrival_radius, state, current_step()) {
        add_to_list(PLANNER_LIST, thread.x);
    }
}
