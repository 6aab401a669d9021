//! Certain weights as integer costs.
//!
//! On a problem's own scale a certain weight need not be 1e30. It only has to exceed all that the
//! ordinary weights of that problem can add up to. Costs then have the same order as the exact
//! ones, and a division takes them apart again.

use super::Cost;
use crate::common::numeric::{Exact, gcd};

/// The most steps that the certain weights of one problem may add up to. The other bits of a
/// [`Cost`] are for the ordinary weights.
const MAX_STEPS: u64 = 1 << 32;

/// The upper digit of a cost that has certain weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tier {
    /// The cost of one step: more than twice that of all ordinary weights.
    step: Cost,
    /// What a step stands for.
    pub(super) worth: Exact,
    pub(super) is_rounded: bool,
}

/// The steps that some certain weights need.
pub(super) struct Steps {
    worth: Exact,
    pub count: Cost,
    /// Whether there were too many, so that magnitudes are rounded down to fewer.
    pub is_rounded: bool,
}

impl Steps {
    /// For weights with these `parts`, whose magnitudes add up to `total`.
    pub fn new(parts: impl Iterator<Item = u32>, total: Exact) -> Self {
        let finest = Exact::certain(gcd(parts.map(i64::from)) as u32);
        let mut worth = finest;
        while total > worth.times(MAX_STEPS) {
            worth = worth.times(2);
        }
        Self { worth, count: total.in_units_of(worth), is_rounded: worth != finest }
    }

    /// The tier above ordinary weights that add up to at most `total`.
    pub fn above(&self, total: Cost) -> Tier {
        Tier { step: 2 * total + 1, worth: self.worth, is_rounded: self.is_rounded }
    }
}

impl Tier {
    pub(super) fn cost(self, magnitude: Exact) -> Cost {
        magnitude.in_units_of(self.worth) * self.step
    }

    /// The certain and the ordinary part of a cost, or of the difference between two.
    pub fn split(self, cost: Cost, unit: Exact) -> (Exact, Exact) {
        let steps = (cost + self.step / 2).div_euclid(self.step);
        // A bound must not claim another step for ordinary weights that are beyond all measure.
        (self.worth.times(steps), unit.times(cost - steps * self.step).min(self.worth))
    }
}
