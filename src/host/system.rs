//! What a system tells the host, and what it hears from it.

use glam::{DVec2, Vec2};

use super::Host;
use super::admission::{Admission, Installed};
use super::registry::Registry;
use crate::common::records::{Counters, EventRecord, FrameRecord, Globals, State};
use crate::error::{Checked, Result};
use crate::ids::{AgentId, GroupId};
use crate::model::agent::Agent;

/// One idea of the model, such as proxies, as the host sees it.
///
/// Only [`Self::declare`] is required. The other methods let a system take part in a change, and are
/// listed in the order of a simulation's life. A method that can refuse must then change nothing.
#[allow(unused_variables)]
pub(crate) trait System: Sync {
    /// Names its state, its arrays, and the records and constants that its shaders use.
    fn declare(&self, registry: &mut Registry);

    /// Takes what it needs from the world of a new simulation.
    fn load_world(&self, host: &mut Host) -> Checked {
        Ok(())
    }

    /// Refuses its part of a snapshot, unless its passes and commands can trust that: every index,
    /// count and divisor, in its state and in its kept arrays. The systems below it have been checked.
    #[cfg(feature = "snapshot")]
    fn check_restored(&self, restored: &mut super::restored::Restored) -> Checked {
        Ok(())
    }

    /// What counts in place of `agent`'s own description, if anything does.
    fn overrule(&self, host: &Host, agent: &Agent) -> Option<Agent> {
        None
    }

    /// Whether it gives `agent` goals of its own.
    fn gives_goals(&self, host: &Host, agent: &Agent) -> bool {
        false
    }

    /// Refuses a description that names something of this system which does not exist.
    fn check_description(&self, host: &Host, agent: &Agent) -> Result<()> {
        Ok(())
    }

    /// Refuses an agent at `position` who could not get to where this system would send it.
    fn check_ways(
        &self,
        host: &mut Host,
        agent: &Agent,
        position: Vec2,
        origin: DVec2,
    ) -> Result<()> {
        Ok(())
    }

    /// Refuses an agent who is about to be added or changed, before anything is taken for it.
    fn check_agent(&self, host: &Host, admission: &Admission) -> Result<()> {
        Ok(())
    }

    /// Adds its part to what the profile of such an agent is made from.
    fn prepare_agent(&self, host: &mut Host, admission: &mut Admission) -> Result<()> {
        Ok(())
    }

    /// Writes its records for an agent whose profile has just been written.
    fn install_agent(&self, host: &mut Host, installed: &Installed) {}

    /// The user has given an agent a goal, which may be the one that it had.
    fn goal_given(&self, host: &mut Host, id: AgentId) {}

    /// The user is about to put an agent at `position`.
    fn place_agent(&self, host: &mut Host, id: AgentId, position: Vec2) -> Result<()> {
        Ok(())
    }

    /// The user has put an agent at `position`, with `velocity`.
    fn agent_placed(&self, host: &mut Host, id: AgentId, position: Vec2, velocity: Vec2) {}

    /// A group is new, is changing or is being removed. `formation` is its `FORMATION_` kind from now
    /// on, or 0.
    fn group_changed(&self, host: &mut Host, id: GroupId, formation: u32, members: &[AgentId]) {}

    /// The user is about to remove an agent, or to take it out of its group.
    fn leave_group(&self, host: &mut Host, id: AgentId) {}

    /// Ends all that refers to an agent who is about to be gone.
    fn forget_agent(&self, host: &mut Host, id: AgentId) {}

    /// Undoes [`Self::install_agent`], for an agent who is about to change or to be gone.
    fn uninstall_agent(&self, host: &mut Host, slot: u32, cause: Cause) {}

    /// An agent who was in this group has changed, or is gone.
    fn member_changed(&self, host: &mut Host, group: GroupId) {}

    /// The user is about to address agents without naming each, so all who exist need slots.
    fn gather_agents(&self, host: &mut Host) {}

    /// Whether [`Self::see_states`] is worth a wait for the device before this step.
    fn wants_states(&self, host: &Host) -> bool {
        false
    }

    /// A step is about to begin. It has the agents' `states` if a system wants them and they can be read.
    fn see_states(&self, host: &mut Host, states: Option<&[State]>) {}

    /// Brings its tables up to date.
    fn before_step(&self, host: &mut Host) -> Result<()> {
        Ok(())
    }

    /// Fills in its fields of the parameter block.
    fn fill_globals(&self, host: &Host, globals: &mut Globals) {}

    /// Learns what the back end has sent back.
    fn read_back(&self, host: &mut Host, readout: &Readout) {}
}

/// Why an agent's records are being taken away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The user has changed or removed it.
    User,
    /// It has left by arriving. On a GPU the host hears of that late, so no result may depend on it.
    Arrival,
}

/// One read-back: the events since the one before, and every slot if a frame was asked for.
#[derive(Debug, Default)]
pub(crate) struct Readout {
    pub counters: Counters,
    pub events: Vec<EventRecord>,
    pub frame: Option<Vec<FrameRecord>>,
}
