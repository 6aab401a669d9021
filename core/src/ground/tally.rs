//! What a world violates, as integer counts per clause, and the costs that follow from them.

use super::{ClauseId, HARD};
use crate::model::ShareId;
use crate::numeric::sum;

/// Counts for one clause at one weight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Count {
    pub clause: ClauseId,
    /// `None` for a hard clause.
    pub share: Option<ShareId>,
    pub weight: f64,
    pub groundings: u128,
    pub violated: u128,
}

impl Count {
    pub fn cost(&self) -> f64 {
        if self.weight == HARD { 0.0 } else { self.weight.abs() * self.violated as f64 }
    }
}

/// What is violated, for every clause whose weight is not zero.
#[derive(Clone, Debug)]
pub(crate) struct Tally {
    pub clauses: Vec<Count>,
    /// Per cardinality constraint, its violated groups.
    pub groups: Vec<u128>,
}

impl Tally {
    pub fn cost(&self) -> f64 {
        sum(self.clauses.iter().map(Count::cost))
    }

    pub fn weight(&self) -> f64 {
        sum(self.clauses.iter().filter(|count| count.weight != HARD).map(|count| {
            let holding =
                if count.weight > 0.0 { count.groundings - count.violated } else { count.violated };
            count.weight * holding as f64
        }))
    }

    pub fn hard_violated(&self) -> u128 {
        let hard = self.clauses.iter().filter(|count| count.weight == HARD);
        hard.map(|count| count.violated).chain(self.groups.iter().copied()).sum()
    }
}
