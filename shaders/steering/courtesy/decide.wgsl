// How a person adapts the desired velocity to those around. None of this is in Ren et al.; `docs/model.md`
// gives the rules.

#import common/geometry
#import common/motion
#import steering/courtesy/surroundings
#import steering/perception/neighbours
#read states

// What an agent wants, once it has allowed for the others.
struct Courtesy {
    desired: vec2f,
    intent: vec2f,
    lent_rank: f32,
    horizon: f32,
    flags: u32,
    giving_way: f32,
}

// The speed that the pressure allows. It yields where those ahead walk faster, as they do at a door.
fn pace_under_pressure(seen: Surroundings) -> f32 {
    let slowing = ramp(seen.pressure - manners.pressure_onset, 0.0, manners.pressure_span);
    return max(seen.speed * (1.0 - (1.0 - manners.shuffle_share) * slowing), seen.lead.x / max(seen.lead.y, TINY));
}

// How much it goes round a place where many ways cross, from 0 to 1. Ways also meet at a door or a goal, so that
// place must be well before the agent's aim.
fn detour(seen: Surroundings, slot: u32) -> f32 {
    let many = ramp_over(seen.crossing.y, CROSSING_COUNTS);
    if many == 0.0 {
        return 0.0;
    }
    let to_aim = distance(states[slot].aim, me.position) / scale_of(me.radius);
    return many * ramp_over(seen.crossing.x / seen.crossing.y / max(to_aim, TINY), CROSSING_SHARES);
}

// The velocity with which to walk on at `pace`. The slower an agent goes, the less it turns.
fn course(seen: Surroundings, going_round: f32, pace: f32) -> vec2f {
    let freedom = select(ramp(dot(me.velocity, seen.heading), 0.0, seen.speed), 0.0, seen.is_deferred_to);
    let wedged = ramp_over(impatience_of(me), WEDGED_IMPATIENCE);
    let to_usual_side = manners.detour * going_round * freedom + IMPATIENT_TURN * wedged * seen.opposed;
    let own = clamp(seen.turn * freedom - manners.handedness * to_usual_side, -MAX_TURN, MAX_TURN)
        + manners.shy_turn * seen.shyness * freedom;
    let of_stream = clamp(seen.stream.y / max(seen.stream.x, TINY), -MAX_TURN, MAX_TURN);
    let alignment = manners.alignment * ramp(seen.stream_weight, 0.0, STREAM_CROWDING) * freedom;
    return direction_or(seen.heading + perp(seen.heading) * mix(own, of_stream, alignment), ZERO) * pace;
}

// `by_markers` is how it walks if it moves by BioCrowds.
fn decide_courtesy(seen: Surroundings, profile: Profile, going_round: f32, by_markers: vec2f) -> Courtesy {
    var walk = seen.heading * seen.pace;
    var intent = ZERO;
    var flags = 0u;
    if !seen.idle {
        var pace = min(seen.pace, pace_under_pressure(seen));
        // A block keeps its own pace.
        let hurry = select(manners.tailed_hurry, 0.0, has(profile.traits, IS_MARCHER))
            * ramp_over(seen.speed / scale_of(me.radius), HURRYING_SPEEDS);
        pace *= 1.0 + hurry * seen.tailed * ramp_over(pace / seen.speed, HURRYING_PACES);
        walk = course(seen, going_round, pace);
        if HAS_MARKERS && has(profile.traits, IS_BIOCROWDS) {
            walk = by_markers;
            pace = length(walk);
        }
        intent = select(seen.heading, ZERO, HAS_BEHAVIOURS && has(me.flags, CLOSING_IN));
        flags = select(0u, QUEUEING, pace < QUEUEING_PACE * seen.speed || impatience_of(me) > QUEUEING_IMPATIENCE);
        flags |= select(0u, TAILED, seen.tailed > TAILED_ONSET);
        let waits = seen.pace < manners.waiting_pace * seen.speed && seen.lent_rank == RANK_IDLE;
        flags |= select(0u, IN_LINE, waits);
    }
    let way = direction_or(seen.way, ZERO);
    let backing = way * min(GIVE_WAY_SPEED * scale_of(me.radius), profile.max_speed);
    if has(me.flags, MAKING_WAY) {
        walk = seen.heading * seen.speed;
        intent = unpack2x16snorm(me.intent);
    }
    var desired = walk + (backing - walk) * seen.giving_way;
    if seen.overlapped {
        desired = limit_length(seen.parting / PARTING_TIME, profile.max_speed) + PARTING_DESIRE_SHARE * desired;
        flags |= OVERLAPPED;
    }
    let dense = ramp(seen.crowding, 0.0, DENSE_CROWDING);
    let horizon = mix(profile.horizon, min(DENSE_HORIZON, profile.horizon), dense);
    let lent_rank = select(min(seen.lent_rank, seen.pressing_rank), -RANK_DRIFTING, seen.overlapped);
    intent = select(intent, way, seen.lent_rank < RANK_IDLE);
    return Courtesy(desired, intent, lent_rank, horizon, flags, seen.giving_way);
}

// The plain model wants what its route wants.
fn no_courtesy(desired: vec2f, profile: Profile) -> Courtesy {
    return Courtesy(desired, direction_or(desired, ZERO), RANK_IDLE, profile.horizon, 0u, 0.0);
}
