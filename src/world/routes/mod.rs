//! Routes through the mesh, as fields that give every node the way to a goal.

pub(crate) mod background_fields;
pub(crate) mod field;
pub(crate) mod frontier;
pub(crate) mod outlines;
pub(crate) mod route_table;
