// Each agent that has been told to make way does so, and each that is held up claims a turn.

#import common/geometry
#import common/handling
#import common/motion
#import common/random
#import common/work_list_type
#import navigation/walls
#import right_of_way/escape
#import right_of_way/path
#import right_of_way/standing
#read demands, listed_bodies, profiles
#write bodies, intentions, pushers, states, turns

@compute @workgroup_size(WORKGROUP)
fn respond(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= list_length(CONTENDER_LIST) {
        return;
    }
    let index = list_entry(thread.x);
    let pusher = (atomicExchange(&pushers[index], 0u) & KEY_INDEX) - 1u;
    // The body and the intention are written below, so they cannot be read from their textures.
    let listed = listed_bodies(index);
    let slot = listed.slot;
    if has(profiles(slot).traits, IS_PLAIN) {
        return;
    }
    let state = states[slot];
    let me = Body(state.position, state.velocity, listed.intent, state.radius, listed.rank, listed.flags);
    let now = claim_now();
    let wish = state.desired;
    let before = turn_of(me, slot);
    let confined = is_confined(me.position, me.radius);
    let wanted = demands(index).step == now && has(demands(index).flags, TURN_WANTED);
    var turn = own_claim(me, slot, wish, wanted, confined, pusher != NONE);
    var desired = wish;
    var theirs: Standing;
    if pusher != NONE {
        let demand = demands(pusher);
        let place = in_path(demand, me, wish);
        let walks = is_on_its_way(me, wish);
        theirs = Standing(demand.flags & TURN_WEIGHT, demand.claim);
        // In a narrow place it contests the way. At the mouth of one it waits for the next turn.
        let opposes = walks && dot(direction_or(wish, ZERO), demand.direction) < OPPOSING_COSINE;
        if opposes && confined && turn.claim == NONE {
            turn.claim = now;
        } else if opposes && !confined && has(demand.flags, TURN_CONFINED) && !has(turn.flags, TURN_DEFERRED) {
            turn.claim = now + steps_in(TURN_TIME);
            turn.needed = now;
            turn.flags |= TURN_DEFERRED;
        }
        if is_bystander(me, slot, theirs.claim) || !outranks(own_standing(slot, turn), theirs) {
            let widths = u32(length(place.offset) / (me.radius + demand.radius) + 0.5) + 1u;
            turn.hops = demand.hops + widths * select(OPEN_HOPS, 1u, confined);
        }
        if turn.hops > 0u && !place.walks_on {
            let way_out = escape(me, state, profiles(slot), demand, place, before);
            let presses = demand.impatience > CORNERING_IMPATIENCE && theirs.weight < HOST_MOVED_WEIGHT;
            let wedged = presses && (way_out.cornered || has_lost_patience(slot, turn));
            if walks && (wedged || (opposes && is_starved(slot, state, turn, demand))) {
                // It cannot make way, or has done so for long enough. So the other must.
                turn.hops = 0u;
                turn.needed = now;
                turn.moved = now;
                turn.claim = max(min(theirs.claim, now), 1u) - 1u;
                turn.flags = theirs.weight | TURN_DEFERRED;
            } else {
                desired = way_out.velocity;
                turn.speed = way_out.insistence;
                turn.direction = pack2x16snorm(way_out.direction);
                turn.flags |= TURN_YIELDS;
            }
        }
    }
    var standing = theirs;
    if turn.hops == 0u {
        standing = own_standing(slot, turn);
    }
    if !has(turn.flags, TURN_YIELDS) && (standing.claim <= now || confined) {
        turn.speed = length(wish);
    }
    turn.lent_claim = standing.claim;
    turn.flags |= (standing.weight << TURN_LENT_SHIFT) | select(0u, TURN_FRESH, turn.hops > 0u && before.hops == 0u);
    turn.flags |= select(0u, TURN_BORROWS, standing.weight > own_weight(slot));
    // It gives up its place, to which it would only return to block the way again.
    if has(turn.flags, TURN_YIELDS) && is_bystander(me, slot, standing.claim) {
        states[slot].aim = me.position;
    }
    apply(index, slot, me, turn, desired);
}

// One who only returns to its place has no claim.
fn is_on_its_way(me: Body, wish: vec2f) -> bool {
    return !has(me.flags, SETTLED) && dot(wish, wish) >= CONTENT_SPEED_SQUARED;
}

fn steps_in(seconds: f32) -> u32 {
    return u32(seconds / globals.time_step + 0.5);
}

// Whether it has tried for long enough without headway. Agents differ in that, so that no two keep in step.
fn has_lost_patience(slot: u32, turn: Turn) -> bool {
    let luck = random_share(random_bits(globals.seed, profiles(slot).id, turn.moved));
    let turning_round = PI / handling(slot, profiles(slot)).max_turn_rate;
    return claim_now() - turn.moved > steps_in(GIVING_UP_TIME * (1.0 + luck) + turning_round);
}

// The agent's own claim in this step: it may be taken, lapse, or be given up.
fn own_claim(me: Body, slot: u32, wish: vec2f, wanted: bool, confined: bool, pushed: bool) -> Turn {
    let now = claim_now();
    var turn = turn_of(me, slot);
    let yielded = has(turn.flags, TURN_YIELDS);
    let tried = select(wish, unpack2x16snorm(turn.direction) * turn.speed, yielded);
    turn.flags &= TURN_WEIGHT | TURN_DEFERRED;
    turn.hops = 0u;
    turn.speed = 0.0;
    if wanted && turn.claim == NONE {
        turn.claim = now;
        turn.moved = now;
    }
    let waits = has(turn.flags, TURN_DEFERRED) && (pushed || impatience_of(me) > HELD_UP_IMPATIENCE);
    // One who pushes larger bodies back needs its claim for as long as they cannot be passed.
    let evicts = (turn.flags & TURN_WEIGHT) > own_weight(slot)
        && room_beside(me.position, globals.largest_radius) < PASSING_RADII * me.radius;
    if confined || wanted || waits || evicts {
        turn.needed = now;
    }
    if dot(me.velocity, tried) >= HEADWAY_SHARE * dot(tried, tried) || (!yielded && (pushed || turn.claim > now)) {
        turn.moved = now;
    }
    if now - turn.needed > steps_in(LAPSE_TIME) || !is_on_its_way(me, wish) {
        turn.claim = NONE;
        turn.flags = 0u;
    } else if !yielded && has_lost_patience(slot, turn) {
        // It lets the others try. When its time comes again, it counts for more.
        let weight = max(turn.flags & TURN_WEIGHT, own_weight(slot)) + 1u;
        turn.claim = now + steps_in(GIVING_UP_TIME);
        turn.moved = now;
        turn.flags = select(0u, min(weight, HOST_MOVED_WEIGHT - 1u), HAS_WEIGHTS);
    }
    return turn;
}

// Whether heavier agents, whom it cannot pass, have kept it from its turn until it is stuck.
fn is_starved(slot: u32, state: State, turn: Turn, demand: Demand) -> bool {
    let weight = demand.flags & TURN_WEIGHT;
    return has(state.flags, STUCK) && turn.claim <= claim_now()
        && weight > own_standing(slot, turn).weight && weight < HOST_MOVED_WEIGHT
        && room_beside(demand.position, demand.radius) < PASSING_RADII * state.radius;
}

fn own_standing(slot: u32, turn: Turn) -> Standing {
    let claimed = select(0u, turn.flags & TURN_WEIGHT, turn.claim <= claim_now());
    return Standing(max(own_weight(slot), claimed), turn.claim);
}

// Lets steering, and the agent's neighbours, know.
fn apply(index: u32, slot: u32, me: Body, turn: Turn, desired: vec2f) {
    let takes_turns = select(0u, TAKING_TURNS, turn.claim != NONE || turn.hops > 0u);
    let yields = has(turn.flags, TURN_YIELDS);
    let weight = 2u * ((turn.flags & TURN_LENT_WEIGHT) >> TURN_LENT_SHIFT) - u32(has(turn.flags, TURN_BORROWS));
    var body = me;
    body.flags = (me.flags & ~TAKING_TURNS) | takes_turns | (weight * WEIGHT_UNIT) | select(0u, MAKING_WAY, yields);
    // Those farther along a chain come first, so that the others keep their distance and cannot wedge them.
    if turn.speed > 0.0 && (yields || turn.lent_claim != NONE) {
        body.rank = min(body.rank, RANK_INSISTING - f32(turn.hops));
        body.intent = pack2x16snorm(direction_or(desired, ZERO));
    } else if yields {
        body.intent = 0u;
    }
    set_bodies(index, body);
    set_intentions(index, Intention(desired, states[slot].search_radius, slot));
    states[slot].flags = (states[slot].flags & ~TAKING_TURNS) | takes_turns;
    states[slot].desired = desired;
    turns[slot] = turn;
}
