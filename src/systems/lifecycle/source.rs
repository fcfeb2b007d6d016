//! Sources, which bring agents into a simulation as it runs.

use crate::error::{Checked, Explain, check_range, invalid, refuse};
use crate::limits::MAX_SOURCE_RATE;
use crate::model::agent::Agent;
use crate::storage::stored;
use crate::systems::groups::description::group::Group;
use crate::systems::proxies::proxy::Proxy;
use crate::world::plan::area::Area;

/// Brings agents into an area at a rate, alone and in groups. Each enters as soon as there is room.
///
/// ```
/// use throng::{Agent, Area, Simulation, Source};
///
/// let mut simulation = Simulation::builder().build()?;
/// let exit = simulation.add_destination(&Area::rectangle([20.0, 0.0], [21.0, 5.0])?)?;
/// let walkers = [1.1, 1.3, 1.5].map(|speed| Agent::at([0.0, 0.0]).goal(exit).speed(speed));
/// let gate = Area::rectangle([0.0, 0.0], [2.0, 5.0])?;
/// simulation.add_source(Source::new(gate, 2.0, walkers).group_sizes([0.5, 0.5]).count(30))?;
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub(super) areas: Vec<Area>,
    pub(super) rate: f64,
    pub(super) agents: Vec<Agent>,
    pub(super) start: f64,
    pub(super) until: Option<f64>,
    pub(super) count: Option<u64>,
    pub(super) random: bool,
    pub(super) group_sizes: Vec<f64>,
    pub(super) group: Group,
    pub(super) proxies: Vec<Proxy>,
    pub(super) seed: u64,
}

stored! { Source {
    areas: "areas", rate: "rate", agents: "agents", start: "start", until: "until", count: "count",
    random: "random", group_sizes: "group_sizes", group: "group", proxies: "proxies", seed: "seed",
} }

impl Source {
    /// `rate` agents a second, evenly and for ever. Each is a copy of one of `agents`, chosen by
    /// chance, at a place in `area` instead of its own.
    pub fn new(area: Area, rate: f64, agents: impl IntoIterator<Item = Agent>) -> Self {
        Self::among(vec![area], rate, agents.into_iter().collect())
    }

    pub(super) fn among(areas: Vec<Area>, rate: f64, agents: Vec<Agent>) -> Self {
        let (group_sizes, group, proxies) = (vec![1.0], Group::new(), Vec::new());
        Self {
            areas,
            rate,
            agents,
            start: 0.0,
            until: None,
            count: None,
            random: false,
            group_sizes,
            group,
            proxies,
            seed: 0,
        }
    }

    /// It begins at this time of the simulation, or at once if that is past.
    #[must_use]
    pub fn start(mut self, seconds: f64) -> Self {
        self.start = seconds;
        self
    }

    /// It ends at this time.
    #[must_use]
    pub fn until(mut self, seconds: f64) -> Self {
        self.until = Some(seconds);
        self
    }

    /// It ends after this many agents.
    #[must_use]
    pub fn count(mut self, count: u64) -> Self {
        self.count = Some(count);
        self
    }

    /// Whether they come at random times, as a Poisson process, instead of evenly.
    #[must_use]
    pub fn random(mut self, random: bool) -> Self {
        self.random = random;
        self
    }

    /// The shares of its agents who come alone, in pairs, in threes, and so on. A group has one
    /// speed and one goal, and is removed with its last member.
    #[must_use]
    pub fn group_sizes(mut self, shares: impl IntoIterator<Item = f64>) -> Self {
        self.group_sizes = shares.into_iter().collect();
        self
    }

    /// What each of those groups is a copy of.
    #[must_use]
    pub fn group(mut self, group: Group) -> Self {
        self.group = group;
        self
    }

    /// Adds a proxy that each of its agents gets.
    #[must_use]
    pub fn proxy(mut self, proxy: Proxy) -> Self {
        self.proxies.push(proxy);
        self
    }

    pub(super) fn check(&self) -> Checked {
        check_range("rate", self.rate, 1e-9..=MAX_SOURCE_RATE)?;
        check_range("start", self.start, 0.0..=1e9)?;
        check_range("until", self.until.unwrap_or(1e9), self.start..=1e9)?;
        check_group_sizes(&self.group_sizes)?;
        let largest =
            self.group_sizes.iter().rposition(|&share| share > 0.0).map_or(0, |it| it + 1);
        self.group.check_size(largest)?;
        if self.agents.is_empty() || self.areas.is_empty() {
            invalid!("a source needs an area, and an agent to copy");
        }
        if self
            .agents
            .iter()
            .any(|agent| agent.host_moved || (largest > 1 && agent.group.is_some()))
        {
            invalid!(
                "the agents of a source cannot be moved by the host, or have both a group and group_sizes"
            );
        }
        self.proxies.iter().try_for_each(Proxy::check)?;
        self.group.check()
    }
}

pub(crate) fn check_group_sizes(shares: &[f64]) -> Checked {
    shares.iter().try_for_each(|&share| {
        check_range("a share in group_sizes", share, 0.0..=1.0).about(&["group_sizes"])
    })?;
    match shares.iter().sum::<f64>() {
        total if (total - 1.0).abs() > 0.011 => {
            refuse!(
                ["group_sizes"],
                "the shares in group_sizes add up to {}, not to 1",
                (total * 1e9).round() / 1e9 + 0.0
            )
        }
        _ => Ok(()),
    }
}
