// The rally pass: whom an agent without a goal follows, and the pace of a small group.
// Twin of `cpu/rally.rs`.

var<private> state: State;

struct Guide {
    tie: Tie,
    aimless: bool,
    distance: f32,
    id: u32,
}

struct Company {
    pace: f32,
    waiting: f32,
}

@compute @workgroup_size(WORKGROUP)
fn rally(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count || !has(profiles(thread.x).traits, IS_FOLLOWER | IS_PACED) || states[thread.x].flags == 0u {
        return;
    }
    kin_of(thread.x);
    state = states[slot];
    let follows = has(profile.traits, IS_FOLLOWER);
    var guide = Guide(Tie(NONE, 0u, 0.0, 0u), true, FAR, NONE);
    var company = Company(profile.speed, 0.0);
    let count = select(0u, acquaintance_count(), (has(profile.traits, IS_FOLLOWER | IS_LEADER) || roster.size <= COMPANY) && !has(state.flags, APART));
    for (var number = 0u; number < count; number++) {
        let tie = acquaintance(number);
        let other = states[tie.slot];
        let counts = tie.influence > 0.0 && (other.flags & (PRESENT | APART)) == PRESENT;
        let theirs = as_driven(tie.slot, profiles(tie.slot));
        if counts && follows {
            consider_guide(&guide, tie, theirs, other);
        } else if counts && theirs.group == profile.group {
            consider_companion(&company, theirs, other);
        }
    }
    var cue: Cue;
    cue.triangle = NONE;
    if guide.tie.slot != NONE {
        cue = cue_from(guide.tie);
    }
    cue.pace = company.pace * (1.0 - (1.0 - WAITING_PACE) * company.waiting);
    set_cues(slot, cue);
}

fn consider_guide(best: ptr<function, Guide>, tie: Tie, theirs: Profile, other: State) {
    let aimless = !has(theirs.traits, GOAL_KIND | IS_LEADER | IS_HOST_MOVED);
    let for_its_role = !has(profile.traits, IS_LEADER) && (!aimless || theirs.id < profile.id);
    let away = relation_distance(distance(other.position, state.position), tie.influence);
    let nearer = select(away < best.distance, theirs.id < best.id, away == best.distance);
    if select(best.aimless, nearer, aimless == best.aimless) && (for_its_role || tie.id != NONE) {
        *best = Guide(tie, aimless, away, theirs.id);
    }
}

fn consider_companion(company: ptr<function, Company>, theirs: Profile, other: State) {
    if has(other.flags, SETTLED | UNYIELDING) || theirs.speed < 0.05 {
        return;
    }
    let heading = direction_or(state.desired, ZERO);
    let offset = other.position - state.position;
    let alike = dot(heading, direction_or(other.desired, ZERO)) > 0.8;
    let kind = profile.traits & GOAL_KIND;
    var doubt = distance(profile.goal, theirs.goal);
    var same_errand = (theirs.traits & GOAL_KIND) == kind && kind != GOAL_VELOCITY && doubt < SAME_ERRAND;
    let follows = has(theirs.traits, IS_FOLLOWER);
    if follows {
        let shape = tie_between(false, has(profile.traits, IS_LEADER)).shape;
        same_errand = true;
        doubt = max(extent(shape, bond.connection_distance + state.radius, 0.0) - 1.0, 0.0);
    }
    let by_rank = other.rank - state.rank;
    let lead = select(-dot(offset, heading), by_rank - clamp(by_rank, -doubt, doubt), same_errand);
    if lead < LOST_LEAD && (same_errand || (alike && length(offset) < COMPANY_RANGE)) {
        let free_to_wait = select(1.0 - in_the_way(profile, state), 1.0, follows);
        let waiting = free_to_wait * ramp(lead, WAITING_LEAD, FULL_WAITING_LEAD);
        let pace = theirs.speed + max(-lead - 0.5, 0.0) / CATCH_UP_TIME;
        let small = roster.size <= COMPANY;
        company.pace = min(company.pace, select(FAR, pace, small));
        company.waiting = max(company.waiting, select(0.0, waiting, small || follows));
    }
}

fn extent(shape: u32, reach: f32, ahead: f32) -> f32 {
    if has(shape, SHAPE_CORNERS) {
        return huddle(reach) + length(corners(shape / (SHAPE_CORNERS + 1u)));
    }
    let beside = abs(ahead) <= huddle(reach) && (shape == SHAPE_ABREAST || shape == SHAPE_FRIENDLY);
    return select(huddle(reach), reach * f32(max(roster.size, 2u) - 1u), beside || shape == SHAPE_QUEUE);
}

fn cue_from(tie: Tie) -> Cue {
    let guide = states[tie.slot];
    let reach = bond.connection_distance + guide.radius;
    let driven = has(as_driven(tie.slot, profiles(tie.slot)).traits, GOAL_KIND | IS_HOST_MOVED);
    let offset = state.position - guide.position;
    let heading = direction_or(guide.desired, ZERO);
    let in_its_way = ramp(dot(direction_or(offset, ZERO), heading), 0.2, 0.7);
    let left = perp_dot(heading, offset);
    let in_line = ramp(abs(left) - guide.radius - state.radius, 0.3, 0.0);
    let aside = perp(heading) * in_line * select(-STEP_ASIDE, STEP_ASIDE, left > 0.0);
    var cue: Cue;
    cue.position = guide.position;
    cue.velocity = select(select(ECHO * guide.desired, mix(guide.velocity, guide.desired + aside, in_its_way), driven), ZERO, has(guide.flags, SETTLED));
    let ahead = dot(offset, guide.facing);
    let level = f32(tie.shape == SHAPE_ABREAST) * ramp(length(cue.velocity), 0.1, 0.3);
    cue.velocity -= guide.facing * level * clamp(ahead / CATCH_UP_TIME, -0.3, 0.3);
    cue.rank = min(guide.rank, select(RANK_RESTING, 0.5 * RANK_RESTING, length(cue.velocity) > 0.1));
    cue.huddle = huddle(reach);
    cue.extent = extent(tie.shape, reach, ahead);
    cue.triangle = viewpoint_at(guide.position, guide.triangle).triangle;
    return cue;
}
