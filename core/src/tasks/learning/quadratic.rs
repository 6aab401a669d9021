//! A quadratic model of the conditional likelihood around some weights.
//!
//! The Hessian of the loss is the covariance of the counts, so one set of samples gives the whole model.

use super::component::TrainingComponent;
use super::expectation::Expectation;
use super::optimise::{Loss, Prior};
use super::sparse::sum_over;
use crate::common::halt::Halted;
use crate::common::tuning::learning::DAMPING;

pub(super) struct Quadratic<'a> {
    pub weights: Vec<f64>,
    expectations: Vec<(&'a TrainingComponent, Expectation)>,
    /// That of the loss alone.
    pub gradient: Vec<f64>,
}

impl<'a> Quadratic<'a> {
    pub fn new(weights: Vec<f64>, expectations: Vec<(&'a TrainingComponent, Expectation)>) -> Self {
        let mut model = Self { weights, expectations, gradient: Vec::new() };
        model.gradient = model.sum(|component, expected, sums| {
            component.add_excess(&expected.means, component.sign(), sums);
        });
        model
    }

    fn sum(&self, add: impl Fn(&TrainingComponent, &Expectation, &mut [f64]) + Sync) -> Vec<f64> {
        let (_, sums) =
            sum_over(&self.expectations, self.weights.len(), |(component, expected), sums| {
                add(component, expected, sums);
                0.0
            });
        sums
    }

    /// As [`Likelihood::hidden_counts`](super::exact::Likelihood::hidden_counts).
    pub fn hidden_counts(&self) -> Vec<f64> {
        self.sum(|component, expected, sums| {
            component.add_excess(&expected.means, f64::from(component.is_hidden), sums);
        })
    }

    /// That of the loss plus the prior's penalty.
    pub fn slope(&self, direction: &[f64], prior: &Prior) -> f64 {
        let mut gradient = self.gradient.clone();
        prior.penalty(&self.weights, &mut gradient);
        gradient.iter().zip(direction).map(|(slope, by)| slope * by).sum()
    }

    /// The mean square, in posterior deviations, by which the weights may miss their optimum.
    /// `decrement` is the Newton decrement, and the gradient's own errors are added to it. A weight
    /// counts in the mean as far as the data, and not the prior, determine it.
    pub fn mean_square_miss(&self, decrement: f64, prior: &Prior) -> f64 {
        let curvature = self.variances();
        let noise = self.sum(|component, expected, sums| {
            component.add_variances(expected.errors.iter().map(|error| error * error), sums);
        });
        let (mut squares, mut determined) = (decrement, 0.0);
        for (at, unit) in prior.units(&curvature).into_iter().enumerate() {
            squares += noise[at] * unit * unit;
            determined += curvature[at] * unit * unit;
        }
        squares / f64::max(determined, 1.0)
    }

    /// Those of the counts, if the indicators were independent.
    fn variances(&self) -> Vec<f64> {
        self.sum(|component, expected, sums| {
            if !component.is_hidden {
                component.add_variances(expected.variances(), sums);
            }
        })
    }
}

/// Adds the covariance of the counts times `step`. Few samples miss many directions, so a share of
/// each indicator's variance is added.
fn add_covariance_times(
    component: &TrainingComponent,
    expected: &Expectation,
    step: &[f64],
    sums: &mut [f64],
) {
    let (scores, samples) = (component.scores(step), expected.samples.len() as f64);
    let share = if expected.samples.is_empty() { 1.0 } else { DAMPING };
    let products = expected.variances().zip(&scores);
    let mut products = Vec::from_iter(products.map(|(variance, score)| share * variance * score));
    let total = |holding: &Vec<u32>| holding.iter().map(|&at| scores[at as usize]).sum::<f64>();
    let totals = Vec::from_iter(expected.samples.iter().map(total));
    let mean = totals.iter().sum::<f64>() / samples;
    for (holding, total) in expected.samples.iter().zip(totals) {
        holding.iter().for_each(|&at| products[at as usize] += (total - mean) / samples);
    }
    for (row, product) in products.into_iter().enumerate().filter(|(_, product)| *product != 0.0) {
        component.counts.add_row(row, product, sums);
    }
}

impl Loss for Quadratic<'_> {
    fn at(&self, weights: &[f64]) -> Result<(f64, Vec<f64>), Halted> {
        let step = Vec::from_iter(weights.iter().zip(&self.weights).map(|(to, from)| to - from));
        // Without the hidden atoms' covariance it stays convex, as a step of EM is.
        let mut gradient = self.sum(|component, expected, sums| {
            if !component.is_hidden {
                add_covariance_times(component, expected, &step, sums);
            }
        });
        let mut value = 0.0;
        for ((slope, first), by) in gradient.iter_mut().zip(&self.gradient).zip(step) {
            value += (first + 0.5 * *slope) * by;
            *slope += first;
        }
        Ok((value, gradient))
    }

    fn curvature(&self, _weights: &[f64]) -> Result<Vec<f64>, Halted> {
        Ok(self.variances())
    }
}
