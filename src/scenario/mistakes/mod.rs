//! Reports the mistakes in a scenario, each at its line and key.

pub(crate) mod key_positions;
pub(crate) mod report;
