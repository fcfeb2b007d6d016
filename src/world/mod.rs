//! Where agents can walk, and how they find their way.

pub(crate) mod mesh;
pub(crate) mod plan;
pub(crate) mod routes;
