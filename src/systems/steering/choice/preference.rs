//! The preference m(v) of Ren et al., Eq. 6, for several candidate velocities of each agent at a time.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::connections::Connections;
use super::constants::*;
use super::obstacles::{Obstacle, Obstacles, deepest_in, velocity_obstacle};
use super::velocity_space::VelocitySpace;
use crate::common::constants::*;
use crate::common::lanes::{Lanes, Vectors, all, choose, has, lanes_in, ramp_over};
use crate::systems::steering::courtesy::decide::Courtesy;
use crate::systems::steering::courtesy::surroundings::Bearing;
use crate::systems::steering::perception::batch::Batch;
use crate::systems::steering::perception::crowd::Crowd;
use crate::systems::steering::perception::neighbours::Neighbour;

/// Everything that the preferences of a batch depend on. Its memory serves batch after batch.
pub(crate) struct Preference<'a, S: Simd> {
    simd: S,
    pub obstacles: Obstacles<S>,
    pub connections: Connections<'a, S>,
    /// The obstacles of bodies that are larger by the preferred distance.
    wider: Vec<Obstacle<S>>,
    pub desired: Vectors<S>,
    pub max_speed: Lanes<S>,
    /// w_g, w_v and w_i.
    group_weight: Lanes<S>,
    velocity_weight: Lanes<S>,
    distance_weight: Lanes<S>,
}

impl<'a, S: Simd> Preference<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, crowd: &Crowd<'a>) -> Self {
        let zero = all(simd, 0.0);
        Self {
            simd,
            obstacles: Obstacles::new(),
            connections: Connections::new(simd, crowd),
            wider: Vec::new(),
            desired: Vectors::zero(simd),
            max_speed: zero,
            group_weight: zero,
            velocity_weight: zero,
            distance_weight: zero,
        }
    }

    /// Completes the preference, once it has the obstacles and the connections of `batch`.
    #[inline(always)]
    pub fn weigh(
        &mut self,
        crowd: &Crowd,
        batch: &Batch<S>,
        courtesy: &Courtesy<S>,
        bearings: &[Bearing<S>],
    ) {
        (self.desired, self.max_speed) = (courtesy.desired, batch.max_speed);
        // Connections yield as far as an agent is giving way.
        let yields = has(batch.body.flags, AVOIDING_PROXY | TAKING_TURNS);
        let kept = ramp_over(choose(yields, 1.0, courtesy.giving_way), CONNECTED_GIVING_WAY);
        self.group_weight = self.connections.group_weight * kept;
        self.velocity_weight = batch.each(|it| it.velocity_weight)
            * ((self.connections.desire_share - 1.0) * kept + 1.0);
        self.wider.clear();
        if batch.with(KEEPS_DISTANCE).any_true() {
            self.keep_distance(crowd, batch, bearings);
        }
    }

    /// Adds the obstacles that neighbours would make if they were larger by the preferred distance.
    #[inline(always)]
    fn keep_distance(&mut self, crowd: &Crowd, batch: &Batch<S>, bearings: &[Bearing<S>]) {
        let [mut distance, mut weight] = [all(self.simd, 0.0); 2];
        for lane in lanes_in(batch.with(KEEPS_DISTANCE)) {
            let settings = &crowd.groups.settings[batch.slot(lane)];
            (distance[lane], weight[lane]) =
                (settings.preferred_distance, settings.distance_weight);
        }
        // A person who is held up gives up the distance.
        let patience = ramp_over(batch.body.impatience(), DISTANCE_KEEPING_IMPATIENCE);
        self.distance_weight = weight * choose(has(batch.traits, IS_PLAIN), 1.0, patience);
        for Bearing { other, .. } in bearings {
            let (wider, share) = (
                Neighbour { gap: other.gap - distance, ..*other },
                all(self.simd, RECIPROCAL_SHARE),
            );
            self.wider.push(velocity_obstacle(batch.body.velocity, &wider, share, batch.horizon));
        }
    }

    /// Shortens each candidate until it is reachable and safe.
    #[inline(always)]
    pub fn shorten<const N: usize>(&self, candidates: &mut [Vectors<S>; N]) {
        let (mut excess, inverse) = ([self.max_speed; N], self.max_speed.max(TINY).recip());
        for (excess, candidate) in excess.iter_mut().zip(&*candidates) {
            *excess = (candidate.length() * inverse).max(1.0);
        }
        self.obstacles.find_excess(candidates, &mut excess);
        for (candidate, &excess) in candidates.iter_mut().zip(&excess) {
            *candidate = *candidate / excess;
        }
    }

    /// m^des (Ren et al., Eq. 12).
    #[inline(always)]
    fn desire(&self, candidate: Vectors<S>) -> Lanes<S> {
        -(candidate - self.desired).length()
    }

    /// No candidate scores more whose angle to the desired velocity has this sine, because no term is positive.
    #[inline(always)]
    pub fn best_score_off_course(&self, sine: f32) -> Lanes<S> {
        self.desired.length() * self.velocity_weight * -sine
    }

    /// m(v) (Ren et al., Eq. 6 and 13).
    #[inline(always)]
    pub fn score<const N: usize>(&self, candidates: &[Vectors<S>; N]) -> [Lanes<S>; N] {
        let mut scores = self.obstacles.depths(candidates);
        let distances = self.connections.distances(candidates);
        for ((score, &distance), &candidate) in scores.iter_mut().zip(&distances).zip(candidates) {
            *score = -*score - distance * self.group_weight
                + self.desire(candidate) * self.velocity_weight;
        }
        if !self.wider.is_empty() {
            // w_i m^VI (Ren et al., §3.7).
            for (score, &depth) in scores.iter_mut().zip(&deepest_in(&self.wider, candidates)) {
                *score -= depth * self.distance_weight;
            }
        }
        scores
    }

    /// The terms of the batch's first agent, over all velocities within its highest speed.
    pub fn map(&self) -> VelocitySpace {
        const SIDE: usize = 64;
        let at = |cell: usize| ((cell as f32 + 0.5) * 2.0 / SIDE as f32 - 1.0) * self.max_speed[0];
        let mut space = VelocitySpace {
            max_speed: self.max_speed[0].into(),
            resolution: SIDE,
            desired: self.desired.at(0).as_dvec2(),
            ..VelocitySpace::default()
        };
        for cell in 0..SIDE * SIDE {
            let sample = [Vectors::splat(self.simd, Vec2::new(at(cell % SIDE), at(cell / SIDE)))];
            let mut safe = sample;
            self.shorten(&mut safe);
            space.obstacles.push(self.obstacles.depths(&sample)[0][0]);
            space.connections.push(self.connections.distances(&sample)[0][0]);
            space.allowed.push(safe[0].x[0] == sample[0].x[0]);
        }
        space
    }
}
