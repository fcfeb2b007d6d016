//! Seeks the point at which noisy figures miss least, by response surfaces (Box and Wilson, "On the Experimental
//! Attainment of Optimum Conditions").
//!
//! A point gives each parameter as a share of its range. Each round tries points round the present one, fits a plane to
//! each figure, and moves to where the planes promise the least error. A trial thus teaches something about every
//! figure, and the planes average out the luck of single runs.

use cmaes::CMAESOptions;
use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::subject::error_of;
use crate::error::{Error, Result};
use crate::validation::harness::mean;
use crate::validation::harness::miss::Miss;

/// The first seed of the trials. The result is judged with the seeds from 1, which the search has not seen.
const FIRST_SEED: u64 = 1 << 20;
/// A round has this many trials more than there are parameters.
const SPARE_TRIALS: usize = 6;
/// How much a trial counts, against one of the round after it.
const MEMORY: f64 = 0.7;
/// The step shrinks to this share of the first.
const LAST_STEP_SHARE: f64 = 0.35;
/// The error that is added for moving every parameter by one step. It keeps a move to where the planes hold.
const MOVE_ERROR: f64 = 0.05;
/// Slopes are drawn to 0 as by this many trials that show none.
const RIDGE: f64 = 1.0;
/// The most evaluations of the planes in one round.
const PLANE_EVALUATIONS: usize = 20_000;

pub(super) type Point = DVector<f64>;
/// For each subject, the misses of its checks.
pub(super) type Misses = Vec<Vec<Miss>>;

struct Trial {
    point: Point,
    misses: Misses,
    weight: f64,
}

fn total_error(misses: &Misses) -> f64 {
    mean(misses.iter().map(|it| error_of(it.iter().copied())))
}

fn within_ranges(point: Point) -> Point {
    point.map(|it| it.clamp(0.0, 1.0))
}

/// Returns the point at which it ends, and the number of trials. `try_point` takes a seed.
pub(super) fn search(
    mut centre: Point,
    (first_step, evaluations): (f64, usize),
    try_point: impl Fn(&[f64], u64) -> Result<Misses> + Sync,
    mut progress: impl FnMut(usize, f64) -> bool,
) -> Result<(Point, usize)> {
    let (mut trials, mut random) = (Vec::<Trial>::new(), ChaCha8Rng::seed_from_u64(FIRST_SEED));
    while trials.len() < evaluations {
        let done = trials.len();
        let step = first_step * LAST_STEP_SHARE.powf(done as f64 / evaluations as f64);
        let mut scatter =
            || within_ranges(centre.map(|it| if random.random() { it + step } else { it - step }));
        let points: Vec<_> = (0..centre.len() + SPARE_TRIALS).map(|_| scatter()).collect();
        let round = points.into_par_iter().enumerate().with_max_len(1).map(|(number, point)| {
            let misses = try_point(point.as_slice(), FIRST_SEED + (done + number) as u64)?;
            Ok(Trial { point, misses, weight: 1.0 })
        });
        trials.iter_mut().for_each(|it| it.weight *= MEMORY);
        trials.extend(round.collect::<Result<Vec<_>>>()?);
        centre = best_on_planes(&trials, &centre, step)?;
        if !progress(trials.len(), mean(trials[done..].iter().map(|it| total_error(&it.misses)))) {
            break;
        }
    }
    Ok((centre, trials.len()))
}

/// By weighted least squares. Each figure has a row: its slopes, in steps from `centre`, and then its value there.
fn fit_planes(trials: &[Trial], centre: &Point, step: f64) -> Option<DMatrix<f64>> {
    let (size, figures) = (centre.len(), trials[0].misses.iter().flatten().count());
    let mut normal = DMatrix::from_diagonal(&DVector::repeat(size, RIDGE).push(0.0));
    let mut moments = DMatrix::zeros(size + 1, figures);
    for Trial { point, misses, weight } in trials {
        let place = ((point - centre) / step).push(1.0);
        let values = DVector::from_iterator(figures, misses.iter().flatten().map(|it| it.value));
        normal.ger(*weight, &place, &place, 1.0);
        moments.ger(*weight, &place, &values, 1.0);
    }
    Some(normal.cholesky()?.solve(&moments).transpose())
}

/// The least error that the planes promise is found by CMA-ES (Hansen, "The CMA Evolution Strategy: A Tutorial").
fn best_on_planes(trials: &[Trial], centre: &Point, step: f64) -> Result<Point> {
    let planes = fit_planes(trials, centre, step)
        .ok_or_else(|| Error::Invalid("the trials of the calibration show no trend".into()))?;
    let (point_at, mut misses) =
        (|steps: &Point| within_ranges(centre + steps * step), trials[0].misses.clone());
    let promised = |steps: &Point| {
        let values = &planes * ((point_at(steps) - centre) / step).push(1.0);
        misses.iter_mut().flatten().zip(&values).for_each(|(miss, &value)| miss.value = value);
        total_error(&misses) + MOVE_ERROR * steps.norm_squared() / steps.len() as f64
    };
    let options = CMAESOptions::new(vec![0.0; centre.len()], 0.5).seed(1).tol_x(1e-3);
    let options = options.max_function_evals(PLANE_EVALUATIONS);
    let mut search =
        options.build(promised).map_err(|cause| Error::Invalid(format!("{cause:?}")))?;
    Ok(search.run().overall_best.map_or_else(|| centre.clone(), |it| point_at(&it.point)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_where_three_noisy_and_curved_figures_are_met() {
        let try_point = |at: &[f64], seed| {
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            let errors = [at[0] * at[1] - 0.14, at[0] - at[1] - 0.5, at[2].powi(2) - 0.64];
            let miss = |it: f64| Miss::of(it + random.random_range(-0.02..0.02), &(-0.1..=0.1));
            Ok(vec![errors.map(miss).to_vec()])
        };
        let (found, _) =
            search(Point::repeat(3, 0.5), (0.15, 200), try_point, |_, _| true).unwrap();
        assert!((&found - Point::from_vec(vec![0.7, 0.2, 0.8])).amax() < 0.05, "{found}");
    }
}
