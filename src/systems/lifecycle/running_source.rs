//! Sources at work: when each party is due, and where it enters.

use glam::{DVec2, Vec2};

use super::backlog::{Backlog, DueParty, ROUND};
use super::population::Guests;
use super::source::Source;
use crate::common::random::{random_bits, random_share, scramble};
use crate::common::records::State;
use crate::error::{Checked, Error, Explain, Result, invalid};
use crate::host::Host;
use crate::host::state::stored_state;
use crate::ids::{AgentId, SourceId};
use crate::limits::MAX_AGENTS;
use crate::model::agent::Agent;
use crate::simulation::Simulation;
use crate::storage::stored;
use crate::systems::behaviours::commands::signal;
use crate::systems::behaviours::compile::script_for;
use crate::systems::groups::connection_settings::cohesion;
use crate::systems::groups::membership::{add_group, sweep_group};
use crate::systems::groups::orders::check_parent;
use crate::systems::proxies::commands::add_proxy;
use crate::world::mesh::spots::spots;
use crate::world::mesh::terrain::localise;
use crate::world::plan::area;
use crate::world::plan::area::Area;

/// The distance between the spots at which agents enter, in radii. Chosen.
const ENTRY_SPACING: f64 = 4.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Sources {
    /// By source.
    pub all: Vec<RunningSource>,
}

stored_state! { Sources { all: "springs" } }

#[derive(Clone, Debug)]
pub(crate) struct RunningSource {
    pub(super) source: Source,
    /// For each area, where agents enter.
    pub(super) spots: Vec<Vec<Vec2>>,
    /// When the next party is due.
    pub(super) due: f64,
    /// How many agents it has brought, by the size of their party, and how many parties.
    pub(super) brought: Vec<u64>,
    parties: u32,
    stopped: bool,
    /// What makes it a population.
    pub(super) guests: Option<Guests>,
    pub(super) backlog: Backlog,
}

stored! { RunningSource {
    source: "source", spots: "spots", due: "due", brought: "brought", parties: "parties",
    stopped: "stopped", guests: "guests", backlog: "backlog" = Backlog::default(),
} }

impl RunningSource {
    pub fn total(&self) -> u64 {
        self.brought.iter().sum()
    }

    /// The agents of which it brings copies.
    #[cfg(feature = "scenario")]
    pub fn agents(&self) -> &[Agent] {
        &self.source.agents
    }

    /// How many more it will bring, if it is stopped at the time `stop`. `None` if it is endless.
    /// For a random source that ends at a time, this is the number to expect.
    #[cfg(feature = "scenario")]
    pub fn still_to_bring(&self, stop: Option<f64>) -> Option<usize> {
        let Source { until, count, rate, .. } = self.source;
        let ends = until.into_iter().chain(stop);
        let by_time = ends.map(|end| ((end - self.due) * rate - 1e-6).ceil() as usize);
        let undue = by_time.chain(count.map(|it| it.saturating_sub(self.total()) as usize)).min();
        Some(if self.is_dry() { 0 } else { undue? }.saturating_add(self.backlog.held()))
    }

    fn has_more(&self) -> bool {
        !self.is_dry() || self.backlog.held() > 0
    }

    pub(super) fn is_dry(&self) -> bool {
        let Source { until, count, .. } = self.source;
        self.stopped
            || until.is_some_and(|until| self.due >= until)
            || count.is_some_and(|count| self.total() >= count)
    }

    /// The area in which the party with these `bits` enters, and its spot there.
    fn spot_for(&self, bits: u32) -> (usize, usize) {
        let area = pick(bits, 0, self.spots.len());
        (area, pick(bits, 1, self.spots[area].len()))
    }

    /// A number for that spot, among those of all its areas.
    fn line_for(&self, bits: u32) -> u32 {
        let (area, spot) = self.spot_for(bits);
        (spot * self.spots.len() + area) as u32
    }

    /// The size that is farthest below its share, of those that the count has room for.
    fn next_size(&self) -> usize {
        let (total, shares) = (self.total(), &self.source.group_sizes);
        let room = self.source.count.map_or(usize::MAX, |count| (count - total) as usize);
        let sizes = (1..=shares.len().min(room)).filter(|size| shares[size - 1] > 0.0);
        let turn =
            |size: &usize| (self.brought[size - 1] as f64 + 0.5 * *size as f64) / shares[size - 1];
        sizes.min_by(|a, b| turn(a).total_cmp(&turn(b))).unwrap_or(room)
    }
}

impl Simulation {
    /// Adds a source. Refused if its area has no place from which its agents could get to their goals.
    pub fn add_source(&mut self, source: Source) -> Result<SourceId> {
        Ok(self.try_add_source(source)?)
    }

    pub(crate) fn try_add_source(&mut self, source: Source) -> Checked<SourceId> {
        let running = start_source(&mut self.host, source)?;
        Ok(add_running(&mut self.host, running))
    }

    /// Ends a source, or the arrivals of a population, now. Those whom it has brought stay.
    pub fn stop_source(&mut self, id: SourceId) -> Result<()> {
        source_at(&mut self.host, id).map(|running| running.stopped = true)
    }

    /// Whether a source or a population will yet bring anyone.
    pub fn expects_agents(&self) -> bool {
        self.host.get::<Sources>().all.iter().any(RunningSource::has_more)
    }

    /// The agents who are due, but have not found room to enter, as far as the host has learnt.
    ///
    /// It includes the [backlog](Self::backlog_count).
    pub fn waiting_count(&self) -> usize {
        let Host { slots, scene, setting, .. } = &self.host;
        let waits = |id: &AgentId| {
            slots.get(*id).is_ok_and(|entry| entry.waiting)
                && scene.profiles[id.slot as usize].start_step <= setting.step_count
        };
        slots.ids().filter(waits).count() + self.backlog_count()
    }

    /// The agents of sources who wait so far back in line that they have no slot yet.
    ///
    /// They count in [`Self::agents_added`], but not in [`Self::agents`] or [`Self::agent_count`].
    pub fn backlog_count(&self) -> usize {
        held_by(&self.host.get::<Sources>().all)
    }

    /// The sources that will yet bring agents.
    #[cfg(feature = "scenario")]
    pub(crate) fn active_sources(&self) -> impl Iterator<Item = (SourceId, &RunningSource)> {
        let all = (0..).map(SourceId).zip(&self.host.get::<Sources>().all);
        all.filter(|(_, running)| running.has_more())
    }

    /// The agents that have ever been added, those of sources included.
    pub fn agents_added(&self) -> u64 {
        self.host.slots.added().into()
    }
}

pub(super) fn source_at(host: &mut Host, id: SourceId) -> Result<&mut RunningSource> {
    match host.states.get_mut::<Sources>().all.get_mut(id.number()) {
        Some(running) => Ok(running),
        None => invalid!("{id} is not a source of this simulation"),
    }
}

pub(super) fn add_running(host: &mut Host, running: RunningSource) -> SourceId {
    host.states.get_mut::<Sources>().all.push(running);
    SourceId(host.get::<Sources>().all.len() as u32 - 1)
}

pub(super) fn start_source(host: &mut Host, source: Source) -> Checked<RunningSource> {
    source.check()?;
    check_parent(host, None, source.group.parent)?;
    source.agents.iter().try_for_each(|agent| {
        agent.check().and(cohesion(host, agent, false).map(drop).about(&["group"]))
    })?;
    let origin = host.origin_near(source.areas[0].bounds()[0]);
    let spots = source
        .areas
        .iter()
        .map(|area| entry_spots(host, area, &source.agents, origin))
        .collect::<Checked<_>>()?;
    host.setting.origin = Some(origin);
    let (due, brought) = (
        source.start.max(host.time_at(host.setting.step_count)),
        vec![0; source.group_sizes.len()],
    );
    let (guests, backlog) = Default::default();
    Ok(RunningSource { source, spots, due, brought, parties: 0, stopped: false, guests, backlog })
}

/// The places in `area` from which the broadest of `agents` can get where all must.
fn entry_spots(
    host: &mut Host,
    area: &Area,
    agents: &[Agent],
    origin: DVec2,
) -> Checked<Vec<Vec2>> {
    area.bounds()
        .into_iter()
        .try_for_each(|corner| localise("the area's corner", corner, origin).map(drop))?;
    let radius = agents.iter().map(|agent| agent.radius).fold(0.0, f64::max);
    let mut rest = spots(
        &host.scene.terrain,
        &area::shifted(&area.shape, -origin),
        ENTRY_SPACING * radius,
        radius as f32,
    )
    .0;
    let (mut usable, mut failure) = (
        Vec::new(),
        Error::Invalid(format!("the area has no walkable place for a radius of {radius} m")),
    );
    while let Some(&first) = rest.first() {
        let region =
            host.scene.routes.reachable(&host.scene.terrain, first, rest.clone(), radius as f32);
        let mut taken = region.iter().peekable();
        rest.retain(|spot| taken.next_if_eq(&spot).is_none());
        match agents.iter().try_for_each(|agent| {
            host.check_ways(agent, first, origin)
                .and_then(|()| script_for(host, agent, first, origin).map(drop))
        }) {
            Ok(()) => usable.extend(region),
            Err(error @ Error::Unreachable(_)) => failure = error,
            Err(error) => return Err(error).about(&["goal"]),
        }
    }
    if usable.is_empty() { Err(failure.into()) } else { Ok(usable) }
}

fn pick(bits: u32, key: usize, count: usize) -> usize {
    random_bits(bits, key as u32, 0) as usize % count
}

fn held_by(sources: &[RunningSource]) -> usize {
    sources.iter().map(|running| running.backlog.held()).sum()
}

fn begins_round(host: &Host) -> bool {
    host.setting.step_count.is_multiple_of(ROUND)
}

/// Whether [`move_up`] could hold agents back, if it had the states.
pub(super) fn wants_states(host: &Host) -> bool {
    begins_round(host)
        && host.get::<Sources>().all.iter().any(|running| {
            (!running.is_dry() || running.backlog.held() > 0)
                && running.backlog.may_be_long(&host.slots)
        })
}

/// Gives slots to the parties that `choose` takes out of each backlog.
fn release(host: &mut Host, choose: impl Fn(&mut Backlog, &Host) -> Vec<DueParty>) {
    let mut sources = std::mem::take(&mut host.states.get_mut::<Sources>().all);
    for running in &mut sources {
        choose(&mut running.backlog, host).into_iter().for_each(|party| send(host, running, party));
    }
    host.states.get_mut::<Sources>().all = sources;
}

/// Gives a slot to everyone in a backlog.
pub(super) fn release_all(host: &mut Host) {
    release(host, |backlog, _| backlog.take_all());
}

/// At the start of a round, gives slots to those who may enter in it.
pub(super) fn move_up(host: &mut Host, states: Option<&[State]>) {
    if begins_round(host) {
        release(host, |backlog, host| backlog.begin_round(&host.slots, states));
    }
}

/// Brings those who are due by the end of the next step, and sends guests home.
pub(super) fn let_in(host: &mut Host) -> Result<()> {
    let (mut sources, end) = (
        std::mem::take(&mut host.states.get_mut::<Sources>().all),
        host.time_at(host.setting.step_count + 1),
    );
    let mut held = held_by(&sources);
    for (number, running) in (0..).zip(&mut sources) {
        while !running.is_dry() && running.due < end {
            let (size, Source { seed, rate, random, .. }) = (running.next_size(), &running.source);
            let bits = random_bits(
                host.scene.seed ^ scramble(*seed as u32 ^ scramble((seed >> 32) as u32)),
                !number,
                running.parties,
            );
            let wait = if *random { -f64::from(1.0 - random_share(bits)).ln() } else { 1.0 };
            running.due += wait * size as f64 / rate;
            (running.parties, running.brought[size - 1]) =
                (running.parties.wrapping_add(1), running.brought[size - 1] + size as u64);
            if host.slots.count() + held + size > MAX_AGENTS {
                host.reports.overflows.refused_agents += size as u64;
                continue;
            }
            let (bits, serial) = (scramble(bits), host.slots.added());
            let party = DueParty { size: size as u32, bits, start: end, serial };
            match running.backlog.join(running.line_for(bits), party) {
                Some(party) => send(host, running, party),
                None => {
                    host.slots.set_next_serial(serial.saturating_add(party.size));
                    held += size;
                }
            }
        }
    }
    let leaving: Vec<AgentId> = sources
        .iter_mut()
        .filter_map(|it| it.guests.as_mut())
        .flat_map(|it| it.dismiss(end))
        .collect();
    host.states.get_mut::<Sources>().all = sources;
    if leaving.is_empty() { Ok(()) } else { signal(host, leaving, Guests::LEAVE) }
}

/// Gives a party its slots, and the ids that it has had since it was due.
fn send(host: &mut Host, running: &mut RunningSource, party: DueParty) {
    let next = host.slots.added();
    host.slots.set_next_serial(party.serial);
    let members = bring(host, running, party);
    host.slots.set_next_serial(next.max(host.slots.added()));
    host.reports.overflows.refused_agents += u64::from(party.size) - members.len() as u64;
    running.guests.iter_mut().for_each(|guests| guests.welcome(&members));

    let (area, spot) = running.spot_for(party.bits);
    let distance = |id: &AgentId| {
        host.slots.get(*id).map_or(f32::MAX, |it| it.position.distance(running.spots[area][spot]))
    };
    if let Some(id) = members.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
        running.backlog.note_sent(running.line_for(party.bits), id);
    }
}

/// Adds one party, as far as the limits allow.
fn bring(host: &mut Host, running: &RunningSource, party: DueParty) -> Vec<AgentId> {
    let (DueParty { bits, start, .. }, size) = (party, party.size as usize);
    let (source, (area, spot)) = (&running.source, running.spot_for(bits));
    let spots = &running.spots[area];
    let (centre, first) = (spots[spot], &source.agents[pick(bits, 2, source.agents.len())]);
    let mut near = vec![centre];
    let group = match size {
        _ if host.slots.count() + size > MAX_AGENTS => return Vec::new(),
        1 => first.group,
        _ => {
            near.clone_from(spots);
            let by_distance =
                |a: &Vec2, b: &Vec2| a.distance(centre).total_cmp(&b.distance(centre));
            near.select_nth_unstable_by(size.min(spots.len()) - 1, by_distance);
            near.truncate(size);
            add_group(host, source.group.clone(), true).ok()
        }
    };
    let members = (0..size).filter_map(|member| {
        let own = source.agents[pick(bits, 2 + member, source.agents.len())].clone();
        let position = near[member % near.len()].as_dvec2() + host.origin();
        let (speed, max_speed, goal, behaviour) =
            (first.speed, first.max_speed, first.goal.clone(), first.behaviour);
        let id = host
            .add_agent(Agent { position, start, speed, max_speed, goal, behaviour, group, ..own })
            .ok()?;
        let refused =
            source.proxies.iter().any(|proxy| add_proxy(host, Some(id), proxy.clone()).is_err());
        host.reports.overflows.refused_agents += u64::from(refused);
        Some(id)
    });
    let members = members.collect();
    group.into_iter().for_each(|group| sweep_group(host, group));
    members
}
