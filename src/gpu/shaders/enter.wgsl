// The enter pass: lets in the agents who are due, once the others have moved.
// Twin of `cpu/enter.rs`.

@compute @workgroup_size(WORKGROUP)
fn enter(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= body_count() || !has(bodies(thread.x).flags, DUE) {
        return;
    }
    let me = bodies(thread.x);
    if has_room(me) {
        states[me.slot].flags = (states[me.slot].flags & ~(WAITING | DUE)) | PRESENT;
        raise(Notice(status.counters.step, me.id, me.slot, NOTICE_ENTERED, NONE));
    }
}

fn has_room(me: Body) -> bool {
    let my_start = profiles(me.slot).start_step;
    let reach = me.radius + globals.largest_radius + globals.highest_speed * globals.time_step;
    var runs = runs_around(me.position, reach);
    while next_run(&runs) {
        for (var index = runs.first; index < runs.end; index++) {
            let other = bodies(index);
            let start = profiles(other.slot).start_step;
            let counts = has(other.flags, PRESENT) || start < my_start || (start == my_start && other.id < me.id);
            if counts && distance(states[other.slot].position, me.position) < me.radius + other.radius {
                return false;
            }
        }
    }
    if runs.crowded {
        atomicAdd(&status.counters.crowded_searches, 1u);
    }
    return true;
}
