//! How much of an ILP solver's bound its tolerances justify.

use super::Ilp;

/// Solvers close a node that is within about this of the incumbent.
const OBJECTIVE_TOLERANCE: f64 = 2e-6;
/// Their arithmetic on the objective is good to about this fraction of its range.
const RELATIVE_TOLERANCE: f64 = 1e-13;
/// They may ignore a cost below this.
const COST_TOLERANCE: f64 = 1e-5;
/// Costs are multiplied until the least is this large and by no less than the factor, which lifts
/// them clear of the tolerances, unless the largest would pass its limit.
const LEAST_COST: f64 = 1e-2;
const LEAST_FACTOR: f64 = 256.0;
const LARGEST_COST: f64 = 1e7;

/// How the objective is scaled for the solver, and how its bound is read back.
pub(super) struct Trust {
    /// A power of two, so that scaling is exact.
    pub factor: f64,
    offset: f64,
    /// How far too high the solver's bound may be.
    pub doubt: f64,
}

impl Trust {
    pub fn new(ilp: &Ilp) -> Self {
        let costed = ilp.columns.iter().filter(|column| column.cost != 0.0);
        let costs = costed.clone().map(|column| column.cost.abs());
        let (least, largest) = (costs.clone().fold(1e9, f64::min), costs.fold(1e-18, f64::max));
        let factor = (LEAST_COST / least).max(LEAST_FACTOR).min(LARGEST_COST / largest);
        let factor = factor.log2().floor().exp2();
        let mut doubt = OBJECTIVE_TOLERANCE / factor;
        for column in costed {
            let may_be_ignored = column.cost.abs() * factor < COST_TOLERANCE;
            let share = if may_be_ignored { 1.0 } else { RELATIVE_TOLERANCE };
            doubt += share * column.cost.abs() * column.upper;
        }
        Self { factor, offset: ilp.offset, doubt }
    }

    /// What a reported bound proves, offset included.
    pub fn bound(&self, reported: f64) -> f64 {
        reported / self.factor + self.offset - self.doubt
    }
}
