//! Shares a formula's prior variance among its copies, by how much each of their constants matters.
//!
//! Most words say nothing, and one that tells one class apart tends to tell others apart too. So a
//! constant's *relevance* is the root mean square of its copies' weights in a first fit, each in units
//! of its prior's deviation. A copy's variance is scaled by the product of its constants' relevances.
//! The scales of one formula average 1, so the prior is on the whole as narrow as it was.
//!
//! This is one step of reweighted ridge regression towards a group lasso, with a group per constant.
//! A. Argyriou, T. Evgeniou and M. Pontil, "Convex multi-task feature learning", Machine Learning 73, 2008.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::common::tuning::learning::LEAST_RELEVANCE;
use crate::tasks::learning::optimise::Prior;
use crate::tasks::learning::text::Parameter;

/// `weights` are fitted under `prior`. Only the variances of `copies` change, up to `widest`.
pub(super) fn by_relevance(
    prior: &Prior,
    weights: &[f64],
    parameters: &[Parameter],
    copies: &[usize],
    widest: f64,
) -> Prior {
    let constants = |copy: usize| &parameters[copy].constants;
    let square = |copy: usize| (weights[copy] - prior.means[copy]).powi(2) / prior.variances[copy];
    let mean_squares = means(
        copies.iter().flat_map(|&copy| constants(copy).iter().map(move |key| (key, square(copy)))),
    );
    let relevance =
        |copy: usize| constants(copy).iter().map(|key| mean_squares[key].sqrt()).product::<f64>();
    let formula = |copy: usize| constants(copy)[0].formula;
    let averages = means(copies.iter().map(|&copy| (formula(copy), relevance(copy))));

    let mut shared = prior.clone();
    for &copy in copies.iter().filter(|&&copy| averages[&formula(copy)] > 0.0) {
        let scale = (relevance(copy) / averages[&formula(copy)]).max(LEAST_RELEVANCE);
        shared.variances[copy] = (prior.variances[copy] * scale).min(widest);
    }
    shared
}

/// Per key, the mean of its values.
fn means<K: Eq + Hash>(entries: impl Iterator<Item = (K, f64)>) -> FxHashMap<K, f64> {
    let mut totals = FxHashMap::<K, (f64, f64)>::default();
    for (key, value) in entries {
        let (sum, count) = totals.entry(key).or_default();
        *sum += value;
        *count += 1.0;
    }
    totals.into_iter().map(|(key, (sum, count))| (key, sum / count)).collect()
}
