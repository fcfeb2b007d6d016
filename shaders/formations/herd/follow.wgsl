// The herd pass: who leads each herd, and the barycentric places of the rest (Liu and Chen, §IV.B).
// The Rust twin derives the terms `even` and `odd` from Eq. 8 to 10.

#import common/geometry
#import common/member_goal
#import formations/herd/leader_frame
#import formations/herd/members
#import formations/members/formation
#import navigation/line_of_sight
#import navigation/plan_schedule
#read current_goals, extras, formations, profiles
#write follow_targets, herd_leaders, herds, states

var<private> herd: HerdState;
var<private> state: State;
var<private> followed: FollowTarget;

// A thread for each herd.
@compute @workgroup_size(WORKGROUP)
fn update_herd(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.formation_count || formations(thread.x).kind != FORMATION_HERD {
        return;
    }
    formation = formations(thread.x);
    herd = herds[formation.state_index];
    fit_frame(thread.x);
    check_arrival();
    herds[formation.state_index] = herd;
}

// The leader with the longest way to go, if walls cut it off from the one with the shortest and it is too far away.
fn stray_leader() -> u32 {
    var first = herd_leaders[leader_at(0u)];
    var last = first;
    var ranks = vec2f(FAR, -FAR);
    for (var number = 0u; number < formation.leader_count; number++) {
        let leader = herd_leaders[leader_at(number)];
        if leader.slot == NONE || (states[leader.slot].flags & ARRANGEMENT) != LEADING {
            continue;
        }
        let rank = states[leader.slot].rank;
        if rank < ranks.x {
            first = leader;
        }
        if rank > ranks.y {
            last = leader;
        }
        ranks = vec2f(min(ranks.x, rank), max(ranks.y, rank));
    }
    let cut_off = distance(first.position, last.position) > formation.greatest
        && !sees(viewpoint_at(first.position, first.triangle), last.position);
    return select(NONE, last.slot, cut_off);
}

// Drops leaders who are gone, and finds the terms of Eq. 9. A missing leader counts as being where a regular polygon
// would have it.
fn fit_frame(group: u32) {
    if herd.serial != formation.serial {
        herd = HerdState();
        herd.centre = formation.heading;
        herd.even = EAST * formation.radius;
        herd.serial = formation.serial;
    }
    let count = formation.leader_count;
    // If the number of leaders has changed, all are chosen anew.
    let regrouped = herd.count != count;
    let even = bounded_frame(formation, herd).even;
    var lost = NONE;
    if !regrouped {
        lost = stray_leader();
    }
    var shift = ZERO;
    var velocity = ZERO;
    herd.count = count;
    herd.filled = 0u;
    herd.vacancy = NONE;
    herd.rank = RANK_MARCHING;
    for (var number = 0u; number < count; number++) {
        var leader = herd_leaders[leader_at(number)];
        let belongs = !regrouped && is_herded(leader.slot) && profiles(leader.slot).id == leader.id
            && profiles(leader.slot).group == group;
        if belongs && leader.slot != lost && (states[leader.slot].flags & (PRESENT | APART)) == PRESENT {
            let leader_state = states[leader.slot];
            leader.position = leader_state.position;
            leader.triangle = viewpoint_at(leader_state.position, leader_state.triangle).triangle;
            // The centre moves by the leaders' mean offset from their corners, so a vacancy does not make it jump.
            shift += leader_state.position - herd.centre - rotate(even, leader_direction(number, count));
            velocity += select(leader_state.velocity, ZERO, has(leader_state.flags, SETTLED));
            herd.filled++;
            herd.rank = min(herd.rank, leader_state.rank);
        } else {
            leader.slot = NONE;
            herd.vacancy = min(herd.vacancy, number);
        }
        herd_leaders[leader_at(number)] = leader;
    }
    herd.settled = u32(!regrouped && (herd.settled != 0u || herd.filled == count));
    herd.centre += shift / f32(max(herd.filled, 1u));
    herd.velocity = velocity / f32(max(herd.filled, 1u));
    herd.even = ZERO;
    herd.odd = ZERO;
    for (var number = 0u; number < count; number++) {
        if herd_leaders[leader_at(number)].slot == NONE {
            herd_leaders[leader_at(number)].position = herd.centre + rotate(even, leader_direction(number, count));
        }
        let offset = (herd_leaders[leader_at(number)].position - herd.centre) / f32(count);
        // `rotate` multiplies complex numbers, so these are two Fourier coefficients of the leaders' polygon.
        herd.even += rotate(offset, conjugate(leader_direction(number, count)));
        herd.odd += rotate(offset, leader_direction(number, count));
    }
}

// A herd has arrived when a leader has, or when the leaders' directions to the goal cancel, as they do round it. If
// the members leave at the goal, it is enough to be near.
fn check_arrival() {
    var first = NONE;
    var pull = ZERO;
    var count = 0.0;
    var least = FAR;
    var arrived = false;
    for (var number = 0u; number < formation.leader_count; number++) {
        let slot = herd_leaders[leader_at(number)].slot;
        if slot != NONE && !has(states[slot].flags, MARCHING | STALE_PLAN) {
            let leader_state = states[slot];
            first = select(first, slot, first == NONE);
            pull += direction_or(leader_state.aim - leader_state.position, ZERO);
            least = min(least, leader_state.beyond + distance(leader_state.aim, leader_state.position));
            count += 1.0;
            arrived |= has(leader_state.flags, ARRIVED);
        }
    }
    if first == NONE {
        return;
    }
    let member_goal = member_goal_of(first);
    let kind = member_goal.traits & GOAL_KIND;
    // A goal that raises no event, such as a point to wander to, is no end.
    let ends = (kind == GOAL_POINT || kind == GOAL_AREA)
        && !(has(profiles(first).traits, RUNS_BEHAVIOUR) && current_goals(first).event == NONE);
    let near = least < formation.greatest;
    let there = select(arrived || (near && length(pull) < HERD_BALANCE * count), near,
        has(member_goal.traits, IS_LEAVER));
    if !is_at_end(member_goal) {
        herd.end_goal = member_goal.goal;
        herd.end_traits = select(0u, member_goal.traits, ends && there);
    }
}

// Goals are compared loosely, because one beside a wall is a little different for each radius.
fn is_at_end(member_goal: MemberGoal) -> bool {
    return herd.end_traits != 0u && herd.end_traits == member_goal.traits
        && distance(herd.end_goal, member_goal.goal) < NEAR_AIM;
}

// Leaders take their own routes. The others get a place, until they go apart, leave, or go on to goals of their own.
@compute @workgroup_size(WORKGROUP)
fn follow_herd(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if !is_herded(slot) {
        return;
    }
    formation = formations(profiles(slot).group);
    herd = herds[formation.state_index];
    state = states[slot];
    followed.triangle = NONE;
    followed.pace = FAR;
    let member_goal = member_goal_of(slot);
    let halts = is_at_end(member_goal);
    let leaves = halts && has(member_goal.traits, IS_LEAVER);
    let goes_on = herd.end_traits != 0u && member_goal.own_goal >= OWN_GOAL_OTHER && !halts;
    var leads = false;
    for (var number = 0u; number < formation.leader_count; number++) {
        leads |= herd_leaders[leader_at(number)].slot == slot;
    }
    var pose = 0u;
    if leads {
        pose = LEADING | select(0u, HALTED, halts && !leaves);
    } else if !(has(state.flags, APART) || herd.filled == 0u || goes_on || leaves) {
        pose = keep_place(slot, halts);
    }
    if has(pose & ~state.flags, HALTED) {
        states[slot].aim = state.position;
    }
    let flags = (state.flags & ~POSE_FLAGS) | pose | SHARING;
    // Its route changes when it starts or stops following, and when the herd sets off again.
    let new_goal = has(flags ^ state.flags, MARCHING | SHARING) || has(state.flags & ~flags, HALTED);
    states[slot].flags = select(flags, replanning(flags), new_goal) | select(0u, SETTLED, has(pose, HALTED));
    set_follow_targets(slot, followed);
}

// Liu and Chen, Eq. 9. A place behind a wall is moved in front of it, as seen from the nearest leader.
fn find_place(slot: u32) {
    let frame = bounded_frame(formation, herd);
    let own = extras(slot).place;
    let place = herd.centre + HERD_REACH * (rotate(frame.even, own) + rotate(frame.odd, conjugate(own)));
    var nearest = HerdLeader(vec2f(FAR), NONE, 0u, 0u, 0u);
    for (var number = 0u; number < formation.leader_count; number++) {
        let leader = herd_leaders[leader_at(number)];
        if leader.slot != NONE && distance(leader.position, place) < distance(nearest.position, place) {
            nearest = leader;
        }
    }
    followed.position = short_of_walls(viewpoint_at(nearest.position, nearest.triangle), nearest.position, place,
        state.radius);
    followed.triangle = viewpoint_at(followed.position, nearest.triangle).triangle;
}

// Returns the flags of its pose.
fn keep_place(slot: u32, halts: bool) -> u32 {
    find_place(slot);
    followed.velocity = herd.velocity;
    // Those whose places are farther ahead have the right of way.
    followed.rank = herd.rank + formation.radius
        - dot(followed.position - herd.centre, direction_or(herd.velocity, ZERO));
    followed.crowd_radius = FORMATION_CROWD_RADIUS * formation.spacing;
    followed.extent = HERD_SLACK * formation.spacing;
    let away = distance(followed.position, state.position);
    let near = away < followed.extent + HALTING_RANGE
        || (state.impatience > HALTING_IMPATIENCE && away < formation.radius);
    return TO_SLOT | select(MARCHING, HALTED, halts && (near || has(state.flags, HALTED)));
}
