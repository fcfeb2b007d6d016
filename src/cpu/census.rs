//! The census pass: fills the ledger with who is where, who waits for what, and who may lead.
//!
//! Every entry is a sum, a maximum or a list whose order does not matter, so the device can make
//! it with atomics. `world/lore.rs` says where each is.

use super::Context;
use super::scent::{is_on, scent_word};
use super::visits::outwards;
use crate::model::constants::*;
use crate::model::layout::{Agenda, Part, Profile, Resolve, State};
use crate::model::memories::FormationMemories;

pub(super) fn run(
    context: Context,
    step: u32,
    (states, memories): (&[State], &FormationMemories),
    agendas: &mut [Agenda],
    ledger: &mut Vec<u32>,
) {
    let Context { scene, globals, .. } = context;
    ledger.resize(globals.ledger_length(), 0);
    ledger[..globals.link_word(0, 0) as usize].fill(0);
    let mut census = Census { context, step, ledger };
    for (slot, part) in (0..).zip(scene.lore.parts.iter()) {
        let (profile, state) = (&scene.profiles[slot as usize], &states[slot as usize]);
        if profile.traits & (IS_CAST | IS_HERDED) == 0 || state.flags == 0 {
            continue;
        }
        if state.flags & PRESENT != 0 {
            census.leave_scent(slot, part, state);
        }
        if profile.traits & IS_DRIVEN != 0 {
            census.count_agenda(slot, state, &mut agendas[slot as usize]);
        }
        if let Some(bid) = super::herd::bid(context, memories, profile, state) {
            census.raise(globals.group_word(profile.group, GROUP_BID), bid);
        }
    }
}

/// Whether an agent decides in this step: it is in the world, or about to be.
pub(super) fn decides(profile: &Profile, state: &State, step: u32) -> bool {
    profile.traits & IS_DRIVEN != 0
        && (state.flags & PRESENT != 0 || super::plan::is_due(profile, state, step))
}

/// Whether an agent decides together with its group.
pub(super) fn goes_along(Context { scene, .. }: Context, slot: usize, agenda: &Agenda) -> bool {
    let phase = &scene.lore.phases[(scene.lore.parts[slot].script + agenda.resolve.phase) as usize];
    scene.profiles[slot].group != NONE && phase.traits & PHASE_APART == 0
}

/// The greater decides for its group: one who was with it before, then the widest, whose way is open
/// to all, and then the first by id.
pub(super) fn seniority(profile: &Profile, agenda: &Agenda) -> u32 {
    let narrowness = 511 - (100.0 * profile.radius + 0.95) as u32;
    !(agenda.fresh << 31 | narrowness << 22 | profile.id & 0x3f_ffff)
}

/// The metres to the end of its errand: 0 once it has arrived, and `FAR` if it does not know.
pub(super) fn way_left(profile: &Profile, state: &State, agenda: &Agenda) -> f32 {
    let traits = if agenda.traits & IS_OWN_ERRAND != 0 { profile.traits } else { agenda.traits };
    let ends = matches!(traits & GOAL_KIND, GOAL_POINT | GOAL_AREA);
    match state.flags {
        flags if flags & ARRIVED != 0 => 0.0,
        flags if ends && flags & (STALE_PLAN | MARCHING) == 0 => {
            (state.beyond + state.aim.distance(state.position)).max(TINY)
        }
        _ => FAR,
    }
}

struct Census<'a> {
    context: Context<'a>,
    step: u32,
    ledger: &'a mut [u32],
}

impl Census<'_> {
    fn raise(&mut self, word: u32, value: u32) {
        self.ledger[word as usize] = self.ledger[word as usize].max(value);
    }

    fn leave_scent(&mut self, slot: u32, part: &Part, state: &State) {
        let Context { scene, globals, .. } = self.context;
        for (number, channel) in
            (0..).zip(scene.lore.channels.iter()).filter(|it| is_on(it.1, part))
        {
            let word = scent_word(number, channel.cell_of(state.position));
            let next = std::mem::replace(&mut self.ledger[word as usize], slot + 1);
            self.ledger[globals.link_word(number, slot) as usize] = next;
        }
    }

    fn count_agenda(&mut self, slot: u32, state: &State, agenda: &mut Agenda) {
        let Context { scene, globals, .. } = self.context;
        let (profile, part) = (&scene.profiles[slot as usize], &scene.lore.parts[slot as usize]);
        if agenda.serial != part.serial {
            let resolve = Resolve { behaviour: part.behaviour, venue: NONE, ..Resolve::default() };
            *agenda = Agenda {
                resolve,
                traits: NONE,
                serial: part.serial,
                stamina: 1.0,
                fresh: 1,
                ..Agenda::default()
            };
        }
        agenda.heard |= if part.signal_step == self.step { part.signals } else { 0 };
        if !decides(profile, state, self.step) {
            return;
        }
        // After an order that set its behaviour aside, it begins the state that it was in anew.
        if agenda.decided != 0 && agenda.decided != self.step {
            (agenda.resolve.stage, agenda.resolve.venue) = (STAGE_UNSTARTED, NONE);
            (agenda.traits, agenda.fresh) = (NONE, 1);
        }
        if goes_along(self.context, slot as usize, agenda) {
            let word = |word| globals.group_word(profile.group, word);
            self.raise(word(GROUP_HEAD), seniority(profile, agenda));
            let way = if agenda.fresh == 0 { way_left(profile, state, agenda) } else { FAR };
            self.raise(word(GROUP_WAY), !way.to_bits());
            self.ledger[word(GROUP_PARTY) as usize] += 1;
            self.ledger[word(GROUP_HEARD) as usize] |= agenda.heard;
        }
        if agenda.resolve.venue != NONE {
            self.count_visitor(&agenda.resolve);
        }
    }

    fn count_visitor(&mut self, resolve: &Resolve) {
        let Context { scene, globals, .. } = self.context;
        let (venue, word) = (&scene.lore.venues[resolve.venue as usize], |word| {
            globals.venue_word(resolve.venue, word)
        });
        self.raise(word(VENUE_BID), !resolve.bidder);
        if resolve.stage == STAGE_IN_LINE {
            let end = (resolve.cell + resolve.party).min(venue.line_length);
            // Only the one behind it asks, and only after its last place.
            self.raise(globals.cell_word(venue.first_cell + end - 1), 1);
            self.raise(word(VENUE_TAIL), end);
        }
        let counter = match resolve.stage {
            STAGE_ADMITTED => VENUE_HELD,
            STAGE_ASKING => VENUE_WANTED,
            STAGE_IN_LINE if resolve.cell == 0 => VENUE_WANTED,
            _ => return,
        };
        for (number, _) in outwards(self.context, resolve.venue) {
            self.ledger[globals.venue_word(number, counter) as usize] += 1;
        }
    }
}
