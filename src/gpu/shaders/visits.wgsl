// Chooses a place to visit, and takes turns for room in it. Twin of `cpu/visits.rs`.

fn tally(venue: u32, word: u32) -> u32 {
    return entry_of(venue_word(venue, word));
}

fn has_room(first: u32, size: u32) -> bool {
    var room = true;
    for (var number = first; number != NONE; number = venues(number).outer) {
        let held = tally(number, VENUE_HELD);
        room &= held == 0u || held + size <= venues(number).capacity;
    }
    return room;
}

fn admits(first: u32, size: u32, next: bool) -> bool {
    var all_fit = true;
    for (var number = first; number != NONE; number = venues(number).outer) {
        all_fit &= tally(number, VENUE_HELD) + tally(number, VENUE_WANTED) <= venues(number).capacity;
    }
    return all_fit || (next && now % venues(first).turns == venues(first).turn && has_room(first, size));
}

fn has_won(resolve: Resolve) -> bool {
    return resolve.bidder != NONE && tally(resolve.venue, VENUE_BID) == ~resolve.bidder;
}

fn bid() -> u32 {
    let waited = f32(now - agenda.resolve.since) * globals.time_step;
    return ((254u - min(u32(waited / WAITING_GRADE + 0.001), 254u)) << 24u) | (profile.id & 0xffffffu);
}

fn ask_to_join(own: Resolve) {
    let verdict = agenda.resolve;
    let asked = own.venue == verdict.venue && own.stage == STAGE_ASKING;
    let holds_room = own.venue == verdict.venue && own.stage == STAGE_ADMITTED;
    if verdict.stage != STAGE_ADMITTED || holds_room || (asked && admits(own.venue, 1u, has_won(own))) {
        return;
    }
    agenda.resolve.stage = STAGE_ASKING;
    agenda.resolve.phase = verdict.purpose;
    agenda.resolve.bidder = bid();
    outside = true;
}

fn is_shut_out() -> bool {
    let resolve = agenda.resolve;
    return way < FAR && way > distance(state.position, agenda.goal) + 0.9 * SHUT_DOOR_COST
        && resolve.stage != STAGE_ASKING && resolve.stage != STAGE_IN_LINE
        && resolve.phase == resolve.purpose
        && phase_of(resolve.purpose).offer_count > 1u
        && random_share(scramble(~random())) < globals.time_step;
}

fn draw_offer(bits: u32) -> Offer {
    let phase = phase_of(agenda.resolve.purpose);
    var low = phase.first_offer;
    var high = low + phase.offer_count - 1u;
    while low < high {
        let middle = (low + high) / 2u;
        let beyond = offers(middle).share <= random_share(bits);
        low = select(low, middle + 1u, beyond);
        high = select(middle, high, beyond);
    }
    return offers(low);
}

fn choose_place() {
    var bits = random();
    var offer: Offer;
    for (var draw = 0u; draw < VISIT_DRAWS; draw++) {
        bits = scramble(bits + 1u);
        offer = draw_offer(bits);
        if offer.venue == NONE || venues(offer.venue).line_length > 0u || has_room(offer.venue, party) {
            break;
        }
    }
    var stage = STAGE_FREE;
    agenda.resolve.cell = 0u;
    if offer.venue != NONE {
        stage = select(STAGE_ASKING, STAGE_COMING, venues(offer.venue).line_length > 0u);
        agenda.resolve.cell = tally(offer.venue, VENUE_TAIL);
    }
    agenda.resolve.point = spots(offer.first_spot + scramble(bits) % offer.spot_count);
    agenda.resolve.destination = offer.destination;
    agenda.resolve.venue = offer.venue;
    agenda.resolve.stage = stage;
    agenda.resolve.party = party;
    agenda.resolve.bidder = select(NONE, bid(), stage == STAGE_ASKING);
}

fn place_in_line() -> vec2f {
    let venue = venues(agenda.resolve.venue);
    return spots(venue.first_spot + min(agenda.resolve.cell + (agenda.resolve.party - 1u) / 2u, venue.line_length - 1u));
}

fn apply_for_entry() {
    let resolve = agenda.resolve;
    let shut_out = is_shut_out();
    if resolve.stage >= STAGE_FREE && !shut_out {
        return;
    }
    let there = way < JOINING_RANGE;
    let asks = resolve.stage == STAGE_ASKING;
    let won = !shut_out && has_won(resolve);
    let at_front = resolve.stage == STAGE_IN_LINE && resolve.cell == 0u && there;
    if (asks || at_front) && admits(resolve.venue, party, won || at_front) {
        agenda.resolve.stage = STAGE_ADMITTED;
        agenda.resolve.bidder = NONE;
    } else if shut_out || (asks && !has_room(resolve.venue, party)) {
        choose_place();
    } else if resolve.stage == STAGE_COMING {
        let tail = tally(resolve.venue, VENUE_TAIL);
        let joins = won && (tail == 0u || tail + party <= venues(resolve.venue).line_length);
        agenda.resolve.cell = tail;
        agenda.resolve.party = party;
        agenda.resolve.bidder = select(NONE, bid(), there && !joins);
        agenda.resolve.stage = select(STAGE_COMING, STAGE_IN_LINE, joins);
    } else if !asks && resolve.cell > 0u {
        agenda.resolve.cell -= u32(entry_of(cell_word(venues(resolve.venue).first_cell + resolve.cell - 1u)) == 0u);
    }
}
