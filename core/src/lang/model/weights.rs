//! The weights of a model, apart from the clauses that carry them.
//!
//! Clauses and ground factors name a [`Share`] and never copy its value. So a ground factor can be
//! traced to the formula whose weight it carries, and costs can be computed exactly from the
//! weights as they were written.

pub(crate) use crate::common::numeric::ShareId;
use crate::common::numeric::is_certain;

/// Index into the weights: one per soft formula, per copy of a `+x` formula, and per value of a
/// weight variable.
pub(crate) type WeightId = u32;

/// One clause's part of a weight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    pub weight: WeightId,
    /// The number of clauses that divide the weight. It is negative for a clause that stands for
    /// the negation of its part of the formula.
    pub divisor: i32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Weights {
    values: Vec<f64>,
    /// Per weight, the number from the evidence that its formula's coefficient multiplies, or else 1.
    factors: Vec<f64>,
    shares: Vec<Share>,
}

impl Weights {
    /// Adds weights with consecutive ids, and returns those.
    pub fn add(&mut self, values: &[f64]) -> std::ops::Range<WeightId> {
        let first = self.next_id();
        self.values.extend_from_slice(values);
        self.factors.resize(self.values.len(), 1.0);
        first..self.next_id()
    }

    /// The same for the products of `coefficient` with each of `factors`.
    pub fn add_scaled(&mut self, coefficient: f64, factors: &[f64]) -> std::ops::Range<WeightId> {
        let first = self.next_id();
        self.values.extend(factors.iter().map(|factor| coefficient * factor + 0.0));
        self.factors.extend_from_slice(factors);
        first..self.next_id()
    }

    /// The id that the next weight will get.
    pub fn next_id(&self) -> WeightId {
        self.values.len() as WeightId
    }

    /// `written` is the number before its formula.
    pub fn set(&mut self, weight: WeightId, written: f64) {
        self.values[weight as usize] = written * self.factors[weight as usize] + 0.0;
    }

    /// Each share, with what it is when 1 is written before its formula. They are in the order of their ids.
    pub fn unit_shares(&self) -> impl Iterator<Item = (Share, f64)> {
        self.shares
            .iter()
            .map(|&share| (share, self.factors[share.weight as usize] / f64::from(share.divisor)))
    }

    /// Adds a share of each of `weights`, with consecutive ids, and returns the first.
    pub fn divide(&mut self, weights: std::ops::Range<WeightId>, divisor: i32) -> ShareId {
        let first = self.shares.len() as ShareId;
        self.shares.extend(weights.map(|weight| Share { weight, divisor }));
        first
    }

    /// Adds a weight that one clause carries whole.
    pub fn add_undivided(&mut self, value: f64) -> ShareId {
        let weight = self.add(&[value]);
        self.divide(weight, 1)
    }

    /// The weight of a clause with this share.
    pub fn value(&self, share: ShareId) -> f64 {
        let Share { weight, divisor } = self.shares[share as usize];
        // Adding zero turns -0 into 0.
        self.values[weight as usize] / f64::from(divisor) + 0.0
    }

    pub fn is_certain(&self, share: ShareId) -> bool {
        is_certain(self.values[self.shares[share as usize].weight as usize])
    }

    pub fn has_certain(&self) -> bool {
        self.values.iter().copied().any(is_certain)
    }

    /// Each share's whole weight and divisor, in the order of their ids.
    pub fn fractions(&self) -> impl Iterator<Item = (f64, i32)> {
        self.shares.iter().map(|share| (self.values[share.weight as usize], share.divisor))
    }
}
