//! Routes through the mesh, as fields that give every node the way to a goal.

pub(crate) mod background_fields;
pub(crate) mod destination_outlines;
pub(crate) mod field;
pub(crate) mod frontier;
pub(crate) mod nearest_place;
#[cfg(feature = "snapshot")]
mod restored;
pub(crate) mod route_table;
