// The census pass: fills the ledger with who is where, who waits for what, and who may lead.
// Twin of `cpu/census.rs`.

@compute @workgroup_size(WORKGROUP)
fn clear_ledger(@builtin(global_invocation_id) thread: vec3u) {
    // In fours, which keeps the workgroups of a million groups within one dimension.
    for (var word = 4u * thread.x; word < min(4u * thread.x + 4u, link_word(0u, 0u)); word++) {
        atomicStore(&ledger[word], 0u);
    }
}

@compute @workgroup_size(WORKGROUP)
fn census(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread.x;
    if slot >= globals.slot_count || !has(profiles(slot).traits, IS_CAST | IS_HERDED) || states[slot].flags == 0u {
        return;
    }
    let profile = profiles(slot);
    let part = parts(slot);
    let state = states[slot];
    if has(state.flags, PRESENT) {
        leave_scent(slot, part, state.position);
    }
    if has(profile.traits, IS_DRIVEN) {
        count_agenda(slot, profile, part, state);
    }
    let own_bid = bid(profile, state);
    if own_bid != 0u {
        atomicMax(&ledger[group_word(profile.group, GROUP_BID)], own_bid);
    }
}

fn leave_scent(slot: u32, part: Part, position: vec2f) {
    for (var number = 0u; number < globals.channel_count; number++) {
        let channel = channels(number);
        if select(has(channel.tags, part.tags), (part.force_felt_by | part.resistance_felt_by) != 0u, channel.tags == 0u) {
            let next = atomicExchange(&ledger[scent_word(number, scent_cell(channel, position))], slot + 1u);
            atomicStore(&ledger[link_word(number, slot)], next);
        }
    }
}

fn count_agenda(slot: u32, profile: Profile, part: Part, state: State) {
    let now = status.counters.step;
    var agenda = agendas[slot];
    if agenda.serial != part.serial {
        agenda = Agenda();
        agenda.resolve.behaviour = part.behaviour;
        agenda.resolve.venue = NONE;
        agenda.traits = NONE;
        agenda.serial = part.serial;
        agenda.stamina = 1.0;
        agenda.fresh = 1u;
        agendas[slot] = agenda;
    }
    if part.signal_step == now {
        agenda.heard |= part.signals;
        agendas[slot].heard = agenda.heard;
    }
    if !decides(profile, state, now) {
        return;
    }
    if agenda.decided != 0u && agenda.decided != now {
        agenda.resolve.stage = STAGE_UNSTARTED;
        agenda.resolve.venue = NONE;
        agenda.traits = NONE;
        agenda.fresh = 1u;
        agendas[slot] = agenda;
    }
    if goes_along(profile, part, agenda) {
        let way = select(FAR, way_left(profile, state, agenda), agenda.fresh == 0u);
        atomicMax(&ledger[group_word(profile.group, GROUP_HEAD)], seniority(profile, agenda));
        atomicMax(&ledger[group_word(profile.group, GROUP_WAY)], ~bitcast<u32>(way));
        atomicAdd(&ledger[group_word(profile.group, GROUP_PARTY)], 1u);
        if agenda.heard != 0u {
            atomicOr(&ledger[group_word(profile.group, GROUP_HEARD)], agenda.heard);
        }
    }
    if agenda.resolve.venue != NONE {
        count_visitor(agenda.resolve);
    }
}

fn count_visitor(resolve: Resolve) {
    atomicMax(&ledger[venue_word(resolve.venue, VENUE_BID)], ~resolve.bidder);
    if resolve.stage == STAGE_IN_LINE {
        let venue = venues(resolve.venue);
        let end = min(resolve.cell + resolve.party, venue.line_length);
        atomicStore(&ledger[cell_word(venue.first_cell + end - 1u)], 1u);
        atomicMax(&ledger[venue_word(resolve.venue, VENUE_TAIL)], end);
    }
    if resolve.stage == STAGE_COMING || (resolve.stage == STAGE_IN_LINE && resolve.cell > 0u) {
        return;
    }
    let counter = select(VENUE_WANTED, VENUE_HELD, resolve.stage == STAGE_ADMITTED);
    for (var number = resolve.venue; number != NONE; number = venues(number).outer) {
        atomicAdd(&ledger[venue_word(number, counter)], 1u);
    }
}
