//! Compiles a behaviour into a script: its rules in the tables. Routes depend on an agent's size and on
//! where it can get to, so a behaviour has a script for each such region in which it runs.

use std::collections::HashMap;

use glam::{DVec2, Vec2};

use super::commands::{BehaviourEntry, Behaviours, behaviour_entry};
use super::constants::*;
use super::description::behaviour::{Aim, State};
use super::description::transition::Transition;
use super::place_choices::place_choices;
use super::records::{PlaceChoice, StateRule, TransitionRule};
use crate::common::constants::*;
use crate::common::table::Ranges;
use crate::error::Result;
use crate::host::Host;
use crate::ids::{BehaviourId, DestinationId};
use crate::model::agent::Agent;
use crate::storage::stored;
use crate::systems::tags::agent_tags::{open_tag_grids, tag_grid};
use crate::world::routes::route_table::{Target, whole_centimetres};

#[derive(Clone, Debug, Default)]
pub(crate) struct Scripts {
    pub regions: Vec<Region>,
    /// By region and destination: the first of its spots, their number, and their square metres.
    pub spots: HashMap<(usize, DestinationId), (u32, u32, f64)>,
    /// The behaviours and regions for which a script could be written.
    checked: std::collections::HashSet<(BehaviourId, usize)>,
    pub(super) transition_ranges: Ranges,
    pub(super) choice_ranges: Ranges,
}

stored! { Scripts {
    regions: "ranges", spots: "spots", transition_ranges: "trigger_blocks",
    choice_ranges: "offer_blocks",
} without { checked } }

/// All that bodies of one radius can get to from one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Region {
    pub radius: f32,
    pub home: Vec2,
}

stored! { Region { radius: "radius", home: "home" } }

/// A behaviour as it was written for one region.
#[derive(Clone, Debug)]
pub(crate) struct Script {
    pub(super) region: usize,
    pub(super) first_rule: u32,
    /// The first index and the size of its blocks.
    pub(super) transitions: (u32, u32),
    pub(super) place_choices: (u32, u32),
    pub(super) routes: Vec<u32>,
}

stored! { Script {
    region: "range", first_rule: "first_phase", transitions: "triggers", place_choices: "offers",
    routes: "routes",
} }

/// The state rules and the place choices of a script, with each rule's target and then its route.
///
/// Acquiring a route affects later routes, so that waits until nothing else can be refused.
#[derive(Default)]
struct Draft {
    state_rules: Vec<StateRule>,
    place_choices: Vec<PlaceChoice>,
    targets: Vec<Option<Target>>,
    routes: Vec<u32>,
}

/// The first state rule of the behaviour of `agent` at `position`, or `NONE`.
pub(crate) fn script_for(
    host: &mut Host,
    agent: &Agent,
    position: Vec2,
    origin: DVec2,
) -> Result<u32> {
    let Some(behaviour) = agent.behaviour else { return Ok(NONE) };
    behaviour_entry(host, behaviour)?;
    let region = region(host, whole_centimetres(agent.radius as f32), position);
    let entry = &host.get::<Behaviours>().entries[behaviour.number()];
    if let Some(script) = entry.scripts.iter().find(|script| script.region == region) {
        return Ok(script.first_rule);
    }
    let entry = entry.clone();
    let mut draft = draft_script(host, &entry, region, origin)?;
    acquire_routes(host, &mut draft, region)?;
    host.setting.origin = Some(origin);
    let first_rule = host.get::<Behaviours>().state_rules.len() as u32;
    let mut script = Script {
        region,
        first_rule,
        transitions: (0, 0),
        place_choices: (0, 0),
        routes: Vec::new(),
    };
    write_script(host, &entry, &mut script, draft);
    host.get_mut::<Behaviours>().entries[behaviour.number()].scripts.push(script);
    Ok(first_rule)
}

/// Refuses what [`script_for`] would, and writes nothing.
pub(super) fn check_script(
    host: &mut Host,
    behaviour: BehaviourId,
    radius: f32,
    position: Vec2,
    origin: DVec2,
) -> Result<()> {
    behaviour_entry(host, behaviour)?;
    let region = region(host, whole_centimetres(radius), position);
    if !host.get::<Behaviours>().scripts.checked.contains(&(behaviour, region)) {
        let entry = host.get::<Behaviours>().entries[behaviour.number()].clone();
        draft_script(host, &entry, region, origin)?;
        host.states.get_mut::<Behaviours>().scripts.checked.insert((behaviour, region));
    }
    Ok(())
}

/// Writes every script of a behaviour that has changed, or none.
pub(super) fn rewrite_scripts(host: &mut Host, entry: &mut BehaviourEntry) -> Result<()> {
    let origin = host.origin();
    let drafts = entry.scripts.iter().map(|it| draft_script(host, entry, it.region, origin));
    let mut drafts = drafts.collect::<Result<Vec<_>>>()?;
    let acquired = drafts
        .iter_mut()
        .zip(&entry.scripts)
        .try_for_each(|(draft, it)| acquire_routes(host, draft, it.region));
    acquired.inspect_err(|_| {
        drafts.iter().flat_map(|it| &it.routes).for_each(|&it| host.scene.routes.release(it))
    })?;
    host.states.get_mut::<Behaviours>().scripts.checked.clear();
    open_tag_grids(host, entry.behaviour.watches());
    let mut scripts = std::mem::take(&mut entry.scripts);
    scripts
        .iter_mut()
        .zip(drafts)
        .for_each(|(script, draft)| write_script(host, entry, script, draft));
    entry.scripts = scripts;
    Ok(())
}

/// Takes back the behaviour that was added last, which no agent has.
pub(crate) fn drop_last_behaviour(host: &mut Host) {
    let behaviours = host.get_mut::<Behaviours>();
    behaviours.scripts.checked.clear();
    let scripts = behaviours.entries.pop().into_iter().flat_map(|entry| entry.scripts);
    scripts.flat_map(|script| script.routes).for_each(|route| host.scene.routes.release(route));
}

fn region(host: &mut Host, radius: f32, position: Vec2) -> usize {
    let (terrain, routes, regions) = (
        &host.scene.terrain,
        &mut host.scene.routes,
        &mut host.states.get_mut::<Behaviours>().scripts.regions,
    );
    let home = terrain.standing_place(position, radius).unwrap_or(position);
    let known = regions.iter().position(|it| {
        it.radius == radius && routes.connects(terrain, home, &Target::point(it.home), radius)
    });
    known.unwrap_or_else(|| {
        regions.push(Region { radius, home });
        regions.len() - 1
    })
}

fn draft_script(
    host: &mut Host,
    entry: &BehaviourEntry,
    region: usize,
    origin: DVec2,
) -> Result<Draft> {
    let mut draft = Draft::default();
    for (state, &revision) in entry.behaviour.states.iter().zip(&entry.revisions) {
        let rule = draft_rule(host, state, region, origin, &mut draft).map_err(state.blame())?;
        draft.state_rules.push(StateRule { revision, ..rule });
    }
    Ok(draft)
}

/// Gives a draft all its routes, or none.
fn acquire_routes(host: &mut Host, draft: &mut Draft, region: usize) -> Result<()> {
    for (rule, target) in draft.state_rules.iter_mut().zip(draft.targets.drain(..)) {
        let route =
            host.acquire_route(target, host.get::<Behaviours>().scripts.regions[region].radius);
        rule.route = route
            .inspect_err(|_| draft.routes.drain(..).for_each(|it| host.scene.routes.release(it)))?;
        draft.routes.push(rule.route);
    }
    Ok(())
}

fn draft_rule(
    host: &mut Host,
    state: &State,
    region: usize,
    origin: DVec2,
    draft: &mut Draft,
) -> Result<StateRule> {
    let Region { radius, home } = host.get::<Behaviours>().scripts.regions[region];
    let mut rule = StateRule {
        traits: bit(state.leaves, IS_LEAVER)
            | bit(state.apart, STATE_APART)
            | bit(state.announced, STATE_ANNOUNCED)
            | bit(state.transitions.is_empty(), STATE_LAST),
        speed: state.speed[0] as f32,
        pace: state.speed[1] as f32,
        stamina: state.stamina as f32,
        first_choice: draft.place_choices.len() as u32,
        ..StateRule::default()
    };
    let target;
    (rule.aim, rule.range, target) = match &state.aim {
        Aim::Own => (AIM_OWN, 0.0, None),
        Aim::Stay => (AIM_STAY, 0.0, None),
        &Aim::Wander(range) => (AIM_WANDER, range as f32, Some(Target::Anywhere)),
        &Aim::Chase(_, range) => (AIM_CHASE, range as f32, Some(Target::Anywhere)),
        &Aim::Flee(_, range) => (AIM_FLEE, range as f32, None),
        Aim::Goal(goal) => {
            let agent = Agent::at(origin).radius(radius.into()).goal(goal.clone());
            let target = host.target(&agent, home, origin)?;
            let (kind, goal) = host.goal_record(&target, &agent, Vec2::ZERO);
            (rule.traits, rule.goal) = (rule.traits | kind, goal);
            (AIM_GOAL, 0.0, target)
        }
        Aim::Visit(_) | Aim::Seek(_) => {
            draft.place_choices.extend(place_choices(host, state, region)?);
            (AIM_VISIT, 0.0, Some(Target::Anywhere))
        }
    };
    rule.choice_count = draft.place_choices.len() as u32 - rule.first_choice;
    draft.targets.push(target);
    Ok(rule)
}

fn write_script(host: &mut Host, entry: &BehaviourEntry, script: &mut Script, mut draft: Draft) {
    let (behaviour, mut transitions) = (&entry.behaviour, Vec::new());
    let numbers = behaviour.numbers();
    for (state, rule) in behaviour.states.iter().zip(&mut draft.state_rules) {
        rule.first_transition = transitions.len() as u32;
        transitions.extend(
            behaviour
                .transitions_from(state)
                .map(|it| transition_rule(host, entry, it, numbers[it.to.as_str()])),
        );
        rule.transition_count = transitions.len() as u32 - rule.first_transition;
        rule.tag_grid = state.watch().map_or(NONE, |(tags, _)| tag_grid(host, tags));
    }
    let tables = host.states.get_mut::<Behaviours>();
    tables.scripts.transition_ranges.resize(&mut script.transitions, transitions.len());
    tables.scripts.choice_ranges.resize(&mut script.place_choices, draft.place_choices.len());
    for rule in &mut draft.state_rules {
        rule.first_transition += script.transitions.0;
        rule.first_choice += script.place_choices.0;
    }
    tables.transitions.set_all(script.transitions.0, &transitions);
    tables.place_choices.set_all(script.place_choices.0, &draft.place_choices);
    tables.state_rules.set_all(script.first_rule, &draft.state_rules);
    std::mem::replace(&mut script.routes, draft.routes)
        .into_iter()
        .for_each(|it| host.scene.routes.release(it));
}

fn transition_rule(
    host: &Host,
    entry: &BehaviourEntry,
    transition: &Transition,
    next: u32,
) -> TransitionRule {
    let watch = |it: Option<(u32, f64)>| {
        it.map_or((NONE, 0.0), |(tags, range)| (tag_grid(host, tags), range as f32))
    };
    let ((near, near_range), (clear, clear_range)) =
        (watch(transition.near), watch(transition.clear));
    let signal = entry.signals.iter().position(|name| Some(name) == transition.signal.as_ref());
    TransitionRule {
        after: DVec2::from(transition.after).as_vec2(),
        stamina: DVec2::from(transition.stamina).as_vec2(),
        next,
        signal: signal.map_or(0, |bit| 1 << bit),
        first_step: host.step_at(transition.time),
        within: transition.within.map_or(FAR, |metres| metres as f32),
        near,
        near_range,
        clear,
        clear_range,
        chance: transition
            .chance
            .map_or(1.0, |rate| -(-rate * host.setting.time_step).exp_m1() as f32),
        ..TransitionRule::default()
    }
}
