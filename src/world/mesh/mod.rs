//! A world made ready for the passes: its navigation mesh, and a grid of its walls.

pub(crate) mod constants;
mod hints;
pub(crate) mod navigation_mesh;
pub(crate) mod parked;
pub(crate) mod records;
#[cfg(feature = "snapshot")]
pub(crate) mod restored;
pub(crate) mod slow_ground;
pub(crate) mod spots;
pub(crate) mod terrain;
pub(crate) mod triangulate;
pub(crate) mod wall_grid;
