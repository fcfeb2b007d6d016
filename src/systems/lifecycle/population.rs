//! Populations (Hocevar, §3.2): a source, a behaviour, and a time for each guest to leave.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::running_source::{Sources, add_running, start_source};
use super::source::Source;
use crate::error::{Checked, Error, Explain, Missing, Refusal, Result, check_range, invalid};
use crate::ids::{AgentId, BehaviourId, DestinationId, SourceId};
use crate::limits::MAX_AGENTS;
use crate::model::agent::{Agent, Goal};
use crate::simulation::Simulation;
use crate::storage::stored;
use crate::systems::behaviours::commands::check_behaviour;
use crate::systems::behaviours::compile::drop_last_behaviour;
use crate::systems::behaviours::description::behaviour::{Aim, Behaviour, State};
use crate::systems::behaviours::description::transition::Transition;
use crate::systems::groups::description::formation::Formation;
use crate::systems::groups::description::group::Group;
use crate::world::plan::area::Area;

/// Guests who come to a place, go to what interests them, stay a while, choose again, and leave.
///
/// They arrive evenly until the peak, and from then on are sent home evenly, in the same order, so
/// that the last is gone at about the end. Their states are `"seek"`, `"stay"` and `"leave"`.
///
/// ```
/// use throng::{Area, Place, Population, Simulation, World};
///
/// let mut world = World::within(Area::rectangle([0.0, 0.0], [20.0, 10.0])?);
/// let gate = Area::rectangle([0.0, 3.0], [1.0, 7.0])?;
/// let exit = world.add_place(Place::space(gate.clone()))?;
/// world.add_place(Place::space(Area::rectangle([4.0, 0.0], [14.0, 10.0])?).provides("fun"))?;
/// world.add_place(Place::space(Area::rectangle([14.0, 0.0], [20.0, 10.0])?).provides("shelter"))?;
/// let mut simulation = Simulation::builder().world(world).build()?;
/// let party = Population::new([gate], exit, 300.0).peak_density(0.3).interests([("fun", 1.0)]);
/// let party = simulation.add_population(party)?;
/// simulation.run(1000)?;
/// simulation.set_interests(party, [("shelter", 1.0)])?;
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Population {
    source: Source,
    exits: Goal,
    duration: f64,
    peak_density: f64,
    peak_time: Option<f64>,
    space: Option<DestinationId>,
    interests: Option<Vec<(String, f64)>>,
    stay: RangeInclusive<f64>,
}

impl Population {
    /// Guests who come by any of the `entrances` and leave by the nearest of the `exits`, over
    /// `duration` seconds.
    pub fn new(
        entrances: impl IntoIterator<Item = Area>,
        exits: impl Into<Goal>,
        duration: f64,
    ) -> Self {
        let source = Source::among(entrances.into_iter().collect(), 1.0, vec![Agent::at([0.0; 2])]);
        Self {
            source: source
                .group_sizes([0.3, 0.4, 0.3])
                .group(Group::new().formation(Formation::Social)),
            exits: exits.into(),
            duration,
            peak_density: 0.5,
            peak_time: None,
            space: None,
            interests: None,
            stay: 30.0..=100.0,
        }
    }

    /// The guests to each walkable square metre at the peak. Default 0.5.
    #[must_use]
    pub fn peak_density(mut self, density: f64) -> Self {
        self.peak_density = density;
        self
    }

    /// The seconds from its start to its peak. Default: half its duration.
    #[must_use]
    pub fn peak_time(mut self, seconds: f64) -> Self {
        self.peak_time = Some(seconds);
        self
    }

    /// The space that the density is of, and in which guests seek. Default: the whole world.
    #[must_use]
    pub fn space(mut self, space: DestinationId) -> Self {
        self.space = Some(space);
        self
    }

    /// The resources that guests seek, with the share of their choices that each gets. Default: all
    /// that there are, equally.
    #[must_use]
    pub fn interests(
        mut self,
        interests: impl IntoIterator<Item = (impl Into<String>, f64)>,
    ) -> Self {
        self.interests = Some(interests.into_iter().map(|(name, it)| (name.into(), it)).collect());
        self
    }

    /// The seconds for which they stay at a place. Default: 30 to 100.
    #[must_use]
    pub fn stay(mut self, seconds: RangeInclusive<f64>) -> Self {
        self.stay = seconds;
        self
    }

    /// It begins at this time of the simulation, or at once if that is past.
    #[must_use]
    pub fn start(self, seconds: f64) -> Self {
        Self { source: self.source.start(seconds), ..self }
    }

    /// Changes who arrives where and beside whom, as the simulation's own seed does.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.source.seed = seed;
        self
    }

    /// As for a [`Source`](Source::group_sizes). Default: 0.3, 0.4 and 0.3.
    #[must_use]
    pub fn group_sizes(self, shares: impl IntoIterator<Item = f64>) -> Self {
        Self { source: self.source.group_sizes(shares), ..self }
    }

    /// What each group is a copy of. Default: a social one.
    #[must_use]
    pub fn group(self, group: Group) -> Self {
        Self { source: self.source.group(group), ..self }
    }

    /// Each guest is a copy of one of these, but for its place, its goal and its behaviour.
    #[must_use]
    pub fn agents(mut self, agents: impl IntoIterator<Item = Agent>) -> Self {
        self.source.agents = agents.into_iter().collect();
        self
    }

    /// Adds a proxy that each guest gets.
    #[must_use]
    pub fn proxy(self, proxy: crate::Proxy) -> Self {
        Self { source: self.source.proxy(proxy), ..self }
    }
}

/// Those of a population who have yet to be sent home.
#[derive(Clone, Debug)]
pub(super) struct Guests {
    behaviour: BehaviourId,
    /// Party by party, as they came.
    present: VecDeque<Vec<AgentId>>,
    /// When the next party is sent home, and how much later that gets with each guest.
    due: f64,
    interval: f64,
}

stored! { Guests { behaviour: "behaviour", present: "present", due: "due", interval: "interval" } }

impl Guests {
    pub const LEAVE: &str = "leave";

    pub fn welcome(&mut self, members: &[AgentId]) {
        self.present.push_back(members.to_vec());
    }

    /// Those who are due to go before `time`.
    pub fn dismiss(&mut self, time: f64) -> Vec<AgentId> {
        let mut leaving = Vec::new();
        while let Some(members) = self.present.pop_front_if(|_| self.due < time) {
            self.due += self.interval * members.len() as f64;
            leaving.extend(members);
        }
        leaving
    }
}

impl Simulation {
    /// Adds a population.
    pub fn add_population(&mut self, population: Population) -> Result<SourceId> {
        Ok(self.try_add_population(population)?)
    }

    pub(crate) fn try_add_population(&mut self, population: Population) -> Checked<SourceId> {
        let Population {
            mut source,
            exits,
            duration,
            peak_density,
            peak_time,
            space,
            interests,
            stay,
        } = population;
        let peak_time = peak_time.unwrap_or(duration / 2.0);
        check_range("duration", duration, 0.1..=1e9)?;
        check_range("peak_time", peak_time, 0.01..=duration)?;
        check_range("peak_density", peak_density, 0.0..=6.0)?;
        let world = self.world();
        let area = match (space.map(|id| (id, world.places.get(id.number()))), world.walkable()) {
            (Some((_, Some(place))), _) => &place.area,
            (Some((id, None)), _) => invalid!("{id} is not a place of this simulation's world"),
            (None, Some(walkable)) => walkable,
            (None, None) => {
                let refusal = Refusal::new("a population on an endless plane needs a space".into());
                return Err(refusal.about(&["space"]).lacking(Missing::WalkableArea));
            }
        };
        let count = (peak_density * world.walkable_size_of(area)).round();
        if count > MAX_AGENTS as f64 {
            return Err(Error::Limit(format!(
                "the population has {count} guests, and a simulation holds at most {MAX_AGENTS}"
            )))
            .about(&["peak_density"]);
        }
        let places = (0..world.places.len() as u32)
            .map(DestinationId)
            .filter(|&id| space.is_none_or(|it| it == id));
        let all: std::collections::BTreeSet<&str> =
            places.flat_map(|id| world.resources(id)).collect();
        let seek = State::new("seek").seek(
            interests.unwrap_or_else(|| all.into_iter().map(|it| (it.into(), 1.0)).collect()),
        );
        // The last are sent off in time to cross the place at half their speed.
        let [min, max] = area.bounds();
        let speed =
            source.agents.iter().map(|it| it.speed).sum::<f64>() / source.agents.len() as f64;
        let going = (min.distance(max) / (0.5 * speed)).min(0.5 * (duration - peak_time));
        let behaviour = self.try_add_behaviour(
            Behaviour::new()
                .state(
                    space
                        .into_iter()
                        .fold(seek, State::within)
                        .on(Transition::to("stay").arrived()),
                )
                .state(State::new("stay").stay().on(Transition::to("seek").after(stay)))
                .state(State::new("leave").goal(exits).leave())
                .in_any_state(Transition::to("leave").signal(Guests::LEAVE)),
        )?;
        source.agents =
            source.agents.into_iter().map(|it| it.goal(Goal::None).behaviour(behaviour)).collect();
        (source.rate, source.count) = (count.max(1.0) / peak_time, Some(count as u64));
        let (due, interval) = (
            source.start.max(self.time()) + peak_time,
            (duration - peak_time - going) / count.max(1.0),
        );
        let mut running = start_source(&mut self.host, source)
            .inspect_err(|_| drop_last_behaviour(&mut self.host))?;
        running.guests = Some(Guests { behaviour, present: VecDeque::new(), due, interval });
        Ok(add_running(&mut self.host, running))
    }

    /// The behaviour that the guests of a population have.
    pub fn population_behaviour(&self, id: SourceId) -> Result<BehaviourId> {
        match self
            .host
            .get::<Sources>()
            .all
            .get(id.number())
            .and_then(|running| running.guests.as_ref())
        {
            Some(guests) => Ok(guests.behaviour),
            None => invalid!("{id} is not a population of this simulation"),
        }
    }

    /// Changes the [interests](Population::interests) of a population. All who are not yet leaving
    /// choose again at once.
    pub fn set_interests(
        &mut self,
        population: SourceId,
        interests: impl IntoIterator<Item = (impl Into<String>, f64)>,
    ) -> Result<()> {
        let (id, behaviour) = self.check_interests(population, interests)?;
        self.update_behaviour(id, |_| behaviour)
    }

    /// The behaviour of a population as it would be with these interests.
    pub(crate) fn check_interests(
        &self,
        population: SourceId,
        interests: impl IntoIterator<Item = (impl Into<String>, f64)>,
    ) -> Checked<(BehaviourId, Behaviour)> {
        let id = self.population_behaviour(population)?;
        let mut behaviour = self.behaviour(id)?.clone();
        behaviour.states[0].aim =
            Aim::Seek(interests.into_iter().map(|(name, share)| (name.into(), share)).collect());
        check_behaviour(&self.host, &behaviour).map(|()| (id, behaviour))
    }
}
