// The sway pass: force areas, resistance and slow ground change desired velocities, and then the
// leaders of each herd keep to their distances (Liu and Chen, §IV and V). Twin of `cpu/sway.rs`.

fn is_felt(felt_by: u32, tags: u32) -> bool {
    return felt_by == NONE || has(felt_by, tags);
}

fn in_units(vector: vec2f) -> vec2i {
    return vec2i(vector / SUM_UNIT);
}

// Liu and Chen, Eq. 1 to 3.
fn force(source: Part, heading: vec2f, offset: vec2f) -> vec2f {
    let away = direction_or(offset, heading);
    let cosine = dot(away, heading);
    let to_edge = (cosine + sqrt(8.0 + cosine * cosine)) / 3.0;
    let depth = max(1.0 - length(offset) / (to_edge * source.force_radius), 0.0);
    return away * source.force_strength * (exp(depth) - 1.0) / ((exp(1.0) - 1.0) * to_edge);
}

// Liu and Chen, Eq. 12.
fn resistance(offset: vec2f, gap: f32, least: f32, reach: f32, velocity: vec2f) -> vec2f {
    return direction_or(offset, ZERO) * saturate((reach - gap) / (reach - least)) * f32(dot(offset, velocity) < 0.0);
}

fn offset_from(barrier: Barrier, point: vec2f) -> vec2f {
    var least = vec2f(FAR);
    var inside = false;
    for (var index = barrier.first_spot; index < barrier.first_spot + barrier.spot_count; index += 2u) {
        let offset = offset_to_segment(point, spots(index), spots(index + 1u));
        least = select(least, offset, length(offset) < length(least));
        inside = inside != is_crossed(point, spots(index), spots(index + 1u));
    }
    return select(-least, ZERO, inside);
}

@compute @workgroup_size(WORKGROUP)
fn sway(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if slot >= globals.slot_count || (states[slot].flags & (PRESENT | UNYIELDING)) != PRESENT {
        return;
    }
    let profile = profiles(slot);
    let state = states[slot];
    var tags = 0u;
    if has(profile.traits, IS_CAST) {
        tags = parts(slot).tags;
    }
    var forces = vec2i();
    var resistances = vec2i();
    if globals.aura_channel != NONE {
        var walk = sniff(globals.aura_channel, slot, state.position, channels(globals.aura_channel).range + state.radius);
        while next_scent(&walk) {
            let source = parts(walk.slot);
            let offset = state.position - states[walk.slot].position;
            if is_felt(source.force_felt_by, tags) {
                forces += in_units(force(source, states[walk.slot].facing, offset));
            }
            if is_felt(source.resistance_felt_by, tags) {
                let gap = length(offset) - state.radius - profiles(walk.slot).radius;
                resistances += in_units(resistance(offset, gap, source.least, source.reach, state.desired));
            }
        }
    }
    var desired = state.desired;
    if any(forces != vec2i()) {
        desired = limit_length(desired + vec2f(forces) * SUM_UNIT, profile.max_speed);
    }
    var pace = 1.0;
    for (var number = 0u; number < globals.barrier_count; number++) {
        let barrier = barriers(number);
        let near = distance(clamp(state.position, barrier.low, barrier.high), state.position) <= max(barrier.reach + state.radius, 0.0);
        if near && is_felt(barrier.felt_by, tags) {
            let offset = offset_from(barrier, state.position);
            resistances += in_units(resistance(offset, length(offset) - state.radius, barrier.least, barrier.reach, desired));
            pace = min(pace, select(1.0, barrier.pace, all(offset == ZERO)));
        }
    }
    let total = limit_length(vec2f(resistances) * SUM_UNIT, 1.0);
    desired -= total * min(dot(desired, direction_or(total, ZERO)), 0.0);
    states[slot].desired = desired * pace;
}

fn is_current(drill: Drill, flock: Flock, head: Head) -> bool {
    let known = head.slot < globals.slot_count && flock.serial == drill.serial && flock.filled > 0u;
    return known && profiles(head.slot).id == head.id && has(profiles(head.slot).traits, IS_HERDED);
}

// Liu and Chen, Eq. 5 and 7.
@compute @workgroup_size(WORKGROUP)
fn hold_leaders(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.drill_count || drills(thread.x).kind != DRILL_HERD {
        return;
    }
    let drill = drills(thread.x);
    let flock = flocks[drill.van];
    if has(flock.end_traits, IS_LEAVER) {
        return;
    }
    let first = drill.van * HERD_LEADERS;
    let skew = flock.odd - sound_frame(drill, flock).odd;
    let margin = HERD_MARGIN * (drill.greatest - drill.least);
    var velocities: array<vec2f, HERD_LEADERS>;
    var in_sight: array<u32, HERD_LEADERS>;
    for (var one = 0u; one < flock.count; one++) {
        let head = heads[first + one];
        if !is_current(drill, flock, head) {
            continue;
        }
        let unskewing = -rotate(skew, conjugate(corner(one, flock.count))) / HERD_TIME;
        velocities[one] = states[head.slot].desired + limit_length(unskewing, 0.5 * profiles(head.slot).max_speed);
        let viewpoint = viewpoint_at(head.position, head.triangle);
        for (var other = one + 1u; other < flock.count; other++) {
            if is_current(drill, flock, heads[first + other]) && sees(viewpoint, heads[first + other].position) {
                in_sight[one] |= 1u << other;
            }
        }
    }
    var holder = NONE;
    for (var turn = 0u; turn < 6u * flock.count; turn++) {
        let one = turn % flock.count;
        if turn >= 2u * flock.count && one <= holder && is_current(drill, flock, heads[first + one]) {
            let desired = states[heads[first + one].slot].desired;
            let along = direction_or(desired, ZERO);
            velocities[one] += along * max(dot(SENIOR_SHARE * desired - velocities[one], along), 0.0);
            holder = one;
        }
        for (var rest = in_sight[one]; rest != 0u; rest &= rest - 1u) {
            let other = firstTrailingBit(rest);
            let offset = heads[first + other].position - heads[first + one].position;
            let along = direction_or(offset, corner(other, flock.count));
            let parting = dot(velocities[other] - velocities[one], along);
            let bounds = (vec2f(drill.least + margin, drill.greatest - margin) - length(offset)) / HERD_TIME;
            let excess = parting - clamp(parting, bounds.x, bounds.y);
            let share = select(select(0.5, SENIOR_SHARE, excess > 0.0), 0.0, one == holder && length(offset) > drill.least + 0.5 * margin);
            velocities[one] += along * excess * share;
            velocities[other] -= along * excess * (1.0 - share);
        }
    }
    for (var one = 0u; one < flock.count; one++) {
        let slot = heads[first + one].slot;
        if !is_current(drill, flock, heads[first + one]) {
            continue;
        }
        if has(states[slot].flags, SETTLED) && distance(velocities[one], states[slot].desired) > 0.05 {
            states[slot].aim = states[slot].position;
        }
        states[slot].desired = limit_length(velocities[one], profiles(slot).max_speed);
    }
}
