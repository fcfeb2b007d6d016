// Chooses a place to visit, and takes turns for room in it. Twin of `cpu/visits.rs`.

fn tally(venue: u32, word: u32) -> u32 {
    return entry_of(venue_word(venue, word));
}

fn has_room(venue: u32) -> bool {
    let held = tally(venue, VENUE_HELD);
    return held == 0u || held + party <= venues(venue).capacity;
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
        if offer.venue == NONE || venues(offer.venue).line_length > 0u || has_room(offer.venue) {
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
    agenda.resolve.bidder = select(NONE, profile.id, stage == STAGE_ASKING);
}

fn place_in_line() -> vec2f {
    let venue = venues(agenda.resolve.venue);
    return spots(venue.first_spot + min(agenda.resolve.cell + (agenda.resolve.party - 1u) / 2u, venue.line_length - 1u));
}

fn apply_for_entry() {
    let resolve = agenda.resolve;
    if resolve.stage >= STAGE_FREE {
        return;
    }
    let venue = venues(resolve.venue);
    let won = resolve.bidder != NONE && tally(resolve.venue, VENUE_BID) == ~resolve.bidder;
    let there = way < JOINING_RANGE;
    let room = has_room(resolve.venue);
    if resolve.stage == STAGE_ASKING {
        if (won && room) || tally(resolve.venue, VENUE_HELD) + tally(resolve.venue, VENUE_WANTED) <= venue.capacity {
            agenda.resolve.stage = STAGE_ADMITTED;
            agenda.resolve.bidder = NONE;
        } else if !room {
            choose_place();
        }
    } else if resolve.stage == STAGE_COMING {
        let tail = tally(resolve.venue, VENUE_TAIL);
        let joins = won && (tail == 0u || tail + party <= venue.line_length);
        agenda.resolve.cell = tail;
        agenda.resolve.party = party;
        agenda.resolve.bidder = select(NONE, profile.id, there && !joins);
        agenda.resolve.stage = select(STAGE_COMING, STAGE_IN_LINE, joins);
    } else if resolve.cell > 0u {
        agenda.resolve.cell -= u32(entry_of(cell_word(venue.first_cell + resolve.cell - 1u)) == 0u);
    } else if there && room {
        agenda.resolve.stage = STAGE_ADMITTED;
    }
}
