//! What a back end keeps from one step to the next, and so what a fork or a snapshot takes from it.

use glam::Vec2;

use super::layout::{Agenda, Flock, Head, ProxyState, Stance, State, Van};

#[derive(Clone, Debug)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Memories {
    #[cfg_attr(feature = "snapshot", serde(with = "crate::storage::packed"))]
    pub agents: Vec<State>,
    #[cfg_attr(feature = "snapshot", serde(with = "crate::storage::packed"))]
    pub proxies: Vec<ProxyState>,
    pub formations: FormationMemories,
    #[cfg_attr(feature = "snapshot", serde(with = "crate::storage::packed"))]
    pub agendas: Vec<Agenda>,
}

/// The part of that which is of social groups, of blocks and of herds.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct FormationMemories {
    #[cfg_attr(feature = "snapshot", serde(with = "crate::storage::packed"))]
    pub stances: Vec<Stance>,
    #[cfg_attr(feature = "snapshot", serde(with = "crate::storage::packed"))]
    pub vans: Vec<Van>,
    /// `CRUMBS` for each van, the newest first.
    #[cfg_attr(feature = "snapshot", serde(with = "crate::storage::packed"))]
    pub crumbs: Vec<Vec2>,
    #[cfg_attr(feature = "snapshot", serde(with = "crate::storage::packed"))]
    pub flocks: Vec<Flock>,
    /// `HERD_LEADERS` for each flock.
    #[cfg_attr(feature = "snapshot", serde(with = "crate::storage::packed"))]
    pub heads: Vec<Head>,
}
