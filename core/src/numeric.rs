//! Arithmetic on weights that does not lose what a proof needs.

/// Neumaier's compensated sum: one rounding error in all, not one per term.
pub(crate) fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (mut total, mut lost) = (0.0_f64, 0.0);
    for term in terms {
        let next = total + term;
        lost += if total.abs() >= term.abs() { total - next + term } else { term - next + total };
        total = next;
    }
    total + lost
}

/// The greatest common divisor of the magnitudes; 0 if all are 0.
pub(crate) fn gcd(values: impl IntoIterator<Item = i64>) -> i64 {
    values.into_iter().fold(0, |mut a, b| {
        let mut b = b.abs();
        while a != 0 {
            (a, b) = (b % a, a);
        }
        b
    })
}

/// A power of ten that turns weights into integers, so that decimal weights become exact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    pub factor: f64,
    /// What rounding every weight can change a cost by, in all.
    pub error: f64,
}

impl Scale {
    /// Leaves room below `i64::MAX` for rewriting a clause as a polynomial.
    const MAX_TOTAL: f64 = (1_u64 << 59) as f64;

    /// Fits `(weight, most times that it is charged)` pairs. `preferred` is taken if it is exact:
    /// equal problems then get equal integers, whatever stands beside them.
    pub fn fit(terms: impl Iterator<Item = (f64, f64)> + Clone, preferred: f64) -> Self {
        let total: f64 = terms.clone().map(|(weight, times)| weight.abs() * times).sum();
        let finest = 10_f64.powi((Self::MAX_TOTAL / total).log10().floor().min(18.0) as i32);
        let with = |factor: f64| {
            let lost = terms.clone().map(|(weight, times)| {
                let scaled = weight * factor;
                let lost = (scaled - nearest(scaled) as f64).abs();
                // A decimal weight is only the nearest double, which is no error of ours.
                if lost <= 2.0 * f64::EPSILON * scaled.abs() { 0.0 } else { lost * times }
            });
            Self { factor, error: lost.sum::<f64>() / factor }
        };
        let first = with(preferred.min(finest));
        if first.error == 0.0 || finest <= preferred { first } else { with(finest) }
    }

    pub fn integer(self, weight: f64) -> i64 {
        nearest(weight * self.factor)
    }

    pub fn real(self, cost: i64) -> f64 {
        cost as f64 / self.factor
    }
}

/// `f64::round` is a library call on the baseline processor.
fn nearest(value: f64) -> i64 {
    let whole = value as i64;
    whole + ((value - whole as f64) * 2.0) as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_terms_survive_large_ones() {
        assert_eq!(sum([1e16, 1.0, 1.0, -1e16]), 2.0);
    }

    #[test]
    fn decimal_weights_become_exact_integers() {
        let weights = [0.14, -0.000635066, 10.0];
        let scale = Scale::fit(weights.iter().map(|&w| (w, 1.0)), 1e9);
        assert_eq!(scale.error, 0.0);
        assert_eq!(weights.map(|w| scale.integer(w)), [140_000_000, -635_066, 10_000_000_000]);
    }

    #[test]
    fn lost_weights_are_accounted_for() {
        let scale = Scale::fit([(1e12, 1.0), (1e-9, 3.0)].into_iter(), 1e9);
        assert_eq!(scale.integer(1e-9), 0);
        assert!((scale.error - 3e-9).abs() < 1e-15);
    }
}
