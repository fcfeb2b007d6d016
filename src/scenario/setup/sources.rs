//! The `[[sources]]` and the `[[populations]]` of a scenario.

use super::blame::{blame_area, blame_population};
use super::simulation::Setup;
use crate::error::{Checked, Missing, Refusal, refuse, refuse_key};
use crate::scenario::tables::{
    AgentTable, Interests, PopulationTable, Quantity, goal_of, refuse_keys,
};
use crate::{Agent, Goal, Group, Population, Proxy, Source, SourceId};

/// How many agents are drawn from the distributions of a table, for its source to copy.
const SAMPLE_AGENTS: usize = 256;
/// Tries for a goal point that can be stood on.
const GOAL_TRIES: usize = 1_000;

impl Setup<'_> {
    pub(crate) fn add_source(&mut self, table: &AgentTable) -> Checked {
        let others = [("density", table.density.is_some()), ("in_slots", table.in_slots)];
        refuse_keys(
            &[&table.agent_only_keys()[..], &others].concat(),
            "is not a key of [[sources]]",
        )?;
        table.check_groups()?;
        let (Some(area), Some(rate)) = (&table.area, table.rate) else {
            refuse!(["area", "rate"], "a source needs an area and a rate")
        };
        let start = match table.start {
            None => 0.0,
            Some(Quantity::Fixed(start)) => start,
            Some(_) => refuse!(["start"], "the start of a source must be a number"),
        };
        let agents = self.sample_agents(table)?;
        let travels = agents.iter().any(|agent| self.travels(agent));
        let mut source =
            Source::new(self.area("area", area)?, rate, agents).start(start).random(table.random);
        source = table.until.into_iter().fold(source, Source::until);
        source = table.count.map(|count| count as u64).into_iter().fold(source, Source::count);
        source = table.group_sizes.clone().into_iter().fold(source, Source::group_sizes);
        source = source.group(table.formation.into_iter().fold(Group::new(), Group::formation));
        source = self.childless_proxies(table)?.into_iter().fold(source, Source::proxy);
        let id = self.simulation.try_add_source(source).map_err(blame_area)?;
        let by_count = table.count.map(|count| start + count as f64 / rate);
        let end = table.until.into_iter().chain(by_count).reduce(f64::min);
        self.note_source(&table.name, id, end.unwrap_or(start), travels && end.is_some())
    }

    /// `duration` is that of the scenario.
    pub(crate) fn add_population(
        &mut self,
        table: &PopulationTable,
        duration: Option<f64>,
    ) -> Checked {
        let guests = &table.guests;
        let own = [
            ("goal", guests.goal.is_some()),
            ("heading", guests.heading.is_some()),
            ("behaviour", guests.behaviour.is_some()),
            ("itinerary", guests.itinerary.is_some()),
            ("start", guests.start.is_some()),
            ("on_arrival", guests.on_arrival.is_some()),
        ];
        let fixed =
            [&own[..], &guests.agent_only_keys(), &guests.crowd_keys(), &guests.source_keys()]
                .concat();
        refuse_keys(&fixed, "is not a key of a population's guests")?;
        let start = table.start.unwrap_or(0.0);
        let Some(duration) = table.duration.or(duration.map(|it| it - start)) else {
            let refusal =
                Refusal::new("a population needs a duration, if [simulation] has none".into());
            return Err(refusal.about(&["duration"]).lacking(Missing::Duration));
        };
        let entrances = table.entrances.texts().iter().map(|it| self.area("entrances", it));
        let entrances = entrances.collect::<Checked<Vec<_>>>()?;
        let exits = goal_of(&Some(table.exits.clone()), None, &self.labels.destinations)?
            .unwrap_or_default();
        let mut population = Population::new(entrances, exits, duration)
            .start(start)
            .agents(self.sample_agents(guests)?);
        population = table.seed.into_iter().fold(population, Population::seed);
        population = table.peak_density.into_iter().fold(population, Population::peak_density);
        population = table.peak_time.into_iter().fold(population, Population::peak_time);
        if let Some(name) = &table.space {
            population = population.space(self.labels.destinations.get(name)?);
        }
        population =
            table.interests.iter().map(Interests::shares).fold(population, Population::interests);
        if let Some(stay) = table.stay {
            population = population.stay(stay.range("stay")?);
        }
        population =
            table.group_sizes.clone().into_iter().fold(population, Population::group_sizes);
        if let Some(formation) = table.formation {
            population = population.group(Group::new().formation(formation));
        }
        population =
            self.childless_proxies(guests)?.into_iter().fold(population, Population::proxy);
        let id = self.simulation.try_add_population(population).map_err(blame_population)?;
        self.note_source(&table.name, id, start + duration, true)
    }

    fn note_source(
        &mut self,
        name: &Option<String>,
        id: SourceId,
        end: f64,
        travels: bool,
    ) -> Checked {
        self.last_start = self.last_start.max(end);
        self.brings_travellers |= travels;
        name.iter().try_for_each(|name| self.labels.sources.insert(name, id))
    }

    /// Agents with the keys of `table`, as many as it takes to stand for its distributions.
    fn sample_agents(&mut self, table: &AgentTable) -> Checked<Vec<Agent>> {
        let goals = self.goal_sampler(table)?;
        let mut agents = Vec::with_capacity(SAMPLE_AGENTS);
        for _ in 0..SAMPLE_AGENTS {
            let mut agent = self.describe(table)?;
            if let Some(sampler) = &goals {
                let mut points = (0..GOAL_TRIES).map(|_| sampler.random_point(&mut self.random));
                let point = points.find(|&point| self.simulation.is_clear(point, agent.radius));
                let Some(point) = point else { refuse_key!("goal_area", "has no walkable place") };
                agent.goal = Goal::Point(point);
            }
            agents.push(agent);
        }
        agents.dedup();
        Ok(agents)
    }

    fn childless_proxies(&self, table: &AgentTable) -> Checked<Vec<Proxy>> {
        let tables = table.proxies.iter().flatten().map(|value| &value.0);
        if tables.clone().any(|it| it.needs_a_group()) {
            refuse!(
                ["proxies", "child"],
                "a proxy for those who come by a source needs its child named"
            );
        }
        let each = tables.map(|it| it.proxies(None, self.simulation, &self.labels));
        Ok(each.collect::<Checked<Vec<_>>>()?.concat())
    }
}
