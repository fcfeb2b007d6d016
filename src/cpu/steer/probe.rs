//! Steers agents again, to show what they saw and chose among.

use fearless_simd::{Level, dispatch};
use glam::Vec2;

use super::Crowd;
use crate::VelocitySpace;
use crate::cpu::neighbours::InRange;
use crate::cpu::sampling::Scored;

/// Steers everyone again, and keeps what a comparison of the back ends needs.
#[cfg(feature = "gpu")]
pub(in crate::cpu) fn probe(crowd: Crowd) -> Vec<crate::model::pass::Probe> {
    use crate::model::constants::FAR;
    use crate::model::pass::Probe;
    let mut probes = vec![Probe::default(); crowd.context.scene.profiles.len()];
    let in_range = &mut InRange::default();
    for (index, mind) in crowd.grid.minds.iter().enumerate() {
        let mut closest_call = FAR;
        let mut on_round = |winner: Scored, rivals: &[Scored]| {
            for rival in
                rivals.iter().filter(|rival| rival.velocity.distance(winner.velocity) > 1e-4)
            {
                closest_call = closest_call.min((winner.score - rival.score).abs());
            }
        };
        let (simd, profile) = (Level::new(), crowd.profile(index));
        let nearest = dispatch!(simd, simd => crowd.look(simd, index, profile, in_range));
        let choice = dispatch!(simd, simd => crowd.steer(simd, index, profile, &nearest, in_range, (&mut on_round, &mut |_| {})));
        let neighbours = nearest.indices[..nearest.count]
            .iter()
            .map(|&other| crowd.grid.minds[other as usize].slot);
        probes[mind.slot as usize] =
            Probe { neighbours: neighbours.collect(), choice, closest_call };
    }
    probes
}

/// Steers the body at `index` again, and maps what it chooses among.
pub(in crate::cpu) fn lay_open(crowd: Crowd, index: usize) -> Option<VelocitySpace> {
    let (in_range, profile, level) = (&mut InRange::default(), crowd.profile(index), Level::new());
    let (mut space, mut candidates, mut preferred) = (None, Vec::new(), Vec2::ZERO);
    let mut on_round = |winner: Scored, rivals: &[Scored]| {
        candidates.extend(rivals[..8].iter().map(|it| (it.velocity.as_dvec2(), it.score.into())));
        preferred = winner.velocity;
    };
    let nearest = dispatch!(level, simd => crowd.look(simd, index, profile, in_range));
    let choice = dispatch!(level, simd => crowd.steer(simd, index, profile, &nearest, in_range, (&mut on_round, &mut |it| space = Some(it.map(simd)))));
    Some(VelocitySpace {
        candidates,
        preferred: preferred.as_dvec2(),
        chosen: choice.velocity.as_dvec2(),
        ..space?
    })
}
