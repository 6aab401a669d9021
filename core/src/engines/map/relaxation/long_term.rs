//! Messages for a long term, all at once and in about linear time.
//!
//! During a sweep a long term only receives. Afterwards it hands back to its variables all that it
//! does not need for its own minimum, which never lowers the bound. A term that is convex in its
//! count needs only one message for all its literals: the Lagrange multiplier of that count.
//!
//! A. M. Geoffrion, "Lagrangean relaxation for integer programming", Mathematical Programming
//! Study 2, 1974.

use super::minima::{FORBIDDEN, lesser};
use crate::graph::{Cost, Factor};

/// Replaces `messages` by the part that the term keeps.
pub(super) fn keep_what_is_needed(
    factor: Factor<Cost>,
    messages: &mut [f64],
    sorted: &mut Vec<f64>,
) {
    if let Factor::Clause(weight @ ..0) = factor {
        return keep_for_negative_clause(weight as f64, messages);
    }
    sorted.clear();
    sorted.extend_from_slice(messages);
    sorted.sort_unstable_by(f64::total_cmp);
    // The best choice takes the `count` least messages. Any multiplier keeps that choice best if it
    // lies between the last taken and the next, and between the factor's slopes on either side.
    let count = (0..sorted.len()).take_while(|&k| sorted[k] + slope(factor, k) < 0.0).count();
    let (mut low, mut high) = (-FORBIDDEN, FORBIDDEN);
    if count > 0 {
        low = sorted[count - 1];
        high = -slope(factor, count - 1);
    }
    if count < sorted.len() {
        low = low.max(-slope(factor, count));
        high = high.min(sorted[count]);
    }
    let multiplier = match (low > -FORBIDDEN, high < FORBIDDEN) {
        (true, true) => low.midpoint(high),
        (true, false) => low,
        (false, _) => high,
    };
    messages.fill(multiplier);
}

/// What the factor adds for one more true literal than `count`.
pub(super) fn slope(factor: Factor<Cost>, count: usize) -> f64 {
    match factor {
        Factor::Between(min, _) if count < min as usize => -FORBIDDEN,
        Factor::Between(_, max) if count >= max as usize => FORBIDDEN,
        _ => (factor.cost(count as i64 + 1) - factor.cost(count as i64)) as f64,
    }
}

/// The term gains `-weight` if no literal is true. It keeps negative messages that add up to just
/// that, so that it is indifferent between none and all.
fn keep_for_negative_clause(weight: f64, messages: &mut [f64]) {
    let gains: f64 = messages.iter().map(|&message| lesser(message, 0.0)).sum();
    let shortfall = (weight - gains) / messages.len() as f64;
    for message in messages {
        let gain = lesser(*message, 0.0);
        *message = if gains < weight { gain * weight / gains } else { gain + shortfall };
    }
}
