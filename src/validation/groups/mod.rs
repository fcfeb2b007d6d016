//! Suites for groups with velocity connections (Ren et al.).

pub(crate) mod example_scenes;
pub(crate) mod hard_cases;
pub(crate) mod parameter_study;
