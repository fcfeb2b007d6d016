//! A world as the user describes it: areas, walls, doors and places.

pub(crate) mod area;
pub(crate) mod crossings;
pub(crate) mod drawing;
#[cfg(feature = "scenario")]
mod erased_walls;
pub(crate) mod floor_plan;
pub(crate) mod moving_ai;
pub(crate) mod place;
#[cfg(feature = "snapshot")]
mod restored;
pub(crate) mod units;
pub(crate) mod wkt;
