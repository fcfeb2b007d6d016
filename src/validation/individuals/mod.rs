//! Suites for crowds of individuals.

pub(crate) mod corridors;
pub(crate) mod crowding_cases;
pub(crate) mod dense_crowds;
pub(crate) mod doors;
pub(crate) mod smoothness;
pub(crate) mod standard_tests;
pub(crate) mod world_cases;
