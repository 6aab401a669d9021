//! Minimises a smooth convex loss plus a Gaussian prior, with the L-BFGS of the `argmin` crate.
//!
//! Counts differ by orders of magnitude, so each weight is measured in units of its own curvature.
//! That changes on the way, so the search runs in rounds, each with fresh units. A round may
//! also gain nothing because its line search fails. So convergence needs a small gradient too, and
//! without one the search goes on by a step that looks at slopes alone.
//!
//! D. C. Liu and J. Nocedal, "On the limited memory BFGS method for large scale optimization",
//! Mathematical Programming 45, 1989.

use std::cell::RefCell;

use argmin::core::{CostFunction, Error, Executor, Gradient};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;

use crate::common::halt::{Halt, Halted};
use crate::common::tuning::learning::*;

pub(super) trait Loss {
    /// Its value and its gradient.
    fn at(&self, weights: &[f64]) -> Result<(f64, Vec<f64>), Halted>;
    /// The diagonal of its Hessian, or something of that size.
    fn curvature(&self, weights: &[f64]) -> Result<Vec<f64>, Halted>;
}

#[derive(Clone)]
pub(super) struct Prior {
    pub means: Vec<f64>,
    /// 0 for a weight that is fixed.
    pub variances: Vec<f64>,
    /// The strength of a further Laplace prior around 0.
    pub l1: f64,
}

impl Prior {
    /// Minus the logarithm of its Gaussian part, without the constant. Its gradient is added to `gradient`.
    pub fn penalty(&self, weights: &[f64], gradient: &mut [f64]) -> f64 {
        let mut penalty = 0.0;
        for (index, &variance) in
            self.variances.iter().enumerate().filter(|(_, spread)| **spread > 0.0)
        {
            let distance = weights[index] - self.means[index];
            penalty += 0.5 * distance * distance / variance;
            gradient[index] += distance / variance;
        }
        penalty
    }

    /// The same for its Laplace part, which has no gradient at 0.
    pub fn l1_penalty(&self, weights: &[f64]) -> f64 {
        let free = weights.iter().zip(&self.variances).filter(|(_, variance)| **variance > 0.0);
        self.l1 * free.map(|(weight, _)| weight.abs()).sum::<f64>()
    }

    /// Each weight's posterior deviation, if the loss has this curvature. It is 0 for a fixed weight.
    pub fn units(&self, curvature: &[f64]) -> Vec<f64> {
        let both = curvature.iter().zip(&self.variances);
        both.map(|(curvature, variance)| (variance / (1.0 + curvature * variance)).sqrt()).collect()
    }
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Soft thresholding: `value` moved towards 0 by so much, but not past it.
pub(super) fn shrunk(value: f64, by: f64) -> f64 {
    value - value.clamp(-by, by)
}

/// Why an optimiser has ended.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Ending {
    Converged,
    /// The run was stopped.
    #[default]
    Interrupted,
    /// It gave up, although the gradient is not small.
    Steep,
    /// Some chains have not moved, so the gradient means nothing.
    Stuck,
}

/// The best weights that were met.
#[derive(Clone)]
pub(super) struct Minimum {
    pub weights: Vec<f64>,
    /// The loss plus the prior's penalty.
    pub value: f64,
    /// That of the loss alone.
    pub gradient: Vec<f64>,
    pub ending: Ending,
}

pub(super) struct Optimiser<'a> {
    pub prior: &'a Prior,
    /// It has converged when a round gains, and the gradient promises, no more than this share of the
    /// value.
    pub enough: f64,
    /// Told of each better value.
    pub report: &'a dyn Fn(f64),
    pub halt: Halt<'a>,
}

impl Optimiser<'_> {
    /// Fails only if it is stopped before its first value.
    pub fn minimise(&self, loss: &impl Loss, start: Vec<f64>) -> Result<Minimum, Halted> {
        self.minimise_within(MAX_ROUNDS, loss, start)
    }

    pub fn minimise_within(
        &self,
        rounds: usize,
        loss: &impl Loss,
        start: Vec<f64>,
    ) -> Result<Minimum, Halted> {
        let best = RefCell::new(self.evaluate(loss, start)?);
        (self.report)(-best.borrow().value);
        let mut slides = 0;
        for _ in 0..rounds {
            let Minimum { weights: origin, value: before, .. } = best.borrow().clone();
            let Ok(curvature) = loss.curvature(&origin) else { break };
            let units = self.prior.units(&curvature);
            if self.prior.l1 > 0.0 {
                self.orthant_round(loss, &units, &mut best.borrow_mut());
            } else {
                let round = ScaledObjective {
                    optimiser: self,
                    loss,
                    origin,
                    units,
                    best: &best,
                    last: RefCell::default(),
                };
                round.descend(FLAT * (1.0 + before.abs()).sqrt());
            }
            if self.halt.now() {
                break;
            }
            let best = &mut *best.borrow_mut();
            if before - best.value > self.enough * (1.0 + before.abs()) {
                continue;
            }
            let Ok(newton) = self.newton_step(loss, best) else { break };
            // A weight that is fixed and huge adds a constant to the value, which must not excuse a slope.
            let allowance = self.enough * (1.0 + best.value.abs()).min(MAX_VALUE_SCALE);
            if -0.5 * self.slope(best, &newton) <= allowance {
                best.ending = Ending::Converged;
                break;
            }
            slides += 1;
            let lower =
                (slides <= MAX_SLIDES).then(|| self.slide(loss, best, &newton).ok()).flatten();
            let Some(Some(lower)) = lower else { break };
            (self.report)(-lower.value);
            *best = lower;
        }
        let mut best = best.into_inner();
        if best.ending != Ending::Converged && self.halt.now() {
            best.ending = Ending::Interrupted;
        }
        Ok(best)
    }

    pub(super) fn evaluate(&self, loss: &impl Loss, weights: Vec<f64>) -> Result<Minimum, Halted> {
        let (value, gradient) = loss.at(&weights)?;
        let value = value
            + self.prior.penalty(&weights, &mut gradient.clone())
            + self.prior.l1_penalty(&weights);
        Ok(Minimum { weights, value, gradient, ending: Ending::Steep })
    }

    /// That of the loss plus the prior's penalty. Where the Laplace prior has a kink, it is the
    /// subgradient of least magnitude.
    pub(super) fn gradient(&self, point: &Minimum) -> Vec<f64> {
        let (mut gradient, l1) = (point.gradient.clone(), self.prior.l1);
        self.prior.penalty(&point.weights, &mut gradient);
        for (slope, &weight) in gradient.iter_mut().zip(&point.weights) {
            *slope = if weight == 0.0 { shrunk(*slope, l1) } else { *slope + l1 * weight.signum() };
        }
        gradient
    }

    fn slope(&self, point: &Minimum, direction: &[f64]) -> f64 {
        self.gradient(point).iter().zip(direction).map(|(slope, by)| slope * by).sum()
    }

    /// By the diagonal of the Hessian.
    fn newton_step(&self, loss: &impl Loss, point: &Minimum) -> Result<Vec<f64>, Halted> {
        let units = self.prior.units(&loss.curvature(&point.weights)?);
        Ok(self
            .gradient(point)
            .iter()
            .zip(units)
            .map(|(slope, unit)| -slope * unit * unit)
            .collect())
    }

    /// Goes downhill along `direction` until the slope is nearly flat, by doubling a short step and
    /// then bisecting. That works on a plateau, where the curvature says nothing of the distance, and
    /// where the value is too large to show a gain. `None` if it finds no lower point.
    fn slide(
        &self,
        loss: &impl Loss,
        from: &Minimum,
        direction: &[f64],
    ) -> Result<Option<Minimum>, Halted> {
        let first_slope = self.slope(from, direction);
        let mut length = 1.0 / direction.iter().fold(1.0, |longest, by| by.abs().max(longest));
        let (mut downhill, mut uphill, mut lowest) = (0.0, None, None);
        for _ in 0..SLIDE_TRIES {
            self.halt.check()?;
            let weights = from.weights.iter().zip(direction).map(|(from, by)| from + length * by);
            let point = self.evaluate(loss, weights.collect())?;
            let left = self.slope(&point, direction) / first_slope;
            let is_lower = point.value <= from.value + VALUE_ROUNDING * from.value.abs();
            if is_lower && left >= 0.0 {
                (downhill, lowest) = (length, Some(point));
                if left <= SLIDE_FLAT {
                    break;
                }
            } else {
                uphill = Some(length);
            }
            length = uphill.map_or(2.0 * length, |uphill| 0.5 * (downhill + uphill));
        }
        Ok(lowest)
    }
}

/// The objective around `origin`, in `units`.
struct ScaledObjective<'a, L> {
    optimiser: &'a Optimiser<'a>,
    loss: &'a L,
    origin: Vec<f64>,
    units: Vec<f64>,
    best: &'a RefCell<Minimum>,
    /// `argmin` asks for the value and the gradient of a point one after the other.
    last: RefCell<Option<Point>>,
}

#[derive(Clone)]
struct Point {
    position: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
}

impl<L: Loss> ScaledObjective<'_, L> {
    /// It also ends when rounding defeats the line search. Either way, the best point is kept.
    fn descend(self, flat: f64) {
        let solver = LBFGS::new(MoreThuenteLineSearch::new(), MEMORY)
            .with_tolerance_grad(flat)
            .expect("the tolerance is positive");
        let zero = vec![0.0; self.origin.len()];
        let _ =
            Executor::new(self, solver).configure(|state| state.param(zero).max_iters(ROUND)).run();
    }

    fn point(&self, position: &[f64]) -> Result<Point, Error> {
        if let Some(last) = self.last.borrow().as_ref().filter(|last| last.position == position) {
            return Ok(last.clone());
        }
        let moves = position.iter().zip(&self.units).map(|(steps, unit)| steps * unit);
        let weights =
            Vec::from_iter(self.origin.iter().zip(moves.clone()).map(|(weight, by)| weight + by));
        if self.optimiser.halt.now() || !moves.into_iter().all(|by| by.abs() < FARTHEST_MOVE) {
            return Err(Error::msg("stopped, or out of range"));
        }
        let (loss, of_loss) = self.loss.at(&weights).map_err(|_| Error::msg("stopped"))?;
        let mut gradient = of_loss.clone();
        let value = loss + self.optimiser.prior.penalty(&weights, &mut gradient);
        if value < self.best.borrow().value {
            self.best.replace(Minimum { weights, value, gradient: of_loss, ending: Ending::Steep });
            (self.optimiser.report)(-value);
        }
        gradient.iter_mut().zip(&self.units).for_each(|(slope, unit)| *slope *= unit);
        let point = Point { position: position.to_vec(), value, gradient };
        self.last.replace(Some(point.clone()));
        Ok(point)
    }
}

impl<L: Loss> CostFunction for ScaledObjective<'_, L> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, position: &Vec<f64>) -> Result<f64, Error> {
        Ok(self.point(position)?.value)
    }
}

impl<L: Loss> Gradient for ScaledObjective<'_, L> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, position: &Vec<f64>) -> Result<Vec<f64>, Error> {
        Ok(self.point(position)?.gradient)
    }
}
