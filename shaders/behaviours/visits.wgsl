// Chooses a place to visit, and takes turns for room in it.

#import behaviours/decide
#import common/random
#import navigation/plan_schedule
#import tags/tally
#read place_choices, spots, venues

fn venue_tally(venue: u32, word: u32) -> u32 {
    return tally_at(venue_word(venue, word));
}

// An empty venue takes a party of any size, which could otherwise never enter.
fn has_room(first: u32, size: u32) -> bool {
    var room = true;
    for (var number = first; number != NONE; number = venues(number).outer) {
        let held = venue_tally(number, VENUE_HELD);
        room &= held == 0u || held + size <= venues(number).capacity;
    }
    return room;
}

// If not all who ask fit, only the `next` party gets in. Venues within one outer venue take turns by the step, so
// that they cannot overfill it together.
fn is_admitted(first: u32, size: u32, next: bool) -> bool {
    var all_fit = true;
    for (var number = first; number != NONE; number = venues(number).outer) {
        all_fit &= venue_tally(number, VENUE_HELD) + venue_tally(number, VENUE_WANTED) <= venues(number).capacity;
    }
    return all_fit || (next && now % venues(first).turns == venues(first).turn && has_room(first, size));
}

// Whether the bid that it made in the last step was the best at its venue.
fn has_won(decision: Decision) -> bool {
    return decision.bidder != NONE && venue_tally(decision.venue, VENUE_BID) == ~decision.bidder;
}

// The least bid wins: the top byte falls with the time waited, and the id breaks ties.
fn entry_bid() -> u32 {
    let waited = f32(now - machine.decision.since) * globals.time_step;
    return ((254u - min(u32(waited / WAITING_GRADE + 0.001), 254u)) << 24u) | (profile.id & 0xffffffu);
}

// One who comes to a group that holds room must ask for room of its own.
fn ask_to_join(own: Decision) {
    let of_group = machine.decision;
    let asked = own.venue == of_group.venue && own.stage == STAGE_ASKING;
    let holds_room = own.venue == of_group.venue && own.stage == STAGE_ADMITTED;
    if of_group.stage != STAGE_ADMITTED || holds_room || (asked && is_admitted(own.venue, 1u, has_won(own))) {
        return;
    }
    machine.decision.stage = STAGE_ASKING;
    machine.decision.rule = of_group.purpose;
    machine.decision.bidder = entry_bid();
    waits_outside = true;
}

// Whether it gives up a place behind a shut door, which shows in the cost of its route.
fn is_shut_out() -> bool {
    let decision = machine.decision;
    return way < FAR && passes_shut_door(way, distance(state.position, machine.goal))
        && decision.stage != STAGE_ASKING && decision.stage != STAGE_IN_LINE
        && decision.rule == decision.purpose
        && rule_of(decision.purpose).choice_count > 1u
        && random_share(scramble(~random())) < SHUT_OUT_RATE * globals.time_step;
}

// A binary search in the running sums of the shares.
fn draw_choice(bits: u32) -> PlaceChoice {
    let rule = rule_of(machine.decision.purpose);
    var low = rule.first_choice;
    var high = low + rule.choice_count - 1u;
    while low < high {
        let middle = (low + high) / 2u;
        let beyond = place_choices(middle).share <= random_share(bits);
        low = select(low, middle + 1u, beyond);
        high = select(middle, high, beyond);
    }
    return place_choices(low);
}

// Draws again, a few times, while the place is full and has no queue.
fn choose_place() {
    var bits = random();
    var choice: PlaceChoice;
    for (var draw = 0u; draw < VISIT_DRAWS; draw++) {
        bits = scramble(bits + 1u);
        choice = draw_choice(bits);
        if !HAS_VENUES || choice.venue == NONE || venues(choice.venue).line_length > 0u || has_room(choice.venue, party) {
            break;
        }
    }
    var stage = STAGE_FREE;
    machine.decision.cell = 0u;
    if HAS_VENUES && choice.venue != NONE {
        stage = select(STAGE_ASKING, STAGE_COMING, venues(choice.venue).line_length > 0u);
        machine.decision.cell = venue_tally(choice.venue, VENUE_TAIL);
    }
    machine.decision.point = spots(choice.first_spot + scramble(bits) % choice.spot_count);
    machine.decision.destination = choice.destination;
    machine.decision.venue = choice.venue;
    machine.decision.stage = stage;
    machine.decision.party = party;
    machine.decision.bidder = select(NONE, entry_bid(), stage == STAGE_ASKING);
}

// The middle of the places that its party has, or would take.
fn place_in_line() -> vec2f {
    let venue = venues(machine.decision.venue);
    return spots(venue.first_spot
        + min(machine.decision.cell + (machine.decision.party - 1u) / 2u, venue.line_length - 1u));
}

// Takes a visitor one stage on: to the end of the queue, up the queue, or into the place.
fn apply_for_entry() {
    let decision = machine.decision;
    let shut_out = is_shut_out();
    if decision.stage >= STAGE_FREE && !shut_out {
        return;
    }
    if !HAS_VENUES {
        chooses_place = shut_out;
        return;
    }
    let there = way < JOINING_RANGE;
    let asks = decision.stage == STAGE_ASKING;
    let won = !shut_out && has_won(decision);
    let at_front = decision.stage == STAGE_IN_LINE && decision.cell == 0u && there;
    if (asks || at_front) && is_admitted(decision.venue, party, won || at_front) {
        machine.decision.stage = STAGE_ADMITTED;
        machine.decision.bidder = NONE;
    } else if shut_out || (asks && !has_room(decision.venue, party)) {
        chooses_place = true;
    } else if decision.stage == STAGE_COMING {
        let tail = venue_tally(decision.venue, VENUE_TAIL);
        // One party a step joins a queue, so that no two take the same places.
        let joins = won && (tail == 0u || tail + party <= venues(decision.venue).line_length);
        machine.decision.cell = tail;
        machine.decision.party = party;
        machine.decision.bidder = select(NONE, entry_bid(), there && !joins);
        machine.decision.stage = select(STAGE_COMING, STAGE_IN_LINE, joins);
    } else if !asks && decision.cell > 0u {
        // It moves up when the place before it is free.
        machine.decision.cell -= u32(tally_at(cell_word(venues(decision.venue).first_cell + decision.cell - 1u)) == 0u);
    }
}
