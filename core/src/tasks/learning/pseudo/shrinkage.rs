//! Narrower priors for the two kinds of weight that overfit, as far as held-out examples support them.
//!
//! *Copies*, which `+x` makes, have few examples each. One with large counts moves a prediction more,
//! so its variance is divided by the root of their size. A first fit then shows which constants matter,
//! and their copies get the larger share of the variance, if that predicts better.
//!
//! *Couplings* are the weights of rules between atoms to predict. Where an atom is in many groundings
//! of such a rule, its effect grows with the domain, so what fits one database may not fit another.

use super::folds::{Choice, Folds};
use super::relevance::by_relevance;
use super::{Example, Examples, Pseudo};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::learning::ROUGH;
use crate::tasks::learning::optimise::{Optimiser, Prior};
use crate::tasks::learning::text::Parameter;

pub(in crate::tasks::learning) struct Narrowed {
    pub prior: Prior,
    /// That of a typical weight of the kind.
    pub deviation: f64,
}

/// `weights` are fitted under the `wide` prior, which has one variance for all `copies`.
pub(in crate::tasks::learning) fn shrink_copies(
    databases: &[Examples],
    parameters: &[Parameter],
    copies: &[usize],
    weights: &[f64],
    wide: &Prior,
    halt: Halt<'_>,
) -> Result<Narrowed, Halted> {
    let (widest, sizes) = (wide.variances[copies[0]], sizes(databases, weights.len()));
    let average = copies.iter().map(|&copy| sizes[copy]).sum::<f64>() / copies.len() as f64;
    let by_size = |halvings: i32| {
        let mut prior = wide.clone();
        for &copy in copies {
            let variance = halved(widest, halvings) * (average / sizes[copy]).sqrt();
            prior.variances[copy] = variance.min(widest);
        }
        prior
    };
    // Of a copy that is in no example, a fit says nothing.
    let seen = Vec::from_iter(copies.iter().copied().filter(|&copy| sizes[copy] > 1.0));
    let by_first_fit = |halvings: i32, first: &[f64]| {
        by_relevance(&by_size(halvings), first, parameters, &seen, widest)
    };

    let folds = Folds::new(databases, weights);
    let plain = folds.choose_halvings(&wide.means, |trial| {
        fit(&by_size(trial.halvings), &trial.examples, trial.start, halt)
    })?;
    let relevant = folds.choose_halvings(&wide.means, |trial| {
        // The first fit sees the trial's examples only, or it would give the held-out ones away.
        let first = match plain.weights_like(&trial) {
            Some(known) => known.to_vec(),
            None => fit(&by_size(trial.halvings), &trial.examples, trial.start, halt)?,
        };
        fit(&by_first_fit(trial.halvings, &first), &trial.examples, &first, halt)
    })?;
    let (prior, halvings) = if relevant.loss < plain.loss {
        let all = Pseudo::new(databases, false);
        let first = fit(&by_size(relevant.halvings), &all, weights, halt)?;
        (by_first_fit(relevant.halvings, &first), relevant.halvings)
    } else {
        (by_size(plain.halvings), plain.halvings)
    };
    Ok(Narrowed { prior, deviation: halved(widest, halvings).sqrt() })
}

/// `weights` are fitted under the `wide` prior, which has one variance for all `couplings`.
/// Returns `None` if that prior does best.
///
/// A held-out atom is predicted from the true values of all others, so a rule that holds in every
/// database keeps its weight even if it leaves each atom's own probability alone.
pub(in crate::tasks::learning) fn shrink_couplings(
    databases: &[Examples],
    couplings: &[usize],
    weights: &[f64],
    wide: &Prior,
    halt: Halt<'_>,
) -> Result<Option<Narrowed>, Halted> {
    // Examples cannot judge a rule whose every change alone breaks a hard formula.
    let varies = Pseudo::new(databases, false).varies(weights.len());
    let seen = Vec::from_iter(couplings.iter().copied().filter(|&coupling| varies[coupling]));
    let Some(widest) = seen.first().map(|&coupling| wide.variances[coupling]) else {
        return Ok(None);
    };
    let narrow = |halvings: i32| {
        let mut prior = wide.clone();
        seen.iter().for_each(|&coupling| prior.variances[coupling] = halved(widest, halvings));
        prior
    };
    let Choice { halvings, .. } = Folds::new(databases, weights)
        .choose_halvings(&wide.means, |trial| {
            fit(&narrow(trial.halvings), &trial.examples, trial.start, halt)
        })?;
    let deviation = halved(widest, halvings).sqrt();
    Ok((halvings > 0).then(|| Narrowed { prior: narrow(halvings), deviation }))
}

/// The variance after so many halvings of its deviation.
fn halved(variance: f64, halvings: i32) -> f64 {
    variance / 4_f64.powi(halvings)
}

/// Shows no progress. A fit that is cut short cannot be compared, and is an error.
fn fit(
    prior: &Prior,
    examples: &Pseudo<'_>,
    start: &[f64],
    halt: Halt<'_>,
) -> Result<Vec<f64>, Halted> {
    let search = Optimiser { prior, enough: ROUGH, report: &|_| {}, halt };
    let minimum = search.minimise(examples, start.to_vec())?;
    halt.check()?;
    Ok(minimum.weights)
}

/// Per parameter, one more than the sum of its squared counts.
fn sizes(databases: &[Examples], parameters: usize) -> Vec<f64> {
    let mut sizes = vec![1.0; parameters];
    for Example { rows, first, states, times } in
        databases.iter().flat_map(|database| database.iter(|_| 1.0))
    {
        let entries = (first..first + states).flat_map(|row| rows.row(row));
        entries.for_each(|(column, count)| sizes[column as usize] += times * count * count);
    }
    sizes
}
