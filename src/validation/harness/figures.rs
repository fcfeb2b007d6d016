//! Reduces samples to the figures that are checked.
//!
//! A figure that could not be measured is [`MISSING`]. That is NaN, so it survives arithmetic, and
//! it fails every check, as the measured figure or as the bound. `f64::max` and `f64::min` would
//! drop it, so suites collect their samples and reduce them with the functions here.

use crate::scenario::Summary;

/// A figure that has no samples, or the time of something that never happened.
pub(crate) const MISSING: f64 = f64::NAN;

/// Missing if there are no values, or if any is missing.
pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
    sum / count
}

/// Missing if there are no values, or if any is missing.
pub(crate) fn highest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().reduce(|a, b| if a >= b || a.is_nan() { a } else { b }).unwrap_or(MISSING)
}

/// Missing if there are no values, or if any is missing.
pub(crate) fn lowest(values: impl IntoIterator<Item = f64>) -> f64 {
    -highest(values.into_iter().map(|it| -it))
}

/// For a figure that is compared with a multiple of another: 0 against 0 shows no effect.
pub(crate) fn unless_zero(figure: f64) -> f64 {
    if figure == 0.0 { MISSING } else { figure }
}

/// The value at `x` of a table of laboratory figures in ascending order, level beyond its ends.
pub(crate) fn interpolate(table: &[(f64, f64)], x: f64) -> f64 {
    let upper = table.partition_point(|row| row.0 < x).clamp(1, table.len() - 1);
    let ((x0, y0), (x1, y1)) = (table[upper - 1], table[upper]);
    y0 + (y1 - y0) * ((x - x0) / (x1 - x0)).clamp(0.0, 1.0)
}

/// The value of one of the scenario's `[[measures]]`.
pub(crate) fn measure(summary: &Summary, name: &str) -> f64 {
    summary.measure(name).unwrap_or(MISSING)
}

/// When the last agent arrived. Missing if any did not.
pub(crate) fn clearing_time(summary: &Summary) -> f64 {
    summary.last_arrival.filter(|_| summary.arrived == summary.agents).unwrap_or(MISSING)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_samples_or_one_missing_sample_make_the_figure_missing() {
        let reduce = |values: &[f64]| [lowest, mean, highest].map(|it| it(values.to_vec()));
        assert_eq!(reduce(&[-1.0, -4.0, -1.0]), [-4.0, -2.0, -1.0]);
        for values in [&[][..], &[MISSING, 1.0], &[1.0, MISSING], &[1.0, MISSING, 2.0]] {
            assert!(reduce(values).iter().all(|it| it.is_nan()), "{values:?}");
        }
    }
}
