//! From weights to the integer costs that solvers work with.
//!
//! The unit of a [`Scale`] is the greatest common divisor of the weights wherever the total then
//! fits in a [`Cost`], so that nothing is rounded. Otherwise magnitudes are rounded *down*. Either
//! way no assignment costs more on the scale than it really does, so a bound stays a bound.

use super::{Charge, Cost};
use crate::common::numeric::{Exact, ShareId, Weight, gcd};

/// The most that all weights of one problem may add up to, in its units. It leaves room below
/// `INFEASIBLE` for rewriting clauses as a polynomial.
const MAX_TOTAL: Cost = 1 << 59;

/// The exact value of each share of a model's weights.
#[derive(Debug, Default)]
pub(crate) struct Prices {
    exact: Vec<Weight>,
    /// Their greatest common divisor, or 1 tick if all are 0.
    unit: Weight,
    /// Each in that unit, saturated.
    whole: Vec<Cost>,
}

impl Prices {
    /// Each share is a whole weight and what it is divided by.
    pub fn new(shares: impl IntoIterator<Item = (f64, i32)>) -> Self {
        let exact = Vec::from_iter(shares.into_iter().map(|(w, by)| Exact::weight(w, by)));
        let unit = gcd(exact.iter().copied()).max(1);
        let limit = i128::from(Cost::MAX);
        let whole = exact.iter().map(|weight| (weight / unit).clamp(-limit, limit) as Cost);
        Self { whole: whole.collect(), exact, unit }
    }

    pub fn weight(&self, share: ShareId) -> Weight {
        self.exact[share as usize]
    }

    /// What it costs to violate a factor with this charge once.
    pub fn magnitude(&self, charge: Charge) -> Exact {
        Exact::new(self.weight(charge.share).abs()).times(charge.coefficient.unsigned_abs())
    }

    /// The part of the [common scale](Self::common_scale) that `times` such violations take up.
    /// Factors fit on it together if their parts add up to less than 1.
    #[inline]
    pub fn room_taken(&self, charge: Charge, times: u64) -> f64 {
        let Ok(coefficient) = i64::try_from(charge.coefficient) else { return f64::INFINITY };
        let magnitude = (self.whole[charge.share as usize] as f64 * coefficient as f64).abs();
        magnitude * times as f64 / MAX_TOTAL as f64
    }

    /// The scale whose unit divides every weight of the model.
    pub fn common_scale(&self) -> Scale {
        Scale { unit: Exact::new(self.unit), method: Method::Common }
    }

    /// The finest scale that these charges need, each with the most times that it is made.
    /// Magnitudes above `ceiling` are cut to it, which leaves more room for the small ones.
    pub fn finest_scale(
        &self,
        charges: impl Iterator<Item = (Charge, u64)> + Clone,
        ceiling: Option<Exact>,
    ) -> Scale {
        let divisor = gcd(charges.clone().map(|(charge, _)| self.weight(charge.share))).max(1);
        let total = |ceiling: Option<Exact>| {
            let capped = |charge| cap(self.magnitude(charge), ceiling);
            charges.clone().map(|(charge, times)| capped(charge).times(times)).sum::<Exact>()
        };
        if total(None) <= Exact::new(divisor).times(MAX_TOTAL) {
            return Scale { unit: Exact::new(divisor), method: Method::Exact };
        }
        // The ceiling must survive rounding.
        let ceiling = ceiling.map(|ceiling| ceiling + Exact::new(divisor));
        // A power of ten keeps the short decimals exact.
        let (total, mut unit) = (total(ceiling), Exact::new(1));
        while total > unit.times(MAX_TOTAL) {
            unit = unit.times(10);
        }
        Scale { unit: unit.max(Exact::new(divisor)), method: Method::Rounded { ceiling } }
    }
}

fn cap(magnitude: Exact, ceiling: Option<Exact>) -> Exact {
    ceiling.map_or(magnitude, |ceiling| magnitude.min(ceiling))
}

/// What one [`Cost`] stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub unit: Exact,
    method: Method,
}

#[derive(Clone, Copy, Debug)]
enum Method {
    /// Exact, by looking up [`Prices::whole`].
    Common,
    Exact,
    Rounded {
        ceiling: Option<Exact>,
    },
}

impl Scale {
    /// A scale with the given unit, which need not divide the weights.
    pub fn with_unit(unit: Exact) -> Self {
        Self { unit, method: Method::Rounded { ceiling: None } }
    }

    /// Whether some cost may be lower on this scale than it really is.
    pub fn is_rounded(&self) -> bool {
        matches!(self.method, Method::Rounded { .. })
    }

    #[inline]
    pub fn cost(&self, prices: &Prices, charge: Charge) -> Cost {
        let ceiling = match self.method {
            Method::Common => {
                return prices.whole[charge.share as usize] * charge.coefficient as Cost;
            }
            Method::Exact => None,
            Method::Rounded { ceiling } => ceiling,
        };
        let sign =
            prices.weight(charge.share).signum() as Cost * charge.coefficient.signum() as Cost;
        sign * cap(prices.magnitude(charge), ceiling).in_units_of(self.unit)
    }

    /// What rounding takes from the magnitude of a charge, beyond what a ceiling does.
    pub fn loss(&self, prices: &Prices, charge: Charge) -> Exact {
        let Method::Rounded { ceiling } = self.method else { return Exact::ZERO };
        cap(prices.magnitude(charge), ceiling) - self.exact(self.cost(prices, charge).abs())
    }

    pub fn exact(&self, cost: Cost) -> Exact {
        self.unit.times(cost)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn costs(values: &[f64], times: u64, ceiling: Option<f64>) -> (Vec<Cost>, bool) {
        let charges = Vec::from_iter((0..values.len() as u32).map(|share| Charge::new(share, 1)));
        let prices = Prices::new(values.iter().map(|&weight| (weight, 1)));
        let ceiling = ceiling.map(|value| Exact::new(Exact::weight(value, 1)));
        let scale = prices.finest_scale(charges.iter().map(|&charge| (charge, times)), ceiling);
        (charges.iter().map(|&charge| scale.cost(&prices, charge)).collect(), scale.is_rounded())
    }

    #[test]
    fn decimal_weights_become_the_least_integers() {
        assert_eq!(costs(&[0.14, -0.0006, 10.0], 1, None), (vec![700, -3, 50_000], false));
    }

    #[test]
    fn a_ceiling_saves_the_weights_that_rounding_would_lose() {
        let (rounded, is_rounded) = costs(&[1e15, -0.4], 100_000, None);
        assert_eq!((rounded[1], is_rounded), (0, true));
        assert_eq!(costs(&[1e15, -0.4], 100_000, Some(2.0)).0, [6, -1]);
    }
}
