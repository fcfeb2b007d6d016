//! Courtesy: what a person makes of those around, and how that changes the desired velocity. It is throng's own.

pub(crate) mod constants;
pub(crate) mod decide;
pub(crate) mod surroundings;
