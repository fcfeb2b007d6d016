// Each body that insists on its path, or makes way, tells those in that path. All who take part are listed
// for `respond`, which clears their entries in `pushers`.

#import common/geometry
#import common/motion
#import common/status
#import common/work_list
#import grid/search
#import navigation/line_of_sight
#import navigation/walls
#import right_of_way/claim
#import right_of_way/path
#import right_of_way/standing
#read bodies, intentions, profiles, states
#write demands, listed_bodies, looming, pushers

fn is_stirred(me: Body) -> bool {
    return has(me.flags, TAKING_TURNS) || impatience_of(me) > HELD_UP_IMPATIENCE;
}

fn may_take_part(index: u32) -> bool {
    if index >= body_count() {
        return false;
    }
    let me = bodies(index);
    return has(me.flags, PRESENT) && (is_stirred(me) || is_large(me) || own_weight(intentions(index).slot) > 0u);
}

@compute @workgroup_size(WORKGROUP)
fn announce(@builtin(global_invocation_id) thread: vec3u) {
    let index = thread.x;
    if !may_take_part(index) {
        return;
    }
    let me = bodies(index);
    let slot = intentions(index).slot;
    let state = states[slot];
    let turn = turn_of(me, slot);
    let standing = standing_of(slot, turn);
    let confined = is_stirred(me) && is_confined(me.position, me.radius);
    let wanted = impatience_of(me) > HELD_UP_IMPATIENCE && wants_turn(index, me, state, confined);
    let takes_part = has(me.flags, TAKING_TURNS) || wanted || standing.weight > 0u || is_large(me);
    if !takes_part || (has(profiles(slot).traits, IS_PLAIN) && !has(me.flags, UNYIELDING)) {
        return;
    }
    var demand = demand_of(me, state, turn, standing, confined);
    demand.flags |= select(0u, TURN_WANTED, wanted) | select(0u, TURN_STUCK, has(state.flags, STUCK));
    set_demands(index, demand);
    tell(index, me, slot, KEY_NOBODY);
    var crowded = tell_path(index, demand, state);
    if is_large(me) {
        crowded |= loom(index, me);
    }
    if crowded {
        count_crowded_search();
    }
}

fn is_large(me: Body) -> bool {
    return HAS_WEIGHTS && (has(me.flags, UNYIELDING) || me.radius >= 2.0 * globals.smallest_radius);
}

// The key by which body `index` addresses another, at `share` of its range.
fn key_of(index: u32, share: f32) -> u32 {
    return ((u32((1.0 - saturate(share)) * KEY_NEARNESS) + 1u) << KEY_SHIFT) | (index + 1u);
}

// The first to tell a body lists it.
fn tell(index: u32, body: Body, slot: u32, key: u32) {
    if atomicMax(&pushers[index], key) == 0u {
        set_listed_bodies(index, Listed(slot, body.intent, body.rank, body.flags));
        add_to_list(CONTENDER_LIST, index);
    }
}

fn demand_of(me: Body, state: State, turn: Turn, standing: Standing, confined: bool) -> Demand {
    let insists = standing.weight > 0u || standing.claim <= claim_now() || (confined && standing.claim != NONE);
    var velocity = ZERO;
    var reach = LONGEST_PATH;
    if has(me.flags, UNYIELDING) {
        velocity = me.velocity;
    } else if has(turn.flags, TURN_YIELDS) {
        velocity = unpack2x16snorm(turn.direction) * turn.speed;
    } else if insists && !has(me.flags, CLOSING_IN) {
        velocity = state.desired;
        if !confined && standing.weight == 0u {
            // In the open, a claim moves only those who are in touch.
            reach = 0.0;
        } else if state.rank < RANK_ROUTED || has(me.flags, SETTLED) {
            reach = min(distance(state.aim, me.position), LONGEST_PATH);
        }
    }
    return Demand(
        me.position, direction_or(velocity, EAST), me.radius,
        select(length(velocity), 0.0, has(turn.flags, TURN_FRESH)), reach, impatience_of(me), standing.claim, turn.hops,
        standing.weight | (turn.flags & TURN_YIELDS) | select(0u, TURN_CONFINED, confined), claim_now(),
    );
}

// Tells those in the path of body `index`. Says whether a search was cut short.
fn tell_path(index: u32, demand: Demand, state: State) -> bool {
    if demand.speed * demand.speed < CONTENT_SPEED_SQUARED || demand.hops >= MAX_HOPS {
        return false;
    }
    let viewpoint = viewpoint_at(state.position, state.triangle);
    let width = demand.radius * (1.0 + 2.0 * PATH_MARGIN) + globals.largest_radius;
    let extent = min(demand.speed * warning_time(demand, globals.smallest_radius), demand.reach);
    let pieces = clamp(ceil(0.5 * extent / width), 1.0, PATH_PIECES);
    let is_driven = HAS_WEIGHTS && has(state.flags, UNYIELDING);
    var crowded = false;
    for (var piece = 0.5; piece < pieces; piece += 1.0) {
        let middle = demand.position + demand.direction * (extent * piece / pieces);
        var runs = runs_around(middle, 0.5 * extent / pieces + width);
        while next_run(&runs) {
            for (var other = runs.first; other < runs.end; other++) {
                let key = key_for(index, demand, viewpoint, other);
                if key != 0u {
                    tell(other, bodies(other), intentions(other).slot, key);
                }
                if is_driven && has(bodies(other).flags, DUE) && in_path(demand, bodies(other), ZERO).inside {
                    atomicMax(&looming[other], KEY_BARRED);
                }
            }
        }
        crowded |= runs.crowded;
    }
    return crowded;
}

// The key by which body `index` tells `other` to make way, or 0 if it has no right or no need to.
fn key_for(index: u32, demand: Demand, viewpoint: Viewpoint, other: u32) -> u32 {
    let body = bodies(other);
    let intention = intentions(other);
    let place = in_path(demand, body, intention.desired);
    if other == index || !place.inside || (body.flags & (PRESENT | UNYIELDING)) != PRESENT {
        return 0u;
    }
    let turn = turn_of(body, intention.slot);
    let mine = Standing(demand.flags & TURN_WEIGHT, demand.claim);
    let theirs = standing_of(intention.slot, turn);
    let equal = mine.weight == theirs.weight && mine.claim == theirs.claim;
    // Of two who claimed in one step, the lower id goes first.
    let is_elder = (demand.hops | turn.hops) == 0u && demand.claim != NONE
        && profiles(intentions(index).slot).id < profiles(intention.slot).id;
    let precedes = outranks(mine, theirs) || is_bystander(body, intention.slot, demand.claim)
        || (equal && (demand.hops < turn.hops || is_elder));
    // A follower that pushed its leader along would only follow it farther.
    let follows = has(bodies(index).flags & ~body.flags, FOLLOWING)
        && profiles(intentions(index).slot).group == profiles(intention.slot).group;
    let tells = precedes && !follows && (has(bodies(index).flags, UNYIELDING) || sees(viewpoint, body.position));
    return select(0u, key_of(index, place.share) | select(KEY_OUTRANKS, 0u, equal), tells);
}

// Makes a large body known to small ones, whose nearest centres it may not be among.
fn loom(index: u32, me: Body) -> bool {
    let largest = select(0.5 * me.radius, me.radius, has(me.flags, UNYIELDING));
    let range = min(me.radius + largest * (1.0 + LOOMING_RADII), LOOMING_RANGE);
    var runs = runs_around(me.position, range);
    while next_run(&runs) {
        for (var other = runs.first; other < runs.end; other++) {
            let body = bodies(other);
            let away = distance(body.position, me.position);
            let share = (away - me.radius - body.radius) / (LOOMING_RADII * body.radius);
            if other != index && body.radius <= largest && share < 1.0 && away < range {
                atomicMax(&looming[other], key_of(index, share));
            }
        }
    }
    return runs.crowded;
}
