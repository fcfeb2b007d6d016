//! Routes through the mesh, as fields that give every node the way to a goal.

mod background_fields;
pub(crate) mod destination_outlines;
pub(crate) mod field;
mod field_queue;
mod frontier;
mod local_field;
pub(crate) mod nearest_place;
mod portals;
#[cfg(feature = "snapshot")]
mod restored;
pub(crate) mod route_table;
mod search;
#[cfg(test)]
mod tests;
