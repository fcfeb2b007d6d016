//! Adds, changes, removes and reads proxies.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::{DVec2, Vec2};

use super::frame::ProxyDisc;
use super::{Host, Simulation};
use crate::error::{Error, Result, check_range, invalid};
use crate::model::agent::Agent;
use crate::model::constants::*;
use crate::model::ids::{AgentId, ProxyId};
use crate::model::layout::ProxyRule;
use crate::model::limits::{MAX_PROXIES, MAX_REGION_CORNERS};
use crate::model::proxy::{Proxy, Purpose, Urgency, sight_of};
use crate::model::relation::{anticlockwise, double_area};
use crate::model::table::Blocks;
use crate::storage::stored;
use crate::world::terrain::localise;

#[derive(Clone, Debug, Default)]
pub(super) struct Proxies {
    entries: BTreeMap<ProxyId, Entry>,
    /// The proxies that an agent is the parent or the child of.
    involving: HashMap<AgentId, BTreeSet<ProxyId>>,
    rule_blocks: Blocks,
    fence_blocks: Blocks,
    next_id: u64,
    last_serial: u32,
}

stored! { Proxies {
    entries: "entries", involving: "involving", rule_blocks: "rule_blocks",
    fence_blocks: "fence_blocks", next_id: "next_id", last_serial: "last_serial",
} }

#[derive(Clone, Debug)]
struct Entry {
    proxy: Proxy,
    parent: Option<AgentId>,
    first_rule: u32,
}

stored! { Entry { proxy: "proxy", parent: "parent", first_rule: "first_rule" } }

impl Simulation {
    /// Adds a proxy to `parent`. Only one that the host places may have `None`.
    ///
    /// An agent can have any mix of proxies. They go when it does, or when their child does.
    pub fn add_proxy(
        &mut self,
        parent: impl Into<Option<AgentId>>,
        proxy: Proxy,
    ) -> Result<ProxyId> {
        self.host.add_proxy(parent.into(), proxy)
    }

    /// Changes a proxy, which then starts afresh. This is how the host moves its own.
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
        let Entry { proxy, parent, .. } = host.proxies.get(id)?.clone();
        let proxy = change(proxy);
        let draft = host.draft(parent, &proxy)?;
        host.forget_proxy(id);
        host.insert_proxy(id, parent, proxy, draft);
        Ok(())
    }

    /// Removes a proxy. Its id is refused from now on.
    pub fn remove_proxy(&mut self, id: ProxyId) -> Result<()> {
        self.host.proxies.get(id)?;
        self.host.forget_proxy(id);
        Ok(())
    }

    /// The proxies that `parent` has, in the order in which they were added.
    pub fn proxies_of(&self, parent: AgentId) -> Vec<ProxyId> {
        let own =
            self.host.proxies.of(parent).filter(|(_, it)| it.proxy.purpose != Purpose::GroupSpace);
        own.map(|(id, _)| id).collect()
    }

    /// Waits for every step so far, and returns the proxies as the agents saw them in the last.
    /// A trail is several discs, and a proxy that has shrunk to nothing is none. The space of a
    /// social group is a disc too, though it cannot be changed as a proxy.
    pub fn read_proxies(&mut self) -> Result<Vec<ProxyDisc>> {
        self.sync()?;
        let (states, origin) = (self.engine.proxy_states(&mut self.host)?, self.origin());
        let (rules, mut discs) = (&self.host.scene.proxy_rules, Vec::new());
        for (&id, &Entry { ref proxy, parent, first_rule }) in &self.host.proxies.entries {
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

    /// `Bond::priority` and `Bond::trail` of an agent.
    pub fn standing(&self, id: AgentId, agent: &Agent) -> (u32, u32) {
        let has = |purpose| self.first(id, purpose).is_some();
        let trail = agent.trail.or(has(Purpose::Trail).then_some(0));
        let priority = agent.priority.unwrap_or(has(Purpose::Priority).into());
        (priority, trail.map_or(0, |number| number.saturating_add(1)))
    }
}

/// A proxy that has been checked: its rule without what its parent adds, and its region.
struct Draft {
    rule: ProxyRule,
    fence: Vec<Vec2>,
    origin: Option<DVec2>,
}

impl Host {
    pub(super) fn add_proxy(&mut self, parent: Option<AgentId>, proxy: Proxy) -> Result<ProxyId> {
        let draft = self.draft(parent, &proxy)?;
        let id = ProxyId(self.proxies.next_id);
        self.proxies.next_id += 1;
        self.insert_proxy(id, parent, proxy, draft);
        Ok(id)
    }

    /// Gives a member the proxy that is its party's space while it is the first there, or takes it away.
    pub(super) fn set_group_space(&mut self, member: AgentId, wanted: bool) -> Result<()> {
        match (self.proxies.first(member, Purpose::GroupSpace), wanted) {
            (None, true) => self.add_proxy(Some(member), Proxy::group_space()).map(drop)?,
            (Some(id), false) => self.forget_proxy(id),
            _ => {}
        }
        Ok(())
    }

    fn draft(&self, parent: Option<AgentId>, proxy: &Proxy) -> Result<Draft> {
        proxy.check()?;
        for id in parent.into_iter().chain(proxy.child()) {
            self.slots.get(id)?;
        }
        if parent.is_none() && proxy.purpose != Purpose::Placed {
            invalid!("this kind of proxy needs a parent");
        }
        if parent.is_some() && parent == proxy.child() {
            invalid!("an agent cannot be its own child");
        }
        if self.proxies.rule_blocks.end_after([proxy.mark_count() as u32]) > MAX_PROXIES {
            return Err(Error::Limit(format!("a simulation holds at most {MAX_PROXIES} proxies")));
        }
        let origin = self.origin.or(proxy.place.map(|place| self.origin_near(place)));
        let local = |name, point| localise(name, point, origin.unwrap_or_default());
        let corners = proxy.region.as_deref().unwrap_or_default();
        if proxy.region.is_some() {
            check_range(
                "the number of the region's corners",
                corners.len(),
                3..=MAX_REGION_CORNERS,
            )?;
        }
        let corners: Vec<DVec2> = corners
            .iter()
            .map(|&it| Ok(local("a corner of the region", it)?.as_dvec2()))
            .collect::<Result<_>>()?;
        let fence = anticlockwise(&corners);
        if proxy.region.is_some() && double_area(&fence) < 1e-4 {
            invalid!("the region has no area");
        }
        let place = proxy.place.map(|place| local("the proxy's place", place)).transpose()?;
        let rule = rule_of(proxy, place.unwrap_or_default());
        Ok(Draft { rule, fence: fence.iter().map(|it| it.as_vec2()).collect(), origin })
    }

    fn insert_proxy(&mut self, id: ProxyId, parent: Option<AgentId>, proxy: Proxy, draft: Draft) {
        let (proxies, scene, marks) =
            (&mut self.proxies, &mut self.scene, proxy.mark_count() as u32);
        let corner_count = draft.fence.len() as u32;
        let first_corner = proxies.fence_blocks.take(corner_count);
        scene.fences.set_all(first_corner, &draft.fence);
        let first_rule = proxies.rule_blocks.take(marks);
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
            scene.proxy_rules.set(first_rule + mark, rule);
        }
        scene.proxy_range = scene.proxy_range.max(draft.rule.radius + sight_of(draft.rule.kind));
        for agent in parent.into_iter().chain(proxy.child()) {
            proxies.involving.entry(agent).or_default().insert(id);
        }
        proxies.entries.insert(id, Entry { proxy, parent, first_rule });
        self.origin = draft.origin;
        parent.into_iter().for_each(|parent| self.rebind(parent));
    }

    fn forget_proxy(&mut self, id: ProxyId) {
        let (proxies, rules) = (&mut self.proxies, &mut self.scene.proxy_rules);
        let Some(Entry { proxy, parent, first_rule }) = proxies.entries.remove(&id) else { return };
        let (rule, marks) = (rules[first_rule as usize], proxy.mark_count());
        proxies.fence_blocks.give_back(rule.first_corner, rule.corner_count);
        proxies.rule_blocks.give_back(first_rule, marks as u32);
        rules.set_all(first_rule, &vec![ProxyRule::default(); marks]);
        if proxies.entries.is_empty() {
            // With no records, no pass spends anything on proxies.
            (proxies.rule_blocks, *rules) = Default::default();
        }
        for agent in parent.into_iter().chain(proxy.child()) {
            proxies.involving.entry(agent).or_default().remove(&id);
        }
        parent.into_iter().for_each(|parent| self.rebind(parent));
    }

    /// Removes the proxies that an agent is the parent or the child of.
    pub(super) fn forget_proxies(&mut self, agent: AgentId) {
        let involved = self.proxies.involving.get(&agent).cloned().unwrap_or_default();
        involved.into_iter().for_each(|id| self.forget_proxy(id));
        self.proxies.involving.remove(&agent);
    }

    /// Writes into the rules of an agent's proxies what they take from it.
    pub(super) fn brief_proxies(&mut self, parent: AgentId) {
        let Ok(occupant) = self.slots.get(parent) else { return };
        let (agent, scene) = (&occupant.agent, &mut self.scene);
        let (priority, trail) = self.proxies.standing(parent, agent);
        let first_of = |purpose| self.proxies.first(parent, purpose);
        let leader = first_of(Purpose::Priority).or(first_of(Purpose::Aggression));
        for (id, Entry { proxy, first_rule, .. }) in self.proxies.of(parent) {
            for index in (*first_rule..).take(proxy.mark_count()) {
                let mut rule = scene.proxy_rules[index as usize];
                rule.leads = u32::from(leader == Some(id));
                match proxy.purpose {
                    Purpose::Aggression => rule.key = trail,
                    Purpose::Priority => rule.key = priority,
                    Purpose::GroupSpace => rule.key = agent.group.map_or(NONE, |group| group.row),
                    Purpose::Trail => {
                        (rule.key, rule.radius) =
                            (trail, proxy.radius.unwrap_or(agent.radius) as f32);
                    }
                    _ => {}
                }
                scene.proxy_range = scene.proxy_range.max(rule.radius + sight_of(rule.kind));
                scene.proxy_rules.set(index, rule);
            }
        }
    }
}

fn rule_of(proxy: &Proxy, mut place: Vec2) -> ProxyRule {
    let (urgency, aggression) = match proxy.urgency.unwrap_or(Urgency::Constant(1.0)) {
        Urgency::Constant(urgency) => (urgency, PROXY_AGGRESSION),
        Urgency::Blended(share) => (share, PROXY_TEMPER),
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
