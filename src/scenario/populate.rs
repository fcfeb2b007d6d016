//! Puts a scenario's destinations, groups and agents into a simulation.

use std::collections::{HashMap, HashSet};

use glam::DVec2;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::behaviours::itinerary;
use super::crowd::Placed;
use super::file::AgentTable;
use super::keys::{Named, refuse_keys};
use super::labels::Labels;
use super::placement::Floor;
use super::plan::area_of;
use super::proxies::{self, FreeProxies};
use super::{Scenario, agents_file};
use crate::error::{Error, Result, invalid};
use crate::{Agent, AgentId, Area, Avoidance, BehaviourId, Group, GroupId, Model, Simulation};

/// A simulation that is being filled.
pub(super) struct Filling<'a> {
    pub simulation: &'a mut Simulation,
    pub random: ChaCha8Rng,
    /// Where those who are there at the start stand.
    pub floor: Floor,
    pub labels: Labels,
    pub destinations: Vec<(String, Area)>,
    /// The agents who have somewhere to arrive.
    pub travellers: HashSet<AgentId>,
    pub last_start: f64,
    /// Whether a source that ends brings such agents.
    pub brings_travellers: bool,
    pub free_proxies: FreeProxies,
    model: Model,
    avoidance: Avoidance,
    /// By their stops, as text.
    itineraries: HashMap<String, BehaviourId>,
    /// The ids that the user gave.
    reserved_ids: HashSet<u64>,
    next_id: u64,
}

impl Scenario {
    /// The rows of the agents file, with their lines.
    pub(super) fn listed_agents(&self) -> Result<Vec<(u64, AgentTable)>> {
        self.file
            .agents_file
            .as_ref()
            .map_or(Ok(Vec::new()), |name| agents_file::read(&self.folder.join(name)))
    }

    /// The middle of where everyone starts.
    pub(super) fn centre(&self, rows: &[(u64, AgentTable)]) -> Option<DVec2> {
        let tables = self.file.agents.iter().chain(&self.file.crowds).map(|table| table.get_ref());
        let corners =
            tables.chain(rows.iter().map(|(_, row)| row)).filter_map(|table| match &table.area {
                Some(text) => Area::from_wkt(text).ok().map(|area| area.bounds()),
                None => table.position.map(|position| [position.into(); 2]),
            });
        let finite = corners.filter(|[corner, _]: &[DVec2; 2]| corner.is_finite());
        finite.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).map(|[min, max]| min.midpoint(max))
    }

    pub(super) fn populate<'a>(
        &self,
        simulation: &'a mut Simulation,
        rows: &[(u64, AgentTable)],
        labels: Labels,
    ) -> Result<Filling<'a>> {
        let file = &self.file;
        let singles =
            file.agents.iter().map(|agent| agent.get_ref()).chain(rows.iter().map(|(_, row)| row));
        let names = file.spaces.iter().chain(&file.objects).map(|it| it.get_ref().name.clone());
        let destinations =
            names.zip(simulation.world().places.iter().map(|it| it.area.clone())).collect();
        let mut filling = Filling {
            simulation,
            random: ChaCha8Rng::seed_from_u64(self.settings().seed),
            floor: Floor::default(),
            labels,
            destinations,
            brings_travellers: false,
            travellers: HashSet::new(),
            last_start: 0.0,
            free_proxies: FreeProxies::default(),
            model: self.settings().model,
            avoidance: self.settings().avoidance,
            itineraries: HashMap::new(),
            reserved_ids: singles.filter_map(|agent| agent.id).collect(),
            next_id: 0,
        };
        for destination in &file.destinations {
            self.within("[[destinations]]", destination, |it| {
                filling.add_destination(&it.name, area_of("area", &it.area)?)
            })?;
        }
        for table in &file.behaviours {
            self.within("[[behaviours]]", table, |it| {
                let id = filling.simulation.add_behaviour(it.behaviour(&filling.labels)?)?;
                filling.labels.behaviours.insert(&it.name, id)
            })?;
        }
        for group in &file.groups {
            self.within("[[groups]]", group, |group| {
                filling.add_group(&group.name, group.applied_to(Group::new())?).map(drop)
            })?;
        }
        // Once all are known, as one may be within a later one.
        for group in &file.groups {
            self.within("[[groups]]", group, |it| {
                it.standing(&filling.labels)?.apply(filling.simulation)
            })?;
        }
        for agent in &file.agents {
            self.within("[[agents]]", agent, |agent| filling.add_single(agent))?;
        }
        let path = self.folder.join(file.agents_file.as_deref().unwrap_or_default());
        let at_line = |line: u64| {
            let path = &path;
            move |error: Error| error.at(format!("{}, line {line}", path.display()))
        };
        for (line, row) in rows {
            filling.add_single(row).map_err(at_line(*line))?;
        }
        let mut placed = Vec::new();
        for table in &file.crowds {
            placed.push(
                self.within("[[crowds]]", table, |table| filling.place_crowd(table, &placed))?,
            );
        }
        let counts: Vec<usize> = placed.iter().map(Placed::len).collect();
        for (table, crowd) in file.crowds.iter().zip(placed) {
            self.within("[[crowds]]", table, |_| filling.add_crowd(crowd))?;
        }
        // An event may name a group that nothing else does, which makes it.
        for event in &file.events {
            self.within("[[events]]", event, |it| {
                it.set.iter().try_for_each(|set| filling.named(set).map(drop))
            })?;
        }
        let mut ids = filling.labels.agents.clone().into_iter();
        for table in &file.agents {
            self.within("[[agents]]", table, |it| filling.equip(it, ids.by_ref().take(1)))?;
        }
        for (line, row) in rows {
            filling.equip(row, ids.by_ref().take(1)).map_err(at_line(*line))?;
        }
        for (table, count) in file.crowds.iter().zip(counts) {
            self.within("[[crowds]]", table, |it| filling.equip(it, ids.by_ref().take(count)))?;
        }
        for table in &file.proxies {
            self.within("[[proxies]]", table, |it| {
                if let Some(name) = it.name.as_ref().filter(|name| filling.free_proxies.has(name)) {
                    invalid!("there is already a proxy named {name:?}");
                }
                filling.free_proxies.add(it, filling.simulation, &filling.labels)
            })?;
        }
        for table in &file.relations {
            self.within("[[relations]]", table, |table| {
                let mut singles = table.singles(&filling.labels)?.into_iter();
                singles.try_for_each(|(from, to, it)| filling.simulation.set_relation(from, to, it))
            })?;
        }
        for table in &file.sources {
            self.within("[[sources]]", table, |it| filling.add_source(it))?;
        }
        for table in &file.populations {
            self.within("[[populations]]", table, |it| {
                filling.add_population(it, file.simulation.duration)
            })?;
        }
        let behaviours =
            (0..).map_while(|number| filling.simulation.behaviour(BehaviourId(number)).ok());
        filling.labels.states = behaviours
            .map(|it| it.states.iter().map(|state| state.name.clone()).collect())
            .collect();
        filling.labels.first_unused =
            filling.labels.agents.iter().max().map_or(1, |last| last.wrapping_add(1));
        Ok(filling)
    }
}

impl Filling<'_> {
    fn add_destination(&mut self, name: &str, area: Area) -> Result<()> {
        self.labels.destinations.insert(name, self.simulation.add_destination(&area)?)?;
        self.destinations.push((name.into(), area));
        Ok(())
    }

    /// The area that `key` gives, as WKT or as the name of a destination or a place.
    pub fn area(&self, key: &str, text: &str) -> Result<Area> {
        match self.labels.find_destination(text) {
            Ok(id) => Ok(self.destinations[id.number()].1.clone()),
            Err(error) if !text.contains('(') => Err(error.at(key)),
            Err(_) => area_of(key, text),
        }
    }

    /// Whether `agent` has somewhere to arrive.
    pub fn travels(&self, agent: &Agent) -> bool {
        let behaviour = agent.behaviour.and_then(|id| self.simulation.behaviour(id).ok());
        agent.goal.has_an_end()
            || behaviour.is_some_and(|it| it.states.iter().any(|state| state.leaves))
    }

    fn add_group(&mut self, name: &str, group: Group) -> Result<GroupId> {
        let id = self.simulation.add_group(group)?;
        self.labels.group_ids.insert(name, id)?;
        self.labels.groups.push(name.into());
        Ok(id)
    }

    /// Adds a group with a name that no other has.
    pub fn add_unnamed_group(&mut self, group: Group) -> Result<GroupId> {
        let mut name = format!("group-{}", self.labels.groups.len() + 1);
        while self.labels.group_ids.find(&name).is_some() {
            name.push('+');
        }
        self.add_group(&name, group)
    }

    fn add_single(&mut self, table: &AgentTable) -> Result<()> {
        refuse_keys(&table.crowd_keys(), "is a key of [[crowds]]; an agent has a position")?;
        refuse_keys(&table.source_keys(), "is a key of [[sources]]")?;
        let Some(position) = table.position else { invalid!("an agent needs a position") };
        let agent = Agent { position: position.into(), ..self.describe(table)? };
        let (radius, at_once) = (agent.radius, agent.start == 0.0);
        self.add(agent, table.id)?;
        if at_once {
            self.floor.add(position.into(), radius);
        }
        Ok(())
    }

    /// Adds `agent` under the user's `id`, or under the next that is free.
    pub fn add(&mut self, agent: Agent, id: Option<u64>) -> Result<()> {
        if let Some(id) = id.filter(|id| self.labels.agent_ids.contains_key(id)) {
            invalid!("there is already an agent with id {id}");
        }
        let travels = self.travels(&self.simulation.obeying(&agent));
        self.last_start = self.last_start.max(agent.start);
        let added = self.simulation.add_agent(agent)?;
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
    pub fn describe(&mut self, table: &AgentTable) -> Result<Agent> {
        let agent =
            if table.moved_by_host { Agent::body_at(DVec2::ZERO) } else { Agent::at(DVec2::ZERO) };
        table.applied_to(
            agent.model(self.model).avoidance(self.avoidance),
            &self.named(table)?,
            &mut self.random,
        )
    }

    /// Looks up the names in `table`. Naming a group makes it, and the empty name means none.
    pub fn named(&mut self, table: &AgentTable) -> Result<Named> {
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
        Ok(Named {
            group,
            behaviour,
            goal: table.goal(&labels.destinations)?,
            tags: table.tags.as_ref().map(|names| labels.tag_mask(names)).transpose()?,
            force_area: table.force_area.as_ref().map(|it| it.force_area(labels)).transpose()?,
            resistance: resistance.transpose()?,
        })
    }

    /// The behaviour that `table` names, or that of its itinerary. The empty name means none.
    fn behaviour(&mut self, table: &AgentTable) -> Result<Option<Option<BehaviourId>>> {
        let stops = match (&table.behaviour, &table.itinerary) {
            (Some(_), Some(_)) => invalid!("give behaviour or itinerary, not both"),
            (_, None) if table.repeat => invalid!("repeat needs an itinerary"),
            (None, None) => return Ok(None),
            (Some(name), None) if name.is_empty() => return Ok(Some(None)),
            (Some(name), None) => return self.labels.find_behaviour(name).map(|id| Some(Some(id))),
            (None, Some(stops)) => stops,
        };
        let key = format!("{stops:?} {}", table.repeat);
        let id = match self.itineraries.get(&key) {
            Some(&id) => id,
            None => self.simulation.add_behaviour(itinerary(stops, table.repeat, &self.labels)?)?,
        };
        self.itineraries.insert(key, id);
        Ok(Some(Some(id)))
    }

    /// Gives the agents with these ids the proxies of `table`.
    fn equip(&mut self, table: &AgentTable, agents: impl Iterator<Item = u64>) -> Result<()> {
        let mut led = HashSet::new();
        for id in agents {
            let Some(values) = &table.proxies else { continue };
            let parent = self.labels.find_agent(id)?;
            // In a crowd, only the first of each group looks after the others.
            let group = self.simulation.agent(parent)?.group;
            let is_crowd =
                table.group_sizes.is_some() || (table.position.is_none() && group.is_some());
            let spared = is_crowd && group.is_none_or(|group| !led.insert(group));
            let values: Vec<_> =
                values.iter().filter(|it| !(spared && it.0.needs_a_group())).cloned().collect();
            proxies::equip(&values, parent, self.simulation, &self.labels)?;
        }
        Ok(())
    }
}
