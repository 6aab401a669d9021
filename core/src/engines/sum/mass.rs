//! Sums of `exp(-cost)`, in a form that neither overflows nor loses a small weight beside a huge one.

use fastrand::Rng;

use crate::engines::eliminate::Semiring;
use crate::graph::{Cost, INFEASIBLE};

/// The number `exp(log - unit * least)`. Only differences of the integer parts are ever rounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mass {
    /// The least cost in the sum; [`INFEASIBLE`] if it is empty.
    pub least: Cost,
    /// The logarithm of the sum, relative to a term of that cost.
    pub log: f64,
}

impl Mass {
    pub const ZERO: Self = Self { least: INFEASIBLE, log: 0.0 };
    pub const ONE: Self = Self { least: 0, log: 0.0 };

    pub fn is_zero(self) -> bool {
        self.least == INFEASIBLE
    }

    #[inline]
    pub fn times(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        Self { least: self.least + other.least, log: self.log + other.log }
    }

    pub fn power(self, exponent: usize) -> Self {
        match exponent {
            0 => Self::ONE,
            _ if self.is_zero() => self,
            _ => Self { least: self.least * exponent as Cost, log: self.log * exponent as f64 },
        }
    }
}

/// The semiring of probabilities, for a problem in which a cost of 1 stands for `unit`.
#[derive(Clone, Copy)]
pub(crate) struct SumProduct {
    pub unit: f64,
}

impl SumProduct {
    /// `part / whole`, for a whole that is not zero.
    #[inline]
    pub fn share(self, part: Mass, whole: Mass) -> f64 {
        if part.is_zero() { 0.0 } else { self.log_ratio(part, whole).exp() }
    }

    /// Each of `masses` as a share of their sum; all 0 if that is zero.
    #[inline]
    pub fn shares(self, masses: &[Mass], shares: &mut Vec<f64>) {
        let larger = |a: Mass, b: Mass| if self.log_ratio(b, a) > 0.0 { b } else { a };
        let possible = masses.iter().copied().filter(|mass| !mass.is_zero());
        let largest = possible.reduce(larger).unwrap_or(Mass::ONE);
        shares.clear();
        shares.extend(masses.iter().map(|&mass| self.share(mass, largest)));
        let sum = shares.iter().sum::<f64>().max(1.0);
        shares.iter_mut().for_each(|share| *share /= sum);
    }

    #[inline]
    fn log_ratio(self, a: Mass, b: Mass) -> f64 {
        (a.log - b.log) - self.unit * (a.least - b.least) as f64
    }
}

impl Semiring for SumProduct {
    type Value = Mass;

    const ZERO: Mass = Mass::ZERO;

    fn of_cost(&self, cost: Cost) -> Mass {
        Mass { least: cost, log: 0.0 }
    }

    #[inline]
    fn times(a: Mass, b: Mass) -> Mass {
        a.times(b)
    }

    #[inline]
    fn plus(&self, a: Mass, b: Mass) -> Mass {
        let (cheaper, dearer) = if a.least <= b.least { (a, b) } else { (b, a) };
        if dearer.is_zero() {
            return cheaper;
        }
        let excess = self.log_ratio(dearer, cheaper);
        Mass { log: cheaper.log + excess.max(0.0) + (-excess.abs()).exp().ln_1p(), ..cheaper }
    }
}

/// An index drawn with these chances, which add up to 1. It is never one of chance 0.
#[inline]
pub(super) fn pick(chances: &[f64], rng: &mut Rng) -> usize {
    let (mut left, mut picked) = (rng.f64(), 0);
    for (index, &chance) in chances.iter().enumerate().filter(|(_, chance)| **chance > 0.0) {
        (left, picked) = (left - chance, index);
        if left < 0.0 {
            break;
        }
    }
    picked
}

/// Draws many times from a distribution that can be gone through only once, in order.
pub(super) struct Lottery {
    /// Where each draw falls in the cumulative distribution, the next last.
    tickets: Vec<f64>,
    passed: f64,
}

impl Lottery {
    pub fn new(draws: usize, rng: &mut Rng) -> Self {
        // The chances may add up to a little less than 1.
        let mut tickets = Vec::from_iter((0..draws).map(|_| rng.f64() * (1.0 - 1e-9)));
        tickets.sort_unstable_by(|a, b| b.total_cmp(a));
        Self { tickets, passed: 0.0 }
    }

    /// How many draws fall on the next outcome, which has this chance.
    pub fn wins(&mut self, chance: f64) -> usize {
        self.passed += chance;
        std::iter::from_fn(|| self.tickets.pop_if(|ticket| *ticket < self.passed)).count()
    }
}
