//! The public descriptions that belong to no one system: an agent, and what is read back of it.

pub(crate) mod agent;
pub(crate) mod force_area;
pub(crate) mod frame;
pub(crate) mod instance;
pub(crate) mod manners;
pub(crate) mod membership;
#[cfg(any(feature = "gpu", feature = "output"))]
pub(crate) mod palette;
