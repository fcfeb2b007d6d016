// The enter pass: lets in the agents who are due, once the others have moved.

#import common/geometry
#import common/status
#import grid/search
#read bodies, choices, intentions, places, profiles
#write looming, states

fn is_due_to_enter(slot: u32) -> bool {
    return slot < globals.slot_count && has(states[slot].flags, DUE);
}

@compute @workgroup_size(WORKGROUP)
fn enter(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if !is_due_to_enter(slot) {
        return;
    }
    let me = bodies(places[slot]);
    let profile = profiles(slot);
    let is_barred = HAS_WEIGHTS && has(atomicLoad(&looming[places[slot]]), KEY_BARRED);
    if !is_barred && has_room(me, profile) {
        states[slot].flags = (states[slot].flags & ~(WAITING | DUE)) | PRESENT;
        raise(EventRecord(current_step(), profile.id, slot, EVENT_ENTERED, NONE));
    }
}

// Whether `me` would overlap nobody who is there, and nobody who has waited longer.
fn has_room(me: Body, profile: Profile) -> bool {
    // The grid is from before the others moved, so the search allows for one step.
    let reach = me.radius + globals.largest_radius + globals.highest_speed * globals.time_step;
    var runs = runs_around(me.position, reach);
    while next_run(&runs) {
        for (var index = runs.first; index < runs.end; index++) {
            let other = bodies(index);
            let theirs = profiles(intentions(index).slot);
            let same_start = theirs.start_step == profile.start_step;
            let sooner = select(theirs.start_step < profile.start_step, theirs.id < profile.id, same_start);
            let counts = has(other.flags, PRESENT) || sooner;
            if counts && distance(position_after_step(index), me.position) < me.radius + other.radius {
                return false;
            }
        }
    }
    if runs.crowded {
        count_crowded_search();
    }
    return true;
}

// Where `advance` puts a body. The state cannot say, because the two may run in one dispatch.
fn position_after_step(index: u32) -> vec2f {
    let body = bodies(index);
    return select(body.position, body.position + choices(index).velocity * globals.time_step, has(body.flags, PRESENT));
}
