//! Reads a scenario and its agents file into tables.

pub(crate) mod agents_file;
pub(crate) mod document;
pub(crate) mod toml_file;
