// Takes over the desired velocities that the host gives.

#import common/geometry
#read host_steering as array<vec2u>, profiles
#write states

@compute @workgroup_size(WORKGROUP)
fn take_steering(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < min(globals.slot_count, arrayLength(&host_steering)) && has(profiles(thread.x).traits, IS_STEERED) {
        // Tested by its bits, because fast math would take NaN for a number.
        let bits = host_steering[thread.x];
        let usable = all((bits & vec2u(0x7fffffffu)) < vec2u(bitcast<u32>(FAR)));
        let velocity = bitcast<vec2f>(select(vec2u(), bits, usable));
        states[thread.x].aim = limit_length(velocity, profiles(thread.x).max_speed);
    }
}
