//! The census pass: fills the tally with who is where, who waits for what, and who may lead.
//!
//! Every entry is a sum, a maximum or a list whose order does not matter, so the device can make
//! it with atomics. `tags/tally.rs` says where each is.

use super::MACHINE_STATES;
use super::commands::Behaviours;
use super::constants::*;
use super::records::{Decision, MachineState};
use super::visits::outwards;
use super::who_decides::{decides_now, decides_with_group, right_to_decide, way_left};
use crate::backend::pass::cpu_stage::CpuStage;
use crate::common::constants::*;
use crate::common::records::State;
use crate::common::shared_records::Extras;
use crate::host::current_goal::Context;
use crate::host::shared_arrays::STATES;
use crate::systems::formations::herd::leader_frame::bid_to_lead;
use crate::systems::formations::herd::{HERD_LEADER_STATES, HERD_STATES};
use crate::systems::tags::TALLY;
use crate::systems::tags::agent_tags::Tags;
use crate::systems::tags::constants::*;
use crate::systems::tags::records::TagGrid;
use crate::systems::tags::search::{bucket_word, is_on};

pub(super) fn run(cpu: &CpuStage) {
    let (context @ Context { scene, globals, .. }, step) = (cpu.context(), cpu.step());
    let (tables, grids) = (cpu.host.get(), &cpu.host.get::<Tags>().grids[..]);
    let (states, herds) =
        (&*cpu.array(STATES), (&*cpu.array(HERD_STATES), &*cpu.array(HERD_LEADER_STATES)));
    let (machine_states, tally) = (&mut *cpu.array(MACHINE_STATES), &mut *cpu.array(TALLY));
    tally[..globals.link_word(0, 0) as usize].fill(0);
    let mut census = Census { context, tables, grids, step, tally };
    for (slot, extra) in (0..).zip(scene.extras.iter()) {
        let (profile, state) = (&scene.profiles[slot as usize], &states[slot as usize]);
        if profile.traits & (USES_EXTRAS | IS_HERDED) == 0 || state.flags == 0 {
            continue;
        }
        if state.flags & PRESENT != 0 {
            census.enter_tag_grids(slot, extra, state);
        }
        if profile.traits & RUNS_BEHAVIOUR != 0 {
            census.count_machine(slot, state, &mut machine_states[slot as usize]);
        }
        if let Some(bid) = bid_to_lead(context, herds, profile, state) {
            census.keep_greatest(globals.group_word(profile.group, GROUP_BID), bid);
        }
    }
}

struct Census<'a> {
    context: Context<'a>,
    tables: &'a Behaviours,
    grids: &'a [TagGrid],
    step: u32,
    tally: &'a mut [u32],
}

impl Census<'_> {
    fn keep_greatest(&mut self, word: u32, value: u32) {
        self.tally[word as usize] = self.tally[word as usize].max(value);
    }

    fn enter_tag_grids(&mut self, slot: u32, extra: &Extras, state: &State) {
        let globals = self.context.globals;
        for (number, tag_grid) in (0..).zip(self.grids.iter()).filter(|it| is_on(it.1, extra)) {
            let word = bucket_word(number, tag_grid.cell_of(state.position));
            let next = std::mem::replace(&mut self.tally[word as usize], slot + 1);
            self.tally[globals.link_word(number, slot) as usize] = next;
        }
    }

    fn count_machine(&mut self, slot: u32, state: &State, machine: &mut MachineState) {
        let Context { scene, globals, .. } = self.context;
        let (profile, extra) = (&scene.profiles[slot as usize], &scene.extras[slot as usize]);
        if machine.serial != extra.serial {
            let decision =
                Decision { behaviour: extra.behaviour, venue: NONE, ..Decision::default() };
            *machine = MachineState {
                decision,
                traits: NONE,
                serial: extra.serial,
                stamina: 1.0,
                fresh: 1,
                ..MachineState::default()
            };
        }
        machine.heard |= if extra.signal_step == self.step { extra.signals } else { 0 };
        if !decides_now(profile, state, self.step) {
            return;
        }
        // After an order that set its behaviour aside, it begins the state that it was in anew.
        if machine.decided != 0 && machine.decided != self.step {
            (machine.decision.stage, machine.decision.venue) = (STAGE_UNSTARTED, NONE);
            (machine.traits, machine.fresh) = (NONE, 1);
        }
        if decides_with_group(scene, self.tables, slot as usize, machine) {
            let word = |word| globals.group_word(profile.group, word);
            self.keep_greatest(word(GROUP_DECIDER), right_to_decide(profile, machine));
            let way = if machine.fresh == 0 { way_left(profile, state, machine) } else { FAR };
            self.keep_greatest(word(GROUP_WAY), !way.to_bits());
            self.tally[word(GROUP_TOGETHER) as usize] += 1;
            self.tally[word(GROUP_HEARD) as usize] |= machine.heard;
        }
        if machine.decision.venue != NONE {
            self.count_visitor(&machine.decision);
        }
    }

    fn count_visitor(&mut self, decision: &Decision) {
        let globals = self.context.globals;
        let (venue, word) = (&self.tables.venues[decision.venue as usize], |word| {
            globals.venue_word(decision.venue, word)
        });
        self.keep_greatest(word(VENUE_BID), !decision.bidder);
        if decision.stage == STAGE_IN_LINE {
            let end = (decision.cell + decision.party).min(venue.line_length);
            // Only the party behind looks at a place, so marking the last one is enough.
            self.keep_greatest(globals.cell_word(venue.first_cell + end - 1), 1);
            self.keep_greatest(word(VENUE_TAIL), end);
        }
        let counter = match decision.stage {
            STAGE_ADMITTED => VENUE_HELD,
            STAGE_ASKING => VENUE_WANTED,
            STAGE_IN_LINE if decision.cell == 0 => VENUE_WANTED,
            _ => return,
        };
        for (number, _) in outwards(self.tables, decision.venue) {
            self.tally[globals.venue_word(number, counter) as usize] += 1;
        }
    }
}
