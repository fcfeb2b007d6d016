//! Plain data: what users describe, and the records and constants that both back ends share.

pub(crate) mod agent;
pub(crate) mod aura;
pub(crate) mod behaviour;
pub(crate) mod constants;
pub(crate) mod formation;
pub(crate) mod group;
pub(crate) mod ids;
pub(crate) mod instance;
pub(crate) mod itinerary;
pub(crate) mod layout;
pub mod limits;
pub(crate) mod memories;
pub(crate) mod order;
#[cfg(any(feature = "gpu", feature = "output"))]
pub(crate) mod palette;
pub(crate) mod pass;
pub(crate) mod patterns;
pub(crate) mod proxy;
pub(crate) mod random;
pub(crate) mod relation;
pub(crate) mod table;
pub(crate) mod transition;
pub(crate) mod velocity_space;
