//! The conditional likelihood, summed exactly in each component by a junction tree.
//!
//! The loss is `ln Z` less the data's weight, and its gradient is the expected counts less the data's.
//! With hidden atoms, the data's weight is a `ln Z` too, over those atoms alone. The loss then need not
//! be convex, and the minimum is a local one.
//!
//! J. Lafferty, A. McCallum and F. Pereira, "Conditional random fields: probabilistic models for
//! segmenting and labeling sequence data", ICML 2001.

use std::f64::consts::LN_2;

use rayon::prelude::*;

use super::field::Field;
use super::optimise::Loss;
use super::sparse::sum_over;
use crate::common::halt::{Halt, Halted};
use crate::engines::sum::{Junction, SumProduct};

/// Weights are rounded to this, which is below what the optimiser can see.
const FINEST: f64 = 1e-15;

pub(super) struct Likelihood<'a> {
    /// A single variable needs no tree.
    parts: Vec<(&'a Field, Option<Junction>)>,
    /// The atoms in no factor.
    idle: f64,
    halt: Halt<'a>,
}

impl<'a> Likelihood<'a> {
    /// `None` if one value of it would take more than `max_steps`.
    pub fn new(fields: &'a [Field], idle: f64, max_steps: u64, halt: Halt<'a>) -> Option<Self> {
        let parts = fields.par_iter().map(|field| {
            if field.is_single() {
                return Some((field, None));
            }
            let (builder, _) = field.problem(&vec![1.0; field.counts.len()], 1.0);
            Some((field, Some(Junction::new(&builder.problem, max_steps, halt)?)))
        });
        let parts: Vec<_> = parts.collect::<Option<_>>()?;
        let steps: u64 = parts.iter().flat_map(|(_, junction)| junction).map(Junction::steps).sum();
        (steps <= max_steps).then_some(Self { parts, idle, halt })
    }

    /// Adds up, over the components, what `add` makes of the means of their indicators. Also returns
    /// the loss.
    fn sum(
        &self,
        weights: &[f64],
        add: impl Fn(&Field, &[f64], &mut [f64]) + Sync,
    ) -> Result<(f64, Vec<f64>), Halted> {
        let (loss, sums) = sum_over(&self.parts, weights.len(), |(field, junction), sums| {
            let Ok((log_z, means)) = expect(field, junction.as_ref(), weights, self.halt) else {
                return 0.0;
            };
            add(field, &means, sums);
            field.sign() * log_z
        });
        self.halt.check().map(|()| (loss + self.idle * LN_2, sums))
    }

    /// How far the counts that the hidden atoms are expected to give are above those of their stand-in
    /// values.
    pub fn hidden_counts(&self, weights: &[f64]) -> Result<Vec<f64>, Halted> {
        let add = |field: &Field, means: &[f64], sums: &mut [f64]| {
            field.add_excess(means, f64::from(field.is_hidden), sums);
        };
        Ok(self.sum(weights, add)?.1)
    }
}

/// `ln Z` less the data's weight, and the mean of each indicator.
pub(super) fn expect(
    field: &Field,
    junction: Option<&Junction>,
    weights: &[f64],
    halt: Halt<'_>,
) -> Result<(f64, Vec<f64>), Halted> {
    let scores = field.scores(weights);
    let Some(junction) = junction else {
        let flip = if field.data[0] { -scores[0] } else { scores[0] };
        return Ok((
            flip.max(0.0) + (-flip.abs()).exp().ln_1p(),
            vec![1.0 / (1.0 + (-scores[0]).exp())],
        ));
    };
    let (builder, unit) = field.problem(&scores, FINEST);
    let (problem, semiring) = (&builder.problem, SumProduct { unit });
    let (sum, falses) = junction.sum_with_clauses(problem, field.clauses(), semiring, halt)?;
    let above_least = problem.cost(&field.data).expect("the data are valid") - sum.mass.least;
    Ok((sum.mass.log + unit * above_least as f64, [sum.probabilities, falses].concat()))
}

impl Loss for Likelihood<'_> {
    fn at(&self, weights: &[f64]) -> Result<(f64, Vec<f64>), Halted> {
        self.sum(weights, |field, means, sums| field.add_excess(means, field.sign(), sums))
    }

    fn curvature(&self, weights: &[f64]) -> Result<Vec<f64>, Halted> {
        Ok(self.sum(weights, add_variances)?.1)
    }
}

/// Adds what the variances of the counts would be if the indicators were independent.
pub(super) fn add_variances(field: &Field, means: &[f64], sums: &mut [f64]) {
    for (row, mean) in means.iter().enumerate().filter(|_| !field.is_hidden) {
        let variance = (mean * (1.0 - mean)).max(0.0);
        field.counts.row(row).for_each(|(at, value)| sums[at as usize] += variance * value * value);
    }
}
