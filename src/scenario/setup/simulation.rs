//! Puts a scenario's destinations, groups and agents into a simulation.

use std::collections::{HashMap, HashSet};

use glam::DVec2;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::blame::blame_agent;
use super::crowds::PlacedCrowd;
use super::placement::Occupancy;
use crate::error::{Checked, Explain, Refusal, Result, refuse};
use crate::host::admission::Booking;
use crate::scenario::mistakes::report::Mistakes;
use crate::scenario::reading::agents_file::AgentRow;
use crate::scenario::reading::document::Document;
use crate::scenario::tables::{
    AgentTable, AreaText, FreeProxies, Labels, ResolvedKeys, SimulationTable, area_of,
    give_proxies, itinerary, refuse_keys,
};
use crate::{Agent, AgentId, Area, BehaviourId, Group, GroupId, Simulation};

/// A simulation that is being filled.
pub(crate) struct Setup<'a> {
    pub simulation: &'a mut Simulation,
    pub random: ChaCha8Rng,
    /// Where those who are there at the start stand.
    pub occupancy: Occupancy,
    /// Whether every agent who has been placed for a crowd has had a booking.
    pub all_booked: bool,
    pub labels: Labels,
    pub destinations: Vec<(String, Area)>,
    /// The agents who have somewhere to arrive.
    pub travellers: Vec<AgentId>,
    pub last_start: f64,
    /// Whether a source with an end brings agents who have somewhere to arrive.
    pub brings_travellers: bool,
    pub free_proxies: FreeProxies,
    /// What the keys of an agent are applied to.
    walker: Agent,
    /// The behaviours made for itineraries, by their stops as text, so that equal ones are shared.
    itineraries: HashMap<String, BehaviourId>,
    /// The ids that the user gave.
    reserved_ids: HashSet<u64>,
    next_id: u64,
}

impl Document {
    /// The box around all starting places.
    pub(crate) fn starting_bounds(&self, rows: &[AgentRow]) -> Option<[DVec2; 2]> {
        let tables = self.file.agents.iter().chain(&self.file.crowds).map(|table| table.get_ref());
        let corners = tables.filter_map(|table| match &table.area {
            Some(text) => text.area().ok().map(|area| area.bounds()),
            None => table.position.map(|position| [position.into(); 2]),
        });
        let corners = corners.chain(rows.iter().map(|row| [row.position.into(); 2]));
        let finite = corners.filter(|[corner, _]: &[DVec2; 2]| corner.is_finite());
        crate::world::plan::area::bounds_of(finite.flatten())
    }

    pub(crate) fn populate<'a>(
        &self,
        simulation: &'a mut Simulation,
        rows: &[AgentRow],
        settings: &SimulationTable,
        labels: Labels,
        mistakes: &mut Mistakes,
    ) -> Result<Setup<'a>> {
        let file = &self.file;
        let given_ids =
            file.agents.iter().map(|it| it.get_ref().id).chain(rows.iter().map(|it| it.id));
        let names = file.spaces.iter().chain(&file.objects).map(|it| it.get_ref().name.clone());
        let names = names.filter(|it| labels.destinations.find(it).is_some());
        let destinations =
            names.zip(simulation.world().places.iter().map(|it| it.area.clone())).collect();
        let mut setup = Setup {
            simulation,
            random: ChaCha8Rng::seed_from_u64(settings.seed),
            occupancy: Occupancy::default(),
            all_booked: true,
            labels,
            destinations,
            brings_travellers: false,
            travellers: Vec::new(),
            last_start: 0.0,
            free_proxies: FreeProxies::default(),
            walker: self.walker.clone().model(settings.model).avoidance(settings.avoidance),
            itineraries: HashMap::new(),
            reserved_ids: given_ids.flatten().collect(),
            next_id: 0,
        };
        mistakes.each("[[destinations]]", &file.destinations, |it| {
            setup.add_destination(&it.name, area_of("area", &it.area)?)
        })?;
        mistakes.each("[[behaviours]]", &file.behaviours, |it| {
            let id = setup.simulation.try_add_behaviour(it.behaviour(&setup.labels)?)?;
            setup.labels.behaviours.insert(&it.name, id)
        })?;
        mistakes.each("[[groups]]", &file.groups, |it| {
            setup.add_group(&it.name, it.applied_to(Group::new())?).map(drop)
        })?;
        // Once all are known, as one may be within a later one.
        mistakes.each("[[groups]]", &file.groups, |it| {
            it.parent_and_order(&setup.labels)?.apply(setup.simulation)
        })?;
        self.add_agents(&mut setup, rows, mistakes)?;
        mistakes.each("[[proxies]]", &file.proxies, |it| {
            if let Some(name) = it.name.as_ref().filter(|name| setup.free_proxies.has(name)) {
                refuse!(["name"], "there is already a proxy named {name:?}");
            }
            setup.free_proxies.add(it, setup.simulation, &setup.labels)
        })?;
        mistakes.each("[[relations]]", &file.relations, |table| {
            let mut single_relations = table.single_relations(&setup.labels)?.into_iter();
            Ok(single_relations
                .try_for_each(|(from, to, it)| setup.simulation.set_relation(from, to, it))?)
        })?;
        mistakes.each("[[sources]]", &file.sources, |it| setup.add_source(it))?;
        mistakes.each("[[populations]]", &file.populations, |it| {
            setup.add_population(it, settings.duration)
        })?;
        let behaviours =
            (0..).map_while(|number| setup.simulation.behaviour(BehaviourId(number)).ok());
        setup.labels.states = behaviours
            .map(|it| it.states.iter().map(|state| state.name.clone()).collect())
            .collect();
        setup.labels.first_unused =
            setup.labels.agents.iter().max().map_or(1, |last| last.wrapping_add(1));
        Ok(setup)
    }

    /// Adds the single agents, those of the agents file and the crowds, and then their proxies.
    fn add_agents(
        &self,
        setup: &mut Setup,
        rows: &[AgentRow],
        mistakes: &mut Mistakes,
    ) -> Result<()> {
        let (file, path) =
            (&self.file, self.folder.join(self.file.agents_file.as_deref().unwrap_or_default()));

        // For each entry: how many agents there were after it.
        let mut counts = vec![0];
        let mut counted = |setup: &mut Setup, add: &mut dyn FnMut(&mut Setup) -> Checked| {
            let outcome = add(setup);
            counts.push(setup.labels.agents.len());
            outcome
        };
        mistakes.each("[[agents]]", &file.agents, |table| {
            counted(setup, &mut |it| it.add_single(table))
        })?;
        for row in rows {
            counted(setup, &mut |it| it.add_single(&row.table()))
                .or_else(|error| mistakes.add_of_row(&path.display(), row.line, error))?;
        }
        let mut placed = Vec::new();
        mistakes.each("[[crowds]]", &file.crowds, |table| {
            setup.place_crowd_after(table, &mut placed)
        })?;
        let count = placed.iter().map(PlacedCrowd::len).sum();
        setup.simulation.host.slots.reserve(count);
        setup.labels.agent_ids.reserve(count);
        let mut placed = placed.into_iter();
        mistakes.each("[[crowds]]", &file.crowds, |_| {
            counted(setup, &mut |it| placed.next().map_or(Ok(()), |crowd| it.add_crowd(crowd)))
        })?;
        // An event may name a group that nothing else does, which makes it.
        mistakes.each("[[events]]", &file.events, |it| {
            it.set.iter().try_for_each(|set| setup.resolve_names(set).map(drop))
        })?;

        let mut ranges = counts.windows(2).map(|ends| ends[0]..ends[1]);
        mistakes.each("[[agents]]", &file.agents, |it| {
            setup.give_proxies(it, ranges.next().unwrap_or_default())
        })?;
        for (row, range) in rows.iter().zip(&mut ranges).filter(|it| it.0.proxies.is_some()) {
            setup
                .give_proxies(&row.table(), range)
                .or_else(|error| mistakes.add_of_row(&path.display(), row.line, error))?;
        }
        mistakes.each("[[crowds]]", &file.crowds, |it| {
            setup.give_proxies(it, ranges.next().unwrap_or_default())
        })
    }
}

impl Setup<'_> {
    fn add_destination(&mut self, name: &str, area: Area) -> Checked {
        self.labels.destinations.check_free(name)?;
        self.labels
            .destinations
            .insert(name, self.simulation.add_destination(&area).about(&["area"])?)?;
        self.destinations.push((name.into(), area));
        Ok(())
    }

    /// The area that `key` gives, as WKT or as the name of a destination or a place.
    pub fn area(&self, key: &str, text: &AreaText) -> Checked<Area> {
        match self.labels.destinations.get(text.as_written()) {
            Ok(id) => Ok(self.destinations[id.number()].1.clone()),
            Err(error) if !text.as_written().contains('(') => Err(error.at_key(key)),
            Err(_) => area_of(key, text),
        }
    }

    /// Whether `agent` has somewhere to arrive.
    pub fn travels(&self, agent: &Agent) -> bool {
        let behaviour = agent.behaviour.and_then(|id| self.simulation.behaviour(id).ok());
        agent.goal.has_an_end()
            || behaviour.is_some_and(|it| it.states.iter().any(|state| state.leaves))
    }

    fn add_group(&mut self, name: &str, group: Group) -> Checked<GroupId> {
        self.labels.group_ids.check_free(name)?;
        self.add_group_under_free_name(name.into(), group)
    }

    fn add_group_under_free_name(&mut self, name: String, group: Group) -> Checked<GroupId> {
        let id = self.simulation.add_group(group)?;
        self.labels.group_ids.insert(&name, id)?;
        self.labels.groups.push(name);
        Ok(id)
    }

    /// Adds a group with a name that no other has.
    pub fn add_unnamed_group(&mut self, group: Group) -> Checked<GroupId> {
        let mut name = format!("group-{}", self.labels.groups.len() + 1);
        while self.labels.group_ids.find(&name).is_some() {
            name.push('+');
        }
        self.add_group_under_free_name(name, group)
    }

    fn add_single(&mut self, table: &AgentTable) -> Checked {
        refuse_keys(&table.crowd_keys(), "is a key of [[crowds]]; an agent has a position")?;
        refuse_keys(&table.source_keys(), "is a key of [[sources]]")?;
        let Some(position) = table.position else {
            refuse!(["position"], "an agent needs a position")
        };
        let agent = Agent { position: position.into(), ..self.describe(table)? };
        let (radius, at_once) = (agent.radius, agent.start == 0.0);
        self.add(agent, table.id, None)?;
        if at_once {
            self.occupancy.add(position.into(), radius);
        }
        Ok(())
    }

    /// Adds `agent` under the user's `id`, or under the next that is free.
    pub fn add(&mut self, agent: Agent, id: Option<u64>, booking: Option<Booking>) -> Checked {
        if let Some(id) = id.filter(|id| self.labels.agent_ids.contains_key(id)) {
            refuse!(["id"], "there is already an agent with id {id}");
        }
        let travels =
            self.travels(self.simulation.host.overruled(&agent).as_ref().unwrap_or(&agent));
        self.last_start = self.last_start.max(agent.start);
        let added = match booking {
            Some(booking) => self.simulation.host.add_booked_agent(agent.clone(), booking),
            None => self.simulation.add_agent(agent.clone()),
        };
        let added = added.map_err(|error| blame_agent(self.simulation, &agent, error))?;
        self.travellers.extend(travels.then_some(added));
        let id = id.unwrap_or_else(|| {
            self.next_id =
                (self.next_id + 1..).find(|id| !self.reserved_ids.contains(id)).unwrap_or_default();
            self.next_id
        });
        self.labels.agents.push(id);
        self.labels.agent_ids.insert(id, added);
        Ok(())
    }

    /// An agent with the keys of `table`, each distribution drawn from once, and no position yet.
    pub fn describe(&mut self, table: &AgentTable) -> Checked<Agent> {
        let agent = Agent { host_moved: table.moved_by_host, ..self.walker.clone() };
        let outcome = self
            .resolve_names(table)
            .and_then(|resolved| table.applied_to(agent, &resolved, &mut self.random));
        outcome.map_err(|first| {
            let names = [self.behaviour(table).err(), table.goal(&self.labels.destinations).err()];
            let others = names.into_iter().flatten().chain(table.bad_quantities(&mut self.random));
            Refusal { further: others.collect(), ..first }
        })
    }

    /// Looks up the names in `table`. Naming a group makes it, and the empty name means none.
    pub fn resolve_names(&mut self, table: &AgentTable) -> Checked<ResolvedKeys> {
        let group = table.group.as_deref().map(|name| match self.labels.group_ids.find(name) {
            None if !name.is_empty() => self.add_group(name, Group::new()).map(Some),
            known => Ok(known),
        });
        let group = group.transpose()?;
        let (behaviour, labels) = (self.behaviour(table)?, &self.labels);
        let resistance = table
            .resistance
            .as_ref()
            .map(|it| (!it.is_empty()).then(|| it.resistance(labels)).transpose());
        Ok(ResolvedKeys {
            group,
            behaviour,
            goal: table.goal(&labels.destinations)?,
            tags: table.tags.as_ref().map(|names| labels.tag_mask(names)).transpose()?,
            force_area: table.force_area.as_ref().map(|it| it.force_area(labels)).transpose()?,
            resistance: resistance.transpose()?,
        })
    }

    /// The behaviour that `table` names, or that of its itinerary. The empty name means none.
    fn behaviour(&mut self, table: &AgentTable) -> Checked<Option<Option<BehaviourId>>> {
        let stops = match (&table.behaviour, &table.itinerary) {
            (Some(_), Some(_)) => {
                refuse!(["behaviour", "itinerary"], "give behaviour or itinerary, not both")
            }
            (_, None) if table.repeat => {
                refuse!(["repeat", "itinerary"], "repeat needs an itinerary")
            }
            (None, None) => return Ok(None),
            (Some(name), None) if name.is_empty() => return Ok(Some(None)),
            (Some(name), None) => return self.labels.behaviours.get(name).map(|id| Some(Some(id))),
            (None, Some(stops)) => stops,
        };
        let key = format!("{stops:?} {}", table.repeat);
        let id = match self.itineraries.get(&key) {
            Some(&id) => id,
            None => itinerary(stops, table.repeat, &self.labels)
                .and_then(|it| self.simulation.try_add_behaviour(it))
                .about(&["itinerary"])?,
        };
        self.itineraries.insert(key, id);
        Ok(Some(Some(id)))
    }

    /// Gives the agents with these numbers the proxies of `table`.
    fn give_proxies(&mut self, table: &AgentTable, numbers: std::ops::Range<usize>) -> Checked {
        let mut led = HashSet::new();
        for &id in &self.labels.agents[numbers] {
            let Some(values) = &table.proxies else { continue };
            let parent = self.labels.agent_with_id(id)?;
            // In a crowd, only the first of each group looks after the others.
            let group = self.simulation.agent(parent)?.group;
            let is_crowd =
                table.group_sizes.is_some() || (table.position.is_none() && group.is_some());
            let spared = is_crowd && group.is_none_or(|group| !led.insert(group));
            let values: Vec<_> =
                values.iter().filter(|it| !(spared && it.0.needs_a_group())).cloned().collect();
            give_proxies(&values, parent, self.simulation, &self.labels)?;
        }
        Ok(())
    }
}
