// The start of the intent pass. It lists the agents who plan in this step, so that `plan` runs in full workgroups and
// only for them. The others choose their desired velocities at once.

#import common/handling
#import common/member_goal
#import common/status
#import common/work_list
#import navigation/desired_velocity
#import navigation/plan_schedule
#often profiles
#read states

@compute @workgroup_size(WORKGROUP)
fn list_planners(@builtin(global_invocation_id) thread: vec3u) {
    let now = current_step();
    let slot = thread.x;
    if slot >= globals.slot_count {
        return;
    }
    state = states[slot];
    profile = current_profile(slot, state.flags);
    if HAS_PLANS && is_time_to_plan(profile, handling(slot, profile).arrival_radius, state, now) {
        add_to_list(PLANNER_LIST, slot);
    } else {
        choose_desired_velocity(slot, now);
    }
}
