//! The tables of a scenario file, and how each becomes a description of the API, such as an `Agent`.

mod agents;
mod behaviours;
mod file;
mod geometry;
mod groups;
mod labels;
mod places;
mod proxies;
mod values;

pub use self::labels::Labels;
pub(crate) use self::{
    agents::*, behaviours::*, file::*, geometry::*, groups::*, labels::*, proxies::*, values::*,
};
