//! Puts a scenario's destinations, groups and agents into a simulation.

use std::collections::HashSet;

use glam::DVec2;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::file::{AgentTable, Formation, GroupTable};
use super::labels::{Labels, Names};
use super::placement::Floor;
use super::plan::area_of;
use super::values::{GoalValue, Quantity};
use super::{Scenario, agents_file};
use crate::error::{Result, check_range, invalid};
use crate::model::limits::MAX_SPEED;
use crate::{Agent, Area, DestinationId, Goal, Group, GroupId, Model, Simulation};

/// A simulation that is being filled.
pub(super) struct Population<'a> {
    pub simulation: &'a mut Simulation,
    pub random: ChaCha8Rng,
    /// Where those who are there at the start stand.
    pub floor: Floor,
    pub labels: Labels,
    pub destinations: Vec<(String, Area)>,
    /// The agents who have somewhere to arrive.
    pub travellers: usize,
    pub last_start: f64,
    model: Model,
    destination_ids: Names<DestinationId>,
    groups: Names<GroupId>,
    /// The ids that the user gave, and those of them that are taken so far.
    reserved_ids: HashSet<u64>,
    taken_ids: HashSet<u64>,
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
    ) -> Result<Population<'a>> {
        let file = &self.file;
        let singles =
            file.agents.iter().map(|agent| agent.get_ref()).chain(rows.iter().map(|(_, row)| row));
        let mut population = Population {
            simulation,
            random: ChaCha8Rng::seed_from_u64(file.simulation.seed),
            floor: Floor::default(),
            labels: Labels::default(),
            destinations: Vec::new(),
            travellers: 0,
            last_start: 0.0,
            model: file.simulation.model,
            destination_ids: Names::new("destination"),
            groups: Names::new("group"),
            reserved_ids: singles.filter_map(|agent| agent.id).collect(),
            taken_ids: HashSet::new(),
            next_id: 0,
        };
        for destination in &file.destinations {
            self.within("[[destinations]]", destination, |it| {
                population.add_destination(&it.name, area_of("area", &it.area)?)
            })?;
        }
        for group in &file.groups {
            self.within("[[groups]]", group, |group| {
                population.add_group(&group.name, group_of(group)).map(drop)
            })?;
        }
        for agent in &file.agents {
            self.within("[[agents]]", agent, |agent| population.add_single(agent))?;
        }
        for (line, row) in rows {
            let path = || self.folder.join(file.agents_file.as_deref().unwrap_or_default());
            population
                .add_single(row)
                .map_err(|error| error.at(format!("{}, line {line}", path().display())))?;
        }
        let mut placed = Vec::new();
        for table in &file.crowds {
            placed.push(
                self.within("[[crowds]]", table, |table| population.place_crowd(table, &placed))?,
            );
        }
        for (table, crowd) in file.crowds.iter().zip(placed) {
            self.within("[[crowds]]", table, |_| population.add_crowd(crowd))?;
        }
        population.labels.first_unused =
            population.labels.agents.iter().max().map_or(0, |last| last.wrapping_add(1));
        Ok(population)
    }
}

fn group_of(table: &GroupTable) -> Group {
    let group = match table.formation {
        None | Some(Formation::Free) => Group::new(),
    };
    let group = table.group_weight.map_or(group, |weight| group.group_weight(weight));
    let group = table.connection_distance.map_or(group, |metres| group.connection_distance(metres));
    table.connection_count.map_or(group, |count| group.connection_count(count))
}

/// Refuses the first of `keys` that is present.
pub(super) fn refuse_keys(keys: &[(&str, bool)], reason: &str) -> Result<()> {
    match keys.iter().find(|(_, present)| *present) {
        Some((key, _)) => invalid!("{key} {reason}"),
        None => Ok(()),
    }
}

type Setter = fn(Agent, f64) -> Agent;

impl Population<'_> {
    fn add_destination(&mut self, name: &str, area: Area) -> Result<()> {
        self.destination_ids.insert(name, self.simulation.add_destination(&area)?)?;
        self.destinations.push((name.into(), area));
        Ok(())
    }

    fn add_group(&mut self, name: &str, group: Group) -> Result<GroupId> {
        let id = self.simulation.add_group(group)?;
        self.groups.insert(name, id)?;
        self.labels.groups.push(name.into());
        Ok(id)
    }

    /// A default group, with a name that no other has.
    pub fn add_unnamed_group(&mut self) -> Result<GroupId> {
        let mut name = format!("group-{}", self.labels.groups.len() + 1);
        while self.groups.find(&name).is_some() {
            name.push('+');
        }
        self.add_group(&name, Group::new())
    }

    fn add_single(&mut self, table: &AgentTable) -> Result<()> {
        let crowd_keys = [
            ("count", table.count.is_some()),
            ("density", table.density.is_some()),
            ("area", table.area.is_some()),
            ("goal_area", table.goal_area.is_some()),
            ("group_sizes", table.group_sizes.is_some()),
        ];
        refuse_keys(&crowd_keys, "is a key of [[crowds]]; an agent has a position")?;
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
        if let Some(id) = id.filter(|&id| !self.taken_ids.insert(id)) {
            invalid!("there is already an agent with id {id}");
        }
        let travels = matches!(agent.goal, Goal::Point(_) | Goal::Destinations(_));
        self.last_start = self.last_start.max(agent.start);
        self.simulation.add_agent(agent)?;
        self.travellers += usize::from(travels);
        let id = id.unwrap_or_else(|| {
            self.next_id =
                (self.next_id + 1..).find(|id| !self.reserved_ids.contains(id)).unwrap_or_default();
            self.next_id
        });
        self.labels.agents.push(id);
        Ok(())
    }

    /// An agent with the keys of `table`, each distribution drawn from once, and no position yet.
    pub fn describe(&mut self, table: &AgentTable) -> Result<Agent> {
        let mut agent =
            if table.moved_by_host { Agent::body_at(DVec2::ZERO) } else { Agent::at(DVec2::ZERO) };
        let quantities: [(&str, Option<Quantity>, Setter); 11] = [
            ("start", table.start, Agent::start),
            ("speed", table.speed, Agent::speed),
            ("radius", table.radius, Agent::radius),
            ("max_speed", table.max_speed, Agent::max_speed),
            ("max_acceleration", table.max_acceleration, Agent::max_acceleration),
            ("time_gap", table.time_gap, Agent::time_gap),
            ("horizon", table.horizon, Agent::horizon),
            ("neighbour_range", table.neighbour_range, Agent::neighbour_range),
            ("velocity_weight", table.velocity_weight, Agent::velocity_weight),
            ("group_weight", table.group_weight, Agent::group_weight),
            ("connection_distance", table.connection_distance, Agent::connection_distance),
        ];
        for (key, quantity, set) in quantities {
            if let Some(quantity) = quantity {
                agent = set(agent, quantity.draw(key, &mut self.random)?);
            }
        }
        agent.neighbour_count = table.neighbour_count.unwrap_or(agent.neighbour_count);
        agent.cohesion = table
            .connection_count
            .map_or(agent.cohesion, |count| agent.cohesion.connection_count(count));
        agent.velocity = table.velocity.map(DVec2::from);
        agent.on_arrival = table.on_arrival;
        agent.goal = self.goal(table, agent.speed)?;
        if let Some(name) = &table.group {
            agent.group = Some(
                self.groups.find(name).map_or_else(|| self.add_group(name, Group::new()), Ok)?,
            );
        }
        let agent = agent.role(table.role).model(table.model.unwrap_or(self.model));
        agent.check().map(|()| agent)
    }

    fn goal(&self, table: &AgentTable, speed: f64) -> Result<Goal> {
        if [table.goal.is_some(), table.heading.is_some(), table.goal_area.is_some()]
            .iter()
            .filter(|&&given| given)
            .count()
            > 1
        {
            invalid!("give only one of goal, heading and goal_area");
        }
        if let Some(heading @ [x, y]) = table.heading {
            check_range("speed", speed, 0.0..=MAX_SPEED)?;
            let Some(direction) = DVec2::from(heading).try_normalize() else {
                invalid!("heading is [{x}, {y}], which is not a direction")
            };
            return Ok(Goal::Velocity(direction * speed));
        }
        Ok(match &table.goal {
            None => Goal::None,
            Some(GoalValue::Point(point)) => (*point).into(),
            Some(GoalValue::Name(name)) => self.destination_ids.get(name)?.into(),
            Some(GoalValue::Names(names)) => Goal::Destinations(
                names.iter().map(|name| self.destination_ids.get(name)).collect::<Result<_>>()?,
            ),
        })
    }
}
