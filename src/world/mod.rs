//! Where agents can walk, and how they find their way.

pub(crate) mod area;
mod crossings;
mod due_fields;
mod field;
mod frontier;
pub(crate) mod geometry;
pub(crate) mod lore;
pub(crate) mod mesh;
mod moving_ai;
mod outlines;
pub(crate) mod place;
pub(crate) mod plan;
pub(crate) mod routes;
pub(crate) mod scene;
mod slow_ground;
pub(crate) mod spots;
pub(crate) mod terrain;
mod triangulate;
pub(crate) mod wall_grid;
mod wkt;
