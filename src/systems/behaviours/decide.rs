//! The decide pass: runs each agent's state machine, and turns its state into a current goal.
//!
//! Those who decide for themselves or for a group go first. The others then take over the decision
//! of their group, unless a transition takes them apart from it.

use glam::Vec2;
use rayon::prelude::*;

use super::commands::Behaviours;
use super::constants::*;
use super::pursuit::{chasing_velocity, escape_direction, relative_gap, stands_still};
use super::records::{Decision, MachineState, StateRule, TransitionRule};
use super::who_decides::{decides_now, decides_with_group, right_to_decide, way_left};
use super::{GROUP_DECISIONS, MACHINE_STATES};
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::random::{random_bits, random_direction, random_share, scramble};
use crate::common::records::{EventRecord, Profile, State};
use crate::common::shared_records::{CurrentGoal, Extras};
use crate::host::current_goal::Context;
use crate::host::shared_arrays::{CURRENT_GOALS, STATES};
use crate::systems::navigation::constants::*;
use crate::systems::navigation::line_of_sight::Viewpoint;
use crate::systems::navigation::plan_schedule::replanning;
use crate::systems::tags::TALLY;
use crate::systems::tags::agent_tags::Tags;
use crate::systems::tags::constants::*;
use crate::systems::tags::search::TagSearch;

/// What one agent's decision changes beside its machine state and its goal.
struct Outcome {
    slot: u32,
    flags: u32,
    redirected: bool,
    events: [Option<EventRecord>; 2],
    crowded: bool,
}

pub(super) fn run(cpu: &CpuStage) {
    let (context @ Context { scene, .. }, step) = (cpu.context_without_goals(), cpu.step());
    let (tables, grids) = (cpu.host.get(), &cpu.host.get::<Tags>().grids[..]);
    let (tally, states) = (&*cpu.array(TALLY), &mut *cpu.array(STATES));
    let (machine_states, current_goals) =
        (&mut *cpu.array(MACHINE_STATES), &mut *cpu.array(CURRENT_GOALS));
    let group_decisions = &mut *cpu.array(GROUP_DECISIONS);
    let (mut events, mut crowded) = (Vec::new(), 0);
    for first in [true, false] {
        let (seen, heard) = (&*states, &*group_decisions);
        let each =
            machine_states.par_iter_mut().zip(&mut *current_goals).enumerate().with_min_len(CHUNK);
        let decided = each.filter_map(|(slot, (machine, current_goal))| {
            let profile = &scene.profiles[slot];
            if !decides_now(profile, &seen[slot], step) || machine.decided == step + 1 {
                return None;
            }
            let grouped = decides_with_group(scene, tables, slot, machine);
            if first
                && grouped
                && tally[context.globals.group_word(profile.group, GROUP_DECIDER) as usize]
                    != right_to_decide(profile, machine)
            {
                return None;
            }
            let of_group = heard.get(profile.group as usize).filter(|_| !first);
            let grouped = of_group.map_or(grouped, |it| it.behaviour == machine.decision.behaviour);
            let search = TagSearch {
                context,
                grids,
                tally,
                states: seen,
                slot: slot as u32,
                crowded: false,
            };
            let mut decider = Decider::new(search, tables, step, machine, grouped);
            match of_group {
                Some(of_group) => decider.follow_group(of_group),
                None => _ = decider.run_machine(false),
            }
            let outcome = decider.write_outcome(current_goal);
            let matters = outcome.flags != seen[slot].flags
                || outcome.redirected
                || outcome.crowded
                || outcome.events != [None; 2];
            (matters || (first && grouped)).then_some((outcome, first && grouped))
        });
        for (outcome, decides_for_group) in decided.collect::<Vec<_>>() {
            let (slot, state) = (outcome.slot as usize, &mut states[outcome.slot as usize]);
            if decides_for_group {
                group_decisions[scene.profiles[slot].group as usize] =
                    machine_states[slot].decision;
            }
            state.flags = outcome.flags;
            if outcome.redirected {
                (state.detour, state.bottleneck) = (NONE, NONE);
            }
            events.extend(outcome.events.into_iter().flatten());
            crowded += u32::from(outcome.crowded);
        }
    }
    cpu.raise(events);
    cpu.count_crowded(crowded);
}

pub(super) struct Decider<'a> {
    pub search: TagSearch<'a>,
    pub tables: &'a Behaviours,
    pub step: u32,
    pub profile: &'a Profile,
    extra: &'a Extras,
    pub state: &'a State,
    pub machine: &'a mut MachineState,
    /// Of those who go together: how many they are, the least way left, and what any has heard.
    pub party: u32,
    pub way: f32,
    heard: u32,
    /// Whether it waits for room in the place that its group is in.
    pub waits_outside: bool,
    /// The state flags that a chase gives it in this step.
    chase_flags: u32,
}

impl<'a> Decider<'a> {
    fn new(
        search: TagSearch<'a>,
        tables: &'a Behaviours,
        step: u32,
        machine: &'a mut MachineState,
        grouped: bool,
    ) -> Self {
        let (Context { scene, globals, .. }, slot) = (search.context, search.slot as usize);
        let (profile, state) = (&scene.profiles[slot], &search.states[slot]);
        let word = |word| search.tally[globals.group_word(profile.group, word) as usize];
        let (party, way, heard) = match grouped {
            true => (word(GROUP_TOGETHER), f32::from_bits(!word(GROUP_WAY)), word(GROUP_HEARD)),
            false => (1, way_left(profile, state, machine), machine.heard),
        };
        Self {
            search,
            tables,
            step,
            profile,
            extra: &scene.extras[slot],
            state,
            machine,
            party,
            way,
            heard,
            waits_outside: false,
            chase_flags: 0,
        }
    }

    pub fn rule(&self, number: u32) -> &'a StateRule {
        &self.tables.state_rules[(self.extra.script + number) as usize]
    }

    pub fn random(&self) -> u32 {
        random_bits(self.search.context.globals.seed ^ 0x5bd1_e995, self.profile.id, self.step)
    }

    /// Takes the transition that fires, or else pursues its target. With `only_apart` it does no
    /// more than take one that leads apart. Says whether it has decided.
    fn run_machine(&mut self, only_apart: bool) -> bool {
        let purpose = self.machine.decision.purpose;
        let anew = self.state_to_begin_anew(only_apart);
        let begins = anew != NONE && !only_apart;
        if begins {
            (self.machine.decision.rule, self.machine.decision.since) = (anew, self.step);
            self.way = FAR;
        }
        // A signal lasts for one step, so it counts even in a state that is only just beginning.
        let next = match self.next_state(only_apart, anew != NONE) {
            NONE if begins => anew,
            next => next,
        };
        match next {
            NONE if only_apart => return false,
            NONE if self.rule(purpose).aim == AIM_WANDER => self.wander(false),
            NONE => self.apply_for_entry(),
            next => self.enter_state(next),
        }
        true
    }

    /// The state that has yet to start, or whose target the host has changed; or `NONE`.
    fn state_to_begin_anew(&self, only_apart: bool) -> u32 {
        let Decision { stage, rule, purpose, revision, .. } = self.machine.decision;
        // Only a state that stays keeps the target of the one before it.
        let stays_no_more = rule != purpose && self.rule(rule).aim != AIM_STAY;
        let is_changed = stays_no_more || self.rule(purpose).revision != revision;
        match stage == STAGE_UNSTARTED || (is_changed && !only_apart) {
            true if stays_no_more => rule,
            true => purpose,
            false => NONE,
        }
    }

    fn follow_group(&mut self, of_group: &Decision) {
        let own = self.machine.decision;
        let obeys = of_group.behaviour == own.behaviour
            && self.rule(of_group.rule).traits & STATE_APART == 0;
        if self.run_machine(obeys) {
            return;
        }
        self.machine.decision = *of_group;
        if self.machine.fresh != 0 {
            self.ask_to_join(&own);
        }
        // The leaders of a herd each wander by themselves (Liu and Chen, §IV.B).
        if self.profile.traits & IS_HERDED != 0 && self.rule(of_group.purpose).aim == AIM_WANDER {
            self.machine.decision.point = own.point;
            self.wander(own.stage == STAGE_UNSTARTED || own.since != of_group.since);
        }
    }

    /// The state that the first transition which fires leads to, or `NONE`.
    fn next_state(&mut self, only_apart: bool, only_signalled: bool) -> u32 {
        let (rule, transitions) = (self.rule(self.machine.decision.rule), &self.tables.transitions);
        for number in 0..rule.transition_count {
            let transition = &transitions[(rule.first_transition + number) as usize];
            let apart = self.rule(transition.next).traits & STATE_APART != 0;
            let counts = (apart || !only_apart) && (transition.signal != 0 || !only_signalled);
            if counts && self.conditions_hold(transition, number, apart) {
                return transition.next;
            }
        }
        NONE
    }

    /// Whether a transition fires. One that the agent takes `alone` ignores the signals of its group.
    fn conditions_hold(&mut self, transition: &TransitionRule, number: u32, alone: bool) -> bool {
        let MachineState { decision, stamina, heard, .. } = *self.machine;
        // A hundredth of a step more, so that rounding cannot make a whole number of steps too short.
        let lasted =
            ((self.step - decision.since) as f32 + 0.01) * self.search.context.globals.time_step;
        let share = random_share(scramble(decision.bits ^ number));
        lasted >= transition.after.x + (transition.after.y - transition.after.x) * share
            && self.step >= transition.first_step
            && transition.signal & !(if alone { heard } else { self.heard }) == 0
            && (transition.stamina.x..=transition.stamina.y).contains(&stamina)
            && (transition.within >= FAR || self.is_within(transition.within))
            && (transition.chance >= 1.0
                || random_share(scramble(self.random() ^ !number)) < transition.chance)
            && (transition.near == NONE
                || self.search.nearest(transition.near, transition.near_range) != NONE)
            && (transition.clear == NONE
                || self.search.nearest(transition.clear, transition.clear_range) == NONE)
    }

    fn is_within(&self, metres: f32) -> bool {
        self.machine.decision.stage >= STAGE_FREE && self.way <= metres
    }

    fn enter_state(&mut self, next: u32) {
        let (rule, bits) = (self.rule(next), self.random());
        let Decision { purpose, revision, .. } = self.machine.decision;
        let before = self.rule(purpose);
        let keeps = rule.aim == AIM_STAY
            && before.aim < AIM_STAY
            && before.revision == revision
            && self.is_within(STAYING_RANGE);
        let decision = &mut self.machine.decision;
        (decision.rule, decision.since, decision.bits) = (next, self.step, bits);
        if keeps {
            return;
        }
        (decision.purpose, decision.revision, decision.stage) = (next, rule.revision, STAGE_FREE);
        (decision.destination, decision.venue, decision.bidder) = (NONE, NONE, NONE);
        match rule.aim {
            AIM_VISIT => self.choose_place(),
            AIM_WANDER => self.wander(true),
            _ => {}
        }
    }

    /// Draws a new point when it has come to the last, or tires of it.
    fn wander(&mut self, anew: bool) {
        let way = if self.profile.traits & IS_HERDED != 0 {
            way_left(self.profile, self.state, self.machine)
        } else {
            self.way
        };
        let tires = random_share(self.random())
            < self.state.impatience.max(WANDER_TIRING_RATE) * self.search.context.globals.time_step;
        if anew || way < NEAR_AIM || tires {
            self.machine.decision.point = self.point_in_sight();
        }
    }

    fn point_in_sight(&self) -> Vec2 {
        let (context, bits) = (self.search.context, scramble(self.random()));
        let range =
            self.rule(self.machine.decision.purpose).range * random_share(scramble(bits)).sqrt();
        let end = self.state.position + random_direction(bits) * range;
        let viewpoint = Viewpoint::of(context, self.state);
        viewpoint.short_of_walls(context, (self.state.position, end), self.profile.radius)
    }

    /// Where the target of its state is now.
    fn current_goal(&mut self) -> CurrentGoal {
        let (context, decision) = (self.search.context, self.machine.decision);
        let (rule, purpose) = (self.rule(decision.rule), self.rule(decision.purpose));
        let speed = if self.extra.obeys != 0 {
            self.profile.speed
        } else {
            rule.speed + rule.pace * self.profile.speed
        };
        let event = if purpose.traits & STATE_LAST != 0 || purpose.aim == AIM_OWN {
            EVENT_ARRIVED
        } else {
            EVENT_VISITED
        };
        let standing = CurrentGoal {
            speed: speed.min(self.profile.max_speed),
            route: NONE,
            triangle: NONE,
            event: NONE,
            destination: NONE,
            ..CurrentGoal::default()
        };
        let to = |goal: Vec2| CurrentGoal {
            goal,
            traits: GOAL_POINT,
            route: purpose.route,
            triangle: 0,
            ..standing
        };
        let leaves = purpose.traits & IS_LEAVER;
        match purpose.aim {
            AIM_OWN => CurrentGoal { traits: IS_OWN_GOAL | leaves, event, ..standing },
            AIM_GOAL => CurrentGoal {
                goal: purpose.goal,
                traits: purpose.traits & (GOAL_KIND | IS_LEAVER),
                route: purpose.route,
                event,
                ..standing
            },
            AIM_VISIT if decision.stage >= STAGE_FREE => CurrentGoal {
                traits: GOAL_POINT | leaves,
                event,
                destination: decision.destination,
                ..to(decision.point)
            },
            AIM_VISIT if decision.stage != STAGE_ASKING => to(self.place_in_line()),
            AIM_WANDER => to(decision.point),
            AIM_CHASE | AIM_FLEE => {
                let nearest = self.search.nearest(purpose.tag_grid, purpose.range);
                let Some(other) = self.search.states.get(nearest as usize) else {
                    return standing;
                };
                let running =
                    |goal, speed| CurrentGoal { goal, speed, traits: GOAL_VELOCITY, ..standing };
                if purpose.aim == AIM_FLEE {
                    return running(
                        escape_direction(context, self.state, other, purpose.range),
                        standing.speed,
                    );
                }
                let gap = relative_gap(self.state, other);
                let in_sight = Viewpoint::of(context, self.state).sees(context, other.position);
                self.chase_flags = bit(in_sight && gap < CLOSING_GAP, CLOSING_IN);
                if in_sight && !stands_still(other, standing.speed) {
                    let velocity =
                        chasing_velocity(self.profile, self.state, other, standing.speed);
                    return running(velocity, velocity.length());
                }
                // A quarry that stands is a goal point that is taken, and chasers settle round it.
                self.chase_flags |= bit(in_sight && gap < CAUGHT_GAP, CROWDED_OUT);
                let unmoved = self.machine.traits == GOAL_POINT
                    && self.machine.goal.distance(other.position) < other.radius;
                to(if unmoved { self.machine.goal } else { other.position })
            }
            _ => standing,
        }
    }

    fn write_outcome(mut self, current_goal: &mut CurrentGoal) -> Outcome {
        *current_goal = self.current_goal();
        let (context, decision) = (self.search.context, self.machine.decision);
        let (rule, machine) = (self.rule(decision.rule), &mut *self.machine);
        let moved =
            current_goal.traits & GOAL_KIND != GOAL_VELOCITY && current_goal.goal != machine.goal;
        let redirected = moved || current_goal.traits != machine.traits;
        if current_goal.triangle != NONE {
            if redirected || machine.mesh_epoch != context.globals.mesh_epoch {
                machine.triangle =
                    Viewpoint::at(context, current_goal.goal, self.state.triangle).triangle;
            }
            current_goal.triangle = machine.triangle;
        }
        (machine.goal, machine.traits, machine.mesh_epoch) =
            (current_goal.goal, current_goal.traits, context.globals.mesh_epoch);
        machine.stamina =
            (machine.stamina + rule.stamina * context.globals.time_step).clamp(0.0, 1.0);
        let apart = rule.traits & STATE_APART != 0 || self.waits_outside;
        (machine.heard, machine.decided, machine.fresh) =
            (0, self.step + 1, u32::from(apart || self.state.flags & APART != 0));
        let flags =
            if redirected { replanning(self.state.flags) & !HALTED } else { self.state.flags };
        let flags =
            if apart { flags & !(POSE_FLAGS | IN_FORMATION) | APART } else { flags & !APART };
        let flags = flags & !CLOSING_IN | self.chase_flags;
        let present = flags & PRESENT != 0;
        let leaves = present && rule.aim == AIM_STAY && rule.traits & IS_LEAVER != 0;
        let announces =
            present && decision.since == self.step && rule.traits & STATE_ANNOUNCED != 0;
        let event = |kind, destination| EventRecord {
            step: self.step,
            id: self.profile.id,
            slot: self.search.slot,
            kind,
            destination,
        };
        Outcome {
            slot: self.search.slot,
            flags: if leaves { 0 } else { flags },
            redirected,
            events: [
                announces.then(|| event(EVENT_BEGAN, decision.rule)),
                leaves.then(|| event(EVENT_LEFT, decision.destination)),
            ],
            crowded: self.search.crowded,
        }
    }
}
