//! What an agent perceives: its nearest neighbours, and the walls that it could reach.

pub(crate) mod batch;
pub(crate) mod constants;
pub(crate) mod crowd;
pub(crate) mod near_walls;
pub(crate) mod neighbours;
pub(crate) mod search;
