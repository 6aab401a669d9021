//! What a world violates, as integer counts per clause, and the costs that follow from them.

use super::ClauseId;
use crate::common::numeric::Exact;
use crate::graph::{Appraisal, Charge, Prices};
use crate::lang::model::ShareId;

/// Counts for one clause at one weight. They saturate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Count {
    pub clause: ClauseId,
    /// `None` for a hard clause.
    pub share: Option<ShareId>,
    pub groundings: u128,
    /// About how many groundings there are, if they are more than a cost may count.
    pub vast: Option<f64>,
    pub violated: u128,
}

impl Count {
    pub fn cost(&self, prices: &Prices) -> Exact {
        let magnitude = |share| prices.magnitude(Charge::new(share, self.violated));
        self.share.map_or(Exact::ZERO, magnitude)
    }

    /// Its weight times its true groundings: exactly, or if they are vast, as a double.
    fn weight(&self, prices: &Prices) -> (Exact, f64) {
        let Some(share) = self.share else { return (Exact::ZERO, 0.0) };
        let one = prices.magnitude(Charge::new(share, 1));
        match self.vast {
            _ if prices.weight(share) <= 0 => (Exact::ZERO - self.cost(prices), 0.0),
            Some(all) => (Exact::ZERO, one.to_f64() * (all - self.violated as f64)),
            None => (one.times(self.groundings - self.violated), 0.0),
        }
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
        let mut appraisal = Appraisal { cost: self.cost(prices), ..Appraisal::default() };
        for (exact, vast) in self.clauses.iter().map(|count| count.weight(prices)) {
            appraisal.weight = appraisal.weight + exact;
            appraisal.vast_weight += vast;
        }
        Appraisal { hard_violated: self.hard_violated(), ..appraisal }
    }

    pub fn cost(&self, prices: &Prices) -> Exact {
        self.clauses.iter().map(|count| count.cost(prices)).sum()
    }

    pub fn hard_violated(&self) -> u128 {
        let hard = self.clauses.iter().filter(|count| count.share.is_none());
        let counts = hard.map(|count| count.violated).chain(self.groups.iter().copied());
        counts.fold(0, u128::saturating_add)
    }
}
