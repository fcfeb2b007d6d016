//! The weight class and the claim by which an agent has the right of way over another.

use super::constants::*;
use super::records::Turn;
use crate::common::constants::*;
use crate::common::records::{Profile, State};
use crate::host::current_goal::Context;
use crate::systems::grid::sort::Grid;

/// What the pass reads.
pub(super) struct Contest<'a> {
    pub context: Context<'a>,
    /// The step, as claims count it.
    pub now: u32,
    pub has_weights: bool,
    pub grid: &'a Grid,
    pub states: &'a [State],
    pub turns: &'a [Turn],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Standing {
    pub weight: u32,
    pub claim: u32,
}

/// The heavier has the right of way, and of two in one class, the one with the older claim.
pub(super) fn outranks(one: Standing, other: Standing) -> bool {
    one.weight > other.weight || (one.weight == other.weight && one.claim < other.claim)
}

impl Contest<'_> {
    pub fn slot(&self, index: usize) -> usize {
        self.grid.intentions[index].slot as usize
    }

    pub fn profile(&self, index: usize) -> &Profile {
        &self.context.scene.profiles[self.slot(index)]
    }

    pub fn state(&self, index: usize) -> &State {
        &self.states[self.slot(index)]
    }

    /// The weight class that a body has by its mass.
    pub fn own_weight(&self, index: usize) -> u32 {
        if !self.has_weights {
            return 0;
        }
        let profile = self.profile(index);
        let mass = self.context.scene.handling(self.slot(index) as u32, profile).mass;
        // The difference of the bits holds that of the exponents, which is exact on every device.
        let doublings =
            mass.to_bits().saturating_sub(self.context.globals.least_mass.to_bits()) >> 23;
        match profile.traits & IS_HOST_MOVED {
            0 if mass < FAR => doublings.min(HOST_MOVED_WEIGHT - 1),
            0 => STEADFAST_WEIGHT,
            _ => HOST_MOVED_WEIGHT,
        }
    }

    /// The record of a body, or that of one that takes no turns.
    pub fn turn_of(&self, index: usize) -> Turn {
        if self.grid.bodies[index].flags & TAKING_TURNS != 0 {
            return self.turns[self.slot(index)];
        }
        Turn { claim: NONE, lent_claim: NONE, needed: self.now, moved: self.now, ..Turn::default() }
    }

    /// In whose name a body acted in the last step.
    pub fn standing_of(&self, index: usize, turn: &Turn) -> Standing {
        let lent = (turn.flags & TURN_LENT_WEIGHT) >> TURN_LENT_SHIFT;
        Standing { weight: self.own_weight(index).max(lent), claim: turn.lent_claim }
    }

    /// Whether a body that only stands about makes way for `claim`, however heavy it is.
    pub fn is_bystander(&self, index: usize, claim: u32) -> bool {
        let weight = self.own_weight(index);
        let stands = self.grid.bodies[index].flags & SETTLED != 0;
        stands && claim != NONE && (1..HOST_MOVED_WEIGHT).contains(&weight)
    }
}
