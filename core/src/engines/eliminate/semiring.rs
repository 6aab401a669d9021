//! What elimination computes depends on two operations: one that combines factors, and one that
//! combines the values of a variable.
//!
//! S. M. Aji and R. J. McEliece, "The generalized distributive law", IEEE Transactions on
//! Information Theory 46(2), 2000.

use crate::graph::{Cost, INFEASIBLE};

/// A commutative semiring: `times` distributes over `plus`.
pub(crate) trait Semiring {
    type Value: Copy + Send + Sync;

    /// The value of a broken hard factor, and the identity of `plus`.
    const ZERO: Self::Value;

    /// The value of a factor that costs this much. That of 0 is the identity of `times`.
    fn of_cost(&self, cost: Cost) -> Self::Value;
    fn times(a: Self::Value, b: Self::Value) -> Self::Value;
    fn plus(&self, a: Self::Value, b: Self::Value) -> Self::Value;
}

/// Gives the least cost.
pub(crate) struct MinSum;

impl Semiring for MinSum {
    type Value = Cost;

    const ZERO: Cost = INFEASIBLE;

    fn of_cost(&self, cost: Cost) -> Cost {
        cost
    }

    #[inline]
    fn times(a: Cost, b: Cost) -> Cost {
        if a.max(b) == INFEASIBLE { INFEASIBLE } else { a + b }
    }

    #[inline]
    fn plus(&self, a: Cost, b: Cost) -> Cost {
        a.min(b)
    }
}
