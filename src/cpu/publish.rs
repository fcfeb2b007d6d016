//! Gathers what a frame holds of each slot.

use crate::model::layout::{Instance, Profile, State};

pub(super) fn run(profiles: &[Profile], states: &[State]) -> Vec<Instance> {
    profiles.iter().zip(states).map(|(profile, state)| publish(profile, state)).collect()
}

fn publish(profile: &Profile, state: &State) -> Instance {
    Instance {
        position: state.position,
        velocity: state.velocity,
        facing: state.facing,
        radius: profile.radius,
        id: profile.id,
        group: profile.group,
        flags: state.flags,
    }
}
