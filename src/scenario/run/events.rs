//! The `[[events]]` of a scenario: what sets each off, and what it changes.

use std::collections::BTreeSet;

use rand_chacha::ChaCha8Rng;

use super::steps_in;
use crate::error::{Checked, Explain, Missing, check_range, refuse};
use crate::scenario::setup::blame::blame_agent;
use crate::scenario::setup::simulation::Setup;
use crate::scenario::tables::{
    AgentTable, EventTable, FreeProxies, GroupTable, Labels, MAX_TIME, Names, ParentAndOrder,
    ProxyTable, ResolvedKeys, SingleRelation, When, add_proxy, give_proxies, proxies_for,
    refuse_keys,
};
use crate::storage::stored;
use crate::{Agent, AgentId, Area, DoorId, Frame, Goal, Group, Party, Simulation, SourceId};

/// The keys that make an event do something.
const ACTION_KEYS: [&str; 11] = [
    "open",
    "shut",
    "group",
    "set",
    "relations",
    "end_relations",
    "add_proxy",
    "remove_proxy",
    "signal",
    "population",
    "stop_source",
];

/// One event that is still to come.
#[derive(Debug)]
pub(super) struct PendingEvent {
    /// Where it is in the file.
    pub place: String,
    pub first_step: u64,
    trigger: Option<AreaTrigger>,
    doors: Vec<(DoorId, bool)>,
    group: Option<(ParentAndOrder, GroupTable)>,
    change: Option<AgentChange>,
    relations: Vec<SingleRelation>,
    ended_relations: Vec<(Party, AgentId)>,
    added_proxy: Option<ProxyTable>,
    removed_proxy: Option<String>,
    /// Its name, and who gets it. `None` is those who set the event off.
    signal: Option<(String, Option<Vec<Party>>)>,
    interests: Option<(SourceId, Vec<(String, f64)>)>,
    stopped_source: Option<SourceId>,
}

stored! { PendingEvent {
    place: "place", first_step: "first_step", trigger: "watch", doors: "doors", group: "group",
    change: "change", relations: "relations", ended_relations: "ended_relations",
    added_proxy: "added_proxy", removed_proxy: "removed_proxy", signal: "signal",
    interests: "interests", stopped_source: "stopped_source",
} }

/// An area that an event waits on.
#[derive(Debug)]
struct AreaTrigger {
    area: Area,
    /// `None` is everyone.
    by: Option<Vec<Party>>,
    when: When,
    came: BTreeSet<AgentId>,
}

stored! { AreaTrigger { area: "area", by: "by", when: "when", came: "came" } }

/// New keys for some agents.
#[derive(Debug)]
struct AgentChange {
    /// `None` is those who set the event off.
    who: Option<Vec<Party>>,
    table: AgentTable,
    resolved: ResolvedKeys,
}

stored! { AgentChange { who: "who", table: "table", resolved: "named" } }

/// The agents of `parties` who are not gone.
fn agents_of(simulation: &Simulation, parties: &[Party]) -> Vec<AgentId> {
    let each = parties.iter().flat_map(|&party| match party {
        Party::Agent(id) => vec![id],
        Party::Group(id) => simulation.all_members(id),
    });
    each.filter(|&id| simulation.contains(id)).collect()
}

impl PendingEvent {
    pub fn new(
        table: &EventTable,
        place: String,
        setup: &mut Setup,
        doors: &Names<DoorId>,
    ) -> Checked<Self> {
        if table.time.is_none() && table.area.is_none() {
            refuse!(["time", "area"], "an event needs a time, or an area");
        }
        let time = table.time.unwrap_or(0.0);
        check_range("time", time, 0.0..=MAX_TIME)?;
        let change = AgentChange::new(table, setup)?;
        let labels = &setup.labels;
        let mut event = Self {
            place,
            first_step: steps_in(time, setup.simulation.time_step()),
            trigger: AreaTrigger::new(table, setup)?,
            doors: Vec::new(),
            group: None,
            change,
            relations: Vec::new(),
            ended_relations: Vec::new(),
            added_proxy: table.add_proxy.clone(),
            removed_proxy: table.remove_proxy.clone(),
            signal: None,
            interests: None,
            stopped_source: None,
        };
        if let Some(name) = &table.stop_source {
            event.stopped_source = Some(labels.sources.get(name)?);
        }
        for (name, open) in [(&table.open, true), (&table.shut, false)] {
            event.doors.extend(name.as_ref().map(|it| doors.get(it)).transpose()?.zip(Some(open)));
        }
        if let Some(group) = &table.group {
            group.applied_to(Group::new())?;
            event.group = Some((group.parent_and_order(labels)?, group.clone()));
        }
        if let Some(name) = &table.signal {
            let heard = setup.simulation.check_signal(name).about(&["signal"]);
            heard.map_err(|refusal| refusal.lacking(Missing::Signal))?;
            let who = table.who.as_ref().map(|it| it.parties("who", labels)).transpose()?;
            event.signal = Some((name.clone(), who));
        }
        if let Some(change) = &table.population {
            let (id, shares) = (labels.sources.get(&change.name)?, change.interests.shares());
            setup.simulation.check_interests(id, shares.clone()).about(&["interests"])?;
            event.interests = Some((id, shares));
        }
        for relation in &table.relations {
            event.relations.extend(relation.single_relations(labels)?);
        }
        for ended in &table.end_relations {
            let to = labels.agent_with_id(ended.to)?;
            let from = ended.from.parties("from", labels)?;
            event.ended_relations.extend(from.into_iter().map(|it| (it, to)));
        }
        if let Some(proxy) = &table.add_proxy {
            for proxy in proxy.proxies(None, setup.simulation, labels)? {
                let trial = add_proxy(setup.simulation, None, proxy)?;
                setup.simulation.remove_proxy(trial)?;
            }
        }
        let relates = !event.relations.is_empty() || !event.ended_relations.is_empty();
        let proxies = event.added_proxy.is_some() || event.removed_proxy.is_some();
        if event.doors.is_empty()
            && event.group.is_none()
            && event.change.is_none()
            && !relates
            && !proxies
            && event.signal.is_none()
            && event.interests.is_none()
            && event.stopped_source.is_none()
        {
            let [others @ .., last] = ACTION_KEYS;
            refuse!(ACTION_KEYS, "an event needs one of {} and {last}", others.join(", "));
        }
        Ok(event)
    }

    pub fn has_area(&self) -> bool {
        self.trigger.is_some()
    }

    /// Whether it gives some agents a goal at which to arrive.
    pub fn gives_goal(&self) -> bool {
        let goal = self.change.as_ref().and_then(|change| change.resolved.goal.as_ref());
        goal.is_some_and(Goal::has_an_end)
            || self.group.as_ref().is_some_and(|(it, _)| it.gives_goal)
    }

    pub fn stops(&self, source: SourceId) -> bool {
        self.stopped_source == Some(source)
    }

    /// The agents to whom it will give a goal or a behaviour, as far as that is known before it
    /// happens. Each is as it will then be.
    pub fn redirected(&self, simulation: &Simulation) -> Vec<(AgentId, Agent)> {
        let described = |ids: Vec<AgentId>| {
            ids.into_iter().filter_map(|id| Some((id, simulation.agent(id).ok()?.clone())))
        };
        let mut agents = Vec::new();
        if let Some((ParentAndOrder { group, order: Some(order), gives_goal: true, .. }, _)) =
            &self.group
        {
            let members = described(simulation.all_members(*group));
            agents.extend(members.map(|(id, agent)| (id, order.applied_to(agent))));
        }
        if let Some(AgentChange { who: Some(who), table, resolved }) = &self.change
            && (resolved.goal.is_some() || resolved.behaviour.is_some())
        {
            agents.extend(described(agents_of(simulation, who)).map(|(id, mut agent)| {
                agent = resolved.goal.clone().into_iter().fold(agent, Agent::goal);
                agent = resolved.behaviour.into_iter().fold(agent, Agent::behaviour);
                (id, table.on_arrival.into_iter().fold(agent, Agent::on_arrival))
            }));
        }
        agents
    }

    /// Whether it can happen again.
    pub fn repeats(&self) -> bool {
        self.trigger.as_ref().is_some_and(|trigger| trigger.when == When::Each)
    }

    /// The agents who set it off at `frame`, or `None` if it does not happen yet.
    pub fn set_off(&mut self, simulation: &Simulation, frame: &Frame) -> Option<Vec<AgentId>> {
        let Some(trigger) = &mut self.trigger else { return Some(Vec::new()) };
        let watched = match &trigger.by {
            Some(parties) => agents_of(simulation, parties),
            None => frame.agents().iter().map(|agent| agent.id).collect(),
        };
        let [min, max] = trigger.area.bounds();
        let is_inside = |id: AgentId| {
            let at = frame.get(id).map(|agent| agent.position);
            at.is_some_and(|at| at.clamp(min, max) == at && trigger.area.contains(at))
        };
        let newcomers: Vec<AgentId> = watched
            .iter()
            .copied()
            .filter(|&id| is_inside(id) && trigger.came.insert(id))
            .collect();
        if trigger.when != When::Last {
            return (!newcomers.is_empty()).then_some(newcomers);
        }
        let all_came =
            !trigger.came.is_empty() && watched.iter().all(|id| trigger.came.contains(id));
        all_came.then_some(watched)
    }

    /// Makes its changes, and skips agents who are gone. Returns the agents whose goals it changed.
    pub fn apply(
        &self,
        simulation: &mut Simulation,
        set_off_by: Vec<AgentId>,
        random: &mut ChaCha8Rng,
        (labels, free_proxies): (&Labels, &mut FreeProxies),
    ) -> Checked<Vec<AgentId>> {
        let signalled = self.signal.iter().flat_map(|(_, who)| who);
        let mut named = signalled.chain(self.change.iter().flat_map(|it| &it.who)).flatten();
        if named.any(|party| matches!(party, Party::Group(_))) {
            simulation.host.gather_agents();
        }
        self.removed_proxy.iter().for_each(|name| free_proxies.remove(name, simulation));
        self.added_proxy
            .iter()
            .try_for_each(|table| free_proxies.add(table, simulation, labels))?;
        self.doors.iter().try_for_each(|&(door, open)| simulation.set_door_open(door, open))?;
        let mut redirected = Vec::new();
        if let Some((parent_and_order, table)) = &self.group {
            let group = table.applied_to(simulation.group(parent_and_order.group)?.clone())?;
            simulation.update_group(parent_and_order.group, |_| group)?;
            let goal_of = |simulation: &Simulation, id| {
                simulation.agent(id).map(|it| simulation.obeying(it).goal).ok()
            };
            let ordered = if parent_and_order.has_order() {
                simulation.all_members(parent_and_order.group)
            } else {
                Vec::new()
            };
            let before: Vec<_> =
                ordered.into_iter().map(|id| (id, goal_of(simulation, id))).collect();
            parent_and_order.apply(simulation)?;
            let changed = before.into_iter().filter(|(id, old)| goal_of(simulation, *id) != *old);
            redirected.extend(changed.map(|it| it.0));
        }
        self.stopped_source.into_iter().try_for_each(|id| simulation.stop_source(id))?;
        self.interests
            .iter()
            .try_for_each(|(id, shares)| simulation.set_interests(*id, shares.clone()))?;
        if let Some((name, who)) = &self.signal {
            match who.as_ref().map(|parties| agents_of(simulation, parties)) {
                None if self.trigger.is_none() => simulation.signal_all(name)?,
                resolved => resolved
                    .as_ref()
                    .unwrap_or(&set_off_by)
                    .iter()
                    .try_for_each(|&id| simulation.signal(id, name))?,
            }
        }
        let are_there = |simulation: &Simulation, from: Party, to: AgentId| {
            simulation.contains(to) && !matches!(from, Party::Agent(id) if !simulation.contains(id))
        };
        for &(from, to) in &self.ended_relations {
            if are_there(simulation, from, to) {
                simulation.remove_relation(from, to)?;
            }
        }
        for (from, to, relation) in &self.relations {
            if are_there(simulation, *from, *to) {
                simulation.set_relation(*from, *to, relation.clone())?;
            }
        }
        let Some(AgentChange { who, table, resolved }) = &self.change else {
            return Ok(redirected);
        };
        let agents = who.as_ref().map_or(set_off_by, |parties| agents_of(simulation, parties));
        for id in agents {
            let agent = table.applied_to(simulation.agent(id)?.clone(), resolved, random)?;
            redirected.extend((agent.goal != simulation.agent(id)?.goal).then_some(id));
            let goal = resolved.goal.as_ref().map(|_| agent.goal.clone());
            simulation.update_agent(id, |_| agent)?;
            goal.into_iter().try_for_each(|goal| simulation.set_goal(id, goal))?;
            table.proxies.iter().try_for_each(|it| give_proxies(it, id, simulation, labels))?;
        }
        Ok(redirected)
    }
}

impl AreaTrigger {
    fn new(table: &EventTable, setup: &Setup) -> Checked<Option<Self>> {
        let Some(area) = &table.area else {
            let keys = [("by", table.by.is_some()), ("when", table.when.is_some())];
            return refuse_keys(&keys, "is only for an event with an area")
                .about(&["area"])
                .map(|()| None);
        };
        Ok(Some(Self {
            area: setup.area("area", area)?,
            by: table.by.as_ref().map(|by| by.parties("by", &setup.labels)).transpose()?,
            when: table.when.unwrap_or(When::First),
            came: BTreeSet::new(),
        }))
    }
}

impl AgentChange {
    fn new(event: &EventTable, setup: &mut Setup) -> Checked<Option<Self>> {
        let Some(table) = &event.set else {
            let keys = [("who", event.who.is_some() && event.signal.is_none())];
            return refuse_keys(&keys, "needs set, with the keys to change, or a signal")
                .about(&["set", "signal"])
                .map(|()| None);
        };
        if event.who.is_none() && event.area.is_none() {
            refuse!(
                ["set", "who", "area"],
                "set needs who: an agent's id, a list of ids, or a group's name"
            );
        }
        let fixed = [("start", table.start.is_some()), ("velocity", table.velocity.is_some())];
        let fixed =
            [&fixed[..], &table.agent_only_keys(), &table.crowd_keys(), &table.source_keys()]
                .concat();
        refuse_keys(&fixed, "cannot be changed by an event")?;
        let resolved = setup.resolve_names(table)?;
        let who = event.who.as_ref().map(|who| who.parties("who", &setup.labels)).transpose()?;
        // Tried now on those who are known, so that a mistake does not end a long run.
        let (simulation, random) = (&mut *setup.simulation, &mut setup.random.clone());
        let known = who.as_ref().map_or(Vec::new(), |parties| agents_of(simulation, parties));
        if known.is_empty() {
            table.applied_to(Agent::at([0.0; 2]).speed(0.0), &resolved, random)?;
        }
        for id in known {
            let agent = table.applied_to(simulation.agent(id)?.clone(), &resolved, random)?;
            simulation
                .check_agent(&agent)
                .map_err(|error| blame_agent(simulation, &agent, error))?;
            for values in table.proxies.iter().filter(|_| resolved.group.is_none()) {
                proxies_for(values, id, simulation, &setup.labels)?;
            }
        }
        Ok(Some(Self { who, table: table.clone(), resolved }))
    }
}
