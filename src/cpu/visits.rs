//! Chooses a place to visit, and takes turns for room in it.
//!
//! A venue lets in one party a step, unless all who ask fit; those within another take turns. A queue is a row of places: one party
//! a step takes those behind the last, and each moves up when the place before it is free.

use glam::Vec2;

use super::Context;
use super::decide::Decider;
use crate::model::constants::*;
use crate::model::layout::{Offer, Resolve, Venue};
use crate::model::random::{random_share, scramble};

/// The venue `first` and those round it, with their numbers.
pub(super) fn outwards(context: Context<'_>, first: u32) -> impl Iterator<Item = (u32, &Venue)> {
    let venue = move |number: u32| Some((number, context.scene.lore.venues.get(number as usize)?));
    std::iter::successors(venue(first), move |(_, inner)| venue(inner.outer))
}

impl Decider<'_> {
    fn venue(&self, number: u32) -> Venue {
        self.nose.context.scene.lore.venues[number as usize]
    }

    fn tally(&self, venue: u32, word: u32) -> u32 {
        self.nose.ledger[self.nose.context.globals.venue_word(venue, word) as usize]
    }

    fn has_room(&self, first: u32, party: u32) -> bool {
        outwards(self.nose.context, first).all(|(number, venue)| {
            let held = self.tally(number, VENUE_HELD);
            held == 0 || held + party <= venue.capacity
        })
    }

    /// Whether a party gets in now. If not all who ask fit, it must be the `next` of its venue.
    fn admits(&self, first: u32, party: u32, next: bool) -> bool {
        let all_fit = outwards(self.nose.context, first).all(|(number, venue)| {
            self.tally(number, VENUE_HELD) + self.tally(number, VENUE_WANTED) <= venue.capacity
        });
        let Venue { turn, turns, .. } = self.venue(first);
        all_fit || (next && self.step % turns == turn && self.has_room(first, party))
    }

    fn has_won(&self, resolve: &Resolve) -> bool {
        resolve.bidder != NONE && self.tally(resolve.venue, VENUE_BID) == !resolve.bidder
    }

    /// Who has waited longer comes first.
    fn bid(&self) -> u32 {
        let waited =
            (self.step - self.agenda.resolve.since) as f32 * self.nose.context.globals.time_step;
        (254 - ((waited / WAITING_GRADE + 0.001) as u32).min(254)) << 24
            | self.profile.id & 0xff_ffff
    }

    /// One who comes to a group that holds room asks for room of its own, and waits for that.
    pub fn ask_to_join(&mut self, own: &Resolve) {
        let verdict = self.agenda.resolve;
        let asked = own.venue == verdict.venue && own.stage == STAGE_ASKING;
        let holds = own.venue == verdict.venue && own.stage == STAGE_ADMITTED;
        if verdict.stage != STAGE_ADMITTED
            || holds
            || (asked && self.admits(own.venue, 1, self.has_won(own)))
        {
            return;
        }
        let (bidder, resolve) = (self.bid(), &mut self.agenda.resolve);
        (resolve.stage, resolve.phase, resolve.bidder) = (STAGE_ASKING, verdict.purpose, bidder);
        self.outside = true;
    }

    /// Whether it gives up a place that lies behind a shut door.
    fn is_shut_out(&self) -> bool {
        let resolve = &self.agenda.resolve;
        let behind = self.way < FAR
            && self.way > self.state.position.distance(self.agenda.goal) + 0.9 * SHUT_DOOR_COST;
        let walks = resolve.stage != STAGE_ASKING && resolve.stage != STAGE_IN_LINE;
        behind
            && walks
            && resolve.phase == resolve.purpose
            && self.phase(resolve.purpose).offer_count > 1
            && random_share(scramble(!self.random())) < self.nose.context.globals.time_step
    }

    fn draw_offer(&self, bits: u32) -> Offer {
        let phase = self.phase(self.agenda.resolve.purpose);
        let offers = &self.nose.context.scene.lore.offers[phase.first_offer as usize..]
            [..phase.offer_count as usize];
        offers
            [offers[..offers.len() - 1].partition_point(|offer| offer.share <= random_share(bits))]
    }

    pub fn choose_place(&mut self) {
        let (mut bits, mut offer) = (self.random(), Offer::default());
        for _ in 0..VISIT_DRAWS {
            bits = scramble(bits.wrapping_add(1));
            offer = self.draw_offer(bits);
            if offer.venue == NONE
                || self.venue(offer.venue).line_length > 0
                || self.has_room(offer.venue, self.party)
            {
                break;
            }
        }
        let stage = match offer.venue {
            NONE => STAGE_FREE,
            venue if self.venue(venue).line_length > 0 => STAGE_COMING,
            _ => STAGE_ASKING,
        };
        let cell = if stage == STAGE_COMING { self.tally(offer.venue, VENUE_TAIL) } else { 0 };
        let (bid, resolve) = (self.bid(), &mut self.agenda.resolve);
        resolve.point = self.nose.context.scene.lore.spots
            [(offer.first_spot + scramble(bits) % offer.spot_count) as usize];
        (resolve.destination, resolve.venue, resolve.stage) =
            (offer.destination, offer.venue, stage);
        (resolve.cell, resolve.party) = (cell, self.party);
        resolve.bidder = if stage == STAGE_ASKING { bid } else { NONE };
    }

    /// The middle of the places that its party has, or would take.
    pub fn place_in_line(&self) -> Vec2 {
        let (resolve, venue) = (&self.agenda.resolve, self.venue(self.agenda.resolve.venue));
        let cell = (resolve.cell + (resolve.party - 1) / 2).min(venue.line_length - 1);
        self.nose.context.scene.lore.spots[(venue.first_spot + cell) as usize]
    }

    pub fn apply_for_entry(&mut self) {
        let mut resolve = self.agenda.resolve;
        if self.is_shut_out() {
            return self.choose_place();
        }
        if resolve.stage >= STAGE_FREE {
            return;
        }
        let (venue, won) = (self.venue(resolve.venue), self.has_won(&resolve));
        let there = self.way < JOINING_RANGE;
        match resolve.stage {
            STAGE_ASKING if self.admits(resolve.venue, self.party, won) => {
                (resolve.stage, resolve.bidder) = (STAGE_ADMITTED, NONE);
            }
            STAGE_ASKING if !self.has_room(resolve.venue, self.party) => {
                return self.choose_place();
            }
            STAGE_COMING => {
                let tail = self.tally(resolve.venue, VENUE_TAIL);
                let joins = won && (tail == 0 || tail + self.party <= venue.line_length);
                (resolve.cell, resolve.party) = (tail, self.party);
                resolve.bidder = if there && !joins { self.bid() } else { NONE };
                resolve.stage = if joins { STAGE_IN_LINE } else { STAGE_COMING };
            }
            STAGE_IN_LINE if resolve.cell > 0 => {
                let ahead =
                    self.nose.context.globals.cell_word(venue.first_cell + resolve.cell - 1);
                resolve.cell -= u32::from(self.nose.ledger[ahead as usize] == 0);
            }
            STAGE_IN_LINE if there && self.admits(resolve.venue, self.party, true) => {
                resolve.stage = STAGE_ADMITTED
            }
            _ => {}
        }
        self.agenda.resolve = resolve;
    }
}
