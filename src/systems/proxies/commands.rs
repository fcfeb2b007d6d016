//! Adds, changes, removes and reads proxies.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::{DVec2, Vec2};

use super::PROXY_STATES;
use super::constants::*;
use super::kinds::sight_of;
use super::proxy::{Proxy, ProxyDisc, Purpose, Urgency};
use super::records::ProxyRule;
use crate::common::constants::*;
use crate::common::table::{Ranges, Table};
use crate::error::{Error, Result, check_range, invalid};
use crate::host::Host;
use crate::host::slots::AgentEntry;
use crate::host::state::stored_state;
use crate::ids::{AgentId, ProxyId};
use crate::limits::{MAX_PROXIES, MAX_REGION_CORNERS};
use crate::model::agent::Agent;
use crate::simulation::Simulation;
use crate::storage::stored;
use crate::systems::groups::connection_settings::Connections;
use crate::systems::groups::description::relation::{anticlockwise, double_area};
use crate::systems::groups::records::ConnectionSettings;
use crate::world::mesh::terrain::localise;

#[derive(Clone, Debug, Default)]
pub(crate) struct Proxies {
    pub(super) entries: BTreeMap<ProxyId, Entry>,
    /// The proxies that an agent is the parent or the child of.
    pub(super) involving: HashMap<AgentId, BTreeSet<ProxyId>>,
    pub(super) rule_ranges: Ranges,
    pub(super) corner_ranges: Ranges,
    pub(super) next_id: u64,
    last_serial: u32,
    /// Empty while there are no proxies.
    pub rules: Table<ProxyRule>,
    /// The corners of the regions of guidance proxies.
    pub region_corners: Table<Vec2>,
    /// No proxy is seen from farther off its centre.
    pub range: f32,
}

stored_state! { Proxies {
    entries: "proxies.entries", involving: "proxies.involving", rule_ranges: "proxies.rule_blocks",
    corner_ranges: "proxies.fence_blocks", next_id: "proxies.next_id",
    last_serial: "proxies.last_serial", rules: "scene.proxy_rules", region_corners: "scene.fences",
    range: "scene.proxy_range",
} }

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) proxy: Proxy,
    pub(super) parent: Option<AgentId>,
    pub(super) first_rule: u32,
}

stored! { Entry { proxy: "proxy", parent: "parent", first_rule: "first_rule" } }

impl Simulation {
    /// Adds a proxy to `parent`. Only a proxy from [`Proxy::at`] may have `None` for a parent.
    ///
    /// An agent can have any mix of proxies. Each is removed with its parent, or with its child.
    pub fn add_proxy(
        &mut self,
        parent: impl Into<Option<AgentId>>,
        proxy: Proxy,
    ) -> Result<ProxyId> {
        add_proxy(&mut self.host, parent.into(), proxy)
    }

    /// Changes a proxy, which then starts afresh. Use this to move a proxy from [`Proxy::at`].
    ///
    /// ```
    /// # use throng::{Proxy, Simulation};
    /// # let mut simulation = Simulation::builder().build()?;
    /// let fire = simulation.add_proxy(None, Proxy::at([0.0, 0.0]))?;
    /// simulation.update_proxy(fire, |proxy| proxy.place([1.0, 0.0]).radius(2.0))?;
    /// # Ok::<(), throng::Error>(())
    /// ```
    pub fn update_proxy(&mut self, id: ProxyId, change: impl FnOnce(Proxy) -> Proxy) -> Result<()> {
        let host = &mut self.host;
        let Entry { proxy, parent, .. } = host.get::<Proxies>().get(id)?.clone();
        let proxy = change(proxy);
        let draft = draft(host, parent, &proxy)?;
        forget_proxy(host, id);
        insert_proxy(host, id, parent, proxy, draft);
        Ok(())
    }

    /// Removes a proxy. Its id is refused from now on.
    pub fn remove_proxy(&mut self, id: ProxyId) -> Result<()> {
        self.host.get::<Proxies>().get(id)?;
        forget_proxy(&mut self.host, id);
        Ok(())
    }

    /// The proxies that `parent` has, in the order in which they were added.
    pub fn proxies_of(&self, parent: AgentId) -> Vec<ProxyId> {
        let own = self.host.get::<Proxies>().of(parent);
        own.filter(|(_, it)| it.proxy.purpose != Purpose::GroupSpace).map(|(id, _)| id).collect()
    }

    /// Waits for every step so far, and returns the proxies as the agents saw them in the last.
    /// A trail is several discs, and a proxy that has shrunk to nothing is none. The space of a
    /// social group is a disc too, though it cannot be changed as a proxy.
    pub fn read_proxies(&mut self) -> Result<Vec<ProxyDisc>> {
        self.sync()?;
        let (states, origin) = (self.engine.read(&mut self.host, PROXY_STATES)?, self.origin());
        let (rules, mut discs) = (&self.host.get::<Proxies>().rules, Vec::new());
        for (&id, &Entry { ref proxy, parent, first_rule }) in &self.host.get::<Proxies>().entries {
            for index in (first_rule as usize..).take(proxy.mark_count()) {
                let state = &states[index];
                if state.serial == rules[index].serial && state.radius > 0.0 {
                    let (position, radius) =
                        (state.position.as_dvec2() + origin, state.radius.into());
                    discs.push(ProxyDisc { id, parent, position, radius });
                }
            }
        }
        Ok(discs)
    }
}

impl Proxies {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    fn get(&self, id: ProxyId) -> Result<&Entry> {
        match self.entries.get(&id) {
            Some(entry) if entry.proxy.purpose == Purpose::GroupSpace => {
                invalid!("{id} is the space of a social group; see Group::group_space")
            }
            Some(entry) => Ok(entry),
            None => {
                invalid!("{id} is not in this simulation: it was removed, or went with its agent")
            }
        }
    }

    fn of(&self, parent: AgentId) -> impl Iterator<Item = (ProxyId, &Entry)> {
        let involved = self.involving.get(&parent).into_iter().flatten();
        involved
            .map(|&id| (id, &self.entries[&id]))
            .filter(move |(_, it)| it.parent == Some(parent))
    }

    /// The first proxy of `parent` that has this purpose.
    pub fn first(&self, parent: AgentId, purpose: Purpose) -> Option<ProxyId> {
        self.of(parent).find(|(_, entry)| entry.proxy.purpose == purpose).map(|(id, _)| id)
    }

    /// `ConnectionSettings::priority` and `ConnectionSettings::trail` of an agent.
    pub fn priority_and_trail(&self, id: AgentId, agent: &Agent) -> (u32, u32) {
        let has = |purpose| self.first(id, purpose).is_some();
        let trail = agent.trail.or(has(Purpose::Trail).then_some(0));
        let priority = agent.priority.unwrap_or(has(Purpose::Priority).into());
        (priority, trail.map_or(0, |number| number.saturating_add(1)))
    }
}

/// A proxy that has been checked: its rule without what its parent adds, and its region.
struct Draft {
    rule: ProxyRule,
    region: Vec<Vec2>,
    origin: Option<DVec2>,
}

pub(crate) fn add_proxy(host: &mut Host, parent: Option<AgentId>, proxy: Proxy) -> Result<ProxyId> {
    let draft = draft(host, parent, &proxy)?;
    let id = ProxyId(host.get::<Proxies>().next_id);
    host.get_mut::<Proxies>().next_id += 1;
    insert_proxy(host, id, parent, proxy, draft);
    Ok(id)
}

/// Gives a member a group space, or takes it away. Only that of a party's first member has any size.
pub(crate) fn set_group_space(host: &mut Host, member: AgentId, wanted: bool) -> Result<()> {
    match (host.get::<Proxies>().first(member, Purpose::GroupSpace), wanted) {
        (None, true) => add_proxy(host, Some(member), Proxy::group_space()).map(drop)?,
        (Some(id), false) => forget_proxy(host, id),
        _ => {}
    }
    Ok(())
}

fn draft(host: &Host, parent: Option<AgentId>, proxy: &Proxy) -> Result<Draft> {
    proxy.check()?;
    for id in parent.into_iter().chain(proxy.child()) {
        host.slots.get(id)?;
    }
    if parent.is_none() && proxy.purpose != Purpose::Placed {
        invalid!("this kind of proxy needs a parent");
    }
    if parent.is_some() && parent == proxy.child() {
        invalid!("an agent cannot be its own child");
    }
    if host.get::<Proxies>().rule_ranges.end_after([proxy.mark_count() as u32]) > MAX_PROXIES {
        return Err(Error::Limit(format!("a simulation holds at most {MAX_PROXIES} proxies")));
    }
    let origin = host.setting.origin.or(proxy.place.map(|place| host.origin_near(place)));
    let local = |name, point| localise(name, point, origin.unwrap_or_default());
    let corners = proxy.region.as_deref().unwrap_or_default();
    if proxy.region.is_some() {
        check_range("the number of the region's corners", corners.len(), 3..=MAX_REGION_CORNERS)?;
    }
    let corners: Vec<DVec2> = corners
        .iter()
        .map(|&it| Ok(local("a corner of the region", it)?.as_dvec2()))
        .collect::<Result<_>>()?;
    let region = anticlockwise(&corners);
    if proxy.region.is_some() && double_area(&region) < 1e-4 {
        invalid!("the region has no area");
    }
    let place = proxy.place.map(|place| local("the proxy's place", place)).transpose()?;
    let rule = rule_of(proxy, place.unwrap_or_default());
    Ok(Draft { rule, region: region.iter().map(|it| it.as_vec2()).collect(), origin })
}

fn insert_proxy(host: &mut Host, id: ProxyId, parent: Option<AgentId>, proxy: Proxy, draft: Draft) {
    let (proxies, marks) = (host.states.get_mut::<Proxies>(), proxy.mark_count() as u32);
    let corner_count = draft.region.len() as u32;
    let first_corner = proxies.corner_ranges.take(corner_count);
    proxies.region_corners.set_all(first_corner, &draft.region);
    let first_rule = proxies.rule_ranges.take(marks);
    for mark in 0..marks {
        proxies.last_serial = proxies.last_serial.checked_add(1).unwrap_or(1);
        let rule = ProxyRule {
            parent: parent.map_or(NONE, |parent| parent.slot),
            serial: proxies.last_serial,
            delay: draft.rule.reach * mark as f32,
            first_corner,
            corner_count,
            ..draft.rule
        };
        proxies.rules.set(first_rule + mark, rule);
    }
    proxies.range =
        proxies.range.max(draft.rule.radius + sight_of(draft.rule.kind, draft.rule.radius));
    for agent in parent.into_iter().chain(proxy.child()) {
        proxies.involving.entry(agent).or_default().insert(id);
    }
    proxies.entries.insert(id, Entry { proxy, parent, first_rule });
    host.setting.origin = draft.origin;
    parent.into_iter().for_each(|parent| install_parent(host, parent));
}

fn forget_proxy(host: &mut Host, id: ProxyId) {
    let proxies = host.states.get_mut::<Proxies>();
    let Some(Entry { proxy, parent, first_rule }) = proxies.entries.remove(&id) else { return };
    let (rule, marks) = (proxies.rules[first_rule as usize], proxy.mark_count());
    proxies.corner_ranges.give_back(rule.first_corner, rule.corner_count);
    proxies.rule_ranges.give_back(first_rule, marks as u32);
    proxies.rules.set_all(first_rule, &vec![ProxyRule::default(); marks]);
    if proxies.entries.is_empty() {
        // With no records, no pass spends anything on proxies.
        (proxies.rule_ranges, proxies.rules) = Default::default();
    }
    for agent in parent.into_iter().chain(proxy.child()) {
        proxies.involving.entry(agent).or_default().remove(&id);
    }
    parent.into_iter().for_each(|parent| install_parent(host, parent));
}

/// Removes the proxies that an agent is the parent or the child of.
pub(super) fn forget_proxies(host: &mut Host, agent: AgentId) {
    let involved = host.get::<Proxies>().involving.get(&agent).cloned().unwrap_or_default();
    involved.into_iter().for_each(|id| forget_proxy(host, id));
    host.states.get_mut::<Proxies>().involving.remove(&agent);
}

/// Writes what decides which proxies an agent sees, and what its own proxies take from it.
pub(super) fn install_parent(host: &mut Host, parent: AgentId) {
    let Ok(AgentEntry { agent, .. }) = host.slots.get(parent) else { return };
    let proxies = host.states.get_mut::<Proxies>();
    let (priority, trail) = proxies.priority_and_trail(parent, agent);
    let aggression = proxies.first(parent, Purpose::Aggression);
    let own: Vec<Entry> = proxies.of(parent).map(|(_, entry)| entry.clone()).collect();
    for Entry { proxy, first_rule, .. } in own {
        for index in (first_rule..).take(proxy.mark_count()) {
            let mut rule = proxies.rules[index as usize];
            match proxy.purpose {
                Purpose::Aggression => rule.key = trail,
                Purpose::Priority => rule.key = priority,
                Purpose::GroupSpace => rule.key = agent.group.map_or(NONE, |group| group.row),
                Purpose::Trail => {
                    (rule.key, rule.radius) = (trail, proxy.radius.unwrap_or(agent.radius) as f32);
                }
                _ => {}
            }
            proxies.range = proxies.range.max(rule.radius + sight_of(rule.kind, rule.radius));
            proxies.rules.set(index, rule);
        }
    }

    let (filters, tags) = (priority | trail | agent.tags != 0, agent.tags);
    if filters {
        let table = &mut host.get_mut::<Connections>().settings;
        let settings = table.get(parent.slot as usize).copied().unwrap_or_default();
        table.set(parent.slot, ConnectionSettings { priority, trail, tags, ..settings });
    }
    let traits = bit(aggression.is_some(), IS_AGGRESSIVE) | bit(filters, FILTERS_PROXIES);
    host.scene.set_traits(parent.slot, traits, IS_AGGRESSIVE | FILTERS_PROXIES);
}

pub(super) fn rule_of(proxy: &Proxy, mut place: Vec2) -> ProxyRule {
    let (urgency, aggression) = match proxy.urgency.unwrap_or(Urgency::Constant(1.0)) {
        Urgency::Constant(urgency) => (urgency, PROXY_AGGRESSION),
        Urgency::Blended(share) => (share, PROXY_BLENDED_AGGRESSION),
    };
    let lifetime = proxy.lifetime.unwrap_or(2.5);
    let (kind, radius, reach) = match proxy.purpose {
        Purpose::Aggression => (aggression, 0.5, 0.5),
        Purpose::Priority if proxy.place.is_none() => (PROXY_DOOR_PRIORITY, 1.2, 5.0),
        Purpose::Priority => (PROXY_PRIORITY, 1.2, 5.0),
        Purpose::Trail => (PROXY_TRAIL, 0.0, lifetime / proxy.mark_count() as f64),
        Purpose::Protection(_) => (PROXY_PROTECTION, 0.5, 4.0),
        Purpose::Guidance(_) => (PROXY_GUIDANCE, 1.0, 2.0),
        Purpose::GroupSpace => (PROXY_SPACE, SPACE_RADIUS.into(), 0.0),
        Purpose::Placed => (PROXY_PLACED, 0.5, 0.0),
        Purpose::Offset(offset) => {
            place = offset.as_vec2();
            (PROXY_OFFSET, 0.5, 0.0)
        }
    };
    let child = proxy.child().map_or(NONE, |child| child.slot);
    ProxyRule {
        place,
        velocity: proxy.velocity.unwrap_or_default().as_vec2(),
        kind,
        child,
        key: child,
        radius: proxy.radius.unwrap_or(radius) as f32,
        reach: proxy.reach.unwrap_or(reach) as f32,
        patience: proxy.patience.unwrap_or(if proxy.region.is_some() { 86_400.0 } else { 30.0 })
            as f32,
        seen_by: proxy.seen_by,
        urgency: urgency as f32,
        lifetime: lifetime as f32,
        ..ProxyRule::default()
    }
}
