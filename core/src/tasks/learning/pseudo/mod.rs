//! Pseudo-likelihood: the sum, over the units to predict, of the log-probability of each one's state
//! given all the others. That is a logistic regression, whose examples come from one pass of joins.
//!
//! J. Besag, "Statistical analysis of non-lattice data", The Statistician 24(3), 1975.
//! M. Richardson and P. Domingos, "Markov logic networks", Machine Learning 62, 2006.

mod examples;
mod folds;
pub(super) mod imputed;

mod shrinkage;
mod units;

use smallvec::SmallVec;

use super::optimise::Loss;
use super::sparse::{Sparse, sum_over};
use crate::common::halt::Halted;
pub(super) use examples::Examples;
pub(super) use shrinkage::shrink_copies;
pub(super) use units::{AtomCounts, each_unit};

/// A unit, with a row of counts for each state that the hard formulas allow it. The first is the data's.
#[derive(Clone, Copy)]
pub(super) struct Example<'a> {
    rows: &'a Sparse,
    first: usize,
    states: usize,
    /// How often it counts.
    times: f64,
}

impl Example<'_> {
    /// Minus the log-probability of the data's state, and the probability of each state.
    #[inline]
    fn chances(&self, weights: &[f64]) -> (f64, SmallVec<[f64; 8]>) {
        let rows = self.first..self.first + self.states;
        let mut scores: SmallVec<[f64; 8]> = rows.map(|row| self.rows.dot(row, weights)).collect();
        let (of_data, most) = (scores[0], scores.iter().copied().fold(f64::MIN, f64::max));
        scores
            .iter_mut()
            .for_each(|score| *score = if *score == most { 1.0 } else { (*score - most).exp() });
        let total: f64 = scores.iter().sum();
        scores.iter_mut().for_each(|score| *score /= total);
        (most - of_data + total.ln(), scores)
    }
}

pub(super) struct Pseudo<'a> {
    pub examples: Vec<Example<'a>>,
}

impl<'a> Pseudo<'a> {
    /// If `balanced`, each predicate counts as much as one unit, as in Alchemy.
    pub fn new(databases: impl IntoIterator<Item = &'a Examples> + Clone, balanced: bool) -> Self {
        let mut units = Vec::new();
        for database in databases.clone() {
            units.resize(units.len().max(database.units.len()), 0.0);
            units.iter_mut().zip(&database.units).for_each(|(sum, count)| *sum += count);
        }
        let scale = |predicate: usize| if balanced { 1.0 / units[predicate] } else { 1.0 };
        Self { examples: databases.into_iter().flat_map(|database| database.iter(scale)).collect() }
    }

    /// Per parameter, whether some unit's state changes its count.
    pub fn varies(&self, parameters: usize) -> Vec<bool> {
        let mut varies = vec![false; parameters];
        for &Example { rows, first, states, .. } in &self.examples {
            let mut entries = Vec::from_iter((first..first + states).flat_map(|row| rows.row(row)));
            entries.sort_by_key(|&(column, _)| column);
            for run in entries.chunk_by(|a, b| a.0 == b.0) {
                varies[run[0].0 as usize] |=
                    run.len() < states || run.iter().any(|entry| entry.1 != run[0].1);
            }
        }
        varies
    }
}

impl Loss for Pseudo<'_> {
    fn at(&self, weights: &[f64]) -> Result<(f64, Vec<f64>), Halted> {
        Ok(sum_over(&self.examples, weights.len(), |example, gradient| {
            let (loss, mut chances) = example.chances(weights);
            chances[0] -= 1.0;
            for (row, excess) in (example.first..).zip(chances) {
                example.rows.add_row(row, example.times * excess, gradient);
            }
            example.times * loss
        }))
    }

    fn curvature(&self, weights: &[f64]) -> Result<Vec<f64>, Halted> {
        let (_, curvature) = sum_over(&self.examples, weights.len(), |example, sums| {
            for (row, chance) in (example.first..).zip(example.chances(weights).1) {
                let variance = example.times * chance * (1.0 - chance);
                example
                    .rows
                    .row(row)
                    .for_each(|(at, value)| sums[at as usize] += variance * value * value);
            }
            0.0
        });
        Ok(curvature)
    }
}
