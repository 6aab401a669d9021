//! The three kinds of factor.

use crate::common::numeric::ShareId;

/// A cost in the units of some [`Scale`](super::Scale).
pub(crate) type Cost = i64;

/// The cost of breaking a hard factor. No sum of soft costs comes near it.
pub(crate) const INFEASIBLE: Cost = Cost::MAX / 2;

/// The weight of a hard clause, wherever weights are plain numbers.
pub(crate) const HARD: f64 = f64::INFINITY;

/// The weight that a factor carries: one of the model's [`Prices`](super::Prices), times a coefficient.
// Packed, since a graph holds millions and would otherwise be twice as large.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(Rust, packed(4))]
pub(crate) struct Charge {
    pub share: ShareId,
    /// How many groundings the factor stands for; negative if it stands for their negation.
    pub coefficient: i128,
}

impl Charge {
    pub fn new(share: ShareId, copies: u128) -> Self {
        Self { share, coefficient: copies.try_into().expect("counts stay near 2^100") }
    }
}

/// A function of how many of some literals are true. `W` is a [`Charge`] until the weights are
/// filled in, and then a [`Cost`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Factor<W> {
    /// A soft clause. It adds its weight, of either sign, to the cost when no literal is true. For
    /// a negative weight that differs only by a constant from charging `|w|` when one is true.
    Clause(W),
    /// A soft "at most one": a positive weight for each pair of true literals.
    Clique(W),
    /// Hard bounds on the number of true literals. An empty range cannot be met.
    Between(u32, u32),
}

impl<W> Factor<W> {
    pub const HARD_CLAUSE: Self = Self::Between(1, u32::MAX);
    pub const AT_MOST_ONE: Self = Self::Between(0, 1);

    /// `None` if it is hard.
    pub fn weight(self) -> Option<W> {
        match self {
            Self::Clause(weight) | Self::Clique(weight) => Some(weight),
            Self::Between(..) => None,
        }
    }

    pub fn is_hard(&self) -> bool {
        matches!(self, Self::Between(..))
    }

    /// The same factor with another weight.
    #[inline]
    pub fn map<V>(self, convert: impl FnOnce(W) -> V) -> Factor<V> {
        match self {
            Self::Clause(weight) => Factor::Clause(convert(weight)),
            Self::Clique(weight) => Factor::Clique(convert(weight)),
            Self::Between(min, max) => Factor::Between(min, max),
        }
    }

    /// The most times that it can charge its weight, on `len` literals.
    pub fn most_charges(&self, len: usize) -> u64 {
        match self {
            Self::Clause(_) => 1,
            Self::Clique(_) => len as u64 * (len as u64).saturating_sub(1) / 2,
            Self::Between(..) => 0,
        }
    }

    /// How many flips it is from being satisfied; 0 if it is soft.
    #[inline]
    pub fn excess(&self, trues: i64) -> i64 {
        match *self {
            Self::Between(min, max) => (i64::from(min) - trues).max(trues - i64::from(max)).max(0),
            _ => 0,
        }
    }
}

impl Factor<Charge> {
    /// One grounding of a clause with this share of a weight, or with none, of a hard clause.
    pub fn grounding(share: Option<ShareId>, copies: u128) -> Self {
        share.map_or(Self::HARD_CLAUSE, |share| Self::Clause(Charge::new(share, copies)))
    }
}

impl Factor<Cost> {
    /// Its soft cost; 0 if it is hard.
    #[inline]
    pub fn cost(self, trues: i64) -> Cost {
        match self {
            Self::Clause(weight) if trues == 0 => weight,
            Self::Clique(weight) => weight * (trues * (trues - 1) / 2),
            _ => 0,
        }
    }
}
