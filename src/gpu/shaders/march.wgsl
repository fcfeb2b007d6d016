// The march pass: each member of a block makes for its slot or, where it meets a wall, follows a
// subleader (Salehi and Sung, §3.2 to 3.5). Twin of `cpu/march.rs`. `ranks` runs before this.

var<private> state: State;
var<private> cue: Cue;

@compute @workgroup_size(WORKGROUP)
fn march(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if !take_block_of(slot) {
        return;
    }
    state = states[slot];
    cue.triangle = NONE;
    cue.pace = FAR;
    let duty = duties(slot);
    let goes_on = duty.own_goal >= OWN_GOAL_OTHER || has(duty.traits, IS_LEAVER);
    let released = van.flags == 0u || (has(van.flags, SETTLED) && goes_on);
    var pose = 0u;
    if profiles(slot).id == drill.leader_id {
        cue.pace = van.pace;
        pose = TO_SLOT | IN_STEP;
    } else if !released && !has(van.flags, PRESENT) {
        pose = MARCHING;
    } else if !released {
        var place = stances[slot].place;
        let vacancy = ~atomicLoad(&tallies[tally(TALLY_VACANCY)]);
        if place + 1u == van.end && vacancy != NONE {
            place = vacancy;
            stances[slot].place = place;
        }
        pose = keep_slot(slot, claim(slot, place));
    }
    let flags = (state.flags & ~POSE_FLAGS) | pose | SHARING;
    let new_errand = has(flags ^ state.flags, MARCHING | SHARING);
    states[slot].flags = select(flags, replanning(flags), new_errand) | select(0u, SETTLED, has(pose, HALTED));
    set_cues(slot, cue);
}

fn keep_slot(slot: u32, place: u32) -> u32 {
    let own = slot_at(place);
    let viewpoint = viewpoint_at(state.position, state.triangle);
    let offset = own.position - state.position;
    let halts = has(van.flags, SETTLED);
    stances[slot].lag = select(0.0, clamp(length(offset) - LEAST_LAG, 0.0, MOST_LAG), length(offset) < LOST_LEAD);
    let ahead = select(min(drill.look_ahead, van.rank), 0.0, halts);
    let in_line = own.position - own.heading * clamp(dot(offset, own.heading), -drill.look_ahead, drill.look_ahead);
    let aside = state.radius + 0.05;
    let blocked = !sees(viewpoint, own.position)
        || wall_in_ellipse(in_line, own.heading, ahead, aside)
        || (!halts && wall_in_ellipse(state.position, own.heading, ahead, aside));
    var pose = TO_SUBLEADER;
    if blocked {
        follow_subleader(stances[slot].subleader, stances[slot].subleader_id);
    } else {
        stances[slot].subleader = NONE;
        cue.position = own.position;
        cue.velocity = own.heading * length(van.velocity);
        cue.rank = min(van.rank, 0.5 * RANK_RESTING) + max(-posts(drill.first_post + place).offset.x, 0.0);
        cue.triangle = viewpoint_at(own.position, viewpoint.triangle).triangle;
        pose = TO_SLOT | select(0u, IN_STEP, length(offset) < 0.6 * drill.spacing);
    }
    let way = cue.position - state.position;
    cue.huddle = 3.0 * drill.spacing;
    let in_sight = !blocked || has(state.flags, LAST_LEG);
    cue.wedge = direction_or(way, ZERO) * ramp(length(way), SLOT_TOLERANCE, 2.0 * SLOT_TOLERANCE) * f32(in_sight);
    let near = length(way) < HALTING_RANGE || state.impatience > 0.5;
    if halts && (near || has(state.flags, HALTED)) && (!blocked || length(way) < 2.0 * drill.spacing) {
        states[slot].aim = select(own.position, state.position, blocked);
        states[slot].facing = turn_to_face(state.facing, own.heading * ramp(length(way), HALTING_RANGE, 0.0), globals.time_step);
        cue.wedge = ZERO;
        return pose | HALTED;
    }
    return pose | MARCHING;
}

// Salehi and Sung, Fig. 5. It reads nothing of the other that this pass changes.
fn follow_subleader(chosen: u32, id: u32) {
    let there = chosen != NONE && profiles(chosen).id == id && has(states[chosen].flags, PRESENT);
    let other = states[select(drill.leader, chosen, there)];
    let heading = direction_or(other.desired + other.velocity, direction_or(other.position - state.position, EAST));
    let gap = other.radius + state.radius + SUBLEADER_GAP;
    let behind = other.position - heading * gap;
    let viewpoint = viewpoint_at(other.position, other.triangle);
    let clear = sees(viewpoint, behind - heading * state.radius);
    cue.position = select(other.position, behind, clear);
    cue.velocity = other.velocity;
    cue.extent = select(gap, 0.0, clear);
    cue.rank = min(other.rank, 0.5 * RANK_RESTING) + SUBLEADER_GAP;
    cue.triangle = viewpoint_at(cue.position, viewpoint.triangle).triangle;
}
