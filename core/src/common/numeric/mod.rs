//! Arithmetic on weights that does not lose what a proof needs.

mod certain;
mod exact;

pub(crate) use certain::{MAX_WEIGHT, is_certain, parts_per_clause};
pub(crate) use exact::{Exact, Weight};

/// Index into a model's table of weights. A weight that several clauses divide has a share for each.
pub(crate) type ShareId = u32;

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

/// The greatest common divisor of the magnitudes, by Euclid's algorithm; 0 if all are 0.
pub(crate) fn gcd<T>(values: impl IntoIterator<Item = T>) -> T
where
    T: Copy + Default + Ord + std::ops::Rem<Output = T> + std::ops::Neg<Output = T>,
{
    let zero = T::default();
    let mut divisor = zero;
    for value in values {
        let mut other = value.max(-value);
        while divisor != zero {
            (divisor, other) = (other % divisor, divisor);
        }
        divisor = other;
    }
    divisor
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_terms_survive_large_ones() {
        assert_eq!(sum([1e16, 1.0, 1.0, -1e16]), 2.0);
    }

    #[test]
    fn the_divisor_ignores_signs_and_zeros() {
        assert_eq!((gcd([0_i64, -12, 18]), gcd([0_i64; 2])), (6, 0));
    }
}
