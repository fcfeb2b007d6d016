//! Behaviours, and the signals that the host sends to them.

use super::scripts::Script;
use super::{Host, Simulation};
use crate::error::{Checked, Explain, Result, hint, invalid};
use crate::model::agent::Goal;
use crate::model::behaviour::{Aim, Behaviour};
use crate::model::constants::IS_DRIVEN;
use crate::model::ids::{AgentId, BehaviourId};
use crate::model::layout::Part;
use crate::model::relation::Party;
use crate::storage::stored;

/// A behaviour, and what the host has worked out for it.
#[derive(Clone, Debug)]
pub(super) struct Machine {
    pub behaviour: Behaviour,
    /// In the order of their bits.
    pub signals: Vec<String>,
    /// By state.
    pub revisions: Vec<u32>,
    pub scripts: Vec<Script>,
}

stored! { Machine {
    behaviour: "behaviour", signals: "signals", revisions: "revisions", scripts: "scripts",
} }

impl Machine {
    /// The highest speed of any state, for an agent whose own is `speed`.
    pub fn highest_speed(&self, speed: f64) -> f64 {
        self.behaviour
            .states
            .iter()
            .map(|state| state.speed[0] + state.speed[1] * speed)
            .fold(speed, f64::max)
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
        host.check_behaviour(&behaviour)?;
        host.open_channels(behaviour.watches());
        let (signals, revisions) = (behaviour.signals(), vec![0; behaviour.states.len()]);
        host.machines.push(Machine { behaviour, signals, revisions, scripts: Vec::new() });
        Ok(BehaviourId(host.machines.len() as u32 - 1))
    }

    /// A behaviour as it was last described.
    pub fn behaviour(&self, id: BehaviourId) -> Result<&Behaviour> {
        Ok(&self.host.machine(id)?.behaviour)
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
        let before = host.machine(id)?;
        let behaviour = change(before.behaviour.clone());
        host.check_behaviour(&behaviour)?;
        let pairs = before.behaviour.states.iter().zip(&behaviour.states);
        if behaviour.numbers() != before.behaviour.numbers() {
            invalid!("the states of {id} must keep their names and their order");
        }
        let changed =
            pairs.map(|(old, new)| u32::from((&old.aim, old.space) != (&new.aim, new.space)));
        let revisions =
            before.revisions.iter().zip(changed).map(|(it, by)| it.wrapping_add(by)).collect();
        let needs = |machine: &Machine| {
            (
                machine.has_targets(),
                machine.behaviour.states.iter().map(|it| it.speed).collect::<Vec<_>>(),
            )
        };
        let mut machine = Machine {
            signals: behaviour.signals(),
            behaviour,
            revisions,
            scripts: before.scripts.clone(),
        };
        let refits = needs(before) != needs(&machine);
        host.rewrite_scripts(&mut machine)?;
        host.machines[id.number()] = machine;
        let users: Vec<AgentId> =
            host.slots.ids().filter(|&it| refits && host.behaviour_of(it) == Some(id)).collect();
        users.into_iter().try_for_each(|user| host.refresh(user))
    }

    /// Sends a signal to an agent, or to all in a group and in the groups within it.
    ///
    /// Their transitions that wait for it can fire in the next step, and then it is forgotten. One
    /// who has yet to enter hears it when it does. Refused if no behaviour listens for it.
    pub fn signal(&mut self, to: impl Into<Party>, name: &str) -> Result<()> {
        let agents = match to.into() {
            Party::Agent(id) => self.host.slots.get(id).map(|_| vec![id])?,
            Party::Group(id) => self.host.groups.get(id).map(|_| self.all_members(id))?,
        };
        self.host.signal(agents, name)
    }

    #[cfg(feature = "scenario")]
    pub(crate) fn check_signal(&self, name: &str) -> Result<()> {
        self.host.check_signal(name)
    }

    /// Sends a [signal](Self::signal) to every agent.
    pub fn signal_all(&mut self, name: &str) -> Result<()> {
        self.host.signal(self.host.slots.ids().collect(), name)
    }
}

impl Host {
    pub(super) fn machine(&self, id: BehaviourId) -> Result<&Machine> {
        match self.machines.get(id.number()) {
            Some(machine) => Ok(machine),
            None => invalid!("{id} is not a behaviour of this simulation"),
        }
    }

    pub(super) fn behaviour_of(&self, id: AgentId) -> Option<BehaviourId> {
        self.slots.get(id).ok()?.agent.behaviour
    }

    fn check_signal(&self, name: &str) -> Result<()> {
        let known = self.machines.iter().flat_map(|it| &it.signals).map(String::as_str);
        if !known.clone().any(|it| it == name) {
            invalid!("no behaviour has a transition for the signal {name:?}{}", hint(name, known));
        }
        Ok(())
    }

    pub(super) fn signal(&mut self, agents: Vec<AgentId>, name: &str) -> Result<()> {
        self.check_signal(name)?;
        for id in agents.into_iter().filter(|&id| self.slots.get(id).is_ok()) {
            if self.scene.profiles[id.slot as usize].traits & IS_DRIVEN == 0 {
                continue;
            }
            let (part, now) = (self.scene.lore.parts[id.slot as usize], self.step_count);
            if let Some(bit) =
                self.machines[part.behaviour as usize].signals.iter().position(|it| it == name)
            {
                let signals = 1 << bit | if part.signal_step == now { part.signals } else { 0 };
                self.scene.lore.parts.set(id.slot, Part { signals, signal_step: now, ..part });
            }
        }
        Ok(())
    }

    /// Refuses a behaviour that no agent of this simulation could have.
    pub(super) fn check_behaviour(&self, behaviour: &Behaviour) -> Checked {
        behaviour.check()?;
        self.check_channels(behaviour.watches())?;
        behaviour.states.iter().try_for_each(|state| {
            let known = match &state.aim {
                Aim::Goal(Goal::Destinations(ids)) => self.check_destinations(ids).about(&["goal"]),
                Aim::Goal(Goal::Point(point)) if !point.is_finite() => {
                    invalid!("the goal {point} is not a position")
                }
                _ => self.choices(state).map(drop),
            };
            known.map_err(state.blame())
        })
    }
}
