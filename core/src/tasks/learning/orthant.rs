//! L-BFGS under a Laplace prior, which sets weights to exactly 0.
//!
//! Within one orthant, where no weight changes its sign, the prior is linear. So each step is a
//! quasi-Newton step that stays in its orthant: a weight that would cross 0 stops there, and leaves 0
//! only if the loss pulls harder than the prior.
//!
//! G. Andrew and J. Gao, "Scalable training of L1-regularized log-linear models", ICML 2007.

use std::collections::VecDeque;

use super::optimise::{Loss, Minimum, Optimiser, dot};
use crate::common::tuning::learning::{FLAT, MEMORY, ROUND, SLIDE_TRIES, SUFFICIENT_DECREASE};

/// A past step, and how it changed the gradient of the smooth part. Both are in units of the curvature.
struct Secant {
    step: Vec<f64>,
    change: Vec<f64>,
}

/// The inverse Hessian that the secants imply, times `vector`: the two-loop recursion.
fn precondition(secants: &VecDeque<Secant>, mut vector: Vec<f64>) -> Vec<f64> {
    let mut parts = Vec::new();
    for Secant { step, change } in secants.iter().rev() {
        let part = dot(step, &vector) / dot(step, change);
        vector.iter_mut().zip(change).for_each(|(value, change)| *value -= part * change);
        parts.push(part);
    }
    let scale = secants
        .back()
        .map_or(1.0, |last| dot(&last.step, &last.change) / dot(&last.change, &last.change));
    vector.iter_mut().for_each(|value| *value *= scale);
    for (Secant { step, change }, part) in secants.iter().zip(parts.into_iter().rev()) {
        let rest = part - dot(change, &vector) / dot(step, change);
        vector.iter_mut().zip(step).for_each(|(value, step)| *value += rest * step);
    }
    vector
}

impl Optimiser<'_> {
    /// Improves `best` until its gradient is flat, a line search fails, or the round is over.
    pub(super) fn orthant_round(&self, loss: &impl Loss, units: &[f64], best: &mut Minimum) {
        let mut secants = VecDeque::new();
        for _ in 0..ROUND {
            let gradient = self.gradient(best);
            let scaled =
                Vec::from_iter(gradient.iter().zip(units).map(|(slope, unit)| slope * unit));
            if dot(&scaled, &scaled).sqrt() <= FLAT * (1.0 + best.value.abs()).sqrt() {
                return;
            }
            let uphill = precondition(&secants, scaled);
            let direction = Vec::from_iter(uphill.iter().zip(units).map(|(by, unit)| -by * unit));
            let Some(next) = self.step_in_orthant(loss, best, &gradient, &direction) else {
                if secants.is_empty() {
                    return;
                }
                secants.clear();
                continue;
            };
            let secant = self.secant(best, &next, units);
            if dot(&secant.step, &secant.change) > 0.0 {
                secants.push_back(secant);
            }
            if secants.len() > MEMORY {
                secants.pop_front();
            }
            (self.report)(-next.value);
            *best = next;
        }
    }

    /// Backtracks along `direction`. `None` if no point is clearly lower.
    fn step_in_orthant(
        &self,
        loss: &impl Loss,
        from: &Minimum,
        gradient: &[f64],
        direction: &[f64],
    ) -> Option<Minimum> {
        let mut length = 1.0;
        for _ in 0..SLIDE_TRIES {
            let moved = |((&weight, slope), by): ((&f64, &f64), &f64)| {
                let (side, to) =
                    (if weight == 0.0 { -slope } else { weight }, weight + length * by);
                if to * side > 0.0 { to } else { 0.0 }
            };
            let weights =
                Vec::from_iter(from.weights.iter().zip(gradient).zip(direction).map(moved));
            let promised = dot(gradient, &weights) - dot(gradient, &from.weights);
            if self.halt.now() || promised.abs() <= f64::EPSILON * from.value.abs() {
                return None;
            }
            let point = self.evaluate(loss, weights).ok()?;
            if point.value < from.value + SUFFICIENT_DECREASE * promised.min(0.0) {
                return Some(point);
            }
            length *= 0.5;
        }
        None
    }

    /// Weights that stay at 0 take no part.
    fn secant(&self, from: &Minimum, to: &Minimum, units: &[f64]) -> Secant {
        let [before, after] = [from, to].map(|point| {
            let mut gradient = point.gradient.clone();
            self.prior.penalty(&point.weights, &mut gradient);
            gradient
        });
        let entries =
            units.iter().enumerate().map(|(at, unit)| match to.weights[at] - from.weights[at] {
                0.0 => (0.0, 0.0),
                by => (by / unit, (after[at] - before[at]) * unit),
            });
        let (step, change) = entries.unzip();
        Secant { step, change }
    }
}
