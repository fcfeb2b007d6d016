//! Gathers what a frame holds of each slot.

use crate::model::constants::{IS_DRIVEN, NONE};
use crate::model::layout::{Agenda, Portrait, State};
use crate::world::scene::Scene;

pub(super) fn run(scene: &Scene, states: &[State], agendas: &[Agenda]) -> Vec<Portrait> {
    let publish = |(slot, state): (usize, &State)| {
        let profile = &scene.profiles[slot];
        let (phase, stamina) = match profile.traits & IS_DRIVEN {
            0 => (NONE, 1.0),
            _ if agendas[slot].serial != scene.lore.parts[slot].serial => (0, 1.0),
            _ => (agendas[slot].resolve.phase, agendas[slot].stamina),
        };
        Portrait {
            position: state.position,
            velocity: state.velocity,
            facing: state.facing,
            radius: profile.radius,
            id: profile.id,
            group: profile.group,
            flags: state.flags,
            phase,
            stamina,
        }
    };
    states.iter().enumerate().map(publish).collect()
}
