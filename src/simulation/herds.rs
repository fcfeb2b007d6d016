//! The size of a herd, and the places of its members.

use std::f64::consts::PI;

use glam::Vec2;

use super::Host;
use super::musters::Muster;
use crate::model::constants::{HERD_LEADERS, HERD_REACH};
use crate::model::group::Group;
use crate::model::ids::{AgentId, GroupId};
use crate::model::layout::{Drill, Part};
use crate::model::random::{random_bits, random_direction, random_share, scramble};

/// The usual D_L and D_H, as shares of the least and the greatest chord of a regular polygon.
const USUAL: [f64; 2] = [0.75, 1.25];

impl Host {
    /// Gives a herd its flock and its distances, and its new members their places.
    pub(super) fn draw_herd(
        &mut self,
        id: GroupId,
        group: &Group,
        muster: &Muster,
        drill: &mut Drill,
    ) {
        let roster = self.scene.rosters[id.index()];
        if drill.leader_count == 0 {
            drill.van = self.musters.flock_blocks.take(1);
            self.scene.lore.flock_count = self.musters.flock_blocks.end();
        }
        drill.leader_count = roster.leaders.clamp(3, HERD_LEADERS);
        let chords = [1, drill.leader_count / 2]
            .map(|apart| 2.0 * (PI * f64::from(apart) / f64::from(drill.leader_count)).sin());
        let usual = group.spacing_or_default()
            * ((f64::from(roster.size) / PI).sqrt() / f64::from(HERD_REACH)).max(1.0);
        let ratio = USUAL[1] * chords[1] / (USUAL[0] * chords[0]);
        let (least, greatest) = (group.style.least_distance, group.style.greatest_distance);
        let least = least
            .unwrap_or((USUAL[0] * chords[0] * usual).min(greatest.unwrap_or(f64::MAX) / ratio));
        let greatest = greatest.unwrap_or((USUAL[1] * chords[1] * usual).max(least * ratio));
        (drill.least, drill.greatest) = (least as f32, greatest as f32);
        drill.radius = (least / chords[0]).midpoint(greatest / chords[1]) as f32;

        let start =
            |id: &AgentId| self.slots.get(*id).map_or(Vec2::ZERO, |occupant| occupant.position);
        let mut offsets: Vec<Vec2> = muster.recruits.iter().map(start).collect();
        let founded = !offsets.is_empty() && offsets.len() == muster.members.len();
        let mut spread = Vec2::ZERO;
        if founded {
            let mean = |points: &[Vec2], of: fn(Vec2) -> Vec2| {
                points.iter().map(|&it| of(it).as_dvec2()).sum::<glam::DVec2>().as_vec2()
                    / points.len() as f32
            };
            (drill.heading, drill.serial) = (mean(&offsets, |it| it), self.musters.next_serial());
            offsets.iter_mut().for_each(|offset| *offset -= drill.heading);
            spread = 2.0 * mean(&offsets, |it| it * it).map(f32::sqrt);
        }
        for (member, offset) in muster.recruits.iter().zip(offsets) {
            // Founders keep their order, so that no paths cross. Others take a place by chance.
            let bits = random_bits(self.scene.seed, member.serial, HERD_LEADERS);
            let anywhere = random_direction(bits) * random_share(scramble(bits)).sqrt();
            let place = if spread.min_element() > 0.1 {
                within_the_disc(offset / spread)
            } else {
                anywhere
            };
            let parts = &mut self.scene.lore.parts;
            let part = parts.get(member.slot as usize).copied().unwrap_or_default();
            parts.set(member.slot, Part { place, ..part });
        }
    }
}

/// `point` if it is in the unit disc, and else its mirror image in the circle.
fn within_the_disc(point: Vec2) -> Vec2 {
    point / point.length_squared().max(1.0)
}
