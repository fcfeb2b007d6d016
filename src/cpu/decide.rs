//! The decide pass: runs each agent's state machine, and turns its state into an errand.
//!
//! Those who decide for themselves or for a group go first. The others then take over the verdict
//! of their group, unless a transition takes them apart from it.

use glam::Vec2;
use rayon::prelude::*;

use super::census::{decides, goes_along, seniority, way_left};
use super::plan::replanning;
use super::scent::Nose;
use super::sight::Viewpoint;
use super::{CHUNK, Context};
use crate::model::constants::*;
use crate::model::layout::{Agenda, Errand, Notice, Part, Phase, Profile, Resolve, State, Trigger};
use crate::model::random::{random_bits, random_direction, random_share, scramble};
use crate::world::geometry::direction_or;

/// What one agent's decision changes beside its agenda and its errand.
struct Outcome {
    slot: u32,
    flags: u32,
    redirected: bool,
    notices: [Option<Notice>; 2],
    crowded: bool,
}

/// Returns the notices, and how many searches were cut short.
pub(super) fn run(
    context: Context,
    (step, ledger): (u32, &[u32]),
    states: &mut [State],
    (agendas, errands): (&mut [Agenda], &mut [Errand]),
    verdicts: &mut Vec<Resolve>,
) -> (Vec<Notice>, u32) {
    let scene = context.scene;
    verdicts.resize(scene.rosters.len(), Resolve::default());
    let (mut notices, mut crowded) = (Vec::new(), 0);
    for first in [true, false] {
        let (seen, heard) = (&*states, &*verdicts);
        let each = agendas.par_iter_mut().zip(&mut *errands).enumerate().with_min_len(CHUNK);
        let decided = each.filter_map(|(slot, (agenda, errand))| {
            let profile = &scene.profiles[slot];
            if !decides(profile, &seen[slot], step) || agenda.decided == step + 1 {
                return None;
            }
            let grouped = goes_along(context, slot, agenda);
            if first
                && grouped
                && ledger[context.globals.group_word(profile.group, GROUP_HEAD) as usize]
                    != seniority(profile, agenda)
            {
                return None;
            }
            let verdict = heard.get(profile.group as usize).filter(|_| !first);
            let grouped = verdict.map_or(grouped, |it| it.behaviour == agenda.resolve.behaviour);
            let nose = Nose { context, ledger, states: seen, slot: slot as u32, crowded: false };
            let mut decider = Decider::new(nose, step, agenda, grouped);
            match verdict {
                Some(verdict) => decider.conform(verdict),
                None => _ = decider.think(false),
            }
            let outcome = decider.conclude(errand);
            let matters = outcome.flags != seen[slot].flags
                || outcome.redirected
                || outcome.crowded
                || outcome.notices != [None; 2];
            (matters || (first && grouped)).then_some((outcome, first && grouped))
        });
        for (outcome, speaks) in decided.collect::<Vec<_>>() {
            let (slot, state) = (outcome.slot as usize, &mut states[outcome.slot as usize]);
            if speaks {
                verdicts[scene.profiles[slot].group as usize] = agendas[slot].resolve;
            }
            state.flags = outcome.flags;
            if outcome.redirected {
                (state.detour, state.bottleneck) = (NONE, NONE);
            }
            notices.extend(outcome.notices.into_iter().flatten());
            crowded += u32::from(outcome.crowded);
        }
    }
    (notices, crowded)
}

pub(super) struct Decider<'a> {
    pub nose: Nose<'a>,
    pub step: u32,
    pub profile: &'a Profile,
    part: &'a Part,
    pub state: &'a State,
    pub agenda: &'a mut Agenda,
    /// Of those who go together: how many they are, the least way left, and what any has heard.
    pub party: u32,
    pub way: f32,
    heard: u32,
    /// Whether it waits for room in the place that its group is in.
    pub outside: bool,
}

impl<'a> Decider<'a> {
    fn new(nose: Nose<'a>, step: u32, agenda: &'a mut Agenda, grouped: bool) -> Self {
        let (Context { scene, globals, .. }, slot) = (nose.context, nose.slot as usize);
        let (profile, state) = (&scene.profiles[slot], &nose.states[slot]);
        let word = |word| nose.ledger[globals.group_word(profile.group, word) as usize];
        let (party, way, heard) = match grouped {
            true => (word(GROUP_PARTY), f32::from_bits(!word(GROUP_WAY)), word(GROUP_HEARD)),
            false => (1, way_left(profile, state, agenda), agenda.heard),
        };
        Self {
            nose,
            step,
            profile,
            part: &scene.lore.parts[slot],
            state,
            agenda,
            party,
            way,
            heard,
            outside: false,
        }
    }

    pub fn phase(&self, number: u32) -> &'a Phase {
        &self.nose.context.scene.lore.phases[(self.part.script + number) as usize]
    }

    pub fn random(&self) -> u32 {
        random_bits(self.nose.context.globals.seed ^ 0x5bd1_e995, self.profile.id, self.step)
    }

    /// Takes the transition that fires, or else pursues its target. With `only_apart` it does no
    /// more than take one that leads apart. Says whether it has decided.
    fn think(&mut self, only_apart: bool) -> bool {
        let Resolve { stage, purpose, revision, .. } = self.agenda.resolve;
        let next = match stage != STAGE_UNSTARTED
            && (only_apart || self.phase(purpose).revision == revision)
        {
            true => self.fired(only_apart),
            false if only_apart => NONE,
            false => purpose,
        };
        match next {
            NONE if only_apart => return false,
            NONE if self.phase(purpose).aim == AIM_WANDER => self.roam(false),
            NONE => self.apply_for_entry(),
            next => self.enter(next),
        }
        true
    }

    fn conform(&mut self, verdict: &Resolve) {
        let own = self.agenda.resolve;
        if self.think(
            verdict.behaviour == own.behaviour
                && self.phase(verdict.phase).traits & PHASE_APART == 0,
        ) {
            return;
        }
        self.agenda.resolve = *verdict;
        if self.agenda.fresh != 0 {
            self.ask_to_join(&own);
        }
        // The leaders of a herd each wander by themselves (Liu and Chen, §IV.B).
        if self.profile.traits & IS_HERDED != 0 && self.phase(verdict.purpose).aim == AIM_WANDER {
            self.agenda.resolve.point = own.point;
            self.roam(own.stage == STAGE_UNSTARTED || own.since != verdict.since);
        }
    }

    /// The state that the first transition which fires leads to, or `NONE`.
    fn fired(&mut self, only_apart: bool) -> u32 {
        let (phase, triggers) =
            (self.phase(self.agenda.resolve.phase), &self.nose.context.scene.lore.triggers);
        for number in 0..phase.trigger_count {
            let trigger = &triggers[(phase.first_trigger + number) as usize];
            let apart = self.phase(trigger.next).traits & PHASE_APART != 0;
            if (apart || !only_apart) && self.holds(trigger, number, apart) {
                return trigger.next;
            }
        }
        NONE
    }

    fn holds(&mut self, trigger: &Trigger, number: u32, alone: bool) -> bool {
        let Agenda { resolve, stamina, heard, .. } = *self.agenda;
        let lasted =
            ((self.step - resolve.since) as f32 + 0.01) * self.nose.context.globals.time_step;
        let share = random_share(scramble(resolve.bits ^ number));
        lasted >= trigger.after.x + (trigger.after.y - trigger.after.x) * share
            && self.step >= trigger.first_step
            && trigger.signal & !(if alone { heard } else { self.heard }) == 0
            && (trigger.stamina.x..=trigger.stamina.y).contains(&stamina)
            && (trigger.within >= FAR || self.is_within(trigger.within))
            && (trigger.chance >= 1.0
                || random_share(scramble(self.random() ^ !number)) < trigger.chance)
            && (trigger.near == NONE || self.nose.nearest(trigger.near, trigger.near_range) != NONE)
            && (trigger.clear == NONE
                || self.nose.nearest(trigger.clear, trigger.clear_range) == NONE)
    }

    fn is_within(&self, metres: f32) -> bool {
        self.agenda.resolve.stage >= STAGE_FREE && self.way <= metres
    }

    fn enter(&mut self, next: u32) {
        let (phase, bits) = (self.phase(next), self.random());
        let Resolve { purpose, revision, .. } = self.agenda.resolve;
        let before = self.phase(purpose);
        let keeps = phase.aim == AIM_STAY
            && before.aim < AIM_STAY
            && before.revision == revision
            && self.is_within(STAYING_RANGE);
        let resolve = &mut self.agenda.resolve;
        (resolve.phase, resolve.since, resolve.bits) = (next, self.step, bits);
        if keeps {
            return;
        }
        (resolve.purpose, resolve.revision, resolve.stage) = (next, phase.revision, STAGE_FREE);
        (resolve.destination, resolve.venue, resolve.bidder) = (NONE, NONE, NONE);
        match phase.aim {
            AIM_VISIT => self.choose_place(),
            AIM_WANDER => self.roam(true),
            _ => {}
        }
    }

    /// Takes the next point when it has come to the last, or tires of it.
    fn roam(&mut self, anew: bool) {
        let way = if self.profile.traits & IS_HERDED != 0 {
            way_left(self.profile, self.state, self.agenda)
        } else {
            self.way
        };
        let tires = random_share(self.random())
            < self.state.impatience.max(0.1) * self.nose.context.globals.time_step;
        if anew || way < NEAR_AIM || tires {
            self.agenda.resolve.point = self.point_in_sight();
        }
    }

    fn point_in_sight(&self) -> Vec2 {
        let (context, bits) = (self.nose.context, scramble(self.random()));
        let range =
            self.phase(self.agenda.resolve.purpose).range * random_share(scramble(bits)).sqrt();
        let end = self.state.position + random_direction(bits) * range;
        Viewpoint::of(context, self.state).short_of_walls(
            context,
            (self.state.position, end),
            self.profile.radius,
        )
    }

    /// Where the target of its state is now.
    fn errand(&mut self) -> Errand {
        let (context, resolve) = (self.nose.context, self.agenda.resolve);
        let (phase, purpose) = (self.phase(resolve.phase), self.phase(resolve.purpose));
        let speed = if self.part.obeys != 0 {
            self.profile.speed
        } else {
            phase.speed + phase.pace * self.profile.speed
        };
        let notice = if purpose.traits & PHASE_LAST != 0 || purpose.aim == AIM_OWN {
            NOTICE_ARRIVED
        } else {
            NOTICE_VISITED
        };
        let standing = Errand {
            speed: speed.min(self.profile.max_speed),
            route: NONE,
            triangle: NONE,
            notice: NONE,
            destination: NONE,
            ..Errand::default()
        };
        let to = |goal: Vec2| Errand {
            goal,
            traits: GOAL_POINT,
            route: purpose.route,
            triangle: 0,
            ..standing
        };
        let leaves = purpose.traits & IS_LEAVER;
        match purpose.aim {
            AIM_OWN => Errand { traits: IS_OWN_ERRAND | leaves, notice, ..standing },
            AIM_GOAL => Errand {
                goal: purpose.goal,
                traits: purpose.traits & (GOAL_KIND | IS_LEAVER),
                route: purpose.route,
                notice,
                ..standing
            },
            AIM_VISIT if resolve.stage >= STAGE_FREE => Errand {
                traits: GOAL_POINT | leaves,
                notice,
                destination: resolve.destination,
                ..to(resolve.point)
            },
            AIM_VISIT if resolve.stage != STAGE_ASKING => to(self.place_in_line()),
            AIM_WANDER => to(resolve.point),
            AIM_CHASE | AIM_FLEE => {
                let Some(other) = self
                    .nose
                    .states
                    .get(self.nose.nearest(purpose.channel, purpose.range) as usize)
                else {
                    return standing;
                };
                let offset = other.position - self.state.position;
                let lead = (offset.length() / standing.speed.max(TINY)).min(CHASE_LEAD);
                let heading =
                    if purpose.aim == AIM_FLEE { -offset } else { offset + other.velocity * lead };
                if purpose.aim == AIM_FLEE
                    || Viewpoint::of(context, self.state).sees(context, other.position)
                {
                    Errand {
                        goal: direction_or(heading, self.state.facing),
                        traits: GOAL_VELOCITY,
                        ..standing
                    }
                } else {
                    to(other.position)
                }
            }
            _ => standing,
        }
    }

    fn conclude(mut self, errand: &mut Errand) -> Outcome {
        *errand = self.errand();
        let (context, resolve) = (self.nose.context, self.agenda.resolve);
        let (phase, agenda) = (self.phase(resolve.phase), &mut *self.agenda);
        let moved = errand.traits & GOAL_KIND != GOAL_VELOCITY && errand.goal != agenda.goal;
        let redirected = moved || errand.traits != agenda.traits;
        if errand.triangle != NONE {
            if redirected || agenda.mesh_epoch != context.globals.mesh_epoch {
                agenda.triangle = Viewpoint::at(context, errand.goal, self.state.triangle).triangle;
            }
            errand.triangle = agenda.triangle;
        }
        (agenda.goal, agenda.traits, agenda.mesh_epoch) =
            (errand.goal, errand.traits, context.globals.mesh_epoch);
        agenda.stamina =
            (agenda.stamina + phase.stamina * context.globals.time_step).clamp(0.0, 1.0);
        let apart = phase.traits & PHASE_APART != 0 || self.outside;
        (agenda.heard, agenda.decided, agenda.fresh) =
            (0, self.step + 1, u32::from(apart || self.state.flags & APART != 0));
        let flags =
            if redirected { replanning(self.state.flags) & !HALTED } else { self.state.flags };
        let flags = if apart { flags & !(POSE_FLAGS | MUSTERED) | APART } else { flags & !APART };
        let present = flags & PRESENT != 0;
        let leaves = present && phase.aim == AIM_STAY && phase.traits & IS_LEAVER != 0;
        let announces =
            present && resolve.since == self.step && phase.traits & PHASE_ANNOUNCED != 0;
        let notice = |kind, destination| Notice {
            step: self.step,
            id: self.profile.id,
            slot: self.nose.slot,
            kind,
            destination,
        };
        Outcome {
            slot: self.nose.slot,
            flags: if leaves { 0 } else { flags },
            redirected,
            notices: [
                announces.then(|| notice(NOTICE_BEGAN, resolve.phase)),
                leaves.then(|| notice(NOTICE_LEFT, resolve.destination)),
            ],
            crowded: self.nose.crowded,
        }
    }
}
