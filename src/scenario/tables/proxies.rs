//! The keys of proxies, and how they are added to a simulation.

use std::collections::HashMap;

use serde::Deserialize;

use super::agents::refuse_keys;
use super::file::ScenarioFile;
use super::geometry::{AreaText, Position, Vector, area_of};
use super::labels::Labels;
use crate::error::{Checked, Explain, Missing, Refusal, Result, hint, refuse, refuse_key};
use crate::world::plan::area::point;
use crate::{AgentId, Proxy, ProxyId, Simulation, Urgency};

/// An entry of an agent's `proxies`: the name of a kind, or a table.
#[derive(Clone, Debug, serde::Serialize)]
#[serde(transparent)]
pub(crate) struct ProxyValue(pub ProxyTable);

#[derive(Clone, Debug, Default, Deserialize, serde::Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ProxyTable {
    pub kind: Option<String>,
    pub name: Option<String>,
    radius: Option<f64>,
    reach: Option<f64>,
    place: Option<Position>,
    offset: Option<Vector>,
    velocity: Option<Vector>,
    urgency: Option<f64>,
    urgency_blend: Option<f64>,
    lifetime: Option<f64>,
    marks: Option<usize>,
    child: Option<u64>,
    region: Option<AreaText>,
    patience: Option<f64>,
    seen_by: Option<Vec<String>>,
}

impl ProxyValue {
    pub fn of_kind(kind: &str) -> Self {
        Self(ProxyTable { kind: Some(kind.into()), ..ProxyTable::default() })
    }
}

// By hand, because an untagged enum would not say which key of a table is wrong.
impl<'de> Deserialize<'de> for ProxyValue {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either;
        impl<'de> serde::de::Visitor<'de> for Either {
            type Value = ProxyValue;

            fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.write_str("the name of a kind of proxy, or a table")
            }

            fn visit_str<E>(self, kind: &str) -> Result<ProxyValue, E> {
                Ok(ProxyValue::of_kind(kind))
            }

            fn visit_map<A: serde::de::MapAccess<'de>>(
                self,
                map: A,
            ) -> Result<ProxyValue, A::Error> {
                ProxyTable::deserialize(serde::de::value::MapAccessDeserializer::new(map))
                    .map(ProxyValue)
            }
        }
        deserializer.deserialize_any(Either)
    }
}

impl ProxyTable {
    /// The proxies that it describes for `parent`: one, or one for each child.
    pub fn proxies(
        &self,
        parent: Option<AgentId>,
        simulation: &Simulation,
        labels: &Labels,
    ) -> Checked<Vec<Proxy>> {
        let kind =
            self.kind.as_deref().unwrap_or(if self.offset.is_some() { "offset" } else { "placed" });
        let cares = matches!(kind, "protection" | "guidance");
        let unused = [
            ("child", self.child.is_some() && !cares),
            ("offset", self.offset.is_some() && kind != "offset"),
            ("name", self.name.is_some() && parent.is_some()),
        ];
        refuse_keys(&unused, "has no meaning for this proxy")?;
        let children = if cares { self.children(parent, simulation, labels)? } else { Vec::new() };
        let bare = match (kind, self.place, self.offset) {
            ("aggression", ..) => vec![Proxy::aggression()],
            ("priority", ..) => vec![Proxy::priority()],
            ("trail", ..) => vec![Proxy::trail()],
            ("protection", ..) => children.into_iter().map(Proxy::protection).collect(),
            ("guidance", ..) => children.into_iter().map(Proxy::guidance).collect(),
            ("placed", Some(place), _) => vec![Proxy::at(place)],
            ("offset", _, Some(offset)) => vec![Proxy::offset(offset)],
            ("placed", ..) if self.kind.is_some() => {
                refuse!(["kind", "place"], "a placed proxy needs a place")
            }
            ("offset", ..) => refuse!(["kind", "offset"], "an offset proxy needs an offset"),
            ("placed", ..) => {
                refuse!(["kind", "place", "offset"], "a proxy needs a kind, a place or an offset")
            }
            _ => {
                let kinds = [
                    "aggression",
                    "priority",
                    "trail",
                    "protection",
                    "guidance",
                    "placed",
                    "offset",
                ];
                let message =
                    format!("no proxy is of the kind {kind:?}{}", hint(kind, kinds.into_iter()));
                return Err(Refusal::new(message).about(&["kind"]).with_value(&kind));
            }
        };
        bare.into_iter().map(|proxy| self.applied_to(proxy, labels)).collect()
    }

    /// Whether it is for the others of its parent's group.
    pub fn needs_a_group(&self) -> bool {
        matches!(self.kind.as_deref(), Some("protection" | "guidance")) && self.child.is_none()
    }

    /// The `child`, or else the others of the parent's group.
    fn children(
        &self,
        parent: Option<AgentId>,
        simulation: &Simulation,
        labels: &Labels,
    ) -> Checked<Vec<AgentId>> {
        if let Some(id) = self.child {
            let child = labels.agent_with_id(id)?;
            return Ok(simulation.contains(child).then_some(child).into_iter().collect());
        }
        match parent.map(|id| simulation.agent(id)).transpose()?.and_then(|agent| agent.group) {
            Some(group) => {
                Ok(simulation.members(group).into_iter().filter(|&id| Some(id) != parent).collect())
            }
            None => refuse!(
                ["kind", "child", "group", "proxies"],
                "this kind of proxy needs a child, or a parent who is in a group"
            ),
        }
    }

    fn applied_to(&self, mut proxy: Proxy, labels: &Labels) -> Checked<Proxy> {
        if self.urgency.is_some() && self.urgency_blend.is_some() {
            refuse!(["urgency", "urgency_blend"], "give urgency or urgency_blend, not both");
        }
        let urgency =
            self.urgency.map(Urgency::Constant).or(self.urgency_blend.map(Urgency::Blended));
        proxy = urgency.into_iter().fold(proxy, Proxy::urgency);
        proxy = self.radius.into_iter().fold(proxy, Proxy::radius);
        proxy = self.reach.into_iter().fold(proxy, Proxy::reach);
        proxy = self.place.into_iter().fold(proxy, Proxy::place);
        proxy = self.velocity.into_iter().fold(proxy, Proxy::velocity);
        proxy = self.lifetime.into_iter().fold(proxy, Proxy::lifetime);
        proxy = self.marks.into_iter().fold(proxy, Proxy::marks);
        proxy = self.patience.into_iter().fold(proxy, Proxy::patience);
        if let Some(names) = &self.seen_by {
            if names.is_empty() {
                refuse_key!("seen_by", "is empty, so nobody would see the proxy");
            }
            proxy = proxy.seen_by(labels.tag_mask(names)?);
        }
        if let Some(text) = &self.region {
            match &area_of("region", text)?.shape.0[..] {
                [polygon] if polygon.interiors().is_empty() => {
                    proxy = proxy.region(polygon.exterior().coords().map(|&corner| point(corner)));
                }
                _ => refuse_key!("region", "must be one polygon without holes"),
            }
        }
        proxy.check().map(|()| proxy)
    }
}

/// The proxies that have no parent, by their names.
#[derive(Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct FreeProxies(HashMap<String, ProxyId>);

impl FreeProxies {
    /// Adds one, in place of any of the same name.
    pub fn add(
        &mut self,
        table: &ProxyTable,
        simulation: &mut Simulation,
        labels: &Labels,
    ) -> Checked {
        for proxy in table.proxies(None, simulation, labels)? {
            let id = add_proxy(simulation, None, proxy)?;
            if let Some(name) = &table.name {
                self.remove(name, simulation);
                self.0.insert(name.clone(), id);
            }
        }
        Ok(())
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn remove(&mut self, name: &str, simulation: &mut Simulation) {
        // The host may have removed it already.
        if let Some(id) = self.0.remove(name) {
            simulation.remove_proxy(id).ok();
        }
    }
}

/// Adds a proxy whose values are in range, and says which key a refusal is about.
pub(crate) fn add_proxy(
    simulation: &mut Simulation,
    parent: Option<AgentId>,
    proxy: Proxy,
) -> Checked<ProxyId> {
    let keys: &[&str] = match parent {
        None => &["kind", "place", "offset"],
        Some(_) if parent == proxy.child() => &["child"],
        Some(_) => &["region", "place", "proxies"],
    };
    simulation.add_proxy(parent, proxy).about(keys)
}

/// What `values` describe for `parent`.
pub(crate) fn proxies_for(
    values: &[ProxyValue],
    parent: AgentId,
    simulation: &Simulation,
    labels: &Labels,
) -> Checked<Vec<Proxy>> {
    let each = values.iter().map(|value| value.0.proxies(Some(parent), simulation, labels));
    Ok(each.collect::<Checked<Vec<_>>>()?.concat())
}

/// Makes `values` the proxies of `parent`, in place of any that it has.
pub(crate) fn give_proxies(
    values: &[ProxyValue],
    parent: AgentId,
    simulation: &mut Simulation,
    labels: &Labels,
) -> Checked {
    let proxies = proxies_for(values, parent, simulation, labels)?;
    simulation.proxies_of(parent).into_iter().try_for_each(|id| simulation.remove_proxy(id))?;
    proxies.into_iter().try_for_each(|proxy| add_proxy(simulation, Some(parent), proxy).map(drop))
}

impl ScenarioFile {
    /// Refuses a name that neither a `[[proxies]]` table nor an event gives to a proxy.
    pub(crate) fn check_proxy_name(&self, name: &Option<String>) -> Checked {
        let added = self.events.iter().filter_map(|event| event.get_ref().add_proxy.as_ref());
        let mut tables = self.proxies.iter().map(|table| table.get_ref()).chain(added);
        match name {
            Some(unknown) if !tables.any(|table| table.name == *name) => Err(Refusal::unknown(
                Missing::Named,
                unknown,
                format!("no proxy is named {unknown:?}"),
            )),
            _ => Ok(()),
        }
    }
}
