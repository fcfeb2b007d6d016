//! Builds the world of a scenario, and fills a simulation with its agents.

pub(crate) mod blame;
pub(crate) mod crowds;
pub(crate) mod placement;
pub(crate) mod scale;
pub(crate) mod simulation;
pub(crate) mod sources;
pub(crate) mod warnings;
pub(crate) mod world;
