//! Tracks that are sampled at even intervals.

use glam::DVec2;

/// The seconds between two samples.
pub(super) const TICK: f64 = 0.1;
/// The standard deviation of the smoothing, in seconds. It removes most of the sway of a head.
const SMOOTHING: f64 = 0.4;

/// Where one person is at each tick from the `first` on.
#[derive(Clone, Debug, Default)]
pub(super) struct Series {
    pub first: usize,
    pub points: Vec<DVec2>,
}

impl Series {
    /// Interpolates `samples`, which are times in seconds and places, in order.
    pub fn resampled(samples: &[(f64, DVec2)]) -> Self {
        let (Some(start), Some(end)) = (samples.first(), samples.last()) else {
            return Self::default();
        };
        let (first, last) =
            ((start.0 / TICK - 1e-3).ceil() as usize, (end.0 / TICK + 1e-3) as usize);
        let mut next = 0;
        let at = |tick: usize| {
            let time = tick as f64 * TICK;
            while next + 1 < samples.len() && samples[next].0 < time {
                next += 1;
            }
            let ((before, from), (after, to)) = (samples[next.max(1) - 1], samples[next]);
            if after > before { from.lerp(to, (time - before) / (after - before)) } else { to }
        };
        Self { first, points: (first..=last).map(at).collect() }
    }

    /// Smoothed by a Gaussian. Beyond each end it is mirrored in that point, so that it keeps its velocity.
    pub fn smoothed(&self) -> Self {
        let (sigma, last) = (SMOOTHING / TICK, self.points.len().saturating_sub(1));
        let reach = (4.0 * sigma) as isize;
        let weights: Vec<_> =
            (-reach..=reach).map(|it| (it, (-0.5 * (it as f64 / sigma).powi(2)).exp())).collect();
        let total: f64 = weights.iter().map(|it| it.1).sum();
        let around = |index: usize| {
            let near = |offset: isize| {
                let end = index.saturating_add_signed(offset).min(last);
                let mirrored =
                    (2 * end).saturating_add_signed(-offset).saturating_sub(index).min(last);
                2.0 * self.points[end] - self.points[mirrored]
            };
            weights.iter().map(|&(offset, weight)| near(offset) * weight).sum::<DVec2>() / total
        };
        Self { first: self.first, points: (0..self.points.len()).map(around).collect() }
    }

    /// In metres per second, by central differences.
    pub fn velocity(&self, index: usize) -> DVec2 {
        let (before, after) = (index.max(1) - 1, (index + 1).min(self.points.len() - 1));
        (self.points[after] - self.points[before]) / ((after - before).max(1) as f64 * TICK)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_swaying_walk_that_is_sampled_unevenly_comes_out_straight_and_steady() {
        let at = |time: f64| (time, DVec2::new(1.2 * time, 0.05 * (6.0 * time).sin()));
        let samples: Vec<_> = (0..250).map(|it| at(0.33 + 0.04 * f64::from(it))).collect();
        let series = Series::resampled(&samples).smoothed();
        assert_eq!((series.first, series.points.len()), (4, 99));
        assert!((20..80).all(|it| series.velocity(it).distance(DVec2::X * 1.2) < 0.02));
    }
}
