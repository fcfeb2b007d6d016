// The march pass: each member of a block makes for its slot or, where it meets a wall, follows a
// subleader (Salehi and Sung, §3.2 to 3.5). `claim_place`, `assign_slots` and `update_block` run before this.

#import common/geometry
#import common/member_goal
#import common/motion
#import formations/marching/block_tally
#import formations/marching/ranks
#import formations/marching/track
#import formations/members/formation
#import formations/members/free_space
#import navigation/line_of_sight
#import navigation/plan_schedule
#read block_slots, profiles
#write block_tallies, follow_targets, member_states, states

var<private> state: State;
var<private> followed: FollowTarget;

@compute @workgroup_size(WORKGROUP)
fn march(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if !load_block_of(slot) {
        return;
    }
    state = states[slot];
    followed.triangle = NONE;
    followed.pace = FAR;
    let member_goal = member_goal_of(slot);
    let goes_on = member_goal.own_goal >= OWN_GOAL_OTHER || has(member_goal.traits, IS_LEAVER);
    // A member goes its own way if the leader is gone, or has halted where the member does not stay.
    let released = front.flags == 0u || has(state.flags, APART) || (has(front.flags, SETTLED) && goes_on)
        || (has(front.flags, DUE) && keeps_leader_out());
    var pose = 0u;
    if profiles(slot).id == formation.leader_id {
        followed.pace = front.pace;
        pose = TO_SLOT | IN_STEP;
    } else if !released && !has(front.flags, PRESENT) {
        // The leader has yet to enter, so the member waits with nobody to follow.
        pose = MARCHING;
    } else if !released {
        var place = member_states[slot].place;
        // The last member closes the first gap.
        let vacancy = ~atomicLoad(&block_tallies[tally_word(TALLY_VACANCY)]);
        if place + 1u == front.end && vacancy != NONE {
            place = vacancy;
            member_states[slot].place = place;
        }
        pose = keep_slot(slot, claimed_place(slot, place));
    }
    let flags = (state.flags & ~POSE_FLAGS) | pose | SHARING;
    let new_goal = has(flags ^ state.flags, MARCHING | SHARING);
    let new_target = has(pose, MARCHING) && has(flags ^ state.flags, ARRANGEMENT);
    states[slot].flags = select(flags, replanning(flags), new_goal) | select(0u, STALE_PLAN, new_target)
        | select(0u, SETTLED, has(pose, HALTED));
    set_follow_targets(slot, followed);
}

// Whether it stands where the leader waits to enter.
fn keeps_leader_out() -> bool {
    return distance(states[formation.leader].position, state.position) < states[formation.leader].radius + state.radius;
}

// Returns the flags of its pose.
fn keep_slot(slot: u32, place: u32) -> u32 {
    let own = slot_at(place);
    let viewpoint = viewpoint_at(state.position, state.triangle);
    let offset = own.position - state.position;
    let halts = has(front.flags, SETTLED);
    member_states[slot].lag = select(0.0, clamp(length(offset) - LEAST_LAG, 0.0, MOST_LAG), length(offset) < LOST_LEAD);
    // The ellipse ends where the march does. It is tested on the slot's own line too, or a member who has stepped
    // aside would think its way clear.
    let ahead = select(min(formation.look_ahead, front.rank), 0.0, halts);
    let in_line = own.position
        - own.heading * clamp(dot(offset, own.heading), -formation.look_ahead, formation.look_ahead);
    let aside = state.radius + ELLIPSE_MARGIN;
    let at_slot = viewpoint_at(own.position, viewpoint.triangle);
    // It leaves its slot if a wall hides the slot, cuts the slot off from the track, or lies ahead (Eq. 2).
    let blocked = !sees(viewpoint, own.position)
        || !sees(at_slot, own.anchor)
        || wall_in_ellipse(in_line, own.heading, ahead, aside)
        || (!halts && wall_in_ellipse(state.position, own.heading, ahead, aside));
    followed.crowd_radius = FORMATION_CROWD_RADIUS * formation.spacing;
    followed.rank = min(front.rank, RANK_MARCHING);
    var pose = TO_SUBLEADER;
    var away = length(offset);
    if blocked {
        away = follow_subleader(viewpoint, member_states[slot]);
    } else {
        member_states[slot].subleader = NONE;
        followed.position = own.position;
        followed.triangle = at_slot.triangle;
        followed.velocity = own.heading * length(front.velocity);
        followed.apex_share = 1.0;
        // Rows in front have the right of way.
        followed.rank += max(-block_slots(formation.first_block_slot + place).offset.x, 0.0);
        // The two half-planes of Eq. 3 to 6 lie to either side of this direction.
        followed.wedge = direction_or(offset, ZERO) * ramp(away, SLOT_TOLERANCE, 2.0 * SLOT_TOLERANCE);
        pose = TO_SLOT | select(0u, IN_STEP, away < IN_SLOT_RANGE * formation.spacing);
    }
    let near = away < HALTING_RANGE
        || (state.impatience > HALTING_IMPATIENCE && away < BLOCKED_HALTING_RANGE * formation.spacing);
    if !(halts && (near || has(state.flags, HALTED))) {
        return pose | MARCHING;
    }
    // It halts in its slot or, if a wall is in the way, where it stands.
    states[slot].aim = select(own.position, state.position, blocked);
    states[slot].facing = turn_to_face(state.facing, own.heading * ramp(length(offset), HALTING_RANGE, 0.0),
        globals.time_step);
    followed.wedge = ZERO;
    return pose | HALTED;
}

// Takes the route to the leader, within the half-planes towards the place behind its subleader (Salehi and Sung, Fig.
// 5). Returns how far that place is, if it may halt there. It uses nothing of the others that this pass changes.
fn follow_subleader(viewpoint: Viewpoint, member_state: MemberState) -> f32 {
    followed.position = states[formation.leader].position;
    followed.triangle = viewpoint_at(followed.position, states[formation.leader].triangle).triangle;
    followed.velocity = direction_or(followed.position - state.position, ZERO) * length(front.velocity);
    followed.extent = states[formation.leader].radius + state.radius + SUBLEADER_GAP;
    let there = member_state.subleader != NONE;
    let other = select(formation.leader, member_state.subleader, there);
    let offset = states[other].position - state.position;
    let gap = states[other].radius + state.radius + SUBLEADER_GAP;
    if !sees(viewpoint, states[other].position) {
        return FAR;
    }
    // The place is at most halfway back, so that it never steps backwards for it.
    let behind = limit_length(direction_or(states[other].velocity, ZERO) * gap, 0.5 * length(offset));
    followed.wedge = direction_or(offset - behind, ZERO);
    return select(FAR, length(offset) - gap, !there || member_state.shape == HALTED);
}
