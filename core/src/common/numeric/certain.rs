//! A weight past the limit is *certain*: it outranks all ordinary weights together.
//!
//! Every certain weight counts as 1e30, in whole parts that its clauses divide. The ordinary cost
//! of a world stays below half a part, so an exact cost holds both, and they compare in that order.

use super::Exact;

/// The largest magnitude of an ordinary weight. Past it, adding 1 to a cost would soon change nothing.
pub(crate) const MAX_WEIGHT: f64 = 1e15;

/// The parts of one certain weight. Every number from 1 to 16 divides it.
const PARTS: u32 = 720_720;

pub(crate) fn is_certain(weight: f64) -> bool {
    weight.abs() > MAX_WEIGHT
}

/// The parts that each of so many clauses gets.
pub(crate) fn parts_per_clause(clauses: u32) -> u32 {
    (PARTS / clauses).max(1)
}

impl Exact {
    /// So many parts of a certain weight.
    pub fn certain(parts: u32) -> Self {
        // 1e30 is 5040e48 ticks, and `PARTS` is 5040 * 143.
        Self::new(10_i128.pow(36) / 143).times(10_u64.pow(12) * u64::from(parts))
    }

    /// Whether it is small enough to be told apart from certain weights.
    pub fn is_ordinary(self) -> bool {
        self.times(2) < Self::certain(1)
    }

    /// What is left of a cost without its certain weights.
    pub fn ordinary(self) -> Self {
        self % Self::certain(1)
    }

    /// How many certain weights a cost holds.
    pub fn certain_weights(self) -> f64 {
        (self - self.ordinary()).ratio(Self::certain(PARTS))
    }
}
