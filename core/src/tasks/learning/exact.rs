//! The conditional likelihood, where every component is summed exactly.
//!
//! The loss is `ln Z` less the data's weight, and its gradient is the expected counts less the data's.
//! With hidden atoms, the data's weight is a `ln Z` too, over those atoms alone. The loss then need not
//! be convex, and the minimum is a local one.
//!
//! J. Lafferty, A. McCallum and F. Pereira, "Conditional random fields: probabilistic models for
//! segmenting and labeling sequence data", ICML 2001.

use std::f64::consts::LN_2;
use std::sync::OnceLock;

use super::component::TrainingComponent;
use super::expectation::{Expectation, SummedComponent};
use super::optimise::Loss;
use super::sparse::sum_over;
use crate::common::halt::Halted;
use crate::engines::map::{SearchError, Settings};
use crate::engines::sum::Turn;

pub(super) struct Likelihood<'a> {
    components: &'a [SummedComponent<'a>],
    /// The atoms in no factor.
    idle: f64,
    settings: Settings<'a>,
    /// Why a sum failed. The optimiser sees that as a stop.
    pub failure: OnceLock<SearchError>,
}

impl<'a> Likelihood<'a> {
    /// All of `components` must be exact.
    pub fn new(components: &'a [SummedComponent<'a>], idle: f64, settings: Settings<'a>) -> Self {
        Self { components, idle, settings, failure: OnceLock::new() }
    }

    /// Adds up, over the components, what `add` makes of their expectations. Also returns the loss.
    fn sum(
        &self,
        weights: &[f64],
        add: impl Fn(&TrainingComponent, &Expectation, &mut [f64]) + Sync,
    ) -> Result<(f64, Vec<f64>), Halted> {
        let turn = Turn::new(self.settings);
        let (loss, sums) = sum_over(self.components, weights.len(), |summed, sums| {
            match summed.expect(weights, &turn) {
                Ok(expected) => {
                    add(summed.component, &expected, sums);
                    let loss = expected.loss.expect("an exact sum has a mass");
                    summed.component.sign() * loss - summed.component.soft_weight(weights)
                }
                Err(error) => {
                    self.failure.get_or_init(|| error);
                    f64::NAN
                }
            }
        });
        self.settings.halt.check()?;
        self.failure.get().map_or(Ok((loss + self.idle * LN_2, sums)), |_| Err(Halted))
    }

    /// How far the counts that the hidden atoms are expected to give are above those of their stand-in
    /// values.
    pub fn hidden_counts(&self, weights: &[f64]) -> Result<Vec<f64>, Halted> {
        let (_, counts) = self.sum(weights, |component, expected, sums| {
            component.add_excess(&expected.means, f64::from(component.is_hidden), sums);
        })?;
        Ok(counts)
    }
}

impl Loss for Likelihood<'_> {
    fn at(&self, weights: &[f64]) -> Result<(f64, Vec<f64>), Halted> {
        self.sum(weights, |component, expected, sums| {
            component.add_excess(&expected.means, component.sign(), sums);
        })
    }

    fn curvature(&self, weights: &[f64]) -> Result<Vec<f64>, Halted> {
        let (_, curvature) = self.sum(weights, |component, expected, sums| {
            if !component.is_hidden {
                component.add_variances(expected.variances(), sums);
            }
        })?;
        Ok(curvature)
    }
}
