//! Writes a behaviour into the tables: once for each size of body, and each region, that runs it.

mod offers;

use std::collections::HashMap;

use glam::{DVec2, Vec2};

use super::Host;
use super::agents::bit;
use super::behaviours::Machine;
use crate::error::Result;
use crate::model::agent::Agent;
use crate::model::behaviour::{Aim, State};
use crate::model::constants::*;
use crate::model::ids::{BehaviourId, DestinationId};
use crate::model::layout::{Offer, Phase, Trigger};
use crate::model::table::Blocks;
use crate::model::transition::Transition;
use crate::storage::stored;
use crate::world::routes::{Target, whole_centimetres};

#[derive(Clone, Debug, Default)]
pub(super) struct Scripts {
    ranges: Vec<Range>,
    /// By range and destination: the first of its spots, their number, and their square metres.
    spots: HashMap<(usize, DestinationId), (u32, u32, f64)>,
    /// The behaviours and ranges for which a script could be written.
    checked: std::collections::HashSet<(BehaviourId, usize)>,
    trigger_blocks: Blocks,
    offer_blocks: Blocks,
}

stored! { Scripts {
    ranges: "ranges", spots: "spots", trigger_blocks: "trigger_blocks",
    offer_blocks: "offer_blocks",
} without { checked } }

/// All that bodies of one radius can get to from one point.
#[derive(Clone, Copy, Debug)]
struct Range {
    radius: f32,
    home: Vec2,
}

stored! { Range { radius: "radius", home: "home" } }

/// A behaviour as it was written for one range.
#[derive(Clone, Debug)]
pub(super) struct Script {
    range: usize,
    first_phase: u32,
    /// The first index and the size of its blocks.
    triggers: (u32, u32),
    offers: (u32, u32),
    routes: Vec<u32>,
}

stored! { Script {
    range: "range", first_phase: "first_phase", triggers: "triggers", offers: "offers",
    routes: "routes",
} }

/// The phases and the offers of a script, with the target of each phase and then its route.
///
/// A route that is acquired shapes later ones, so none is until nothing else can be refused.
#[derive(Default)]
struct Draft {
    phases: Vec<Phase>,
    offers: Vec<Offer>,
    targets: Vec<Option<Target>>,
    routes: Vec<u32>,
}

impl Host {
    /// The first phase of `behaviour` for an agent of `radius` at `position`.
    pub(super) fn script(
        &mut self,
        behaviour: BehaviourId,
        radius: f32,
        position: Vec2,
        origin: DVec2,
    ) -> Result<u32> {
        self.machine(behaviour)?;
        let range = self.range(whole_centimetres(radius), position);
        let machine = &self.machines[behaviour.number()];
        if let Some(script) = machine.scripts.iter().find(|script| script.range == range) {
            return Ok(script.first_phase);
        }
        let machine = machine.clone();
        let mut draft = self.draft_script(&machine, range, origin)?;
        self.acquire_routes(&mut draft, range)?;
        self.origin = Some(origin);
        let first_phase = self.scene.lore.phases.len() as u32;
        let mut script =
            Script { range, first_phase, triggers: (0, 0), offers: (0, 0), routes: Vec::new() };
        self.write_script(&machine, &mut script, draft);
        self.machines[behaviour.number()].scripts.push(script);
        Ok(first_phase)
    }

    /// Refuses what [`Self::script`] would, and writes nothing.
    pub(super) fn check_script(
        &mut self,
        behaviour: BehaviourId,
        radius: f32,
        position: Vec2,
        origin: DVec2,
    ) -> Result<()> {
        self.machine(behaviour)?;
        let range = self.range(whole_centimetres(radius), position);
        if !self.scripts.checked.contains(&(behaviour, range)) {
            self.draft_script(&self.machines[behaviour.number()].clone(), range, origin)?;
            self.scripts.checked.insert((behaviour, range));
        }
        Ok(())
    }

    /// Writes every script of a machine that has changed, or none.
    pub(super) fn rewrite_scripts(&mut self, machine: &mut Machine) -> Result<()> {
        let origin = self.origin.unwrap_or_default();
        let drafts = machine.scripts.iter().map(|it| self.draft_script(machine, it.range, origin));
        let mut drafts = drafts.collect::<Result<Vec<_>>>()?;
        let acquired = drafts
            .iter_mut()
            .zip(&machine.scripts)
            .try_for_each(|(draft, it)| self.acquire_routes(draft, it.range));
        acquired.inspect_err(|_| {
            drafts.iter().flat_map(|it| &it.routes).for_each(|&it| self.scene.routes.release(it))
        })?;
        self.scripts.checked.clear();
        self.open_channels(machine.behaviour.watches());
        let mut scripts = std::mem::take(&mut machine.scripts);
        scripts
            .iter_mut()
            .zip(drafts)
            .for_each(|(script, draft)| self.write_script(machine, script, draft));
        machine.scripts = scripts;
        Ok(())
    }

    /// Takes back the behaviour that was added last, which no agent has.
    pub(super) fn drop_last_behaviour(&mut self) {
        self.scripts.checked.clear();
        let scripts = self.machines.pop().into_iter().flat_map(|machine| machine.scripts);
        scripts.flat_map(|script| script.routes).for_each(|route| self.scene.routes.release(route));
    }

    fn range(&mut self, radius: f32, position: Vec2) -> usize {
        let (terrain, routes, ranges) =
            (&self.scene.terrain, &mut self.scene.routes, &mut self.scripts.ranges);
        let home = terrain.standing_place(position, radius).unwrap_or(position);
        let known = ranges.iter().position(|it| {
            it.radius == radius && routes.connects(terrain, home, &Target::point(it.home), radius)
        });
        known.unwrap_or_else(|| {
            ranges.push(Range { radius, home });
            ranges.len() - 1
        })
    }

    fn draft_script(&mut self, machine: &Machine, range: usize, origin: DVec2) -> Result<Draft> {
        let mut draft = Draft::default();
        for (state, &revision) in machine.behaviour.states.iter().zip(&machine.revisions) {
            let phase =
                self.draft_phase(state, range, origin, &mut draft).map_err(state.blame())?;
            draft.phases.push(Phase { revision, ..phase });
        }
        Ok(draft)
    }

    /// Gives a draft all its routes, or none.
    fn acquire_routes(&mut self, draft: &mut Draft, range: usize) -> Result<()> {
        for (phase, target) in draft.phases.iter_mut().zip(draft.targets.drain(..)) {
            let route = self.acquire_route(target, self.scripts.ranges[range].radius);
            phase.route = route.inspect_err(|_| {
                draft.routes.drain(..).for_each(|it| self.scene.routes.release(it))
            })?;
            draft.routes.push(phase.route);
        }
        Ok(())
    }

    fn draft_phase(
        &mut self,
        state: &State,
        range: usize,
        origin: DVec2,
        draft: &mut Draft,
    ) -> Result<Phase> {
        let Range { radius, home } = self.scripts.ranges[range];
        let mut phase = Phase {
            traits: bit(state.leaves, IS_LEAVER)
                | bit(state.apart, PHASE_APART)
                | bit(state.announced, PHASE_ANNOUNCED)
                | bit(state.transitions.is_empty(), PHASE_LAST),
            speed: state.speed[0] as f32,
            pace: state.speed[1] as f32,
            stamina: state.stamina as f32,
            first_offer: draft.offers.len() as u32,
            ..Phase::default()
        };
        let target;
        (phase.aim, phase.range, target) = match &state.aim {
            Aim::Own => (AIM_OWN, 0.0, None),
            Aim::Stay => (AIM_STAY, 0.0, None),
            &Aim::Wander(range) => (AIM_WANDER, range as f32, Some(Target::Anywhere)),
            &Aim::Chase(_, range) => (AIM_CHASE, range as f32, Some(Target::Anywhere)),
            &Aim::Flee(_, range) => (AIM_FLEE, range as f32, None),
            Aim::Goal(goal) => {
                let agent = Agent::at(origin).radius(radius.into()).goal(goal.clone());
                let target = self.target(&agent, home, origin)?;
                let (kind, goal) = self.goal_record(&target, &agent, Vec2::ZERO);
                (phase.traits, phase.goal) = (phase.traits | kind, goal);
                (AIM_GOAL, 0.0, target)
            }
            Aim::Visit(_) | Aim::Seek(_) => {
                draft.offers.extend(self.offers(state, range)?);
                (AIM_VISIT, 0.0, Some(Target::Anywhere))
            }
        };
        phase.offer_count = draft.offers.len() as u32 - phase.first_offer;
        draft.targets.push(target);
        Ok(phase)
    }

    fn write_script(&mut self, machine: &Machine, script: &mut Script, mut draft: Draft) {
        let (behaviour, mut triggers) = (&machine.behaviour, Vec::new());
        let numbers = behaviour.numbers();
        for (state, phase) in behaviour.states.iter().zip(&mut draft.phases) {
            phase.first_trigger = triggers.len() as u32;
            triggers.extend(
                behaviour
                    .transitions_from(state)
                    .map(|it| self.trigger(machine, it, numbers[it.to.as_str()])),
            );
            phase.trigger_count = triggers.len() as u32 - phase.first_trigger;
            phase.channel = state.watch().map_or(NONE, |(tags, _)| self.channel(tags));
        }
        self.scripts.trigger_blocks.resize(&mut script.triggers, triggers.len());
        self.scripts.offer_blocks.resize(&mut script.offers, draft.offers.len());
        for phase in &mut draft.phases {
            phase.first_trigger += script.triggers.0;
            phase.first_offer += script.offers.0;
        }
        let lore = &mut self.scene.lore;
        lore.triggers.set_all(script.triggers.0, &triggers);
        lore.offers.set_all(script.offers.0, &draft.offers);
        lore.phases.set_all(script.first_phase, &draft.phases);
        std::mem::replace(&mut script.routes, draft.routes)
            .into_iter()
            .for_each(|it| self.scene.routes.release(it));
    }

    fn trigger(&self, machine: &Machine, transition: &Transition, next: u32) -> Trigger {
        let watch = |it: Option<(u32, f64)>| {
            it.map_or((NONE, 0.0), |(tags, range)| (self.channel(tags), range as f32))
        };
        let ((near, near_range), (clear, clear_range)) =
            (watch(transition.near), watch(transition.clear));
        let signal =
            machine.signals.iter().position(|name| Some(name) == transition.signal.as_ref());
        Trigger {
            after: DVec2::from(transition.after).as_vec2(),
            stamina: DVec2::from(transition.stamina).as_vec2(),
            next,
            signal: signal.map_or(0, |bit| 1 << bit),
            first_step: self.step_at(transition.time),
            within: transition.within.map_or(FAR, |metres| metres as f32),
            near,
            near_range,
            clear,
            clear_range,
            chance: transition.chance.map_or(1.0, |rate| -(-rate * self.time_step).exp_m1() as f32),
            ..Trigger::default()
        }
    }
}
