// Force areas, resistance and slow ground change desired velocities (Liu and Chen, §IV.A and V).

#import common/geometry
#import tags/search
#read extras, profiles, spots, tag_grids, zones
#write states

fn is_felt(felt_by: u32, tags: u32) -> bool {
    return felt_by == NONE || has(felt_by, tags);
}

// Integers add up alike in any order, and the order of a tag grid's lists depends on the threads.
fn in_units(vector: vec2f) -> vec2i {
    return vec2i(vector / SUM_UNIT);
}

// Liu and Chen, Eq. 1 to 3, times R and the strength, and over e − 1.
fn force(source: Extras, heading: vec2f, offset: vec2f) -> vec2f {
    let away = direction_or(offset, heading);
    let cosine = dot(away, heading);
    // l_D over R: the way from the source to the edge of a circle whose centre is R / 3 ahead.
    let to_edge = (cosine + sqrt(8.0 + cosine * cosine)) / 3.0;
    let depth = max(1.0 - length(offset) / (to_edge * source.force_radius), 0.0);
    return away * source.force_strength * (exp(depth) - 1.0) / ((exp(1.0) - 1.0) * to_edge);
}

// Liu and Chen, Eq. 12. `offset` is from the nearest point of the other to the agent.
fn resistance(offset: vec2f, gap: f32, least: f32, reach: f32, velocity: vec2f) -> vec2f {
    return direction_or(offset, ZERO) * saturate((reach - gap) / (reach - least)) * f32(dot(offset, velocity) < 0.0);
}

// From the nearest point of `zone` to `point`, or zero if that is inside.
fn offset_from(zone: Zone, point: vec2f) -> vec2f {
    var least = vec2f(FAR);
    var inside = false;
    for (var index = zone.first_spot; index < zone.first_spot + zone.spot_count; index += 2u) {
        let offset = offset_to_segment(point, spots(index), spots(index + 1u));
        least = select(least, offset, length(offset) < length(least));
        inside = inside != is_crossed(point, spots(index), spots(index + 1u));
    }
    return select(-least, ZERO, inside);
}

@compute @workgroup_size(WORKGROUP)
fn apply_forces(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if slot >= globals.slot_count || (states[slot].flags & (PRESENT | UNYIELDING)) != PRESENT {
        return;
    }
    let profile = profiles(slot);
    let state = states[slot];
    var tags = 0u;
    if has(profile.traits, USES_EXTRAS) {
        tags = extras(slot).tags;
    }
    var forces = vec2i();
    var resistances = vec2i();
    if globals.force_grid != NONE {
        var walk = walk_near(globals.force_grid, slot, state.position,
            tag_grids(globals.force_grid).range + state.radius);
        while next_tagged(&walk) {
            let source = extras(walk.slot);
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
    // Eq. 4.
    if any(forces != vec2i()) {
        desired = limit_length(desired + vec2f(forces) * SUM_UNIT, profile.max_speed);
    }
    var pace = 1.0;
    for (var number = 0u; HAS_ZONES && number < globals.zone_count; number++) {
        let zone = zones(number);
        // The rectangle round a zone rules most agents out cheaply.
        let away = distance(clamp(state.position, zone.low, zone.high), state.position);
        if away <= max(zone.reach + state.radius, 0.0) && is_felt(zone.felt_by, tags) {
            let offset = offset_from(zone, state.position);
            resistances += in_units(resistance(offset, length(offset) - state.radius, zone.least, zone.reach, desired));
            pace = min(pace, select(1.0, zone.pace, all(offset == ZERO)));
        }
    }
    // Eq. 13 and 14: the agent loses that share of the part of its velocity that runs against the resistances.
    let total = limit_length(vec2f(resistances) * SUM_UNIT, 1.0);
    desired -= total * min(dot(desired, direction_or(total, ZERO)), 0.0);
    states[slot].desired = desired * pace;
}
