//! Finds the candidate velocity with the highest preference (Ren et al., Eq. 7).

use fearless_simd::{f32x8, prelude::*};
use glam::Vec2;

use super::constants::*;
use super::preference::{Candidates, Preference};
use crate::common::constants::*;
use crate::common::geometry::direction_or;

// Where candidate velocities are sampled, with x along the desired velocity and 1 as its length.
// Right comes before left, which is what breaks a perfect symmetry. The points are chosen.

/// The first two are replaced by the desired velocity and the present one. The third is standing still.
#[rustfmt::skip]
const FAN: [[f32; 2]; 16] = [
    [0.0, 0.0], [0.0, 0.0], [0.0, 0.0], [0.5, 0.0], [0.94, -0.34], [0.94, 0.34], [0.7, -0.7], [0.7, 0.7],
    [0.43, -0.25], [0.43, 0.25], [0.3, -0.8], [0.3, 0.8], [-0.1, -0.6], [-0.1, 0.6], [-0.4, -0.3], [-0.4, 0.3],
];

/// Around the best candidate so far.
#[rustfmt::skip]
const RING: [[f32; 2]; 8] = [
    [1.0, 0.0], [0.7, -0.7], [0.0, -1.0], [-0.7, -0.7], [-1.0, 0.0], [0.7, 0.7], [0.0, 1.0], [-0.7, 0.7],
];

/// The radius of each ring.
const REFINEMENTS: [f32; 2] = [0.18, 0.06];

/// Every round's eight points as WGSL: `pattern_of(round)` gives two vectors of x and two of y.
pub(crate) fn patterns_in_wgsl() -> String {
    let rings = REFINEMENTS.map(|radius| RING.map(|point| point.map(|part| part * radius)));
    let rounds: Vec<&[[f32; 2]]> =
        FAN.chunks(8).chain(rings.iter().map(|ring| &ring[..])).collect();
    let cases = rounds.iter().enumerate().map(|(round, points)| {
        let parts: Vec<String> = (0..2)
            .flat_map(|axis| points.iter().map(move |point| format!("{:?}", point[axis])))
            .collect();
        format!("    if round == {round}u {{ return mat4x4f({}); }}\n", parts.join(", "))
    });
    format!(
        "const FAN_ROUNDS = {}u;\nconst ROUNDS = {}u;\nfn pattern_of(round: u32) -> mat4x4f {{\n{}    return mat4x4f();\n}}\n",
        FAN.len() / 8,
        rounds.len(),
        cases.collect::<String>()
    )
}

#[derive(Clone, Copy)]
pub(crate) struct Scored {
    pub velocity: Vec2,
    pub score: f32,
}

/// The winner after a round of eight candidates, and its rivals: those, and the best from before.
pub(crate) struct Round {
    pub winner: Scored,
    pub rivals: [Scored; 9],
}

/// Eight points of a pattern, turned and scaled by `axis` and moved to `centre`.
#[inline(always)]
fn pattern<S: Simd>(simd: S, points: &[[f32; 2]], axis: Vec2, centre: Vec2) -> Candidates<S> {
    let (x, y) = (
        f32x8::from_fn(simd, |lane| points[lane][0]),
        f32x8::from_fn(simd, |lane| points[lane][1]),
    );
    Candidates { x: x * axis.x - y * axis.y + centre.x, y: x * axis.y + y * axis.x + centre.y }
}

/// The best of `best` and the candidates. Of those that score alike, the first wins.
#[inline(always)]
fn try_candidates<S: Simd>(
    simd: S,
    preference: &Preference<S>,
    candidates: Candidates<S>,
    best: Scored,
    rounds: &mut Option<&mut Vec<Round>>,
) -> Scored {
    let candidates = preference.shorten(candidates);
    let scores = preference.score(simd, candidates);
    let scored = |lane: usize| Scored {
        velocity: Vec2::new(candidates.x[lane], candidates.y[lane]),
        score: scores[lane],
    };
    let highest = scores.reduce_max();
    let lane = scores.simd_ge(highest - SCORE_MARGIN).to_bitmask().trailing_zeros() as usize;
    let winner = if highest > best.score + SCORE_MARGIN { scored(lane % 8) } else { best };
    if let Some(rounds) = rounds {
        let rivals = std::array::from_fn(|lane| if lane < 8 { scored(lane) } else { best });
        rounds.push(Round { winner, rivals });
    }
    winner
}

/// Samples the reachable velocities in a coarse fan, and then in rings around the best.
#[inline(always)]
pub(super) fn best_velocity<S: Simd>(
    simd: S,
    preference: &Preference<S>,
    present: Vec2,
    mut rounds: Option<&mut Vec<Round>>,
) -> Scored {
    let speed = preference.desired.length().max(FAN_SPEED * preference.max_speed);
    let axis = direction_or(preference.desired, direction_or(present, Vec2::X)) * speed;
    let desired = preference.slide(preference.desired);
    let mut first = pattern(simd, &FAN[..8], axis, Vec2::ZERO);
    (first.x[0], first.y[0], first.x[1], first.y[1]) = (desired.x, desired.y, present.x, present.y);
    let mut best = try_candidates(
        simd,
        preference,
        first,
        Scored { velocity: Vec2::ZERO, score: -FAR },
        &mut rounds,
    );
    // Nothing beats a velocity that costs nothing.
    if best.score > -SCORE_MARGIN {
        return best;
    }
    best = try_candidates(
        simd,
        preference,
        pattern(simd, &FAN[8..], axis, Vec2::ZERO),
        best,
        &mut rounds,
    );
    for radius in REFINEMENTS {
        best = try_candidates(
            simd,
            preference,
            pattern(simd, &RING, axis * radius, best.velocity),
            best,
            &mut rounds,
        );
    }
    best
}
