//! Weights and costs in fixed point, so that two costs compare exactly however large they are.
//!
//! A weight counts as the decimal that was written, not as the double nearest to it. One is
//! 5040 * 10^18 ticks, so 18 decimals are exact, also when divided among up to ten clauses.

use std::iter::Sum;
use std::ops::{Add, Rem, Sub};

use ethnum::{AsI256, I256};

const DECIMALS: i32 = 18;
/// Every number from 1 to 10 divides it.
const DIVISIBLE: i128 = 5040;
const TICKS_IN_ONE: i128 = DIVISIBLE * 10_i128.pow(DECIMALS as u32);

/// A clause's weight in ticks. The largest, 1e15, takes 122 bits.
pub(crate) type Weight = i128;

/// A cost in ticks. 2^100 groundings of the largest weight take 222 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Exact(I256);

impl Exact {
    pub const ZERO: Self = Self(I256::ZERO);
    /// The weight 1.
    pub const ONE: Weight = TICKS_IN_ONE;

    /// `value / divisor` in ticks, rounded towards zero.
    pub fn weight(value: f64, divisor: i32) -> Weight {
        let (digits, exponent) = decimal(value);
        let shift = exponent + DECIMALS;
        let ticks = match 10_i128.checked_pow(shift.unsigned_abs()) {
            Some(power) if shift >= 0 => digits * DIVISIBLE * power,
            Some(power) => digits * DIVISIBLE / power,
            None => 0,
        };
        ticks / i128::from(divisor)
    }

    pub fn new(ticks: Weight) -> Self {
        Self(I256::new(ticks))
    }

    pub fn times(self, count: impl AsI256) -> Self {
        Self(self.0 * count.as_i256())
    }

    /// How often `unit` fits, which must be less than 2^63 times.
    pub fn in_units_of(self, unit: Self) -> i64 {
        i64::try_from(self.0 / unit.0).expect("the unit was chosen to fit")
    }

    /// The quotient, which is exact if it is whole and below 2^53.
    pub fn ratio(self, other: Self) -> f64 {
        let (whole, rest) = self.0.div_rem(other.0);
        whole.as_f64() + rest.as_f64() / other.0.as_f64()
    }

    /// Within a rounding error or two, and the nearest double for a short decimal.
    pub fn to_f64(self) -> f64 {
        let (whole, fraction) = self.0.div_rem(I256::new(TICKS_IN_ONE));
        let billionths = |cost: Self| cost.ratio(Self::new(TICKS_IN_ONE / 1_000_000_000));
        // Below 2^53 billionths, that is one division of two exact numbers.
        if whole.abs() < 9_000_000 {
            return billionths(self) / 1e9;
        }
        whole.as_f64() + billionths(Self(fraction)) / 1e9
    }
}

/// The shortest `digits * 10^exponent` that reads back as `value`.
fn decimal(value: f64) -> (i128, i32) {
    // Most weights have few digits, and need no formatting.
    let billionths = (value * 1e9).round();
    if billionths.abs() < 1e15 && billionths / 1e9 == value {
        return (billionths as i128, -9);
    }
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e').expect("a weight is finite");
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat().parse().expect("at most 17 digits");
    (digits, exponent.parse::<i32>().expect("an integer") - fraction.len() as i32)
}

impl Add for Exact {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Exact {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Rem for Exact {
    type Output = Self;

    fn rem(self, other: Self) -> Self {
        Self(self.0 % other.0)
    }
}

impl Sum for Exact {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(Self::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exact(value: f64, divisor: i32) -> Exact {
        Exact::new(Exact::weight(value, divisor))
    }

    #[test]
    fn decimals_and_thirds_add_up() {
        assert_eq!(exact(0.1, 1) + exact(0.2, 1), exact(0.3, 1));
        assert_eq!(exact(4.0, -3).times(3), exact(-4.0, 1));
        assert_eq!(exact(123_456_789.1, 1).times(10), exact(1_234_567_891.0, 1));
        assert_eq!(exact(1.5e-17, 1).times(2), exact(3e-17, 1));
        assert_eq!(exact(1e-300, 1), Exact::ZERO);
    }

    #[test]
    fn a_small_cost_survives_the_largest() {
        let huge = exact(1e15, 1).times(1_u128 << 100);
        assert_eq!((huge + exact(0.4, 1) - huge).to_f64(), 0.4);
        assert_eq!(exact(25935.14, 1).to_f64(), 25935.14);
    }
}
