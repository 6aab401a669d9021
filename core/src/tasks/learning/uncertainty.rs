//! The standard error of each weight: the Laplace approximation to its posterior.
//!
//! The posterior's covariance is about the inverse of the objective's Hessian at the optimum. The
//! Hessian comes from differences of gradients. With many weights only its diagonal is taken, which
//! gives each weight's error as if all others were known.
//!
//! C. M. Bishop, "Pattern Recognition and Machine Learning", Springer, 2006, section 4.4.

use super::optimise::{Loss, Prior};
use crate::common::halt::Halt;
use crate::common::tuning::learning::{DIFFERENCE_STEP, MAX_FULL_HESSIAN};

/// Per parameter; `None` for one that is fixed, or that the Laplace prior holds at 0. It is empty if the
/// run is stopped, or the objective is not curved upwards there.
pub(super) fn standard_errors(
    loss: &impl Loss,
    weights: &[f64],
    prior: &Prior,
    halt: Halt<'_>,
) -> Vec<Option<f64>> {
    let is_free =
        |&at: &usize| prior.variances[at] > 0.0 && (prior.l1 == 0.0 || weights[at] != 0.0);
    let free = Vec::from_iter((0..weights.len()).filter(is_free));
    let Ok(curvature) = halt.check().and_then(|()| loss.curvature(weights)) else {
        return Vec::new();
    };
    let units = prior.units(&curvature);
    let variances = match free.len() <= MAX_FULL_HESSIAN {
        true => hessian(loss, weights, prior, &free, &units, halt).and_then(inverse_diagonal),
        false => Some(vec![1.0; free.len()]),
    };
    let Some(variances) = variances else { return Vec::new() };
    let mut errors = vec![None; weights.len()];
    free.iter()
        .zip(variances)
        .for_each(|(&at, variance)| errors[at] = Some(units[at] * variance.sqrt()));
    errors
}

/// That of the `free` parameters, each measured in its unit.
fn hessian(
    loss: &impl Loss,
    weights: &[f64],
    prior: &Prior,
    free: &[usize],
    units: &[f64],
    halt: Halt<'_>,
) -> Option<Vec<Vec<f64>>> {
    let gradient_at = |weights: &[f64]| {
        let mut gradient = halt.check().and_then(|()| loss.at(weights)).ok()?.1;
        prior.penalty(weights, &mut gradient);
        Some(gradient)
    };
    let here = gradient_at(weights)?;
    let row = |&moved: &usize| {
        let mut weights = weights.to_vec();
        weights[moved] += DIFFERENCE_STEP * units[moved];
        let there = gradient_at(&weights)?;
        Some(free.iter().map(|&at| (there[at] - here[at]) * units[at] / DIFFERENCE_STEP).collect())
    };
    free.iter().map(row).collect()
}

/// By Gauss-Jordan elimination in place. `None` unless the matrix is positive definite.
fn inverse_diagonal(mut matrix: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    for at in 0..matrix.len() {
        let mut pivot_row = std::mem::take(&mut matrix[at]);
        let pivot =
            Some(std::mem::replace(&mut pivot_row[at], 1.0)).filter(|&pivot| pivot > 0.0)?;
        pivot_row.iter_mut().for_each(|value| *value /= pivot);
        for row in matrix.iter_mut().filter(|row| !row.is_empty()) {
            let factor = std::mem::take(&mut row[at]);
            row.iter_mut().zip(&pivot_row).for_each(|(value, above)| *value -= factor * above);
        }
        matrix[at] = pivot_row;
    }
    (0..matrix.len()).map(|at| Some(matrix[at][at]).filter(|&variance| variance > 0.0)).collect()
}
