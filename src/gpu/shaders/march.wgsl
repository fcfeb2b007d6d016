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
    let duty = duty_of(slot);
    let goes_on = duty.own_goal >= OWN_GOAL_OTHER || has(duty.traits, IS_LEAVER);
    let released = van.flags == 0u || has(state.flags, APART) || (has(van.flags, SETTLED) && goes_on) || (has(van.flags, DUE) && keeps_leader_out());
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
    let new_target = has(pose, MARCHING) && has(flags ^ state.flags, ARRANGEMENT);
    states[slot].flags = select(flags, replanning(flags), new_errand) | select(0u, STALE_PLAN, new_target) | select(0u, SETTLED, has(pose, HALTED));
    set_cues(slot, cue);
}

fn keeps_leader_out() -> bool {
    return distance(states[drill.leader].position, state.position) < states[drill.leader].radius + state.radius;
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
    let at_slot = viewpoint_at(own.position, viewpoint.triangle);
    let blocked = !sees(viewpoint, own.position)
        || !sees(at_slot, own.anchor)
        || wall_in_ellipse(in_line, own.heading, ahead, aside)
        || (!halts && wall_in_ellipse(state.position, own.heading, ahead, aside));
    cue.huddle = 3.0 * drill.spacing;
    cue.rank = min(van.rank, RANK_MARCHING);
    var pose = TO_SUBLEADER;
    var away = length(offset);
    if blocked {
        away = follow_subleader(viewpoint, stances[slot]);
    } else {
        stances[slot].subleader = NONE;
        cue.position = own.position;
        cue.triangle = at_slot.triangle;
        cue.velocity = own.heading * length(van.velocity);
        cue.apex_share = 1.0;
        cue.rank += max(-posts(drill.first_post + place).offset.x, 0.0);
        cue.wedge = direction_or(offset, ZERO) * ramp(away, SLOT_TOLERANCE, 2.0 * SLOT_TOLERANCE);
        pose = TO_SLOT | select(0u, IN_STEP, away < 0.6 * drill.spacing);
    }
    let near = away < HALTING_RANGE || (state.impatience > 0.5 && away < 2.0 * drill.spacing);
    if !(halts && (near || has(state.flags, HALTED))) {
        return pose | MARCHING;
    }
    states[slot].aim = select(own.position, state.position, blocked);
    states[slot].facing = turn_to_face(state.facing, own.heading * ramp(length(offset), HALTING_RANGE, 0.0), globals.time_step);
    cue.wedge = ZERO;
    return pose | HALTED;
}

// Salehi and Sung, Fig. 5. It uses nothing of the others that this pass changes.
fn follow_subleader(viewpoint: Viewpoint, stance: Stance) -> f32 {
    let leader = states[drill.leader];
    cue.position = leader.position;
    cue.triangle = viewpoint_at(leader.position, leader.triangle).triangle;
    cue.velocity = direction_or(leader.position - state.position, ZERO) * length(van.velocity);
    cue.extent = leader.radius + state.radius + SUBLEADER_GAP;
    let chosen = stance.subleader;
    let there = chosen != NONE && profiles(chosen).id == stance.subleader_id && has(states[chosen].flags, PRESENT);
    let other = states[select(drill.leader, chosen, there)];
    let offset = other.position - state.position;
    let gap = other.radius + state.radius + SUBLEADER_GAP;
    if !sees(viewpoint, other.position) {
        return FAR;
    }
    let behind = limit_length(direction_or(other.velocity, ZERO) * gap, 0.5 * length(offset));
    cue.wedge = direction_or(offset - behind, ZERO);
    return select(FAR, length(offset) - gap, !there || stance.shape == HALTED);
}
