// The census pass: fills the tally with who is where, who waits for what, and who may lead.

#import behaviours/who_decides
#import common/geometry
#import common/status
#import formations/herd/leader_frame
#import tags/tally
#read extras, profiles, states, tag_grids, venues
#write machine_states, tally

@compute @workgroup_size(WORKGROUP)
fn census(@builtin(global_invocation_id) thread: vec3u) {
    let now = current_step();
    let slot = thread.x;
    if slot >= globals.slot_count || !has(profiles(slot).traits, USES_EXTRAS | IS_HERDED) || states[slot].flags == 0u {
        return;
    }
    let profile = profiles(slot);
    let extra = extras(slot);
    let state = states[slot];
    if has(state.flags, PRESENT) {
        enter_tag_grids(slot, extra, state.position);
    }
    if has(profile.traits, RUNS_BEHAVIOUR) {
        count_machine(slot, profile, extra, state, now);
    }
    let own_bid = bid_to_lead(profile, state);
    if own_bid != 0u {
        atomicMax(&tally[group_word(profile.group, GROUP_BID)], own_bid);
    }
}

// Each bucket is a linked list, and the agent becomes its head. The grid without tags holds those who have an area.
fn enter_tag_grids(slot: u32, extra: Extras, position: vec2f) {
    for (var number = 0u; number < globals.tag_grid_count; number++) {
        let tag_grid = tag_grids(number);
        if select(has(tag_grid.tags, extra.tags), (extra.force_felt_by | extra.resistance_felt_by) != 0u,
            tag_grid.tags == 0u)
        {
            let next = atomicExchange(&tally[bucket_word(number, tag_cell(tag_grid, position))], slot + 1u);
            atomicStore(&tally[link_word(number, slot)], next);
        }
    }
}

// Readies an agent's machine for this step, and adds it to the words of its group and of its venue.
fn count_machine(slot: u32, profile: Profile, extra: Extras, state: State, now: u32) {
    var machine = machine_states[slot];
    // A new serial means that the behaviour starts afresh.
    if machine.serial != extra.serial {
        machine = MachineState();
        machine.decision.behaviour = extra.behaviour;
        machine.decision.venue = NONE;
        machine.traits = NONE;
        machine.serial = extra.serial;
        machine.stamina = 1.0;
        machine.fresh = 1u;
        machine_states[slot] = machine;
    }
    if extra.signal_step == now {
        machine.heard |= extra.signals;
        machine_states[slot].heard = machine.heard;
    }
    if !decides_now(profile, state, now) {
        return;
    }
    // After an order that set its behaviour aside, it begins the state that it was in anew.
    if machine.decided != 0u && machine.decided != now {
        machine.decision.stage = STAGE_UNSTARTED;
        machine.decision.venue = NONE;
        machine.traits = NONE;
        machine.fresh = 1u;
        machine_states[slot] = machine;
    }
    if decides_with_group(profile, extra, machine) {
        let way = select(FAR, way_left(profile, state, machine), machine.fresh == 0u);
        atomicMax(&tally[group_word(profile.group, GROUP_DECIDER)], right_to_decide(profile, machine));
        // Positive floats order as their bits do, so the greatest inverted word is the shortest way.
        atomicMax(&tally[group_word(profile.group, GROUP_WAY)], ~bitcast<u32>(way));
        atomicAdd(&tally[group_word(profile.group, GROUP_TOGETHER)], 1u);
        if machine.heard != 0u {
            atomicOr(&tally[group_word(profile.group, GROUP_HEARD)], machine.heard);
        }
    }
    if HAS_VENUES && machine.decision.venue != NONE {
        count_visitor(machine.decision);
    }
}

// Counts who holds room and who wants it, in the venue and in all venues round it. Of a queue, only the front wants
// it.
fn count_visitor(decision: Decision) {
    // The tally starts at 0, so the least bid is kept inverted.
    atomicMax(&tally[venue_word(decision.venue, VENUE_BID)], ~decision.bidder);
    if decision.stage == STAGE_IN_LINE {
        let venue = venues(decision.venue);
        // Only the party behind looks at a place in the queue, so marking the last one is enough.
        let end = min(decision.cell + decision.party, venue.line_length);
        atomicStore(&tally[cell_word(venue.first_cell + end - 1u)], 1u);
        atomicMax(&tally[venue_word(decision.venue, VENUE_TAIL)], end);
    }
    if decision.stage == STAGE_COMING || (decision.stage == STAGE_IN_LINE && decision.cell > 0u) {
        return;
    }
    let counter = select(VENUE_WANTED, VENUE_HELD, decision.stage == STAGE_ADMITTED);
    for (var number = decision.venue; number != NONE; number = venues(number).outer) {
        atomicAdd(&tally[venue_word(number, counter)], 1u);
    }
}
