//! Chooses a place to visit, and takes turns for room in it.
//!
//! A venue lets in one party a step, unless all who ask fit. Venues within another take turns at that.
//! A queue is a row of places. One party a step joins its end, and each moves up when the place before
//! it is free.

use glam::Vec2;

use super::commands::Behaviours;
use super::constants::*;
use super::decide::Decider;
use super::records::{Decision, PlaceChoice, Venue};
use crate::common::constants::*;
use crate::common::random::{random_share, scramble};
use crate::systems::navigation::plan_schedule::passes_shut_door;
use crate::systems::tags::constants::*;

/// The venue `first` and those round it, with their numbers.
pub(super) fn outwards(tables: &Behaviours, first: u32) -> impl Iterator<Item = (u32, &Venue)> {
    let venue = move |number: u32| Some((number, tables.venues.get(number as usize)?));
    std::iter::successors(venue(first), move |(_, inner)| venue(inner.outer))
}

impl Decider<'_> {
    fn venue(&self, number: u32) -> Venue {
        self.tables.venues[number as usize]
    }

    fn venue_tally(&self, venue: u32, word: u32) -> u32 {
        self.search.tally[self.search.context.globals.venue_word(venue, word) as usize]
    }

    /// An empty venue takes a party of any size, which could otherwise never enter.
    fn has_room(&self, first: u32, party: u32) -> bool {
        outwards(self.tables, first).all(|(number, venue)| {
            let held = self.venue_tally(number, VENUE_HELD);
            held == 0 || held + party <= venue.capacity
        })
    }

    /// Whether a party gets in now. If not all who ask fit, it must be the `next` of its venue.
    fn is_admitted(&self, first: u32, party: u32, next: bool) -> bool {
        let all_fit = outwards(self.tables, first).all(|(number, venue)| {
            self.venue_tally(number, VENUE_HELD) + self.venue_tally(number, VENUE_WANTED)
                <= venue.capacity
        });
        let Venue { turn, turns, .. } = self.venue(first);
        all_fit || (next && self.step % turns == turn && self.has_room(first, party))
    }

    fn has_won(&self, decision: &Decision) -> bool {
        decision.bidder != NONE && self.venue_tally(decision.venue, VENUE_BID) == !decision.bidder
    }

    /// The least bid wins: the top byte falls with the time waited, and the id breaks ties.
    fn entry_bid(&self) -> u32 {
        let waited = (self.step - self.machine.decision.since) as f32
            * self.search.context.globals.time_step;
        (254 - ((waited / WAITING_GRADE + 0.001) as u32).min(254)) << 24
            | self.profile.id & 0xff_ffff
    }

    /// One who comes to a group that holds room asks for room of its own, and waits for that.
    pub fn ask_to_join(&mut self, own: &Decision) {
        let of_group = self.machine.decision;
        let asked = own.venue == of_group.venue && own.stage == STAGE_ASKING;
        let holds_room = own.venue == of_group.venue && own.stage == STAGE_ADMITTED;
        if of_group.stage != STAGE_ADMITTED
            || holds_room
            || (asked && self.is_admitted(own.venue, 1, self.has_won(own)))
        {
            return;
        }
        let (bidder, decision) = (self.entry_bid(), &mut self.machine.decision);
        (decision.stage, decision.rule, decision.bidder) = (STAGE_ASKING, of_group.purpose, bidder);
        self.waits_outside = true;
    }

    /// Whether it gives up a place that lies behind a shut door.
    fn is_shut_out(&self) -> bool {
        let decision = &self.machine.decision;
        let behind = self.way < FAR
            && passes_shut_door(self.way, self.state.position.distance(self.machine.goal));
        let walks = decision.stage != STAGE_ASKING && decision.stage != STAGE_IN_LINE;
        behind
            && walks
            && decision.rule == decision.purpose
            && self.rule(decision.purpose).choice_count > 1
            && random_share(scramble(!self.random()))
                < SHUT_OUT_RATE * self.search.context.globals.time_step
    }

    fn draw_choice(&self, bits: u32) -> PlaceChoice {
        let rule = self.rule(self.machine.decision.purpose);
        let place_choices =
            &self.tables.place_choices[rule.first_choice as usize..][..rule.choice_count as usize];
        place_choices[place_choices[..place_choices.len() - 1]
            .partition_point(|choice| choice.share <= random_share(bits))]
    }

    pub fn choose_place(&mut self) {
        let (mut bits, mut choice) = (self.random(), PlaceChoice::default());
        for _ in 0..VISIT_DRAWS {
            bits = scramble(bits.wrapping_add(1));
            choice = self.draw_choice(bits);
            if choice.venue == NONE
                || self.venue(choice.venue).line_length > 0
                || self.has_room(choice.venue, self.party)
            {
                break;
            }
        }
        let stage = match choice.venue {
            NONE => STAGE_FREE,
            venue if self.venue(venue).line_length > 0 => STAGE_COMING,
            _ => STAGE_ASKING,
        };
        let cell =
            if stage == STAGE_COMING { self.venue_tally(choice.venue, VENUE_TAIL) } else { 0 };
        let (own_bid, decision) = (self.entry_bid(), &mut self.machine.decision);
        decision.point = self.search.context.scene.spots
            [(choice.first_spot + scramble(bits) % choice.spot_count) as usize];
        (decision.destination, decision.venue, decision.stage) =
            (choice.destination, choice.venue, stage);
        (decision.cell, decision.party) = (cell, self.party);
        decision.bidder = if stage == STAGE_ASKING { own_bid } else { NONE };
    }

    /// The middle of the places that its party has, or would take.
    pub fn place_in_line(&self) -> Vec2 {
        let (decision, venue) = (&self.machine.decision, self.venue(self.machine.decision.venue));
        let cell = (decision.cell + (decision.party - 1) / 2).min(venue.line_length - 1);
        self.search.context.scene.spots[(venue.first_spot + cell) as usize]
    }

    /// Takes a visitor one stage on: to the end of the queue, up the queue, or into the place.
    pub fn apply_for_entry(&mut self) {
        let mut decision = self.machine.decision;
        if self.is_shut_out() {
            return self.choose_place();
        }
        if decision.stage >= STAGE_FREE {
            return;
        }
        let (venue, won) = (self.venue(decision.venue), self.has_won(&decision));
        let there = self.way < JOINING_RANGE;
        match decision.stage {
            STAGE_ASKING if self.is_admitted(decision.venue, self.party, won) => {
                (decision.stage, decision.bidder) = (STAGE_ADMITTED, NONE);
            }
            STAGE_ASKING if !self.has_room(decision.venue, self.party) => {
                return self.choose_place();
            }
            STAGE_COMING => {
                let tail = self.venue_tally(decision.venue, VENUE_TAIL);
                let joins = won && (tail == 0 || tail + self.party <= venue.line_length);
                (decision.cell, decision.party) = (tail, self.party);
                decision.bidder = if there && !joins { self.entry_bid() } else { NONE };
                decision.stage = if joins { STAGE_IN_LINE } else { STAGE_COMING };
            }
            STAGE_IN_LINE if decision.cell > 0 => {
                let ahead =
                    self.search.context.globals.cell_word(venue.first_cell + decision.cell - 1);
                decision.cell -= u32::from(self.search.tally[ahead as usize] == 0);
            }
            STAGE_IN_LINE if there && self.is_admitted(decision.venue, self.party, true) => {
                decision.stage = STAGE_ADMITTED
            }
            _ => {}
        }
        self.machine.decision = decision;
    }
}
