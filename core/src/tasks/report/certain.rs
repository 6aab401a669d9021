//! A cost that has certain weights in it.

use serde::{Deserialize, Serialize};

use crate::common::numeric::Exact;
use crate::graph::Prices;

/// A weight past 1e15 in magnitude is *certain*, and adds 1e30 to a cost. That leaves a double no
/// digits for the other weights, so here are the two parts. Worlds compare by them in this order.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct CertainCost {
    /// The violated groundings that have a certain weight. One of a formula's `n` clauses counts `1/n`.
    pub violated: f64,
    /// The sum of `|w|` over all other violated soft groundings.
    pub other_cost: f64,
}

impl CertainCost {
    /// `None` if the model has no certain weight.
    pub(crate) fn of(cost: Exact, prices: &Prices) -> Option<Self> {
        prices.has_certain().then(|| Self {
            violated: cost.certain_weights(),
            other_cost: cost.ordinary().to_f64(),
        })
    }

    /// How much more this is than `other`.
    pub fn minus(self, other: Self) -> f64 {
        (self.violated - other.violated) * 1e30 + (self.other_cost - other.other_cost)
    }
}
