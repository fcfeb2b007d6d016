//! Finds the candidate velocity with the highest preference (Ren et al., Eq. 7).

use fearless_simd::prelude::*;
use glam::Vec2;

use super::constants::*;
use super::preference::Preference;
use crate::common::constants::*;
use crate::common::lanes::{LANES, Lanes, Mask, Vectors, all, lanes_in};

// Where candidate velocities are sampled, with x along the desired velocity and 1 as its length.
// Right comes before left, which is what breaks a perfect symmetry. The points are chosen.

/// The first two are replaced by the desired velocity and the present one. The third is standing still.
#[rustfmt::skip]
const FAN: [[f32; 2]; 16] = [
    [0.0, 0.0], [0.0, 0.0], [0.0, 0.0], [0.5, 0.0], [0.94, -0.34], [0.94, 0.34], [0.7, -0.7], [0.7, 0.7],
    [0.43, -0.25], [0.43, 0.25], [0.3, -0.8], [0.3, 0.8], [-0.1, -0.6], [-0.1, 0.6], [-0.4, -0.3], [-0.4, 0.3],
];

/// The candidates that are tried together.
const ROUND: usize = 8;
const FAN_ROUNDS: usize = FAN.len() / ROUND;

/// Around the best candidate so far.
#[rustfmt::skip]
const RING: [[f32; 2]; ROUND] = [
    [1.0, 0.0], [0.7, -0.7], [0.0, -1.0], [-0.7, -0.7], [-1.0, 0.0], [0.7, 0.7], [0.0, 1.0], [-0.7, 0.7],
];

/// The radius of each ring.
const REFINEMENTS: [f32; 2] = [0.18, 0.06];

/// Every round's eight points as WGSL: `pattern_of(round)` gives two vectors of x and two of y.
pub(crate) fn patterns_in_wgsl() -> String {
    let rings = REFINEMENTS.map(|radius| RING.map(|point| point.map(|part| part * radius)));
    let rounds: Vec<&[[f32; 2]]> =
        FAN.chunks(ROUND).chain(rings.iter().map(|ring| &ring[..])).collect();
    let cases = rounds.iter().enumerate().map(|(round, points)| {
        let parts: Vec<String> = (0..2)
            .flat_map(|axis| points.iter().map(move |point| format!("{:?}", point[axis])))
            .collect();
        format!("    if round == {round}u {{ return mat4x4f({}); }}\n", parts.join(", "))
    });
    format!(
        "const FAN_ROUNDS = {}u;\nconst ROUNDS = {}u;\nfn pattern_of(round: u32) -> mat4x4f {{\n{}    return mat4x4f();\n}}\n",
        FAN_ROUNDS,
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
    pub rivals: [Scored; ROUND + 1],
}

/// The best velocity so far of each agent, and its preference.
#[derive(Clone, Copy)]
pub(crate) struct Best<S: Simd> {
    pub velocity: Vectors<S>,
    pub score: Lanes<S>,
}

impl<S: Simd> Best<S> {
    #[inline(always)]
    fn if_else(self, condition: Mask<S>, otherwise: Self) -> Self {
        Self {
            velocity: self.velocity.if_else(condition, otherwise.velocity),
            score: condition.select(self.score, otherwise.score),
        }
    }

    fn at(&self, lane: usize) -> Scored {
        Scored { velocity: self.velocity.at(lane), score: self.score[lane] }
    }
}

/// The best of `best` and the candidates. Of those that score alike, the first wins.
#[inline(always)]
fn best_of<S: Simd>(
    candidates: &[Vectors<S>; ROUND],
    scores: &[Lanes<S>; ROUND],
    best: Best<S>,
) -> Best<S> {
    let (mut highest, mut found) = (scores[0], best);
    for &score in &scores[1..] {
        highest = highest.max(score);
    }
    for (&velocity, &score) in candidates.iter().zip(scores).rev() {
        found = Best { velocity, score }.if_else(score.simd_ge(highest - SCORE_MARGIN), found);
    }
    found.if_else(highest.simd_gt(best.score + SCORE_MARGIN), best)
}

/// Samples the reachable velocities in a coarse fan, and then in rings around the best. With `rounds`, it
/// notes the rounds of each agent.
#[inline(always)]
pub(crate) fn best_velocity<S: Simd>(
    preference: &Preference<S>,
    chooses: Mask<S>,
    present: Vectors<S>,
    mut rounds: Option<&mut [Vec<Round>; LANES]>,
) -> Best<S> {
    let (simd, desired) = (chooses.token(), preference.obstacles.slide(preference.desired));
    let mut first = [desired];
    preference.shorten(&mut first);
    let [score] = preference.score(&first);
    // Nothing beats a velocity that costs nothing. With room to walk, that is the desired one.
    if rounds.is_none() && (!chooses | score.simd_gt(-SCORE_MARGIN)).all_true() {
        return Best { velocity: first[0], score };
    }
    let speed = preference.desired.length().max(preference.max_speed * FAN_SPEED);
    let axis = preference.desired.direction_or(present.direction_or(Vectors::splat(simd, Vec2::X)))
        * speed;
    let mut best = Best { velocity: Vectors::zero(simd), score: all(simd, -FAR) };
    let mut undecided = chooses;
    for round in 0..FAN_ROUNDS + REFINEMENTS.len() {
        let cannot_gain = best.score.simd_gt(preference.best_score_off_course(WIDE_FAN_SINE));
        if round == 1 && rounds.is_none() && (cannot_gain | !undecided).all_true() {
            continue;
        }
        let (points, axis, centre) = match round.checked_sub(FAN_ROUNDS) {
            None => (&FAN.as_chunks().0[round], axis, Vectors::zero(simd)),
            Some(ring) => (&RING, axis * REFINEMENTS[ring], best.velocity),
        };
        let mut candidates = [centre; ROUND];
        for (candidate, &point) in candidates.iter_mut().zip(points) {
            *candidate = Vectors::splat(simd, point.into()).rotate(axis) + centre;
        }
        if round == 0 {
            (candidates[0], candidates[1]) = (desired, present);
        }
        preference.shorten(&mut candidates);
        let (scores, before) = (preference.score(&candidates), best);
        best = best_of(&candidates, &scores, best);
        if let Some(rounds) = &mut rounds {
            for lane in lanes_in(undecided) {
                let tried =
                    |place: usize| Best { velocity: candidates[place], score: scores[place] };
                let rivals =
                    std::array::from_fn(|it| if it < ROUND { tried(it) } else { before }.at(lane));
                rounds[lane].push(Round { winner: best.at(lane), rivals });
            }
        }
        undecided &= best.score.simd_le(-SCORE_MARGIN);
        if !undecided.any_true() {
            break;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wide_half_of_the_fan_is_as_far_off_course_as_skipping_it_assumes() {
        for point in FAN[ROUND..].iter().map(|&it| Vec2::from(it).normalize()) {
            assert!(point.x < 0.0 || point.y.abs() > WIDE_FAN_SINE, "{point}");
        }
    }
}
