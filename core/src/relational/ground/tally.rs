//! What a world violates, as integer counts per clause, and the costs that follow from them.

use super::ClauseId;
use crate::common::numeric::Exact;
use crate::graph::{Appraisal, Prices};
use crate::lang::model::ShareId;

/// Counts for one clause at one weight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Count {
    pub clause: ClauseId,
    /// `None` for a hard clause.
    pub share: Option<ShareId>,
    pub groundings: u128,
    pub violated: u128,
}

impl Count {
    pub fn cost(&self, prices: &Prices) -> Exact {
        Exact::new(self.share.map_or(0, |share| prices.weight(share).abs())).times(self.violated)
    }

    /// Its weight times its true groundings.
    fn weight(&self, prices: &Prices) -> Exact {
        let weight = self.share.map_or(0, |share| prices.weight(share));
        let holding = if weight > 0 { self.groundings - self.violated } else { self.violated };
        Exact::new(weight).times(holding)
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
    pub fn appraisal(&self, prices: &Prices) -> Appraisal {
        let (cost, weight) = (self.cost(prices), self.weight(prices));
        Appraisal { cost, weight, hard_violated: self.hard_violated() }
    }

    pub fn cost(&self, prices: &Prices) -> Exact {
        self.clauses.iter().map(|count| count.cost(prices)).sum()
    }

    pub fn weight(&self, prices: &Prices) -> Exact {
        self.clauses.iter().map(|count| count.weight(prices)).sum()
    }

    pub fn hard_violated(&self) -> u128 {
        let hard = self.clauses.iter().filter(|count| count.share.is_none());
        hard.map(|count| count.violated).chain(self.groups.iter().copied()).sum()
    }
}
