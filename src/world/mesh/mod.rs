//! A world made ready for the passes: its navigation mesh, and a grid of its walls.

pub(crate) mod constants;
pub(crate) mod navigation_mesh;
pub(crate) mod parked;
pub(crate) mod records;
pub(crate) mod slow_ground;
pub(crate) mod spots;
pub(crate) mod terrain;
pub(crate) mod triangulate;
pub(crate) mod wall_grid;
