//! The passes of a step, and what a back end hands back.

use std::time::Duration;

use super::layout::{Counters, Notice, Portrait};

/// One stage of a step. Each has a shader and a CPU twin of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pass {
    /// Counts who is where, for the passes of behaviours, herds and force areas.
    Census,
    /// Runs the state machines, and lets visitors into places.
    Decide,
    /// Finds whom each follower follows, and the pace of small groups.
    Rally,
    /// Gives each member of a block its slot, or a place behind its subleader.
    March,
    /// Chooses the leaders of each herd, and gives each follower its place among them.
    Herd,
    /// Follows routes to a desired velocity, and notices arrivals.
    Intent,
    /// Joins acquaintances into parties, and arranges those.
    Social,
    /// Changes desired velocities by forces, resistance and slow ground, and holds herds' leaders.
    Sway,
    /// Moves and sizes the proxies.
    Proxies,
    /// Sorts the agents and the proxies into the cells of the hashed grid.
    Grid,
    /// Finds the free space and the density around each party, and subleaders in blocks.
    Survey,
    /// Changes the desired velocity of those who are near a proxy.
    Defer,
    /// Finds the parts into which groups have split.
    Subgroups,
    /// Chooses each group member's connection neighbours.
    Connect,
    /// Finds neighbours, and chooses the preferred velocity.
    Steer,
    /// Moves the agents.
    Advance,
    /// Lets in agents who are due and have room.
    Enter,
}

impl Pass {
    /// Every pass, in the order of a step.
    pub const ALL: &[Self] = &[
        Self::Census,
        Self::Decide,
        Self::Rally,
        Self::March,
        Self::Herd,
        Self::Intent,
        Self::Social,
        Self::Sway,
        Self::Proxies,
        Self::Grid,
        Self::Survey,
        Self::Defer,
        Self::Subgroups,
        Self::Connect,
        Self::Steer,
        Self::Advance,
        Self::Enter,
    ];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Census => "census",
            Self::Decide => "decide",
            Self::Rally => "rally",
            Self::March => "march",
            Self::Herd => "herd",
            Self::Intent => "intent",
            Self::Social => "social",
            Self::Sway => "sway",
            Self::Proxies => "proxies",
            Self::Grid => "grid",
            Self::Survey => "survey",
            Self::Defer => "defer",
            Self::Subgroups => "subgroups",
            Self::Connect => "connect",
            Self::Steer => "steer",
            Self::Advance => "advance",
            Self::Enter => "enter",
        }
    }
}

/// How long each pass that ran took.
pub(crate) type PassTimes = Vec<(Pass, Duration)>;

/// One read-back: the notices since the one before, and the slots if they were asked for.
#[derive(Debug, Default)]
pub(crate) struct Readout {
    pub counters: Counters,
    pub notices: Vec<Notice>,
    pub portraits: Option<Vec<Portrait>>,
}

/// What `steer` saw and chose for one slot, for comparing the back ends.
#[cfg(feature = "gpu")]
#[derive(Clone, Debug, Default)]
pub(crate) struct Probe {
    /// The slots of its neighbours, nearest first.
    pub neighbours: Vec<u32>,
    pub choice: super::layout::Choice,
    /// The least change of a score that would have made another candidate win a round.
    /// Only the CPU measures it.
    pub closest_call: f32,
}
