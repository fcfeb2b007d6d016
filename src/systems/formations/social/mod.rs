//! Social groups: acquaintances who join into parties, walk in the shape that there is room for, and
//! talk where they stay (Hocevar, "Simulation of Inter and Intra Group Behaviors Using Semantic Virtual
//! Environments").
//!
//! A party is those members of a group who are walking together. The passes read the walls and the
//! grid, and change desired velocities.

mod arrange;
pub(crate) mod constants;
mod conversation;
mod party;
mod survey;

use crate::backend::pass::joint::Joint;
use crate::backend::pass::{EACH_SLOT, Stage, dispatch};
use crate::common::constants::*;
use crate::host::Host;
use crate::systems::formations::members::EACH_FORMATION;
use crate::systems::formations::members::membership::Formations;

fn has_social_groups(host: &Host) -> bool {
    host.get::<Formations>().has_members(FORMATION_SOCIAL)
}

pub(crate) static ARRANGE: Stage = Stage {
    runs_if: has_social_groups,
    gpu: &[dispatch("formations/social/arrange", "arrange_parties", EACH_FORMATION)],
    cpu: arrange::run,
};

pub(crate) static SURVEY: Stage = Stage {
    runs_if: has_social_groups,
    gpu: &[dispatch("formations/social/survey", "survey_parties", EACH_SLOT)
        .sifted_by("is_surveyor")
        .joining(Joint::Search)],
    cpu: survey::run,
};
