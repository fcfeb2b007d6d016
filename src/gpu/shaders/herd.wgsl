// The herd pass: who leads each herd, and the barycentric places of the rest (Liu and Chen, §IV.B).
// Twin of `cpu/herd.rs`.

var<private> drill: Drill;
var<private> flock: Flock;
var<private> state: State;
var<private> cue: Cue;

fn is_herded(slot: u32) -> bool {
    return slot < globals.slot_count && has(profiles(slot).traits, IS_HERDED) && states[slot].flags != 0u;
}

fn head_at(number: u32) -> u32 {
    return drill.van * HERD_LEADERS + number;
}

@compute @workgroup_size(WORKGROUP)
fn promote(@builtin(global_invocation_id) thread: vec3u) {
    if !is_herded(thread.x) {
        return;
    }
    let profile = profiles(thread.x);
    let best = entry_of(group_word(profile.group, GROUP_BID));
    if best != 0u && bid(profile, states[thread.x]) == best {
        drill = drills(profile.group);
        heads[head_at(flocks[drill.van].vacancy)].slot = thread.x;
        heads[head_at(flocks[drill.van].vacancy)].id = profile.id;
    }
}

@compute @workgroup_size(WORKGROUP)
fn lead_herd(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.drill_count || drills(thread.x).kind != DRILL_HERD {
        return;
    }
    drill = drills(thread.x);
    flock = flocks[drill.van];
    fit_frame(thread.x);
    watch_for_end();
    flocks[drill.van] = flock;
}

fn stray() -> u32 {
    var first = heads[head_at(0u)];
    var last = first;
    var ranks = vec2f(FAR, -FAR);
    for (var number = 0u; number < drill.leader_count; number++) {
        let head = heads[head_at(number)];
        if head.slot == NONE || (states[head.slot].flags & ARRANGEMENT) != LEADING {
            continue;
        }
        let rank = states[head.slot].rank;
        if rank < ranks.x {
            first = head;
        }
        if rank > ranks.y {
            last = head;
        }
        ranks = vec2f(min(ranks.x, rank), max(ranks.y, rank));
    }
    let cut_off = distance(first.position, last.position) > drill.greatest && !sees(viewpoint_at(first.position, first.triangle), last.position);
    return select(NONE, last.slot, cut_off);
}

fn fit_frame(group: u32) {
    if flock.serial != drill.serial {
        flock = Flock();
        flock.centre = drill.heading;
        flock.even = EAST * drill.radius;
        flock.serial = drill.serial;
    }
    let count = drill.leader_count;
    let regrouped = flock.count != count;
    let even = sound_frame(drill, flock).even;
    var lost = NONE;
    if !regrouped {
        lost = stray();
    }
    var shift = ZERO;
    var velocity = ZERO;
    flock.count = count;
    flock.filled = 0u;
    flock.vacancy = NONE;
    flock.rank = RANK_MARCHING;
    for (var number = 0u; number < count; number++) {
        var head = heads[head_at(number)];
        let belongs = !regrouped && is_herded(head.slot) && profiles(head.slot).id == head.id && profiles(head.slot).group == group;
        if belongs && head.slot != lost && (states[head.slot].flags & (PRESENT | APART)) == PRESENT {
            let leader = states[head.slot];
            head.position = leader.position;
            head.triangle = viewpoint_at(leader.position, leader.triangle).triangle;
            shift += leader.position - flock.centre - rotate(even, corner(number, count));
            velocity += select(leader.velocity, ZERO, has(leader.flags, SETTLED));
            flock.filled++;
            flock.rank = min(flock.rank, leader.rank);
        } else {
            head.slot = NONE;
            flock.vacancy = min(flock.vacancy, number);
        }
        heads[head_at(number)] = head;
    }
    flock.settled = u32(!regrouped && (flock.settled != 0u || flock.filled == count));
    flock.centre += shift / f32(max(flock.filled, 1u));
    flock.velocity = velocity / f32(max(flock.filled, 1u));
    flock.even = ZERO;
    flock.odd = ZERO;
    for (var number = 0u; number < count; number++) {
        if heads[head_at(number)].slot == NONE {
            heads[head_at(number)].position = flock.centre + rotate(even, corner(number, count));
        }
        let offset = (heads[head_at(number)].position - flock.centre) / f32(count);
        flock.even += rotate(offset, conjugate(corner(number, count)));
        flock.odd += rotate(offset, corner(number, count));
    }
}

fn watch_for_end() {
    var first = NONE;
    var pull = ZERO;
    var count = 0.0;
    var least = FAR;
    var arrived = false;
    for (var number = 0u; number < drill.leader_count; number++) {
        let slot = heads[head_at(number)].slot;
        if slot != NONE && !has(states[slot].flags, MARCHING | STALE_PLAN) {
            let leader = states[slot];
            first = select(first, slot, first == NONE);
            pull += direction_or(leader.aim - leader.position, ZERO);
            least = min(least, leader.beyond + distance(leader.aim, leader.position));
            count += 1.0;
            arrived |= has(leader.flags, ARRIVED);
        }
    }
    if first == NONE {
        return;
    }
    let duty = duty_of(first);
    let kind = duty.traits & GOAL_KIND;
    let ends = (kind == GOAL_POINT || kind == GOAL_AREA) && !(has(profiles(first).traits, IS_DRIVEN) && errands(first).notice == NONE);
    let near = least < drill.greatest;
    let there = select(arrived || (near && length(pull) < HERD_BALANCE * count), near, has(duty.traits, IS_LEAVER));
    if !is_at_end(duty) {
        flock.end_goal = duty.goal;
        flock.end_traits = select(0u, duty.traits, ends && there);
    }
}

fn is_at_end(duty: Duty) -> bool {
    return flock.end_traits != 0u && flock.end_traits == duty.traits && distance(flock.end_goal, duty.goal) < NEAR_AIM;
}

@compute @workgroup_size(WORKGROUP)
fn go_along(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if !is_herded(slot) {
        return;
    }
    drill = drills(profiles(slot).group);
    flock = flocks[drill.van];
    state = states[slot];
    cue.triangle = NONE;
    cue.pace = FAR;
    let duty = duty_of(slot);
    let halts = is_at_end(duty);
    let leaves = halts && has(duty.traits, IS_LEAVER);
    let goes_on = flock.end_traits != 0u && duty.own_goal >= OWN_GOAL_OTHER && !halts;
    var leads = false;
    for (var number = 0u; number < drill.leader_count; number++) {
        leads |= heads[head_at(number)].slot == slot;
    }
    var pose = 0u;
    if leads {
        pose = LEADING | select(0u, HALTED, halts && !leaves);
    } else if !(has(state.flags, APART) || flock.filled == 0u || goes_on || leaves) {
        pose = keep_place(slot, halts);
    }
    if has(pose & ~state.flags, HALTED) {
        states[slot].aim = state.position;
    }
    let flags = (state.flags & ~POSE_FLAGS) | pose | SHARING;
    let new_errand = has(flags ^ state.flags, MARCHING | SHARING) || has(state.flags & ~flags, HALTED);
    states[slot].flags = select(flags, replanning(flags), new_errand) | select(0u, SETTLED, has(pose, HALTED));
    set_cues(slot, cue);
}

// Liu and Chen, Eq. 9.
fn find_place(slot: u32) {
    let frame = sound_frame(drill, flock);
    let own = parts(slot).place;
    let place = flock.centre + HERD_REACH * (rotate(frame.even, own) + rotate(frame.odd, conjugate(own)));
    var nearest = Head(vec2f(FAR), NONE, 0u, 0u, 0u);
    for (var number = 0u; number < drill.leader_count; number++) {
        let head = heads[head_at(number)];
        if head.slot != NONE && distance(head.position, place) < distance(nearest.position, place) {
            nearest = head;
        }
    }
    cue.position = short_of_walls(viewpoint_at(nearest.position, nearest.triangle), nearest.position, place, state.radius);
    cue.triangle = viewpoint_at(cue.position, nearest.triangle).triangle;
}

fn keep_place(slot: u32, halts: bool) -> u32 {
    find_place(slot);
    cue.velocity = flock.velocity;
    cue.rank = flock.rank + drill.radius - dot(cue.position - flock.centre, direction_or(flock.velocity, ZERO));
    cue.huddle = 3.0 * drill.spacing;
    cue.extent = HERD_SLACK * drill.spacing;
    let away = distance(cue.position, state.position);
    let near = away < cue.extent + HALTING_RANGE || (state.impatience > 0.5 && away < drill.radius);
    return TO_SLOT | select(MARCHING, HALTED, halts && (near || has(state.flags, HALTED)));
}
