//! The choice of a velocity: obstacles and connections, the preference over candidates, and the safety rule.

pub(crate) mod connections;
pub(crate) mod constants;
pub(crate) mod obstacles;
pub(crate) mod orca;
pub(crate) mod preference;
#[cfg(test)]
mod preference_tests;
pub(crate) mod safety;
pub(crate) mod sampling;
pub(crate) mod velocity_connection;
pub(crate) mod velocity_space;
