//! What the user says of a group: its parameters, its formation, its relations and its order.

pub(crate) mod formation;
pub(crate) mod group;
pub(crate) mod order;
pub(crate) mod relation;
