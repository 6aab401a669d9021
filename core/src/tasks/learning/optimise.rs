//! Minimises a smooth convex loss plus a Gaussian prior, with the L-BFGS of the `argmin` crate.
//!
//! Counts differ by orders of magnitude, so each weight is measured in units of its own curvature.
//! That changes on the way, so the search runs in rounds, each with fresh units.
//!
//! D. C. Liu and J. Nocedal, "On the limited memory BFGS method for large scale optimization",
//! Mathematical Programming 45, 1989.

use std::cell::RefCell;

use argmin::core::{CostFunction, Error, Executor, Gradient};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;

use crate::common::halt::{Halt, Halted};
use crate::common::tuning::learning::{FLAT, MAX_ROUNDS, MEMORY, ROUND};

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
}

impl Prior {
    /// Minus its logarithm, without the constant. Its gradient is added to `gradient`.
    pub fn penalty(&self, weights: &[f64], gradient: &mut [f64]) -> f64 {
        let mut penalty = 0.0;
        for (index, &variance) in self.variances.iter().enumerate().filter(|(_, own)| **own > 0.0) {
            let distance = weights[index] - self.means[index];
            penalty += 0.5 * distance * distance / variance;
            gradient[index] += distance / variance;
        }
        penalty
    }
}

/// The best weights that were met.
#[derive(Clone)]
pub(super) struct Minimum {
    pub weights: Vec<f64>,
    /// The loss plus the prior's penalty.
    pub value: f64,
    /// That of the loss alone.
    pub gradient: Vec<f64>,
    pub has_converged: bool,
}

pub(super) struct Search<'a> {
    pub prior: &'a Prior,
    /// It has converged when a round gains no more than this share of the value.
    pub enough: f64,
    /// Told of each better value.
    pub report: &'a dyn Fn(f64),
    pub halt: Halt<'a>,
}

impl Search<'_> {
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
        let (value, gradient) = loss.at(&start)?;
        let value = value + self.prior.penalty(&start, &mut gradient.clone());
        (self.report)(-value);
        let best = RefCell::new(Minimum { weights: start, value, gradient, has_converged: false });
        for _ in 0..rounds {
            let Minimum { weights: origin, value: before, .. } = best.borrow().clone();
            let Ok(curvature) = loss.curvature(&origin) else { break };
            let units = curvature.iter().zip(&self.prior.variances);
            let units =
                units.map(|(own, variance)| (variance / (1.0 + own * variance)).sqrt()).collect();
            let zero = vec![0.0; origin.len()];
            let round =
                Round { search: self, loss, origin, units, best: &best, last: RefCell::default() };
            let solver = LBFGS::new(MoreThuenteLineSearch::new(), MEMORY)
                .with_tolerance_grad(FLAT * (1.0 + before.abs()).sqrt())
                .expect("the tolerance is positive");
            // It also ends when rounding defeats the line search. Either way, the best point is kept.
            let _ = Executor::new(round, solver)
                .configure(|state| state.param(zero).max_iters(ROUND))
                .run();
            if self.halt.now() {
                break;
            }
            if before - best.borrow().value <= self.enough * (1.0 + before.abs()) {
                best.borrow_mut().has_converged = true;
                break;
            }
        }
        Ok(best.into_inner())
    }
}

/// The objective around `origin`, in `units`.
struct Round<'a, L> {
    search: &'a Search<'a>,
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

impl<L: Loss> Round<'_, L> {
    fn point(&self, position: &[f64]) -> Result<Point, Error> {
        if let Some(last) = self.last.borrow().as_ref().filter(|last| last.position == position) {
            return Ok(last.clone());
        }
        let moves = position.iter().zip(&self.units).map(|(steps, unit)| steps * unit);
        let weights = Vec::from_iter(self.origin.iter().zip(moves).map(|(weight, by)| weight + by));
        if self.search.halt.now() || !weights.iter().all(|weight| weight.abs() < 1e12) {
            return Err(Error::msg("stopped, or out of range"));
        }
        let (loss, of_loss) = self.loss.at(&weights).map_err(|_| Error::msg("stopped"))?;
        let mut gradient = of_loss.clone();
        let value = loss + self.search.prior.penalty(&weights, &mut gradient);
        if value < self.best.borrow().value {
            self.best.replace(Minimum { weights, value, gradient: of_loss, has_converged: false });
            (self.search.report)(-value);
        }
        gradient.iter_mut().zip(&self.units).for_each(|(slope, unit)| *slope *= unit);
        let point = Point { position: position.to_vec(), value, gradient };
        self.last.replace(Some(point.clone()));
        Ok(point)
    }
}

impl<L: Loss> CostFunction for Round<'_, L> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, position: &Vec<f64>) -> Result<f64, Error> {
        Ok(self.point(position)?.value)
    }
}

impl<L: Loss> Gradient for Round<'_, L> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, position: &Vec<f64>) -> Result<Vec<f64>, Error> {
        Ok(self.point(position)?.gradient)
    }
}
