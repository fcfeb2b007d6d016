//! Turns a `[[crowds]]` table into agents, alone and in groups.

use std::f64::consts::PI;

use glam::DVec2;
use rand::seq::SliceRandom;

use super::blame::{blame_agent, blame_area};
use super::placement::{AreaSampler, Occupancy};
use super::simulation::Setup;
use crate::common::constants::FORMATION_BLOCK;
use crate::error::{Checked, Error, Explain, Missing, Refusal, check_range, refuse};
use crate::host::admission::Booking;
use crate::host::reachability::Way;
use crate::limits::MAX_AGENTS;
use crate::scenario::tables::{AgentTable, refuse_keys};
use crate::systems::lifecycle::source::check_group_sizes;
use crate::{Agent, Area, Goal, Group};

/// Tries for a place that can be stood on, and from which the goal can be reached.
const MAX_TRIES: usize = 5_000;
/// Tries for a place that is also free, before the overlap is left to be pushed apart.
const FREE_TRIES: usize = 30;

/// The share of an area that discs can cover: π/√12 in the densest packing, rounded down.
const MAX_COVER: f64 = 0.9;
/// A crowd larger than this is held to the walkable part of its area before it is placed. That takes
/// time to work out, and a smaller crowd that does not fit fails soon anyway.
const LARGE_CROWD: usize = 1_000;
/// The highest `density`, in persons per square metre. It leaves room for small animals.
const MAX_DENSITY: f64 = 100.0;
/// A companion is placed within this many radii of the first of its party, and each failed try
/// widens that by this many metres. After this many tries it is placed anywhere.
const COMPANION_RADII: f64 = 4.0;
const COMPANION_WIDENING: f64 = 0.02;
const COMPANION_TRIES: usize = 500;

/// A crowd whose agents have their places, and have yet to be added.
pub(crate) struct PlacedCrowd {
    agents: Vec<Agent>,
    /// Those of its first agents, as far as they have any.
    bookings: Vec<Booking>,
    /// Where they may shift to make room. Those who stand in slots do not.
    sampler: Option<AreaSampler>,
    /// The index of its first body in the [`Occupancy`].
    first: usize,
}

impl PlacedCrowd {
    pub fn len(&self) -> usize {
        self.agents.len()
    }
}

impl Setup<'_> {
    /// Finds a crowd's agents their places. Those of `earlier` crowds may shift to make room.
    /// One that is refused is added empty, so that `earlier` keeps an item for each table.
    pub(crate) fn place_crowd_after(
        &mut self,
        table: &AgentTable,
        earlier: &mut Vec<PlacedCrowd>,
    ) -> Checked {
        let first = self.occupancy.len();
        self.place_crowd(table, earlier).map(|crowd| earlier.push(crowd)).inspect_err(|_| {
            self.occupancy.truncate(first);
            earlier.push(PlacedCrowd {
                agents: Vec::new(),
                bookings: Vec::new(),
                sampler: None,
                first,
            });
        })
    }

    fn place_crowd(&mut self, table: &AgentTable, earlier: &[PlacedCrowd]) -> Checked<PlacedCrowd> {
        refuse_keys(
            &table.agent_only_keys(),
            "is a key of [[agents]]; a crowd has a count and an area",
        )?;
        refuse_keys(&table.source_keys(), "is a key of [[sources]]")?;
        table.check_groups()?;
        if table.in_slots {
            return self.place_in_slots(table, earlier);
        }
        let area = match (&table.area, self.simulation.world().walkable()) {
            (Some(text), _) => self.area("area", text)?,
            (None, Some(walkable)) => walkable.clone(),
            (None, None) => {
                let refusal = Refusal::new("a crowd on an endless plane needs an area".into());
                return Err(refusal.about(&["area"]).lacking(Missing::WalkableArea));
            }
        };
        let count = self.head_count(table, &area, earlier.iter().map(PlacedCrowd::len).sum())?;
        let sampler = match table.area {
            Some(_) => AreaSampler::new(&area),
            None => AreaSampler::of_walkable_area(&area),
        };
        let goal_sampler = self.goal_sampler(table)?;

        let (sizes, mut agents) = (self.party_sizes(table, count)?, Vec::with_capacity(count));
        sizes.iter().try_for_each(|&size| self.describe_party(table, size, &mut agents))?;
        // Those who come later wait for room, so only the others have to fit.
        let present = agents.iter().filter(|agent| agent.start == 0.0);
        let covered: f64 = present.map(|agent| PI * agent.radius.powi(2)).sum();
        let is_large = count > LARGE_CROWD && table.area.is_some();
        let room =
            if is_large { self.simulation.world().walkable_size_of(&area) } else { area.size() };
        if covered > MAX_COVER * room && count > 1 {
            return Err(does_not_fit(count, &area));
        }
        let first = self.occupancy.len();
        let (mut start, mut all_free, mut bookings) = (0, true, Vec::new());
        for size in sizes {
            let party = &mut agents[start..start + size];
            all_free &= self.place_party(party, &sampler, goal_sampler.as_ref(), &mut bookings)?;
            start += size;
        }
        let allows = |body: usize, point, radius| {
            let owner = earlier.partition_point(|crowd| crowd.first <= body).saturating_sub(1);
            let sampler =
                if body >= first { Some(&sampler) } else { earlier[owner].sampler.as_ref() };
            sampler.is_some_and(|it| it.admits(point)) && self.simulation.is_clear(point, radius)
        };
        let first_movable = earlier.first().map_or(first, |crowd| crowd.first);
        if !all_free && !self.occupancy.push_apart(first_movable, first, allows) {
            return Err(does_not_fit(count, &area));
        }
        Ok(PlacedCrowd { agents, bookings, sampler: Some(sampler), first })
    }

    /// The `goal_area` of `table`, to draw goals from.
    pub(super) fn goal_sampler(&self, table: &AgentTable) -> Checked<Option<AreaSampler>> {
        let Some(text) = &table.goal_area else { return Ok(None) };
        Ok(Some(AreaSampler::new(&self.area("goal_area", text)?)))
    }

    /// Puts a crowd in the next free slots of its block, which faces its leader's goal.
    fn place_in_slots(
        &mut self,
        table: &AgentTable,
        earlier: &[PlacedCrowd],
    ) -> Checked<PlacedCrowd> {
        let others = [
            ("area", table.area.is_some()),
            ("density", table.density.is_some()),
            ("goal_area", table.goal_area.is_some()),
        ];
        refuse_keys(&others, "has no meaning for a crowd that starts in_slots")?;
        let Some((count, group)) = table.count.zip(self.resolve_names(table)?.group.flatten())
        else {
            refuse!(
                ["in_slots", "count", "group"],
                "a crowd that starts in_slots needs a count, and a group"
            )
        };
        let earlier = earlier.iter().flat_map(|crowd| &crowd.agents);
        self.check_count(count, earlier.clone().count())?;
        let taken = earlier.filter(|agent| agent.group == Some(group)).count();
        let (first, mut agents) = (self.occupancy.len(), Vec::new());
        let is_block = self.simulation.group(group)?.formation_kind() == FORMATION_BLOCK;
        let missing = if is_block { Missing::Leader } else { Missing::Slots };
        let slots = self.simulation.next_slots(group, taken + count).about(&["group"]);
        for position in slots.map_err(|refusal| refusal.lacking(missing))?.into_iter().skip(taken) {
            let agent = Agent { position, ..self.describe(table)? };
            if agent.start == 0.0 {
                self.occupancy.add(position, agent.radius);
            }
            agents.push(agent);
        }
        self.all_booked = false;
        Ok(PlacedCrowd { agents, bookings: Vec::new(), sampler: None, first })
    }

    pub(crate) fn add_crowd(&mut self, crowd: PlacedCrowd) -> Checked {
        let (mut places, mut bookings) = (crowd.first.., crowd.bookings.into_iter());
        for mut agent in crowd.agents {
            let (booking, drawn) = (bookings.next(), agent.position);
            if agent.start == 0.0 {
                agent.position = self.occupancy.centre(places.next().unwrap_or_default());
            }
            if agent.position == drawn {
                self.add(agent, None, booking)?;
            } else {
                // It was pushed, so it is checked again. Until then the booking keeps its route.
                self.add(agent, None, None)?;
                booking.into_iter().for_each(|it| self.simulation.host.cancel(it));
            }
        }
        Ok(())
    }

    fn head_count(&self, table: &AgentTable, area: &Area, placed: usize) -> Checked<usize> {
        let count = match (table.count, table.density) {
            (Some(count), None) => count,
            (None, Some(density)) => {
                check_range("density", density, 0.0..=MAX_DENSITY)?;
                (density * self.simulation.world().walkable_size_of(area)).round() as usize
            }
            _ => refuse!(["count", "density"], "a crowd needs either a count or a density"),
        };
        self.check_count(count, placed).map(|()| count)
    }

    fn check_count(&self, count: usize, placed: usize) -> Checked {
        if count > MAX_AGENTS - self.simulation.agent_count() - placed {
            return Err(Error::Limit(format!(
                "the crowd has {count} agents, and a simulation holds at most {MAX_AGENTS}"
            )))
            .about(&["count", "density"]);
        }
        Ok(())
    }

    /// The sizes of the parties that make up `count` agents, in random order.
    fn party_sizes(&mut self, table: &AgentTable, count: usize) -> Checked<Vec<usize>> {
        let shares = table.group_sizes.as_deref().unwrap_or(&[1.0]);
        check_group_sizes(shares)?;
        let total: f64 = shares.iter().sum();
        let (mut sizes, mut placed, mut due) = (Vec::new(), 0, 0.0);
        for (index, share) in shares.iter().enumerate().rev().filter(|&(_, &share)| share > 0.0) {
            due += share / total * count as f64;
            let parties = (((due - placed as f64) / (index + 1) as f64).round() as usize)
                .min((count - placed) / (index + 1));
            sizes.extend(std::iter::repeat_n(index + 1, parties));
            placed += parties * (index + 1);
        }
        sizes.extend((placed < count).then_some(count - placed));
        sizes.shuffle(&mut self.random);
        Ok(sizes)
    }

    /// Adds `size` to the `agents` who come together: they share a start, a speed and a goal.
    fn describe_party(
        &mut self,
        table: &AgentTable,
        size: usize,
        agents: &mut Vec<Agent>,
    ) -> Checked {
        let first = agents.len();
        agents.push(self.describe(table)?);
        if size > 1 {
            let group = table.formation.into_iter().fold(Group::new(), Group::formation);
            agents[first].group = Some(self.add_unnamed_group(group)?);
        }
        for _ in 1..size {
            let Agent { start, speed, ref goal, group, .. } = agents[first];
            agents.push(Agent { start, speed, goal: goal.clone(), group, ..self.describe(table)? });
        }
        Ok(())
    }

    /// Adds to the `bookings`, and returns whether all of them found free places.
    fn place_party(
        &mut self,
        party: &mut [Agent],
        sampler: &AreaSampler,
        goal_sampler: Option<&AreaSampler>,
        bookings: &mut Vec<Booking>,
    ) -> Checked<bool> {
        let (mut beside, mut all_free) = (None, true);
        for index in 0..party.len() {
            // Companions take the goal that is drawn for the first.
            let own_goals = goal_sampler.filter(|_| index == 0);
            if index > 0 && goal_sampler.is_some() {
                party[index].goal = party[0].goal.clone();
            }
            let (way, is_free) = self.place(&mut party[index], sampler, own_goals, beside)?;
            let agent = &party[index];
            all_free &= is_free;
            let booking = self.all_booked.then(|| self.simulation.host.book(agent, way)).flatten();
            self.all_booked = booking.is_some();
            bookings.extend(booking);
            beside = beside.or(Some(agent.position));
            if agent.start == 0.0 {
                self.occupancy.add(agent.position, agent.radius);
            }
        }
        Ok(all_free)
    }

    /// Finds `agent` a place in `sampler`, near `beside` if that is given, and a goal in `goal_sampler`.
    /// Returns its way, and whether that place is known to be free.
    fn place(
        &mut self,
        agent: &mut Agent,
        sampler: &AreaSampler,
        goal_sampler: Option<&AreaSampler>,
        beside: Option<DVec2>,
    ) -> Checked<(Way, bool)> {
        // The last place and goal that no way leads between.
        let (mut unreachable, mut crowded_tries) = (None, 0);
        for tried in 0..MAX_TRIES {
            let near = beside.filter(|_| tried < COMPANION_TRIES);
            agent.position = match near {
                Some(centre) => Occupancy::point_near(
                    centre,
                    COMPANION_RADII * agent.radius + COMPANION_WIDENING * tried as f64,
                    &mut self.random,
                ),
                None => sampler.random_point(&mut self.random),
            };
            let is_clear = |point| self.simulation.is_clear(point, agent.radius);
            let same_side = |centre: DVec2| {
                let hops = (centre.distance(agent.position) / agent.radius).ceil();
                (1..hops as u32)
                    .all(|hop| is_clear(centre.lerp(agent.position, f64::from(hop) / hops)))
            };
            if !(is_clear(agent.position)
                && near.is_none_or(|centre| sampler.admits(agent.position) && same_side(centre)))
            {
                continue;
            }
            if agent.start == 0.0
                && crowded_tries < FREE_TRIES
                && !self.occupancy.is_free(agent.position, agent.radius)
            {
                crowded_tries += 1;
                continue;
            }
            if let Some(goal_sampler) = goal_sampler {
                agent.goal = Goal::Point(goal_sampler.random_point(&mut self.random));
            }
            if !self.simulation.host.aims_into_wall(agent) {
                match self.simulation.host.find_way(agent) {
                    Ok(way) => return Ok((way, crowded_tries < FREE_TRIES)),
                    Err(Error::Unreachable(_)) => {}
                    Err(error) => return Err(blame_agent(self.simulation, agent, error)),
                }
            }
            unreachable = Some((agent.position, agent.goal.clone()));
        }
        let failure = unreachable.and_then(|(position, goal)| {
            self.simulation.check_agent(&Agent { position, goal, ..agent.clone() }).err()
        });
        Err(blame_area(failure.unwrap_or_else(|| {
            let radius = agent.radius;
            Error::Invalid(format!("the area has no walkable place for a radius of {radius} m"))
        })))
    }
}

fn does_not_fit(count: usize, area: &Area) -> Refusal {
    let size = area.size();
    let message = format!(
        "{count} agents do not fit in the walkable part of the area, which has {size:.1} m² in all"
    );
    Refusal::new(message).about(&["area", "count", "density"])
}

#[cfg(test)]
mod tests {
    use crate::scenario::Scenario;
    use crate::{Backend, Simulation};

    #[test]
    fn booked_agents_get_the_routes_of_agents_who_are_added_one_by_one() {
        // The first crowd is so dense that some are pushed. The third follows, which ends the booking.
        let text = r#"
            version = 1
            world.walkable = "POLYGON ((0 0, 90 0, 90 90, 0 90), (20 20, 70 25, 30 70))"
            crowds = [
                { count = 60, area = "POLYGON ((1 1, 5 1, 5 4, 1 4))", goal_area = "all" },
                { count = 300, goal_area = "all", group_sizes = [0.5, 0.5] },
                { count = 2, group = "idle" },
                { count = 100, goal_area = "all", radius = 0.3 },
            ]
            destinations = [{ name = "all", area = "POLYGON ((0 0, 90 0, 90 90, 0 90))" }]
        "#;
        let builder = Simulation::builder().backend(Backend::Cpu);
        let run = Scenario::parse(text).unwrap().start(builder.clone()).unwrap();
        let booked = run.simulation();
        let mut plain = builder.world(booked.world().clone()).build().unwrap();
        run.labels().groups.iter().for_each(|_| _ = plain.add_group(Default::default()));
        for id in booked.agents() {
            plain.add_agent(booked.agent(id).unwrap().clone()).unwrap();
        }
        plain.sync().unwrap();
        let summary = |simulation: &Simulation| {
            let scene = &simulation.host.scene;
            let routes = scene.profiles.iter().map(|it| (it.route, it.goal));
            let users = routes.map(|it| (it, scene.routes.use_of(it.0).map(|it| it.1)));
            (users.collect::<Vec<_>>(), scene.routes.words.to_vec())
        };
        assert!(summary(booked) == summary(&plain));
    }
}
