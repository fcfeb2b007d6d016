//! Handles to what a simulation holds.

use std::fmt;

/// Names one agent for good: once the agent is gone the id is refused, never given to another.
///
/// Ids sort in the order in which the agents were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AgentId {
    pub(crate) serial: u32,
    pub(crate) slot: u32,
}

impl AgentId {
    /// How many agents were added to the simulation before this one.
    pub fn number(self) -> u64 {
        self.serial.into()
    }

    /// Its index in the instance buffer and in the host's steering. It is the same for as long as the
    /// agent exists, and is then given to another.
    pub fn slot(self) -> usize {
        self.slot as usize
    }
}

impl fmt::Display for AgentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "agent {}", self.serial)
    }
}

/// Names one group for good: once it is gone the id is refused, never given to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GroupId {
    pub(crate) serial: u32,
    /// Its place in the tables.
    pub(crate) row: u32,
}

impl GroupId {
    /// How many groups were added before this one.
    pub fn number(self) -> usize {
        self.serial as usize
    }

    pub(crate) fn index(self) -> usize {
        self.row as usize
    }
}

impl fmt::Display for GroupId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "group {}", self.serial)
    }
}

/// Names one proxy for good: once it is gone the id is refused, never given to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub struct ProxyId(pub(crate) u64);

impl fmt::Display for ProxyId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "proxy {}", self.0)
    }
}

macro_rules! numbered_id {
    ($(#[$doc:meta])* $name:ident, $noun:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
        pub struct $name(pub(crate) u32);

        impl $name {
            #[doc = concat!("How many ", $noun, "s were added before this one.")]
            pub fn number(self) -> usize {
                self.0 as usize
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, concat!($noun, " {}"), self.0)
            }
        }
    };
}

numbered_id!(
    /// Names a behaviour of a simulation.
    BehaviourId,
    "behaviour"
);
numbered_id!(
    /// Names a source of a simulation, or a population.
    SourceId,
    "source"
);
numbered_id!(
    /// Names a destination of a simulation, or a place of its world.
    DestinationId,
    "destination"
);
numbered_id!(
    /// Names a door of a world.
    DoorId,
    "door"
);
