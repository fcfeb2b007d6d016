//! The user's own names for what a simulation numbers.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use crate::error::{Checked, Missing, Refusal, Result, hint, refuse};
use crate::storage::stored;
use crate::{AgentId, AgentState, BehaviourId, DestinationId, GroupId, SourceId};

/// The ids and group names that output shows. The default shows the simulation's own numbers.
#[derive(Clone, Debug)]
pub struct Labels {
    /// By the agent's number.
    pub(crate) agents: Vec<u64>,
    /// By the group's number.
    pub(crate) groups: Vec<String>,
    /// By the behaviour's number, and then by the state's.
    pub(crate) states: Vec<Vec<String>>,
    /// The first id of those for agents that the host adds later.
    pub(crate) first_unused: u64,
    pub(crate) agent_ids: foldhash::HashMap<u64, AgentId>,
    pub(crate) group_ids: Names<GroupId>,
    /// The bit of each tag.
    pub(crate) tags: Names<u32>,
    pub(crate) destinations: Names<DestinationId>,
    pub(crate) behaviours: Names<BehaviourId>,
    pub(crate) sources: Names<SourceId>,
}

stored! { Labels {
    agents: "agents", groups: "groups", states: "states", first_unused: "first_unused",
    agent_ids: "agent_ids", group_ids: "group_ids", tags: "tags", destinations: "destinations",
    behaviours: "behaviours", sources: "sources",
} }

impl Default for Labels {
    fn default() -> Self {
        Self {
            agents: Vec::new(),
            groups: Vec::new(),
            states: Vec::new(),
            first_unused: 0,
            agent_ids: foldhash::HashMap::default(),
            group_ids: Names::new("group"),
            tags: Names::new("tag"),
            destinations: Names::new("destination"),
            behaviours: Names::new("behaviour"),
            sources: Names::new("source or population"),
        }
    }
}

impl Labels {
    /// The scenario's agent with the user's `id`.
    pub fn find_agent(&self, id: u64) -> Result<AgentId> {
        Ok(self.agent_with_id(id)?)
    }

    /// The scenario's group with this name.
    pub fn find_group(&self, name: &str) -> Result<GroupId> {
        Ok(self.group_named(name)?)
    }

    /// The scenario's destination, space or object with this name.
    pub fn find_destination(&self, name: &str) -> Result<DestinationId> {
        Ok(self.destinations.get(name)?)
    }

    /// The scenario's behaviour with this name.
    pub fn find_behaviour(&self, name: &str) -> Result<BehaviourId> {
        Ok(self.behaviours.get(name)?)
    }

    /// The scenario's source or population with this name.
    pub fn find_source(&self, name: &str) -> Result<SourceId> {
        Ok(self.sources.get(name)?)
    }

    pub(crate) fn agent_with_id(&self, id: u64) -> Checked<AgentId> {
        self.agent_ids.get(&id).copied().ok_or_else(|| {
            let refusal =
                Refusal::unknown(Missing::Agent, &id, format!("no agent has the id {id}"));
            refusal.about(&["who", "by", "from", "to", "child"])
        })
    }

    pub(crate) fn group_named(&self, name: &str) -> Checked<GroupId> {
        self.group_ids.get(name).map_err(|refusal| refusal.lacking(Missing::Group))
    }

    /// The bits of the tags with these names.
    pub(crate) fn tag_mask(&self, names: &[String]) -> Checked<u32> {
        names.iter().try_fold(0, |mask, name| Ok(mask | self.tags.get(name)?))
    }

    /// The user's id for an agent.
    pub fn agent(&self, id: AgentId) -> u64 {
        let own = self.agents.get(id.number() as usize).copied();
        own.unwrap_or_else(|| {
            self.first_unused.wrapping_add(id.number() - self.agents.len() as u64)
        })
    }

    /// The name of the state that an agent is in, or nothing if it has no behaviour.
    pub fn state(&self, agent: &AgentState) -> String {
        let Some(state) = agent.state else { return String::new() };
        let name = agent.behaviour.and_then(|id| self.states.get(id.number())?.get(state));
        name.cloned().unwrap_or_else(|| state.to_string())
    }

    /// The name of a group.
    pub fn group(&self, id: GroupId) -> String {
        self.groups.get(id.number()).cloned().unwrap_or_else(|| id.number().to_string())
    }
}

/// Things of one kind, by their names in a scenario.
#[derive(Clone, Debug)]
pub(crate) struct Names<T> {
    kind: String,
    items: BTreeMap<String, T>,
}

stored! { Names<T> { kind: "kind", items: "items" } }

impl<T: Copy> Names<T> {
    pub fn new(kind: &'static str) -> Self {
        Self { kind: kind.into(), items: BTreeMap::new() }
    }

    pub fn check_free(&self, name: &str) -> Checked {
        if self.items.contains_key(name) {
            refuse!(["name"], "there is already a {} named {name:?}", self.kind);
        }
        Ok(())
    }

    pub fn insert(&mut self, name: &str, item: T) -> Checked {
        match self.items.entry(name.into()) {
            Entry::Vacant(place) => _ = place.insert(item),
            Entry::Occupied(_) => self.check_free(name)?,
        }
        Ok(())
    }

    /// What may have been meant by the unknown `name`.
    pub fn hint(&self, name: &str) -> String {
        hint(name, self.items.keys().map(String::as_str))
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn find(&self, name: &str) -> Option<T> {
        self.items.get(name).copied()
    }

    pub fn get(&self, name: &str) -> Checked<T> {
        self.find(name).ok_or_else(|| {
            let message = format!("no {} is named {name:?}{}", self.kind, self.hint(name));
            Refusal::unknown(Missing::Named, &name, message)
        })
    }
}
