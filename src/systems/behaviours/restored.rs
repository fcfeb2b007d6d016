//! Checks the behaviours, their scripts, the venues and the state machines that a snapshot has restored.

use super::MACHINE_STATES;
use super::commands::{BehaviourEntry, Behaviours};
use super::compile::Script;
use super::constants::*;
use super::description::behaviour::Aim;
use super::records::{Decision, MachineState, StateRule};
use crate::common::constants::*;
use crate::common::shared_records::Extras;
use crate::error::{Checked, check_range};
use crate::host::Host;
use crate::host::restored::Restored;
use crate::limits::*;
use crate::storage::checks::*;
use crate::systems::tags::agent_tags::Tags;
use crate::systems::tags::restored::{check_search, check_watch};

pub(super) fn check(restored: &mut Restored) -> Checked {
    let host = restored.host;
    let tables @ Behaviours { entries, scripts, .. } = host.get();
    check_venues(host)?;
    each("scripts.ranges", &scripts.regions, |_, region| {
        require_ranges!(region; radius: 0.005..=MAX_RADIUS as f32 + 0.01);
        check_numbers(&region.home, LARGEST_NUMBER)
    })?;
    for &(first, count, size) in scripts.spots.values() {
        part("scripts.spots", || {
            span("the spots of a place", &host.scene.spots, first, count as usize)?;
            require!(count == 0 || (size > 0.0 && size.is_finite()), "a place has the size {size}");
            Ok(())
        })?;
    }
    let all = || entries.iter().flat_map(|entry| &entry.scripts);
    part("scripts.trigger_blocks", || {
        scripts.transition_ranges.check(all().map(|it| it.transitions), tables.transitions.len())
    })?;
    part("scripts.offer_blocks", || {
        scripts.choice_ranges.check(all().map(|it| it.place_choices), tables.place_choices.len())
    })?;
    let mut taken = vec![false; tables.state_rules.len()];
    each("machines", entries, |_, entry| {
        let count = entry.behaviour.states.len();
        entry.behaviour.check()?;
        entry.behaviour.watches().try_for_each(|watch| check_watch(host, watch))?;
        check_equal("the number of revisions", entry.revisions.len(), count)?;
        check_range("the number of signals", entry.signals.len(), 0..=MAX_SIGNALS)?;
        each("scripts", &entry.scripts, |_, script| {
            let is_free = !span("its rules", &taken, script.first_rule, count)?.contains(&true);
            require!(is_free, "it shares its rules with another");
            taken[script.first_rule as usize..][..count].fill(true);
            check_script(restored, entry, script)
        })
    })?;
    check_agents(restored)
}

fn check_venues(host: &Host) -> Checked {
    let (Behaviours { venues, venue_of_place, cell_count, .. }, mut cells) = (host.get(), 0);
    let destinations = host.scene.routes.destinations.len();
    check_range("the number of places", host.setting.world.places.len(), 0..=destinations)?;
    each("venues", venue_of_place, |_, &venue| check_link("venue", venue, venues.len()))?;
    each("scene.lore.venues", &**venues, |number, venue| {
        // An outer venue comes first, so none is within itself.
        check_link("outer", venue.outer, number)?;
        require_ranges!(venue; turns: 1..=u32::MAX, line_length: 0..=MAX_QUEUE_LENGTH as u32);
        span("its spots", &host.scene.spots, venue.first_spot, venue.line_length as usize)?;
        check_equal("first_cell", venue.first_cell as usize, cells)?;
        cells += venue.line_length as usize;
        Ok(())
    })?;
    check_equal("`scene.lore.cell_count`", *cell_count as usize, cells)
}

fn aim_of(aim: &Aim) -> u32 {
    match aim {
        Aim::Own => AIM_OWN,
        Aim::Goal(_) => AIM_GOAL,
        Aim::Visit(_) | Aim::Seek(_) => AIM_VISIT,
        Aim::Stay => AIM_STAY,
        Aim::Wander(_) => AIM_WANDER,
        Aim::Chase(..) => AIM_CHASE,
        Aim::Flee(..) => AIM_FLEE,
    }
}

fn check_script(restored: &mut Restored, entry: &BehaviourEntry, script: &Script) -> Checked {
    let (host, states) = (restored.host, &entry.behaviour.states);
    let tables = host.get::<Behaviours>();
    require!(script.region < tables.scripts.regions.len(), "it is for no region");
    check_equal("the number of its routes", script.routes.len(), states.len())?;
    let rules = &tables.state_rules[script.first_rule as usize..][..states.len()];
    each("scene.lore.phases", rules, |number, rule| {
        check_equal("aim", rule.aim, aim_of(&states[number].aim))?;
        check_equal("revision", rule.revision, entry.revisions[number])?;
        check_equal("route", rule.route, script.routes[number])?;
        restored
            .hold_route(rule.route, if rule.aim == AIM_GOAL { rule.traits } else { GOAL_NONE })?;
        require_ranges!(rule; speed: 0.0..=MAX_SPEED as f32, pace: 0.0..=100.0,
            range: 0.0..=MAX_SENSE_RANGE as f32);
        if matches!(rule.aim, AIM_CHASE | AIM_FLEE) {
            check_search(host, rule.tag_grid, rule.range)?;
        }
        check_transitions(host, script, rule, states.len())?;
        check_choices(host, script, rule)
    })
}

/// The `count` items from `first` on, which must be in `block`: another script may rewrite the rest.
fn in_block<'a, T>(
    name: &str,
    all: &'a [T],
    block: (u32, u32),
    (first, count): (u32, u32),
) -> Checked<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    let items = span(name, all, first, count as usize)?;
    require!(first >= block.0 && first + count <= block.0 + block.1, "{name} are another script's");
    Ok(items)
}

fn check_transitions(host: &Host, script: &Script, rule: &StateRule, states: usize) -> Checked {
    let all = &host.get::<Behaviours>().transitions;
    let own = (rule.first_transition, rule.transition_count);
    in_block("its transitions", all, script.transitions, own)?.iter().try_for_each(|it| {
        check_index("the next state", it.next, states)?;
        let searches = [(it.near, it.near_range), (it.clear, it.clear_range)].into_iter();
        searches.filter(|it| it.0 != NONE).try_for_each(|it| check_search(host, it.0, it.1))
    })
}

fn check_choices(host: &Host, script: &Script, rule: &StateRule) -> Checked {
    let (tables, own) = (host.get::<Behaviours>(), (rule.first_choice, rule.choice_count));
    require!((rule.aim == AIM_VISIT) == (own.1 > 0), "it must have places exactly if it visits");
    for choice in in_block("its places", &tables.place_choices, script.place_choices, own)? {
        check_index("destination", choice.destination, host.scene.routes.destinations.len())?;
        check_link("venue", choice.venue, tables.venues.len())?;
        require_ranges!(choice; spot_count: 1..=u32::MAX);
        span("its spots", &host.scene.spots, choice.first_spot, choice.spot_count as usize)?;
    }
    Ok(())
}

fn check_agents(restored: &mut Restored) -> Checked {
    let (host, mut machines) = (restored.host, restored.array(MACHINE_STATES));
    let (entries, extras) = (&host.get::<Behaviours>().entries, &host.scene.extras);
    each("scene.profiles", &*host.scene.profiles, |_, profile| {
        let runs = profile.traits & RUNS_BEHAVIOUR != 0;
        require!(!runs || !machines.is_empty(), "it runs a behaviour, but there are no scripts");
        Ok(())
    })?;
    each("scene.lore.parts", restored.agents(), |_, (id, agent, profile)| {
        let extra = extras.get(id.slot()).filter(|_| profile.traits & RUNS_BEHAVIOUR != 0);
        check_equal("behaviour", extra.map(|it| it.behaviour), agent.behaviour.map(|it| it.0))?;
        let Some(extra) = extra else { return Ok(()) };
        require_ranges!(extra; serial: 1..=u32::MAX);
        check_index("behaviour", extra.behaviour, entries.len())?;
        let mut scripts = entries[extra.behaviour as usize].scripts.iter();
        require!(
            scripts.any(|it| it.first_rule == extra.script),
            "it has another behaviour's script"
        );
        Ok(())
    })?;
    each("agendas", machines.iter().zip(&**extras), |_, (machine, extra)| {
        require_ranges!(machine; serial: 0..=host.get::<Tags>().last_serial);
        // Any other is started afresh before it is read.
        let is_current = machine.serial == extra.serial && machine.serial != 0;
        if is_current { check_machine(host, machine, extra) } else { Ok(()) }
    })?;
    // A triangle of an earlier mesh stays until the agent next chooses a point.
    let triangles = host.scene.terrain.mesh.walkable.len() as u32;
    machines.iter_mut().filter(|it| it.triangle >= triangles).for_each(|it| it.triangle = 0);
    restored.set_array(MACHINE_STATES, &machines);
    Ok(())
}

fn check_machine(host: &Host, machine: &MachineState, extra: &Extras) -> Checked {
    let (tables, now, decision) =
        (host.get::<Behaviours>(), host.setting.step_count, &machine.decision);
    require_ranges!(machine; stamina: 0.0..=1.0, decided: 0..=now);
    check_equal("behaviour", decision.behaviour, extra.behaviour)?;
    check_index("behaviour", decision.behaviour, tables.entries.len())?;
    let BehaviourEntry { behaviour, revisions, .. } = &tables.entries[decision.behaviour as usize];
    check_index("its state", decision.rule, revisions.len())?;
    check_index("the state of its target", decision.purpose, revisions.len())?;
    let (purpose, Decision { stage, venue, .. }) = (decision.purpose as usize, *decision);
    require_ranges!(decision; since: 0..=now, stage: 0..=STAGE_ADMITTED,
        revision: 0..=revisions[purpose], party: 0..=MAX_AGENTS as u32);
    check_coordinates(&decision.point.to_array().map(f32::to_bits))?;
    check_link("venue", venue, tables.venues.len())?;
    if stage == STAGE_UNSTARTED {
        return Ok(());
    }
    check_link("destination", decision.destination, host.scene.routes.destinations.len())?;
    if stage != STAGE_FREE {
        check_index("venue", venue, tables.venues.len())?;
        let is_changed = decision.revision != revisions[purpose];
        let visits = aim_of(&behaviour.states[purpose].aim) == AIM_VISIT;
        require!(visits || is_changed, "it is at a venue, in a state that visits none");
    }
    if matches!(stage, STAGE_COMING | STAGE_IN_LINE) {
        let line_length = tables.venues[venue as usize].line_length;
        require!(line_length > 0, "it queues at a venue that has no queue");
        require_ranges!(decision; party: 1..=MAX_AGENTS as u32, cell: 0..=line_length);
    }
    Ok(())
}
