// The steer pass: each agent looks at its neighbours, and takes the velocity that it prefers.

#import common/geometry
#import common/handling
#import common/motion
#import grid/search
#import navigation/walls
#import steering/choice/obstacles
#import steering/choice/preference
#import steering/choice/safety
#import steering/choice/sampling
#import steering/courtesy/decide
#import steering/courtesy/surroundings
#import steering/perception/neighbours
#import steering/perception/search
#import steering/settling
#read bodies, connection_settings, connections, follow_targets, intentions, marker_velocities, profiles, states
#write choices, looming
#often points, bodies, starts

@compute @workgroup_size(WORKGROUP)
fn steer(@builtin(global_invocation_id) thread: vec3u) {
    manners = globals.manners;
    time_step = globals.time_step;
    seed = globals.seed;
    let index = thread.x;
    if index >= body_count() {
        return;
    }
    me = bodies(index);
    my_index = index;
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
    var found = find_neighbours(index, profile, intention.search_radius);
    if HAS_WEIGHTS {
        found = with_looming(found, (atomicLoad(&looming[index]) & KEY_INDEX) - 1u, profile.neighbour_count);
    }
    set_neighbours(found);
    let companions = find_companions(profile, intention.slot);
    var seen = empty_surroundings(intention.desired);
    var settled_ahead = NONE;
    for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled for software
        let other = see(index_of_neighbour(k));
        if IS_SOFTWARE {
            kept_neighbours[k] = other;
        }
        if k < nearest.count {
            observe(&seen, profile, other, has(companions, 1u << k));
            let first = (settled_ahead == NONE) & is_settled_ahead(other, intention.desired);
            settled_ahead = select(settled_ahead, index_of_neighbour(k), first);
        }
    }
    seen.is_deferred_to = seen.is_deferred_to && clears_way(profile, intention.slot);
    var walls = vec2u();
    var near = array(NO_WALL, NO_WALL);
    if HAS_WALLS {
        walls = walls_near(me.position);
        near = nearest_walls(walls, me.position, me.radius, profile.max_speed * max(WALL_HORIZON, time_step));
        observe_wall(&seen, near[0], scale_of(me.radius));
        observe_wall(&seen, near[1], scale_of(me.radius));
    }
    var by_markers = ZERO;
    if HAS_MARKERS {
        by_markers = marker_velocities(index);
    }
    var courtesy = decide_courtesy(seen, profile, detour(seen, intention.slot), by_markers);
    if plain {
        courtesy = no_courtesy(intention.desired, profile);
    }
    var flags = courtesy.flags;
    if settled_ahead != NONE && crowds_out(current_profile_at(index), current_profile_at(settled_ahead)) {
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
        keep_distance(profile, connection_settings(intention.slot));
    }
    find_obstacles(profile, courtesy, near);
    flags |= select(0u, OVERLAPPED, near[0].gap < -OVERLAP_TOLERANCE);

    // Take the best candidate, accelerate towards it, and make the result safe.
    let sliding = slide(courtesy.desired, limit_length(me.velocity, profile.max_speed));
    let present = sliding[1];
    let best = best_velocity(sliding[0], present);
    let eased = select(accelerate(present, best.velocity, profile.max_acceleration), best.velocity, plain);
    var turned = Turned(eased, FAR);
    let max_turn_rate = handling(intention.slot, profile).max_turn_rate;
    if HAS_HANDLING && max_turn_rate < FAR {
        turned = limit_turn(states[intention.slot].facing, best.velocity, eased, max_turn_rate * time_step);
    }
    var cleared = Cleared(turned.velocity, false);
    if !plain {
        cleared = clear_of_others(shorten_one(turned.velocity), nearest.radius);
        cleared.velocity = unless_creeping(cleared.velocity, select(FAR, neighbour_at(0u).gap, nearest.count > 0u));
    }
    var velocity = cleared.velocity;
    // A wall that is no obstacle is more than a step away.
    if HAS_WALLS && near[0].gap < FAR {
        velocity = clear_of_walls(walls, velocity);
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
fn find_companions(profile: Profile, slot: u32) -> u32 {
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
