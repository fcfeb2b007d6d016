//! Herds: a few leaders who keep their distances, and followers at barycentric places among them
//! (Liu and Chen, "A Group Behavior Model of Real-time Crowds in Virtual Environments", §IV.B).
//!
//! The passes read the bids to lead from the tally. They write the followers' follow targets, and
//! change the leaders' desired velocities.

mod constants;
mod follow;
mod hold_leaders;
pub(crate) mod layout;
pub(crate) mod leader_frame;
pub(crate) mod records;
#[cfg(feature = "snapshot")]
pub(crate) mod restored;

use self::constants::*;
use self::layout::Herds;
use self::records::{HerdLeader, HerdState};
use crate::backend::pass::joint::Joint;
use crate::backend::pass::{EACH_SLOT, Stage, dispatch};
use crate::common::constants::*;
use crate::host::Host;
use crate::host::arrays::Array;
use crate::host::registry::Registry;
use crate::systems::formations::members::EACH_FORMATION;
use crate::systems::formations::members::membership::Formations;

pub(crate) const HERD_STATES: Array<HerdState> = Array::records("herds");
/// `HERD_LEADERS` for each herd.
pub(crate) const HERD_LEADER_STATES: Array<HerdLeader> = Array::records("herd_leaders");

pub(crate) fn has_herds(host: &Host) -> bool {
    host.get::<Formations>().has_members(FORMATION_HERD)
}

pub(crate) static FOLLOW: Stage = Stage {
    runs_if: has_herds,
    gpu: &[
        dispatch("formations/herd/promote", "promote_leader", EACH_SLOT).joining(Joint::Bid),
        dispatch("formations/herd/follow", "update_herd", EACH_FORMATION).joining(Joint::Formation),
        dispatch("formations/herd/follow", "follow_herd", EACH_SLOT),
    ],
    cpu: follow::run,
};

pub(crate) static HOLD_LEADERS: Stage = Stage {
    runs_if: has_herds,
    gpu: &[dispatch("formations/herd/hold_leaders", "hold_leaders", EACH_FORMATION)],
    cpu: hold_leaders::run,
};

pub(super) fn declare(registry: &mut Registry) {
    registry.state::<Herds>();
    registry.constants(constants::CONSTANTS);
    registry.records(records::RECORDS);
    registry.kept(HERD_STATES, "formations.flocks", |host, _| host.get::<Herds>().count as usize);
    registry.kept(HERD_LEADER_STATES, "formations.heads", |host, _| {
        host.get::<Herds>().count as usize * HERD_LEADERS as usize
    });
}
