//! From weights to the integer costs that solvers work with.
//!
//! The unit of a [`Scale`] is the greatest common divisor of the weights wherever the total then
//! fits in a [`Cost`], so that nothing is rounded. Otherwise magnitudes are rounded *down*. Either
//! way no assignment costs more on the scale than it really does, so a bound stays a bound.

use super::tier::Steps;
use super::{Charge, Cost, Tier};
use crate::common::numeric::{Exact, ShareId, Weight, gcd, is_certain, parts_per_clause};

/// The most that all weights of one problem may add up to, in its units. It leaves room below
/// `INFEASIBLE` for rewriting clauses as a polynomial.
const MAX_TOTAL: Cost = 1 << 59;

/// The exact value of each share of a model's weights.
#[derive(Debug, Default)]
pub(crate) struct Prices {
    /// Saturated for a certain weight.
    exact: Vec<Weight>,
    /// Each one's parts of a certain weight; 0 if it is ordinary, and empty if all are.
    parts: Vec<u32>,
    /// The greatest common divisor of the ordinary ones, or 1 tick if all are 0.
    unit: Weight,
    /// Each in that unit, saturated.
    whole: Vec<Cost>,
}

impl Prices {
    /// Each share is a whole weight and what it is divided by.
    pub fn new(shares: impl IntoIterator<Item = (f64, i32)>) -> Self {
        let (mut exact, mut parts) = (Vec::new(), Vec::new());
        for (weight, by) in shares {
            let is_certain = is_certain(weight);
            parts.push(if is_certain { parts_per_clause(by.unsigned_abs()) } else { 0 });
            exact.push(match is_certain {
                true => Weight::MAX * (weight.signum() as Weight) * Weight::from(by.signum()),
                false => Exact::weight(weight, by),
            });
        }
        let ordinary = exact.iter().zip(&parts).filter(|&(_, &parts)| parts == 0);
        let unit = gcd(ordinary.map(|(&weight, _)| weight)).max(1);
        let limit = i128::from(Cost::MAX);
        let whole = exact.iter().zip(&parts).map(|(weight, &parts)| {
            (weight / if parts == 0 { unit } else { 1 }).clamp(-limit, limit) as Cost
        });
        let whole = whole.collect();
        if parts.iter().all(|&parts| parts == 0) {
            parts = Vec::new();
        }
        Self { whole, exact, parts, unit }
    }

    /// Of a certain weight, only the sign is right.
    pub fn weight(&self, share: ShareId) -> Weight {
        self.exact[share as usize]
    }

    pub fn has_certain(&self) -> bool {
        !self.parts.is_empty()
    }

    pub fn is_certain(&self, share: ShareId) -> bool {
        self.has_certain() && self.parts[share as usize] > 0
    }

    /// What it costs to violate a factor with this charge once.
    pub fn magnitude(&self, charge: Charge) -> Exact {
        let one = match self.is_certain(charge.share) {
            true => Exact::certain(self.parts[charge.share as usize]),
            false => Exact::new(self.weight(charge.share).abs()),
        };
        one.times(charge.coefficient.unsigned_abs())
    }

    /// The part of the [common scale](Self::common_scale) that `times` such violations take up.
    /// Factors fit on it together if their parts add up to less than 1.
    #[inline]
    pub fn room_taken(&self, charge: Charge, times: u64) -> f64 {
        let Ok(coefficient) = i64::try_from(charge.coefficient) else { return f64::INFINITY };
        let magnitude = (self.whole[charge.share as usize] as f64 * coefficient as f64).abs();
        magnitude * times as f64 / MAX_TOTAL as f64
    }

    /// The scale whose unit divides every ordinary weight of the model.
    pub fn common_scale(&self) -> Scale {
        Scale { unit: Exact::new(self.unit), method: Method::Common, tier: None }
    }

    /// The finest scale that these charges need, each with the most times that it is made.
    /// Ordinary magnitudes above `ceiling` are cut to it, which leaves more room for the small ones.
    /// A certain one exceeds them all by at least the weight `margin`.
    pub fn finest_scale(
        &self,
        charges: impl Iterator<Item = (Charge, u64)> + Clone,
        ceiling: Option<Exact>,
        margin: u64,
    ) -> Scale {
        let certain = charges.clone().filter(|(charge, _)| self.is_certain(charge.share));
        let ordinary = charges.filter(|(charge, _)| !self.is_certain(charge.share));
        if certain.clone().next().is_none() {
            return self.ordinary_scale(ordinary, ceiling, Exact::ZERO, MAX_TOTAL);
        }
        let parts = certain.clone().map(|(charge, _)| self.parts[charge.share as usize]);
        let steps = Steps::new(parts, self.total(certain, None));
        let (margin, room) = (Exact::new(Exact::ONE).times(margin), MAX_TOTAL / (steps.count + 1));
        let mut scale = self.ordinary_scale(ordinary.clone(), ceiling, margin, room / 2 - 1);
        if steps.is_rounded && !scale.is_rounded() {
            scale.method = Method::Rounded { ceiling: None };
        }
        let total = self.total(ordinary, scale.ceiling()) + margin;
        Scale { tier: Some(steps.above(total.in_units_of(scale.unit))), ..scale }
    }

    /// The finest scale on which these charges and `margin` add up to at most `room`.
    fn ordinary_scale(
        &self,
        charges: impl Iterator<Item = (Charge, u64)> + Clone,
        ceiling: Option<Exact>,
        margin: Exact,
        room: Cost,
    ) -> Scale {
        let divisor = match gcd(charges.clone().map(|(charge, _)| self.weight(charge.share))) {
            0 => Exact::new(Exact::ONE),
            divisor => Exact::new(divisor),
        };
        if self.total(charges.clone(), None) + margin <= divisor.times(room) {
            return Scale { unit: divisor, method: Method::Exact, tier: None };
        }
        // The ceiling must survive rounding.
        let ceiling = ceiling.map(|ceiling| ceiling + divisor);
        // A power of ten keeps the short decimals exact.
        let (total, mut unit) = (self.total(charges, ceiling) + margin, Exact::new(1));
        while total > unit.times(room) {
            unit = unit.times(10);
        }
        Scale { unit: unit.max(divisor), method: Method::Rounded { ceiling }, tier: None }
    }

    fn total(&self, charges: impl Iterator<Item = (Charge, u64)>, ceiling: Option<Exact>) -> Exact {
        charges.map(|(charge, times)| cap(self.magnitude(charge), ceiling).times(times)).sum()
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
    /// For certain weights, if it has any.
    pub tier: Option<Tier>,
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
        Self { unit, method: Method::Rounded { ceiling: None }, tier: None }
    }

    /// Whether some cost may be lower on this scale than it really is.
    pub fn is_rounded(&self) -> bool {
        matches!(self.method, Method::Rounded { .. })
    }

    /// Whether even certain weights were rounded down.
    pub fn loses_certain(&self) -> bool {
        self.tier.is_some_and(|tier| tier.is_rounded)
    }

    fn ceiling(&self) -> Option<Exact> {
        if let Method::Rounded { ceiling } = self.method { ceiling } else { None }
    }

    #[inline]
    pub fn cost(&self, prices: &Prices, charge: Charge) -> Cost {
        if let Method::Common = self.method {
            return prices.whole[charge.share as usize] * charge.coefficient as Cost;
        }
        let sign =
            prices.weight(charge.share).signum() as Cost * charge.coefficient.signum() as Cost;
        sign * match self.tier.filter(|_| prices.is_certain(charge.share)) {
            Some(tier) => tier.cost(prices.magnitude(charge)),
            None => cap(prices.magnitude(charge), self.ceiling()).in_units_of(self.unit),
        }
    }

    /// What rounding takes from the magnitude of a charge, beyond what a ceiling does.
    pub fn loss(&self, prices: &Prices, charge: Charge) -> Exact {
        let Method::Rounded { ceiling } = self.method else { return Exact::ZERO };
        match self.tier.filter(|_| prices.is_certain(charge.share)) {
            Some(tier) => prices.magnitude(charge) % tier.worth,
            None => cap(prices.magnitude(charge), ceiling) % self.unit,
        }
    }

    /// What a world's cost stands for, or a lower bound on one.
    pub fn exact(&self, cost: Cost) -> Exact {
        let Some(tier) = self.tier else { return self.unit.times(cost) };
        let (certain, ordinary) = tier.split(cost, self.unit);
        certain + ordinary.max(Exact::ZERO)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn costs(values: &[f64], times: u64, ceiling: Option<f64>) -> (Vec<Cost>, bool) {
        let charges = Vec::from_iter((0..values.len() as u32).map(|share| Charge::new(share, 1)));
        let prices = Prices::new(values.iter().map(|&weight| (weight, 1)));
        let ceiling = ceiling.map(|value| Exact::new(Exact::weight(value, 1)));
        let scale = prices.finest_scale(charges.iter().map(|&charge| (charge, times)), ceiling, 0);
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
