//! The size of a herd, and the places of its members.

use std::f64::consts::PI;

use glam::Vec2;

use super::constants::*;
use crate::common::random::{random_bits, random_direction, random_share, scramble};
use crate::common::shared_records::{Extras, FormationRule};
use crate::common::table::Ranges;
use crate::host::Host;
use crate::host::state::stored_state;
use crate::ids::{AgentId, GroupId};
use crate::systems::formations::members::membership::{Formations, Members};
use crate::systems::groups::description::group::Group;
use crate::systems::groups::membership::Groups;
use crate::systems::navigation::constants::*;

/// The usual D_L and D_H, as shares of the least and the greatest chord of a regular polygon; chosen.
const CHORD_SHARES: [f64; 2] = [0.75, 1.25];
/// First members who are spread less than this in x or y, in metres, take random places; chosen.
const LEAST_SPREAD: f32 = 0.1;

#[derive(Clone, Debug, Default)]
pub(crate) struct Herds {
    pub ranges: Ranges,
    /// The length of the array of herd states.
    pub count: u32,
}

stored_state! { Herds { ranges: "musters.flock_blocks", count: "scene.lore.flock_count" } }

/// Gives a herd its state and its distances, and its new members their places.
pub(crate) fn lay_out_herd(
    host: &mut Host,
    id: GroupId,
    group: &Group,
    members: &Members,
    formation: &mut FormationRule,
) {
    let roster = host.get::<Groups>().rosters[id.index()];
    if formation.leader_count == 0 {
        let herds = host.get_mut::<Herds>();
        formation.state_index = herds.ranges.take(1);
        herds.count = herds.ranges.end();
    }
    formation.leader_count = roster.leaders.clamp(3, HERD_LEADERS);
    let chords = [1, formation.leader_count / 2]
        .map(|apart| 2.0 * (PI * f64::from(apart) / f64::from(formation.leader_count)).sin());
    let usual = group.spacing_or_default()
        * ((f64::from(roster.size) / PI).sqrt() / f64::from(HERD_REACH)).max(1.0);
    let ratio = CHORD_SHARES[1] * chords[1] / (CHORD_SHARES[0] * chords[0]);
    let (least, greatest) = (group.style.least_distance, group.style.greatest_distance);
    let least = least
        .unwrap_or((CHORD_SHARES[0] * chords[0] * usual).min(greatest.unwrap_or(f64::MAX) / ratio));
    let greatest = greatest.unwrap_or((CHORD_SHARES[1] * chords[1] * usual).max(least * ratio));
    (formation.least, formation.greatest) = (least as f32, greatest as f32);
    formation.radius = (least / chords[0]).midpoint(greatest / chords[1]) as f32;

    let start = |id: &AgentId| host.slots.get(*id).map_or(Vec2::ZERO, |entry| entry.position);
    let mut offsets: Vec<Vec2> = members.newcomers.iter().map(start).collect();
    let founded = !offsets.is_empty() && offsets.len() == members.all.len();
    let mut spread = Vec2::ZERO;
    if founded {
        let mean = |points: &[Vec2], of: fn(Vec2) -> Vec2| {
            points.iter().map(|&it| of(it).as_dvec2()).sum::<glam::DVec2>().as_vec2()
                / points.len() as f32
        };
        (formation.heading, formation.serial) =
            (mean(&offsets, |it| it), host.states.get_mut::<Formations>().next_serial());
        offsets.iter_mut().for_each(|offset| *offset -= formation.heading);
        spread = 2.0 * mean(&offsets, |it| it * it).map(f32::sqrt);
    }
    for (member, offset) in members.newcomers.iter().zip(offsets) {
        // The first members keep their order, so that no paths cross. Others take a place by chance.
        let bits = random_bits(host.scene.seed, member.serial, HERD_LEADERS);
        let anywhere = random_direction(bits) * random_share(scramble(bits)).sqrt();
        let place = if spread.min_element() > LEAST_SPREAD {
            within_the_disc(offset / spread)
        } else {
            anywhere
        };
        let extras = &mut host.scene.extras;
        let extra = extras.get(member.slot as usize).copied().unwrap_or_default();
        extras.set(member.slot, Extras { place, ..extra });
    }
}

/// `point` if it is in the unit disc, and else its mirror image in the circle.
fn within_the_disc(point: Vec2) -> Vec2 {
    point / point.length_squared().max(1.0)
}
