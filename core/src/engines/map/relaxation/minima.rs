//! The least that one term can cost, when each true literal also costs its message.
//!
//! A term depends only on how many literals are true, so the best choice of `k` literals is always
//! the `k` with the least messages.
//!
//! D. Tarlow, I. E. Givoni and R. S. Zemel, "HOP-MAP: Efficient message passing with high order
//! potentials", AISTATS 2010.

use crate::graph::{Cost, Factor};

/// Stands in for a forbidden count where a finite number is needed.
pub(super) const FORBIDDEN: f64 = 1e30;

/// The least cost with `trues` literals true already, and with one more. The literals that are
/// left to choose have the messages `before` and `after`.
#[inline]
pub(super) fn least_costs(
    factor: Factor<Cost>,
    trues: u32,
    before: &[f64],
    after: &[f64],
    sorted: &mut Vec<f64>,
) -> [f64; 2] {
    let others = || before.iter().chain(after).copied();
    let len = (before.len() + after.len()) as u32;
    // The cost of the best choice of literals, and the least message.
    let (mut unconstrained, mut cheapest) = (0.0, FORBIDDEN);
    others().for_each(|message| {
        unconstrained += lesser(message, 0.0);
        cheapest = lesser(message, cheapest);
    });
    let at_least_one = unconstrained + cheapest - lesser(cheapest, 0.0);
    let at_most_one = lesser(cheapest, 0.0);
    match (factor, trues) {
        (Factor::Clause(weight), 0) => [lesser(weight as f64, at_least_one), unconstrained],
        (Factor::Clause(_), _) => [unconstrained; 2],
        (Factor::Between(1, max), 0) if max > len => [at_least_one, unconstrained],
        (Factor::Between(0, 1), 0) => [at_most_one, 0.0],
        (Factor::Between(1, 1), 0) => [cheapest, 0.0],
        // No message can pay for a second true literal.
        (Factor::Clique(weight), 0) if unconstrained >= -weight as f64 => [at_most_one, 0.0],
        (Factor::Clique(weight), _) => {
            sort_into(sorted, others().filter(|&message| message < 0.0));
            [trues, trues + 1].map(|trues| clique_minimum(weight, trues, sorted))
        }
        (Factor::Between(min, max), _) => {
            sort_into(sorted, others());
            [trues, trues + 1].map(|trues| bounded_minimum(min, max, trues, sorted))
        }
    }
}

fn sort_into(sorted: &mut Vec<f64>, messages: impl Iterator<Item = f64>) {
    sorted.clear();
    sorted.extend(messages);
    sorted.sort_unstable_by(f64::total_cmp);
}

/// Takes literals for as long as each pays for the pairs that it makes.
fn clique_minimum(weight: Cost, trues: u32, sorted: &[f64]) -> f64 {
    let changes = sorted.iter().zip(trues..).map(|(m, pairs)| m + weight as f64 * f64::from(pairs));
    let gain: f64 = changes.take_while(|&change| change < 0.0).sum();
    Factor::Clique(weight).cost(trues.into()) as f64 + gain
}

/// Takes the literals that the lower bound needs, and then those that gain, up to the upper bound.
fn bounded_minimum(min: u32, max: u32, trues: u32, sorted: &[f64]) -> f64 {
    if trues > max || trues + (sorted.len() as u32) < min {
        return FORBIDDEN;
    }
    let taken = sorted.iter().zip(trues..max);
    taken.map(|(&message, count)| if count < min { message } else { lesser(message, 0.0) }).sum()
}

/// `f64::min` without its care for NaN, which costs a branch.
#[inline]
#[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
pub(super) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// Browsers compile even the plain comparison to a branch, but not this.
#[inline]
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
pub(super) fn lesser(a: f64, b: f64) -> f64 {
    use std::arch::wasm32::{f64x2_extract_lane, f64x2_pmin, f64x2_splat};
    f64x2_extract_lane::<0>(f64x2_pmin(f64x2_splat(b), f64x2_splat(a)))
}
