// Keeps the leaders of each herd between their two distances (Liu and Chen, Eq. 5 and 7).

#import common/geometry
#import formations/herd/frame
#import navigation/line_of_sight
#read formations, herd_leaders, herds, profiles
#write states

fn is_current(formation: FormationRule, herd: HerdState, leader: HerdLeader) -> bool {
    let known = leader.slot < globals.slot_count && herd.serial == formation.serial && herd.filled > 0u;
    return known && profiles(leader.slot).id == leader.id && has(profiles(leader.slot).traits, IS_HERDED);
}

// Liu and Chen, Eq. 5 and 7.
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
    let skew = herd.odd - sound_frame(formation, herd).odd;
    let margin = HERD_MARGIN * (formation.greatest - formation.least);
    var velocities: array<vec2f, HERD_LEADERS>;
    var in_sight: array<u32, HERD_LEADERS>;
    for (var one = 0u; one < herd.count; one++) {
        let leader = herd_leaders[first + one];
        if !is_current(formation, herd, leader) {
            continue;
        }
        let unskewing = -rotate(skew, conjugate(corner(one, herd.count))) / HERD_TIME;
        velocities[one] = states[leader.slot].desired + limit_length(unskewing, 0.5 * profiles(leader.slot).max_speed);
        let viewpoint = viewpoint_at(leader.position, leader.triangle);
        for (var other = one + 1u; other < herd.count; other++) {
            if is_current(formation, herd, herd_leaders[first + other]) && sees(viewpoint, herd_leaders[first + other].position) {
                in_sight[one] |= 1u << other;
            }
        }
    }
    var holder = NONE;
    for (var turn = 0u; turn < 6u * herd.count; turn++) {
        let one = turn % herd.count;
        if turn >= 2u * herd.count && one <= holder && is_current(formation, herd, herd_leaders[first + one]) {
            let desired = states[herd_leaders[first + one].slot].desired;
            let along = direction_or(desired, ZERO);
            velocities[one] += along * max(dot(SENIOR_SHARE * desired - velocities[one], along), 0.0);
            holder = one;
        }
        for (var rest = in_sight[one]; rest != 0u; rest &= rest - 1u) {
            let other = firstTrailingBit(rest);
            let offset = herd_leaders[first + other].position - herd_leaders[first + one].position;
            let along = direction_or(offset, corner(other, herd.count));
            let parting = dot(velocities[other] - velocities[one], along);
            let bounds = (vec2f(formation.least + margin, formation.greatest - margin) - length(offset)) / HERD_TIME;
            let excess = parting - clamp(parting, bounds.x, bounds.y);
            let share = select(select(0.5, SENIOR_SHARE, excess > 0.0), 0.0, one == holder && length(offset) > formation.least + 0.5 * margin);
            velocities[one] += along * excess * share;
            velocities[other] -= along * excess * (1.0 - share);
        }
    }
    for (var one = 0u; one < herd.count; one++) {
        let slot = herd_leaders[first + one].slot;
        if !is_current(formation, herd, herd_leaders[first + one]) {
            continue;
        }
        if has(states[slot].flags, SETTLED) && distance(velocities[one], states[slot].desired) > 0.05 {
            states[slot].aim = states[slot].position;
        }
        states[slot].desired = limit_length(velocities[one], profiles(slot).max_speed);
    }
}
