//! What a simulation tells its host.

use glam::DVec2;

use crate::common::constants::*;
use crate::ids::{AgentId, BehaviourId, DestinationId, GroupId};
use crate::storage::stored;

/// The agents who are in the world at one step.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    pub(crate) step: u64,
    pub(crate) time: f64,
    pub(crate) agents: Vec<AgentState>,
}

stored! { Frame { step: "step", time: "time", agents: "agents" } }

impl Frame {
    /// The number of steps made before it; the start is step 0.
    pub fn step(&self) -> u64 {
        self.step
    }

    /// Its time, in seconds.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Its agents, in the order in which they were added.
    pub fn agents(&self) -> &[AgentState] {
        &self.agents
    }

    /// The agent `id`, unless it has yet to enter or is gone.
    pub fn get(&self, id: AgentId) -> Option<&AgentState> {
        self.agents
            .binary_search_by_key(&id, |agent| agent.id)
            .ok()
            .map(|index| &self.agents[index])
    }
}

/// One agent in a [`Frame`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AgentState {
    /// Who it is.
    pub id: AgentId,
    /// Its centre, in the user's own coordinates.
    pub position: DVec2,
    /// The velocity of its last step, in metres per second.
    pub velocity: DVec2,
    /// A unit vector that turns smoothly and holds still at rest, for an animator.
    pub facing: DVec2,
    /// The radius of its body, in metres.
    pub radius: f64,
    /// Its group.
    pub group: Option<GroupId>,
    /// Whether it has reached its goal, and stays.
    pub arrived: bool,
    /// Whether it is [stuck](EventKind::Stuck).
    pub stuck: bool,
    /// What it is doing about its formation, in a social group, a block or a herd.
    pub arrangement: Option<Arrangement>,
    /// Its behaviour, as far as the host knows when the frame comes back.
    pub behaviour: Option<BehaviourId>,
    /// The state of that; see [`Behaviour::state_name`](crate::Behaviour::state_name).
    pub state: Option<usize>,
    /// From 0 to 1, as its behaviour changes it.
    pub stamina: f64,
    /// Whether it goes where its social group, its block or its herd does.
    pub(crate) goes_along: bool,
}

stored! { AgentState {
    id: "id", position: "position", velocity: "velocity", facing: "facing", radius: "radius",
    group: "group", arrived: "arrived", arrangement: "arrangement", behaviour: "behaviour",
    state: "state", stamina: "stamina", goes_along: "goes_along", stuck: "stuck" = false,
} }

/// Something that happened to an agent.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// To whom.
    pub agent: AgentId,
    /// What.
    pub kind: EventKind,
    /// The first frame that shows it: the agent's first, or its first at its goal.
    pub step: u64,
    /// The time of that frame, in seconds.
    pub time: f64,
    /// The destination that it arrived in, if its goal was not a point.
    pub destination: Option<DestinationId>,
    /// The state that it came into, for [`EventKind::Began`].
    pub state: Option<usize>,
}

stored! { Event {
    agent: "agent", kind: "kind", step: "step", time: "time", destination: "destination",
    state: "state",
} }

/// The kinds of [`Event`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub enum EventKind {
    /// An agent with a start time entered the world.
    Entered,
    /// It reached its goal, and stays.
    Arrived,
    /// It reached its goal, and left. Its id is stale from here on.
    Left,
    /// It reached the target of a state that it will go on from.
    Visited,
    /// It came into a state that is [announced](crate::State::announce).
    Began,
    /// It is trying to reach a goal, and has got no nearer to it for 30 s. One in a queue that moves is not stuck.
    Stuck,
    /// Every way to its goal is shut. It waits, and goes on when one opens.
    Unreachable,
}

impl EventKind {
    /// Whether the agent has come to the end of its way.
    pub(crate) fn is_arrival(self) -> bool {
        matches!(self, Self::Arrived | Self::Left)
    }
}

/// How often a fixed limit cut something short. In ordinary use all are zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overflows {
    /// Searches that met more than 4,096 bodies, and ignored the rest.
    pub crowded_searches: u64,
    /// Events that were dropped because too many came before they were read or taken.
    pub dropped_events: u64,
    /// Agents of sources who were not added, or not with their proxies, because of a limit or of an
    /// order that they could not obey.
    pub refused_agents: u64,
    /// Parked bodies that the routes had no room for. One counts again with each change of those that are parked.
    pub ignored_parked_bodies: u64,
}

stored! { Overflows {
    crowded_searches: "crowded_searches", dropped_events: "dropped_events",
    refused_agents: "refused_agents", ignored_parked_bodies: "ignored_parked_bodies" = 0,
} }

/// What a member of a social group, a block or a herd is doing about its formation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub enum Arrangement {
    /// Its party is linked, and aims to walk side by side.
    SideBySide,
    /// The same, in a V that opens forwards.
    V,
    /// The same, one behind the other.
    River,
    /// Its party has arrived, and stands in conversation.
    Conversation,
    /// It leads its block, or keeps its place in a block or a herd, or is on its way there.
    Slot,
    /// It has left its slot for an obstacle, and follows a subleader.
    Subleader,
    /// It is one of the leaders of its herd.
    Leading,
}

impl Arrangement {
    pub(crate) fn of(flags: u32) -> Option<Self> {
        match flags & ARRANGEMENT {
            SIDE_BY_SIDE => Some(Self::SideBySide),
            V_LIKE => Some(Self::V),
            RIVER => Some(Self::River),
            CONVERSING => Some(Self::Conversation),
            TO_SLOT => Some(Self::Slot),
            TO_SUBLEADER => Some(Self::Subleader),
            LEADING => Some(Self::Leading),
            _ => None,
        }
    }
}
