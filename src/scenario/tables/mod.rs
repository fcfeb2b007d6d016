//! The tables of a scenario file, and how each becomes a description of the API, such as an `Agent`.

pub(crate) mod agents;
pub(crate) mod behaviours;
pub(crate) mod file;
pub(crate) mod groups;
pub(crate) mod labels;
pub(crate) mod places;
pub(crate) mod proxies;
pub(crate) mod values;
