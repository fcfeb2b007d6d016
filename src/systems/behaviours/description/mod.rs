//! What the user says of a behaviour: its states, its transitions, or the stops of an itinerary.

pub(crate) mod behaviour;
pub(crate) mod itinerary;
pub(crate) mod transition;
