//! Bounds that no rounding error can make false.
//!
//! For *any* multipliers `y`, the cost `c x` is `y (A x) + (c - y A) x`, and each part has a least
//! value within the bounds of the rows and the columns. The multipliers are rounded to fixed point,
//! and the rest is done in integers. Poor multipliers give a weak bound, but never a wrong one.
//!
//! A. Neumaier and O. Shcherbina, "Safe bounds in linear and mixed-integer linear programming",
//! Mathematical Programming 99(2), 2004.

use super::simplex::Simplex;
use crate::graph::{Cost, INFEASIBLE, Lit};

/// The cost 1, in fixed point.
const ONE: i128 = 1 << 30;
/// No sum overflows with multipliers up to this.
const MAX_MULTIPLIER: f64 = (1_u64 << 60) as f64;

pub(crate) struct Certificate {
    /// In fixed point, as are the reduced costs.
    bound: i128,
    /// Per column; 0 if it is fixed.
    reduced_costs: Vec<i128>,
}

impl Certificate {
    pub(super) fn new(
        lp: &Simplex,
        costs: &[Cost],
        multipliers: impl Iterator<Item = f64>,
    ) -> Self {
        let mut reduced_costs = Vec::from_iter(costs.iter().map(|&cost| i128::from(cost) * ONE));
        let mut bound = 0;
        for (row, multiplier) in lp.rows.iter().zip(multipliers).filter(|(_, y)| *y != 0.0) {
            let y = (multiplier.clamp(-MAX_MULTIPLIER, MAX_MULTIPLIER) * ONE as f64) as i128;
            bound += y * i128::from(if y > 0 { row.least } else { row.most });
            for &(column, a) in &row.terms {
                reduced_costs[column as usize] -= y * i128::from(a);
            }
        }
        for (column, cost) in reduced_costs.iter_mut().enumerate() {
            bound += match lp.fixed(column) {
                Some(value) => std::mem::take(cost) * i128::from(value),
                None => 0.min(*cost),
            };
        }
        Self { bound, reduced_costs }
    }

    /// Whether these multipliers show that the rows cannot all hold: with no costs at all, they
    /// give a bound above 0.
    pub(super) fn refutes(lp: &Simplex, ray: &[f64]) -> bool {
        Self::new(lp, &vec![0; lp.columns()], ray.iter().copied()).bound > 0
    }

    /// No solution in whole numbers costs less.
    pub fn bound(&self) -> Cost {
        let limit = i128::from(INFEASIBLE - 1);
        (self.bound + ONE - 1).div_euclid(ONE).clamp(-limit, limit) as Cost
    }

    /// The literals on free columns that hold in every whole solution that costs less than `cutoff`.
    pub fn forced(&self, cutoff: Cost) -> impl Iterator<Item = Lit> {
        let slack = (i128::from(cutoff - 1) * ONE - self.bound).max(0);
        let dear = (0..).zip(&self.reduced_costs).filter(move |(_, cost)| cost.abs() > slack);
        dear.map(|(column, &cost)| Lit::new(column, cost < 0))
    }
}
