//! Behaviours, and the signals that the host sends to them.

use super::compile::{Script, Scripts, rewrite_scripts};
use super::description::behaviour::{Aim, Behaviour};
use super::place_choices::choices;
use super::records::{PlaceChoice, StateRule, TransitionRule, Venue};
use crate::common::constants::*;
use crate::common::shared_records::Extras;
use crate::common::table::Table;
use crate::error::{Checked, Explain, Result, hint, invalid};
use crate::host::Host;
use crate::host::state::stored_state;
use crate::ids::{AgentId, BehaviourId};
use crate::model::agent::Goal;
use crate::simulation::Simulation;
use crate::storage::stored;
use crate::systems::groups::description::relation::Party;
use crate::systems::groups::membership::Groups;
use crate::systems::tags::agent_tags::{check_tag_grids, open_tag_grids};

#[derive(Clone, Debug, Default)]
pub(crate) struct Behaviours {
    /// By behaviour.
    pub entries: Vec<BehaviourEntry>,
    pub scripts: Scripts,
    pub state_rules: Table<StateRule>,
    pub transitions: Table<TransitionRule>,
    pub place_choices: Table<PlaceChoice>,
    pub venues: Table<Venue>,
    /// By place: its venue, or `NONE`.
    pub venue_of_place: Vec<u32>,
    /// The places in all queues.
    pub cell_count: u32,
}

stored_state! { Behaviours {
    entries: "machines", scripts: "scripts", state_rules: "scene.lore.phases",
    transitions: "scene.lore.triggers", place_choices: "scene.lore.offers",
    venues: "scene.lore.venues", venue_of_place: "venues", cell_count: "scene.lore.cell_count",
} }

impl Behaviours {
    /// Whether entering some state raises an event.
    #[cfg(feature = "scenario")]
    pub fn announces_states(&self) -> bool {
        self.state_rules.iter().any(|rule| rule.traits & super::constants::STATE_ANNOUNCED != 0)
    }
}

/// A behaviour, and what the host has worked out for it.
#[derive(Clone, Debug)]
pub(crate) struct BehaviourEntry {
    pub behaviour: Behaviour,
    /// In the order of their bits. It may include some for which it no longer listens.
    pub signals: Vec<String>,
    /// By state.
    pub revisions: Vec<u32>,
    pub scripts: Vec<Script>,
}

stored! { BehaviourEntry {
    behaviour: "behaviour", signals: "signals", revisions: "revisions", scripts: "scripts",
} }

impl BehaviourEntry {
    /// The highest speed of any state, for an agent whose own is `speed`.
    pub fn highest_speed(&self, speed: f64) -> f64 {
        let states = self.behaviour.states.iter();
        states.map(|state| state.speed[0] + state.speed[1] * speed).fold(speed, f64::max)
    }

    /// Whether any state has a target in place of the agent's own goal.
    pub fn has_targets(&self) -> bool {
        self.behaviour.states.iter().any(|state| state.aim != Aim::Own)
    }
}

impl Simulation {
    /// Adds a behaviour, which agents get by [`Agent::behaviour`](crate::Agent::behaviour).
    ///
    /// An agent is refused if it cannot get to the target of every state. Of the places that a state
    /// chooses among, it needs only one, and never chooses those that it cannot get to.
    pub fn add_behaviour(&mut self, behaviour: Behaviour) -> Result<BehaviourId> {
        Ok(self.try_add_behaviour(behaviour)?)
    }

    pub(crate) fn try_add_behaviour(&mut self, behaviour: Behaviour) -> Checked<BehaviourId> {
        let host = &mut self.host;
        check_behaviour(host, &behaviour)?;
        open_tag_grids(host, behaviour.watches());
        let (signals, revisions) = (behaviour.signals(), vec![0; behaviour.states.len()]);
        host.states.get_mut::<Behaviours>().entries.push(BehaviourEntry {
            behaviour,
            signals,
            revisions,
            scripts: Vec::new(),
        });
        Ok(BehaviourId(host.get::<Behaviours>().entries.len() as u32 - 1))
    }

    /// A behaviour as it was last described.
    pub fn behaviour(&self, id: BehaviourId) -> Result<&Behaviour> {
        Ok(&behaviour_entry(&self.host, id)?.behaviour)
    }

    /// Changes the states of a behaviour, from the next step on. It cannot gain or lose any.
    ///
    /// Agents who are on their way to a target that changes, or stay at one, choose again at once.
    pub fn update_behaviour(
        &mut self,
        id: BehaviourId,
        change: impl FnOnce(Behaviour) -> Behaviour,
    ) -> Result<()> {
        let host = &mut self.host;
        let before = behaviour_entry(host, id)?;
        let behaviour = change(before.behaviour.clone());
        check_behaviour(host, &behaviour)?;
        let pairs = before.behaviour.states.iter().zip(&behaviour.states);
        if behaviour.numbers() != before.behaviour.numbers() {
            invalid!("the states of {id} must keep their names and their order");
        }
        let changed =
            pairs.map(|(old, new)| u32::from((&old.aim, old.space) != (&new.aim, new.space)));
        let revisions =
            before.revisions.iter().zip(changed).map(|(it, by)| it.wrapping_add(by)).collect();
        let needs = |entry: &BehaviourEntry| {
            (
                entry.has_targets(),
                entry.behaviour.states.iter().map(|it| it.speed).collect::<Vec<_>>(),
            )
        };
        let mut entry = BehaviourEntry {
            signals: keeping_bits(&before.signals, behaviour.signals()),
            behaviour,
            revisions,
            scripts: before.scripts.clone(),
        };
        let refits = needs(before) != needs(&entry);
        rewrite_scripts(host, &mut entry)?;
        host.states.get_mut::<Behaviours>().entries[id.number()] = entry;
        let users: Vec<AgentId> =
            host.slots.ids().filter(|&it| refits && behaviour_of(host, it) == Some(id)).collect();
        users.into_iter().try_for_each(|user| host.refresh_agent(user))
    }

    /// Sends a signal to an agent, or to all in a group and in the groups within it.
    ///
    /// Their transitions that wait for it can fire in the next step, and then it is forgotten. One
    /// who has yet to enter hears it when it does. Refused if no behaviour listens for it.
    pub fn signal(&mut self, to: impl Into<Party>, name: &str) -> Result<()> {
        let agents = match to.into() {
            Party::Agent(id) => self.host.slots.get(id).map(|_| vec![id])?,
            Party::Group(id) => {
                self.host.get::<Groups>().get(id)?;
                check_signal(&self.host, name)?;
                self.host.gather_agents();
                self.all_members(id)
            }
        };
        signal(&mut self.host, agents, name)
    }

    #[cfg(feature = "scenario")]
    pub(crate) fn check_signal(&self, name: &str) -> Result<()> {
        check_signal(&self.host, name)
    }

    /// Sends a [signal](Self::signal) to every agent.
    pub fn signal_all(&mut self, name: &str) -> Result<()> {
        check_signal(&self.host, name)?;
        self.host.gather_agents();
        let everyone = self.host.slots.ids().collect();
        signal(&mut self.host, everyone, name)
    }
}

/// The `signals` of a changed behaviour. Each keeps the bit that it had `before`, because agents may
/// have been sent that bit and not yet heard it.
fn keeping_bits(before: &[String], signals: Vec<String>) -> Vec<String> {
    let mut all = before.to_vec();
    for name in signals.iter().filter(|name| !before.contains(name)) {
        let is_full = all.len() == u32::BITS as usize;
        match all.iter_mut().find(|old| is_full && !signals.contains(old)) {
            Some(unused) => unused.clone_from(name),
            None => all.push(name.clone()),
        }
    }
    all
}

pub(super) fn behaviour_entry(host: &Host, id: BehaviourId) -> Result<&BehaviourEntry> {
    match host.get::<Behaviours>().entries.get(id.number()) {
        Some(entry) => Ok(entry),
        None => invalid!("{id} is not a behaviour of this simulation"),
    }
}

pub(crate) fn behaviour_of(host: &Host, id: AgentId) -> Option<BehaviourId> {
    host.slots.get(id).ok()?.agent.behaviour
}

fn check_signal(host: &Host, name: &str) -> Result<()> {
    let entries = &host.get::<Behaviours>().entries;
    let mut transitions = entries.iter().flat_map(|it| it.behaviour.transitions());
    if !transitions.any(|it| it.signal.as_deref() == Some(name)) {
        let known: Vec<String> = entries.iter().flat_map(|it| it.behaviour.signals()).collect();
        let known = known.iter().map(String::as_str);
        invalid!("no behaviour has a transition for the signal {name:?}{}", hint(name, known));
    }
    Ok(())
}

pub(crate) fn signal(host: &mut Host, agents: Vec<AgentId>, name: &str) -> Result<()> {
    check_signal(host, name)?;
    for id in agents.into_iter().filter(|&id| host.slots.get(id).is_ok()) {
        if host.scene.profiles[id.slot as usize].traits & RUNS_BEHAVIOUR == 0 {
            continue;
        }
        let (extra, now) = (host.scene.extras[id.slot as usize], host.setting.step_count);
        let known = &host.get::<Behaviours>().entries[extra.behaviour as usize].signals;
        if let Some(bit) = known.iter().position(|it| it == name) {
            let signals = 1 << bit | if extra.signal_step == now { extra.signals } else { 0 };
            host.scene.extras.set(id.slot, Extras { signals, signal_step: now, ..extra });
        }
    }
    Ok(())
}

/// Refuses a behaviour that no agent of this simulation could have.
pub(crate) fn check_behaviour(host: &Host, behaviour: &Behaviour) -> Checked {
    behaviour.check()?;
    check_tag_grids(host, behaviour.watches())?;
    behaviour.states.iter().try_for_each(|state| {
        let known = match &state.aim {
            Aim::Goal(Goal::Destinations(ids)) => host.check_destinations(ids).about(&["goal"]),
            Aim::Goal(Goal::Point(point)) if !point.is_finite() => {
                invalid!("the goal {point} is not a position")
            }
            _ => choices(host, state).map(drop),
        };
        known.map_err(state.blame())
    })
}
