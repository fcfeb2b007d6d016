// Keeps the leaders of each herd between their two distances (Liu and Chen, Eq. 5 and 7).

#import common/geometry
#import formations/herd/leader_frame
#import navigation/line_of_sight
#read formations, herd_leaders, herds, profiles
#write states

// The list of leaders goes stale while no herd has members, because the herd pass is then skipped.
fn is_current(formation: FormationRule, herd: HerdState, leader: HerdLeader) -> bool {
    let known = leader.slot < globals.slot_count && herd.serial == formation.serial && herd.filled > 0u;
    return known && profiles(leader.slot).id == leader.id && has(profiles(leader.slot).traits, IS_HERDED);
}

fn are_held(one: HerdLeader, other: HerdLeader) -> bool {
    let flags = vec2u(states[one.slot].flags, states[other.slot].flags);
    return has(flags.x & flags.y, LAST_LEG) || !has(flags.x | flags.y, STALLED | TAKING_TURNS);
}

// Relaxes the leaders' velocities pair by pair. Leaders who cannot see each other go their own ways, and so do
// two of whom one has stalled, if a wall is before either: their routes may lead round different ends of it.
@compute @workgroup_size(WORKGROUP)
fn hold_leaders(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.formation_count || formations(thread.x).kind != FORMATION_HERD {
        return;
    }
    let formation = formations(thread.x);
    let herd = herds[formation.state_index];
    if has(herd.end_traits, IS_LEAVER) {
        return;
    }
    let first = formation.state_index * HERD_LEADERS;
    let skew = herd.odd - bounded_frame(formation, herd).odd;
    let margin = HERD_MARGIN * (formation.greatest - formation.least);
    var velocities: array<vec2f, HERD_LEADERS>;
    // For each leader, a bit for each later one that it can see.
    var in_sight: array<u32, HERD_LEADERS>;
    for (var one = 0u; one < herd.count; one++) {
        let leader = herd_leaders[first + one];
        if !is_current(formation, herd, leader) {
            continue;
        }
        // Eq. 7: leaders who are too nearly in line spread out.
        let unskewing = -rotate(skew, conjugate(leader_direction(one, herd.count))) / HERD_TIME;
        velocities[one] = states[leader.slot].desired
            + limit_length(unskewing, HERD_UNSKEWING_SHARE * profiles(leader.slot).max_speed)
            * f32(are_held(leader, leader));
        let viewpoint = viewpoint_at(leader.position, leader.triangle);
        for (var other = one + 1u; other < herd.count; other++) {
            if is_current(formation, herd, herd_leaders[first + other])
                && are_held(leader, herd_leaders[first + other])
                && sees(viewpoint, herd_leaders[first + other].position)
            {
                in_sight[one] |= 1u << other;
            }
        }
    }
    var senior = NONE;
    for (var turn = 0u; turn < HERD_ROUNDS * herd.count; turn++) {
        let one = turn % herd.count;
        // In the later rounds the first leader keeps some of its way, or the leaders could pull each other to a stop.
        if turn >= HERD_FREE_ROUNDS * herd.count && one <= senior
            && is_current(formation, herd, herd_leaders[first + one])
        {
            let desired = states[herd_leaders[first + one].slot].desired;
            let along = direction_or(desired, ZERO);
            velocities[one] += along * max(dot(SENIOR_SHARE * desired - velocities[one], along), 0.0);
            senior = one;
        }
        for (var rest = in_sight[one]; rest != 0u; rest &= rest - 1u) {
            let other = firstTrailingBit(rest);
            let offset = herd_leaders[first + other].position - herd_leaders[first + one].position;
            let along = direction_or(offset, leader_direction(other, herd.count));
            let parting = dot(velocities[other] - velocities[one], along);
            // Eq. 5: the speeds of parting that keep the pair within its two distances.
            let bounds = (vec2f(formation.least + margin, formation.greatest - margin) - length(offset)) / HERD_TIME;
            let excess = parting - clamp(parting, bounds.x, bounds.y);
            let keeps_course = one == senior && length(offset) > formation.least + 0.5 * margin;
            let share = select(select(0.5, SENIOR_SHARE, excess > 0.0), 0.0, keeps_course);
            velocities[one] += along * excess * share;
            velocities[other] -= along * excess * (1.0 - share);
        }
    }
    for (var one = 0u; one < herd.count; one++) {
        let slot = herd_leaders[first + one].slot;
        if !is_current(formation, herd, herd_leaders[first + one]) {
            continue;
        }
        // A settled leader that has to move gives up its place, or it would walk back.
        if has(states[slot].flags, SETTLED) && distance(velocities[one], states[slot].desired) > HERD_NUDGE_SPEED {
            states[slot].aim = states[slot].position;
        }
        states[slot].desired = limit_length(velocities[one], profiles(slot).max_speed);
    }
}
