// The rally pass: whom an agent without a goal follows, and the pace of a small group.
// These rules are throng's own; `docs/groups.md` gives them.

#import common/behaviour_goal
#import common/geometry
#import groups/relation_row
#import navigation/line_of_sight
#import navigation/plan_schedule
#often states, profiles, edges
#read corners, profiles, states
#write follow_targets

var<private> state: State;

// The best agent to follow so far. Those who go somewhere come before those who only follow.
struct Guide {
    relation: RelationEntry,
    aimless: bool,
    distance: f32,
    id: u32,
}

// The speed that its companions allow, and how much it slows for one who has fallen behind, from 0 to 1.
struct Pacing {
    pace: f32,
    waiting: f32,
}

@compute @workgroup_size(WORKGROUP)
fn choose_follow_target(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= globals.slot_count || !has(profiles(thread.x).traits, IS_FOLLOWER | IS_PACED)
        || states[thread.x].flags == 0u
    {
        return;
    }
    load_row(thread.x);
    state = states[slot];
    let follows = has(profile.traits, IS_FOLLOWER);
    var guide = Guide(RelationEntry(NONE, 0u, 0.0, 0u), true, FAR, NONE);
    var pacing = Pacing(profile.speed, 0.0);
    let looks_round = has(profile.traits, IS_FOLLOWER | IS_LEADER) || roster.size <= MAX_PACED_MEMBERS;
    let count = select(0u, acquaintance_count(), looks_round && !has(state.flags, APART));
    for (var number = 0u; number < count; number++) {
        let relation = acquaintance(number);
        let other = states[relation.slot];
        let counts = relation.influence > 0.0 && (other.flags & (PRESENT | APART)) == PRESENT;
        let theirs = with_behaviour_goal(relation.slot, profiles(relation.slot));
        if counts && follows {
            consider_guide(&guide, relation, theirs, other);
        } else if counts && theirs.group == profile.group {
            consider_companion(&pacing, theirs, other);
        }
    }
    var followed: FollowTarget;
    followed.triangle = NONE;
    if guide.relation.slot != NONE {
        followed = target_from(guide.relation);
    }
    followed.pace = pacing.pace * (1.0 - (1.0 - WAITING_PACE) * pacing.waiting);
    set_follow_targets(slot, followed);
}

fn consider_guide(best: ptr<function, Guide>, relation: RelationEntry, theirs: Profile, other: State) {
    let aimless = !has(theirs.traits, GOAL_KIND | IS_LEADER | IS_HOST_MOVED);
    // Among those without a goal it follows only a lower id, so that they form no ring.
    let for_its_role = !has(profile.traits, IS_LEADER) && (!aimless || theirs.id < profile.id);
    let away = relation_distance(distance(other.position, state.position), relation.influence);
    let nearer = select(away < best.distance, theirs.id < best.id, away == best.distance);
    if select(best.aimless, nearer, aimless == best.aimless) && (for_its_role || relation.id != NONE) {
        *best = Guide(relation, aimless, away, theirs.id);
    }
}

// Slows the agent to a companion's pace, and further if the companion has fallen behind.
fn consider_companion(pacing: ptr<function, Pacing>, theirs: Profile, other: State) {
    if has(other.flags, SETTLED | UNYIELDING) || theirs.speed < LEAST_PACING_SPEED {
        return;
    }
    let heading = direction_or(state.desired, ZERO);
    let offset = other.position - state.position;
    let alike = dot(heading, direction_or(other.desired, ZERO)) > SAME_WAY_COSINE;
    let kind = profile.traits & GOAL_KIND;
    var rank_tolerance = distance(profile.goal, theirs.goal);
    var same_goal = (theirs.traits & GOAL_KIND) == kind && kind != GOAL_VELOCITY && rank_tolerance < SAME_GOAL_RANGE;
    let follows = has(theirs.traits, IS_FOLLOWER);
    if follows {
        let shape = relation_between(false, has(profile.traits, IS_LEADER)).shape;
        same_goal = true;
        let reach = settings.connection_distance + state.radius;
        rank_tolerance = max(formation_extent(shape, reach, 0.0) - FOLLOWER_LAG_MARGIN, 0.0);
    }
    // On one goal, ranks say who is ahead, also round walls. A difference within the tolerance says nothing.
    let by_rank = other.rank - state.rank;
    let lead = select(-dot(offset, heading), by_rank - clamp(by_rank, -rank_tolerance, rank_tolerance), same_goal);
    if lead < LOST_LEAD && (same_goal || (alike && length(offset) < PACING_RANGE)) {
        // Waiting in a crowd would jam it. A leader still waits, because its followers have no goal of their own.
        let free_to_wait = select(1.0 - obstructiveness(profile, state), 1.0, follows);
        let waiting = free_to_wait * ramp(lead, WAITING_LEAD, FULL_WAITING_LEAD);
        let pace = theirs.speed + max(-lead - PACING_SLACK, 0.0) / CATCH_UP_TIME;
        let small = roster.size <= MAX_PACED_MEMBERS;
        pacing.pace = min(pacing.pace, select(FAR, pace, small));
        pacing.waiting = max(pacing.waiting, select(0.0, waiting, small || follows));
    }
}

// How far a formation reaches from its leader, for one who is `ahead` of it. A line abreast is long only sideways.
fn formation_extent(shape: u32, reach: f32, ahead: f32) -> f32 {
    if has(shape, SHAPE_CORNERS) {
        return crowd_radius(reach) + length(corners(shape / (SHAPE_CORNERS + 1u)));
    }
    let beside = abs(ahead) <= crowd_radius(reach) && (shape == SHAPE_ABREAST || shape == SHAPE_FRIENDLY);
    return select(crowd_radius(reach), reach * f32(max(roster.size, 2u) - 1u), beside || shape == SHAPE_QUEUE);
}

fn target_from(relation: RelationEntry) -> FollowTarget {
    let guide = states[relation.slot];
    let reach = settings.connection_distance + guide.radius;
    let has_goal = has(with_behaviour_goal(relation.slot, profiles(relation.slot)).traits, GOAL_KIND | IS_HOST_MOVED);
    let offset = state.position - guide.position;
    let heading = direction_or(guide.desired, ZERO);
    // Ahead of its guide, a follower takes the guide's desired velocity, or the two would slow each other. It also
    // steps out of the guide's line, to be passed.
    let in_its_way = ramp_over(dot(direction_or(offset, ZERO), heading), IN_PATH_COSINES);
    let left = perp_dot(heading, offset);
    let in_line = ramp(abs(left) - guide.radius - state.radius, STEP_ASIDE_GAP, 0.0);
    let aside = perp(heading) * in_line * select(-STEP_ASIDE, STEP_ASIDE, left > 0.0);
    var followed: FollowTarget;
    followed.position = guide.position;
    let own = select(FOLLOWER_SHARE * guide.desired, mix(guide.velocity, guide.desired + aside, in_its_way), has_goal);
    followed.velocity = select(own, ZERO, has(guide.flags, SETTLED));
    let ahead = dot(offset, guide.facing);
    // In a line abreast it also draws level, while the guide walks.
    let level = f32(relation.shape == SHAPE_ABREAST)
        * ramp(length(followed.velocity), COMPANION_MOVING_SPEED, COMPANION_WALKING_SPEED);
    followed.velocity -= guide.facing * level * clamp(ahead / CATCH_UP_TIME, -LEVELLING_SPEED, LEVELLING_SPEED);
    // Followers who walk have the right of way over those who rest.
    followed.rank = min(guide.rank,
        select(RANK_RESTING, 0.5 * RANK_RESTING, length(followed.velocity) > COMPANION_MOVING_SPEED));
    followed.crowd_radius = crowd_radius(reach);
    followed.extent = formation_extent(relation.shape, reach, ahead);
    followed.triangle = viewpoint_at(guide.position, guide.triangle).triangle;
    return followed;
}
