//! Chooses a place to visit, and takes turns for room in it.
//!
//! A venue lets in one party a step, unless all who ask fit. A queue is a row of places: one party
//! a step takes those behind the last, and each moves up when the place before it is free.

use glam::Vec2;

use super::decide::Decider;
use crate::model::constants::*;
use crate::model::layout::{Offer, Venue};
use crate::model::random::{random_share, scramble};

impl Decider<'_> {
    fn venue(&self, number: u32) -> Venue {
        self.nose.context.scene.lore.venues[number as usize]
    }

    fn tally(&self, venue: u32, word: u32) -> u32 {
        self.nose.ledger[self.nose.context.globals.venue_word(venue, word) as usize]
    }

    fn has_room(&self, venue: u32) -> bool {
        let held = self.tally(venue, VENUE_HELD);
        held == 0 || held + self.party <= self.venue(venue).capacity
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
                || self.has_room(offer.venue)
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
        let resolve = &mut self.agenda.resolve;
        resolve.point = self.nose.context.scene.lore.spots
            [(offer.first_spot + scramble(bits) % offer.spot_count) as usize];
        (resolve.destination, resolve.venue, resolve.stage) =
            (offer.destination, offer.venue, stage);
        (resolve.cell, resolve.party) = (cell, self.party);
        resolve.bidder = if stage == STAGE_ASKING { self.profile.id } else { NONE };
    }

    /// The middle of the places that its party has, or would take.
    pub fn place_in_line(&self) -> Vec2 {
        let (resolve, venue) = (&self.agenda.resolve, self.venue(self.agenda.resolve.venue));
        let cell = (resolve.cell + (resolve.party - 1) / 2).min(venue.line_length - 1);
        self.nose.context.scene.lore.spots[(venue.first_spot + cell) as usize]
    }

    pub fn apply_for_entry(&mut self) {
        let mut resolve = self.agenda.resolve;
        if resolve.stage >= STAGE_FREE {
            return;
        }
        let (venue, tally) = (self.venue(resolve.venue), |word| self.tally(resolve.venue, word));
        let (won, there) = (
            resolve.bidder != NONE && tally(VENUE_BID) == !resolve.bidder,
            self.way < JOINING_RANGE,
        );
        let has_room = self.has_room(resolve.venue);
        match resolve.stage {
            STAGE_ASKING
                if (won && has_room)
                    || tally(VENUE_HELD) + tally(VENUE_WANTED) <= venue.capacity =>
            {
                (resolve.stage, resolve.bidder) = (STAGE_ADMITTED, NONE);
            }
            STAGE_ASKING if !has_room => return self.choose_place(),
            STAGE_COMING => {
                let tail = tally(VENUE_TAIL);
                let joins = won && (tail == 0 || tail + self.party <= venue.line_length);
                (resolve.cell, resolve.party) = (tail, self.party);
                resolve.bidder = if there && !joins { self.profile.id } else { NONE };
                resolve.stage = if joins { STAGE_IN_LINE } else { STAGE_COMING };
            }
            STAGE_IN_LINE if resolve.cell > 0 => {
                let ahead =
                    self.nose.context.globals.cell_word(venue.first_cell + resolve.cell - 1);
                resolve.cell -= u32::from(self.nose.ledger[ahead as usize] == 0);
            }
            STAGE_IN_LINE if there && has_room => resolve.stage = STAGE_ADMITTED,
            _ => {}
        }
        self.agenda.resolve = resolve;
    }
}
