// The steer pass: each agent looks at its neighbours, and takes the velocity that it prefers.

#import common/geometry
#import common/handling
#import common/member_goal
#import common/motion
#import grid/search
#import navigation/walls
#import steering/courtesy
#import steering/neighbours
#import steering/orca
#import steering/preference
#import steering/safety
#import steering/sampling
#import steering/surroundings
#read bodies, connection_settings, connections, follow_targets, intentions, marker_velocities, profiles, states
#write choices, looming

@compute @workgroup_size(WORKGROUP)
fn steer(@builtin(global_invocation_id) thread: vec3u) {
    let index = thread.x;
    if index >= body_count() {
        return;
    }
    let me = bodies(index);
    // Agents that wait to enter, or that the host moves, do not choose.
    if (me.flags & (PRESENT | UNYIELDING)) != PRESENT {
        let intent = pack2x16snorm(direction_or(me.velocity, ZERO));
        set_choices(index, Choice(me.velocity, intent, RANK_IDLE, 0.0, 0u, 0.0, FAR));
        return;
    }
    let intention = intentions(index);
    let profile = profiles(intention.slot);
    let plain = has(profile.traits, IS_PLAIN);
    // Look at the neighbours and the walls, and adapt the desired velocity to them.
    var nearest = find_neighbours(index, profile, intention.search_radius);
    if HAS_WEIGHTS {
        nearest = with_looming(nearest, (atomicLoad(&looming[index]) & KEY_INDEX) - 1u, profile.neighbour_count);
    }
    let companions = find_companions(profile, intention.slot, nearest);
    var neighbours: array<Neighbour, NEIGHBOURS>;
    var seen = empty_surroundings(me, intention.desired);
    var settled_ahead = NONE;
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
        neighbours[k] = see(me, index, nearest.indices[k]);
        if k < nearest.count {
            observe(&seen, me, profile, neighbours[k], has(companions, 1u << k));
            let first = (settled_ahead == NONE) & is_settled_ahead(neighbours[k], intention.desired);
            settled_ahead = select(settled_ahead, nearest.indices[k], first);
        }
    }
    seen.is_deferred_to = seen.is_deferred_to && clears_way(profile, intention.slot);
    var walls = vec2u();
    var near = array(NO_WALL, NO_WALL);
    if HAS_WALLS {
        walls = walls_near(me.position);
        near = nearest_walls(walls, me.position, me.radius, profile.max_speed * max(WALL_HORIZON, globals.time_step));
        observe_wall(&seen, near[0], scale_of(me.radius));
        observe_wall(&seen, near[1], scale_of(me.radius));
    }
    var by_markers = ZERO;
    if HAS_MARKERS {
        by_markers = marker_velocities(index);
    }
    var courtesy = decide_courtesy(seen, me, profile, detour(seen, me, intention.slot), by_markers);
    if plain {
        courtesy = no_courtesy(intention.desired, profile);
    }
    var flags = courtesy.flags;
    if settled_ahead != NONE && crowds_out(me, current_profile_at(index), current_profile_at(settled_ahead)) {
        flags |= CROWDED_OUT;
    }

    // Build the preference.
    new_preference(profile, courtesy.desired);
    if (HAS_GROUPS || HAS_FORMATIONS) && has(profile.traits, IS_CONNECTED | IS_MARCHER) {
        let giving_way = select(courtesy.giving_way, 1.0, has(me.flags, AVOIDING_PROXY | TAKING_TURNS));
        connect(connection_settings(intention.slot), giving_way);
    }
    if HAS_FORMATIONS && has(profile.traits, IS_MARCHER) {
        preference.wedge = follow_targets(intention.slot).wedge;
        preference.wedge_apex = follow_targets(intention.slot).velocity * follow_targets(intention.slot).apex_share;
    }
    if HAS_PREFERRED_DISTANCES && has(profile.traits, KEEPS_DISTANCE) {
        let settings = connection_settings(intention.slot);
        for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
            preference.wider[k] = wider_obstacle(me, profile, settings, neighbours[k], k < nearest.count);
        }
        preference.distance_weight = distance_weight(me, profile, settings);
    }
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
        preference.obstacles[k] = neighbour_obstacle(me, profile, courtesy, neighbours[k], k < nearest.count);
    }
    if HAS_ORCA && has(profile.traits, IS_ORCA) {
        for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
            let own = responsibility(profile, courtesy, neighbours[k]);
            let centre = own.x * neighbours[k].distance / own.y;
            preference.planes[k] = half_plane(me.velocity, preference.obstacles[k], centre);
            preference.obstacles[k].cut = FAR;
        }
    }
    preference.obstacles[NEIGHBOURS] = wall_obstacle(near[0]);
    preference.obstacles[NEIGHBOURS + 1u] = wall_obstacle(near[1]);
    flags |= select(0u, OVERLAPPED, near[0].gap < -OVERLAP_TOLERANCE);

    // Take the best candidate, accelerate towards it, and make the result safe.
    let present = slide(limit_length(me.velocity, profile.max_speed));
    let best = best_velocity(present);
    let eased = select(accelerate(present, best.velocity, profile.max_acceleration), best.velocity, plain);
    var turned = Turned(eased, FAR);
    let max_turn_rate = handling(intention.slot, profile).max_turn_rate;
    if HAS_HANDLING && max_turn_rate < FAR {
        turned = limit_turn(states[intention.slot].facing, best.velocity, eased, max_turn_rate * globals.time_step);
    }
    var cleared = Cleared(turned.velocity, false);
    if !plain {
        cleared = clear_of_others(index, me, shorten_one(turned.velocity), nearest.radius);
        cleared.velocity = unless_creeping(cleared.velocity, select(FAR, neighbours[0].gap, nearest.count > 0u));
    }
    var velocity = cleared.velocity;
    // A wall that is no obstacle is more than a step away.
    if HAS_WALLS && near[0].gap < FAR {
        velocity = clear_of_walls(me, walls, velocity);
    }
    flags |= select(0u, SEARCH_CUT_SHORT, cleared.crowded || nearest.crowded);
    let intent = pack2x16snorm(courtesy.intent);
    var lent_rank = courtesy.lent_rank;
    if seen.is_deferred_to {
        // One with a heading would otherwise still rank after all who have a route.
        let advance = DEFERRED_TO_RANK + select(0.0, RANK_DRIFTING, (profile.traits & GOAL_KIND) == GOAL_VELOCITY);
        lent_rank = min(lent_rank, states[intention.slot].rank - advance);
    }
    set_choices(index, Choice(velocity, intent, lent_rank, nearest.radius, flags, best.score, turned.angle));
}

// Whether others may have to keep out of its proxies.
fn clears_way(profile: Profile, slot: u32) -> bool {
    return has(profile.traits, IS_AGGRESSIVE) || (has(profile.traits, FILTERS_PROXIES)
        && (connection_settings(slot).priority | connection_settings(slot).trail) != 0u);
}

// A bit for each neighbour who is among the agent's nearest connections.
fn find_companions(profile: Profile, slot: u32, nearest: Nearest) -> u32 {
    var companions = 0u;
    if HAS_GROUPS && has(profile.traits, IS_CONNECTED) {
        var slots: array<u32, NEIGHBOURS>;
        for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
            slots[k] = intentions(nearest.indices[k]).slot;
        }
        let settings = connection_settings(slot);
        for (var number = 0u; number < min(settings.connection_room, NEIGHBOURS); number++) {
            let connection = connections(settings.first_connection + number);
            if connection.weight < 0.0 {
                break;
            }
            for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled
                companions |= select(0u, 1u << k, slots[k] == connection.slot);
            }
        }
    }
    return companions;
}

// The share that an agent takes of avoiding `other`, and how many seconds ahead it looks for that.
fn responsibility(profile: Profile, courtesy: Courtesy, other: Neighbour) -> vec2f {
    let unyielding = has(other.body.flags, UNYIELDING);
    let horizon = select(courtesy.horizon, profile.horizon, unyielding);
    let share = select(RECIPROCAL_SHARE, 1.0, unyielding);
    return vec2f(share, select(horizon, max(PARTING_TIME, globals.time_step), other.gap < 0.0));
}

// An obstacle that is cut `FAR` away has only its safe speed.
fn neighbour_obstacle(me: Body, profile: Profile, courtesy: Courtesy, other: Neighbour, exists: bool) -> Obstacle {
    let plain = has(profile.traits, IS_PLAIN);
    let unyielding = has(other.body.flags, UNYIELDING);
    let in_front = dot(other.normal, select(me.velocity, courtesy.desired, me.rank < RANK_RESTING)) > 0.0;
    let no_lighter = !HAS_WEIGHTS || (other.body.flags & WEIGHT_CLASS) >= (me.flags & WEIGHT_CLASS);
    // A person avoids only those in front who are no lighter, and once settled, or by BioCrowds, only bodies that
    // do not yield.
    let looks = !has(me.flags, SETTLED) & !(HAS_MARKERS && has(profile.traits, IS_BIOCROWDS));
    let avoided = in_front & no_lighter & looks & (other.gap * other.shrink >= -DEEP_OVERLAP);
    let own = responsibility(profile, courtesy, other);
    let safe = select(safe_speed(me, other), FAR, plain | !exists);
    var obstacle = velocity_obstacle(me.velocity, other, own.x, own.y, safe);
    obstacle.cut = select(FAR, obstacle.cut, exists & (plain | unyielding | avoided));
    return obstacle;
}

// The obstacle that a neighbour would make if it were larger by the preferred distance.
fn wider_obstacle(
    me: Body, profile: Profile, settings: ConnectionSettings, other: Neighbour, exists: bool,
) -> Obstacle {
    var wider = other;
    wider.gap -= settings.preferred_distance;
    var obstacle = velocity_obstacle(me.velocity, wider, RECIPROCAL_SHARE, profile.horizon, FAR);
    obstacle.cut = select(FAR, obstacle.cut, exists);
    return obstacle;
}

// w_i. A person who is held up gives up the distance.
fn distance_weight(me: Body, profile: Profile, settings: ConnectionSettings) -> f32 {
    let patience = ramp_over(impatience_of(me), DISTANCE_KEEPING_IMPATIENCE);
    return settings.distance_weight * select(patience, 1.0, has(profile.traits, IS_PLAIN));
}

fn is_settled_ahead(other: Neighbour, desired: vec2f) -> bool {
    return has(other.body.flags, SETTLED) & (other.gap * other.shrink < SETTLING_GAP)
        & (dot(other.normal, desired) > 0.0);
}

fn current_profile_at(index: u32) -> Profile {
    let slot = intentions(index).slot;
    return current_profile(slot, states[slot].flags);
}

// Whether one who has settled in the agent's way did so at the agent's own goal.
fn crowds_out(me: Body, profile: Profile, theirs: Profile) -> bool {
    let kind = profile.traits & GOAL_KIND;
    // In an area the others first make room, and only then is it full.
    let same_area = theirs.route == profile.route && impatience_of(me) > FULL_AREA_IMPATIENCE;
    // One with a behaviour may move on, so the farther the agent is from the point, the longer it waits.
    let beyond = distance(me.position, profile.goal) - TAKEN_POINT_RANGE;
    let tried = !has(theirs.traits, RUNS_BEHAVIOUR)
        || impatience_of(me) >= min(TAKEN_POINT_SLOPE * beyond, TAKEN_POINT_IMPATIENCE);
    let same_point = tried && distance(theirs.goal, profile.goal) < me.radius + theirs.radius;
    let stays = !has(profile.traits, IS_LEAVER) && kind != GOAL_VELOCITY;
    return stays && (theirs.traits & GOAL_KIND) == kind && select(same_point, same_area, kind == GOAL_AREA);
}
