//! How far a figure is from what was expected, in a unit that all checks share.

use std::ops::RangeInclusive;

/// Beyond this a miss grows only with the square root, so that one run that jams does not outweigh all others.
const LARGE: f64 = 3.0;
/// The miss of a figure that fails and has no unit.
const WORST: f64 = 6.0;
/// For a bound on one side, the unit is this share of the bound.
const BOUND_SHARE: f64 = 0.1;

/// It is ±1 at a limit, and changes linearly with the figure until it is `LARGE`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Miss {
    pub value: f64,
    /// Whether there is only one limit, so that any value below 0 is as good as 0.
    pub is_one_sided: bool,
}

impl Miss {
    pub fn of(measured: f64, expected: &RangeInclusive<f64>) -> Self {
        let (least, most) = (*expected.start(), *expected.end());
        let is_one_sided = (most - least).is_infinite();
        let value = match (least.is_finite(), is_one_sided) {
            (_, false) => (2.0 * measured - least - most) / (most - least),
            (true, true) => 1.0 + (least - measured) / (BOUND_SHARE * least.abs()),
            (false, true) => 1.0 + (measured - most) / (BOUND_SHARE * most.abs()),
        };
        // A bound of 0, a range of one value, and a missing figure give no unit.
        let plain = if expected.contains(&measured) { 0.0 } else { WORST };
        let size = value.abs().min((LARGE * value.abs()).sqrt());
        let value = if value.is_finite() { size.copysign(value) } else { plain };
        Self { value, is_one_sided }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_miss_is_one_at_each_kind_of_limit_and_the_worst_without_a_figure() {
        for (measured, expected, value) in [
            (1.0, 1.0..=3.0, -1.0),
            (2.5, 1.0..=3.0, 0.5),
            (-10.0, 1.0..=3.0, -6.0),
            (10.0, 10.0..=f64::INFINITY, 1.0),
            (9.0, f64::NEG_INFINITY..=10.0, 0.0),
            (0.0, f64::NEG_INFINITY..=0.0, 0.0),
            (1.0, 1.0..=1.0, 0.0),
            (2.0, 1.0..=1.0, WORST),
            (f64::NAN, 1.0..=3.0, WORST),
        ] {
            assert_eq!(Miss::of(measured, &expected).value, value, "{measured} for {expected:?}");
        }
    }
}
