//! The `[[events]]` of a scenario: what sets each off, and what it changes.

use std::collections::BTreeSet;

use rand_chacha::ChaCha8Rng;

use super::file::{AgentTable, EventTable, GroupTable, When};
use super::groups::Single;
use super::keys::{Named, refuse_keys};
use super::labels::{Labels, Names};
use super::plan::area_of;
use super::populate::Population;
use super::proxies::{self, FreeProxies, ProxyTable};
use super::run::steps_in;
use crate::error::{Result, check_range, invalid};
use crate::{Agent, AgentId, Area, DoorId, Frame, Goal, Group, GroupId, Party, Simulation};

/// One event that is still to come.
#[derive(Debug)]
pub(super) struct Pending {
    /// Where it is in the file.
    pub place: String,
    pub first_step: u64,
    watch: Option<Watch>,
    doors: Vec<(DoorId, bool)>,
    group: Option<(GroupId, GroupTable)>,
    change: Option<Change>,
    relations: Vec<Single>,
    ended_relations: Vec<(Party, AgentId)>,
    added_proxy: Option<ProxyTable>,
    removed_proxy: Option<String>,
}

/// An area that an event waits on.
#[derive(Debug)]
struct Watch {
    area: Area,
    /// `None` is everyone.
    by: Option<Vec<Party>>,
    when: When,
    came: BTreeSet<AgentId>,
}

/// New keys for some agents.
#[derive(Debug)]
struct Change {
    /// `None` is those who set the event off.
    who: Option<Vec<Party>>,
    table: AgentTable,
    named: Named,
}

/// The agents of `parties` who are not gone.
fn agents_of(simulation: &Simulation, parties: &[Party]) -> Vec<AgentId> {
    let each = parties.iter().flat_map(|&party| match party {
        Party::Agent(id) => vec![id],
        Party::Group(id) => simulation.members(id),
    });
    each.filter(|&id| simulation.contains(id)).collect()
}

impl Pending {
    pub fn new(
        table: &EventTable,
        place: String,
        population: &mut Population,
        doors: &Names<DoorId>,
    ) -> Result<Self> {
        if table.time.is_none() && table.area.is_none() {
            invalid!("an event needs a time, or an area");
        }
        let time = table.time.unwrap_or(0.0);
        check_range("time", time, 0.0..=1e9)?;
        let change = Change::new(table, population)?;
        let labels = &population.labels;
        let mut event = Self {
            place,
            first_step: steps_in(time, population.simulation.time_step()),
            watch: Watch::new(table, population)?,
            doors: Vec::new(),
            group: None,
            change,
            relations: Vec::new(),
            ended_relations: Vec::new(),
            added_proxy: table.add_proxy.clone(),
            removed_proxy: table.remove_proxy.clone(),
        };
        for (name, open) in [(&table.open, true), (&table.shut, false)] {
            event.doors.extend(name.as_ref().map(|it| doors.get(it)).transpose()?.zip(Some(open)));
        }
        if let Some(group) = &table.group {
            group.applied_to(Group::new())?;
            event.group = Some((labels.find_group(&group.name)?, group.clone()));
        }
        for relation in &table.relations {
            event.relations.extend(relation.singles(labels)?);
        }
        for ended in &table.end_relations {
            let to = labels.find_agent(ended.to)?;
            event.ended_relations.extend(ended.from.parties(labels)?.iter().map(|&it| (it, to)));
        }
        if let Some(proxy) = &table.add_proxy {
            for proxy in proxy.proxies(None, population.simulation, labels)? {
                let trial = population.simulation.add_proxy(None, proxy)?;
                population.simulation.remove_proxy(trial)?;
            }
        }
        let relates = !event.relations.is_empty() || !event.ended_relations.is_empty();
        let proxies = event.added_proxy.is_some() || event.removed_proxy.is_some();
        if event.doors.is_empty()
            && event.group.is_none()
            && event.change.is_none()
            && !relates
            && !proxies
        {
            invalid!(
                "an event needs one of open, shut, group, set, relations, end_relations, add_proxy and remove_proxy"
            );
        }
        Ok(event)
    }

    pub fn has_area(&self) -> bool {
        self.watch.is_some()
    }

    /// The goal that it gives some agents.
    pub fn goal(&self) -> Option<&Goal> {
        self.change.as_ref()?.named.goal.as_ref()
    }

    /// Whether it can happen again.
    pub fn repeats(&self) -> bool {
        self.watch.as_ref().is_some_and(|watch| watch.when == When::Each)
    }

    /// If it happens at `frame`: those who set it off.
    pub fn set_off(&mut self, simulation: &Simulation, frame: &Frame) -> Option<Vec<AgentId>> {
        let Some(watch) = &mut self.watch else { return Some(Vec::new()) };
        let watched = match &watch.by {
            Some(parties) => agents_of(simulation, parties),
            None => frame.agents().iter().map(|agent| agent.id).collect(),
        };
        let [min, max] = watch.area.bounds();
        let is_inside = |id: AgentId| {
            let at = frame.get(id).map(|agent| agent.position);
            at.is_some_and(|at| at.clamp(min, max) == at && watch.area.contains(at))
        };
        let newcomers: Vec<AgentId> =
            watched.iter().copied().filter(|&id| is_inside(id) && watch.came.insert(id)).collect();
        if watch.when != When::Last {
            return (!newcomers.is_empty()).then_some(newcomers);
        }
        let all_came = !watch.came.is_empty() && watched.iter().all(|id| watch.came.contains(id));
        all_came.then_some(watched)
    }

    /// Makes its changes, but for those to agents who are gone. Returns whose goals it changed.
    pub fn apply(
        &self,
        simulation: &mut Simulation,
        set_off_by: Vec<AgentId>,
        random: &mut ChaCha8Rng,
        (labels, free_proxies): (&Labels, &mut FreeProxies),
    ) -> Result<Vec<AgentId>> {
        self.removed_proxy.iter().for_each(|name| free_proxies.remove(name, simulation));
        self.added_proxy
            .iter()
            .try_for_each(|table| free_proxies.add(table, simulation, labels))?;
        self.doors.iter().try_for_each(|&(door, open)| simulation.set_door_open(door, open))?;
        if let Some((id, table)) = &self.group {
            let group = table.applied_to(simulation.group(*id)?.clone())?;
            simulation.update_group(*id, |_| group)?;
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
        let Some(Change { who, table, named }) = &self.change else { return Ok(Vec::new()) };
        let agents = who.as_ref().map_or(set_off_by, |parties| agents_of(simulation, parties));
        let mut redirected = Vec::new();
        for id in agents {
            let agent = table.applied_to(simulation.agent(id)?.clone(), named, random)?;
            redirected.extend((agent.goal != simulation.agent(id)?.goal).then_some(id));
            let goal = named.goal.as_ref().map(|_| agent.goal.clone());
            simulation.update_agent(id, |_| agent)?;
            goal.into_iter().try_for_each(|goal| simulation.set_goal(id, goal))?;
            table.proxies.iter().try_for_each(|it| proxies::equip(it, id, simulation, labels))?;
        }
        Ok(redirected)
    }
}

impl Watch {
    fn new(table: &EventTable, population: &Population) -> Result<Option<Self>> {
        let Some(area) = &table.area else {
            let keys = [("by", table.by.is_some()), ("when", table.when.is_some())];
            return refuse_keys(&keys, "is only for an event with an area").map(|()| None);
        };
        Ok(Some(Self {
            area: area_of("area", area)?,
            by: table.by.as_ref().map(|by| by.parties(&population.labels)).transpose()?,
            when: table.when.unwrap_or(When::First),
            came: BTreeSet::new(),
        }))
    }
}

impl Change {
    fn new(event: &EventTable, population: &mut Population) -> Result<Option<Self>> {
        let Some(table) = &event.set else {
            let keys = [("who", event.who.is_some())];
            return refuse_keys(&keys, "needs set, with the keys to change").map(|()| None);
        };
        if event.who.is_none() && event.area.is_none() {
            invalid!("set needs who: an agent's id, a list of ids, or a group's name");
        }
        let fixed = [("start", table.start.is_some()), ("velocity", table.velocity.is_some())];
        let fixed = [&fixed[..], &table.single_keys(), &table.crowd_keys()].concat();
        refuse_keys(&fixed, "cannot be changed by an event")?;
        let named = population.named(table)?;
        let who = event.who.as_ref().map(|who| who.parties(&population.labels)).transpose()?;
        // Tried now on those who are known, so that a mistake does not end a long run.
        let (simulation, random) = (&mut *population.simulation, &mut population.random.clone());
        let known = who.as_ref().map_or(Vec::new(), |parties| agents_of(simulation, parties));
        if known.is_empty() {
            table.applied_to(Agent::at([0.0; 2]).speed(0.0), &named, random)?;
        }
        for id in known {
            let agent = table.applied_to(simulation.agent(id)?.clone(), &named, random)?;
            simulation.check_agent(&agent)?;
            for values in table.proxies.iter().filter(|_| named.group.is_none()) {
                proxies::described(values, id, simulation, &population.labels)?;
            }
        }
        Ok(Some(Self { who, table: table.clone(), named }))
    }
}
