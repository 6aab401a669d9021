//! Chooses the prior of the weights that `+x` makes, by cross-validation within the training data.
//!
//! A weight per word has few examples each, and overfits under a prior that suits a handful of rules.
//! So their deviation is halved for as long as that predicts held-out examples better. A copy with large
//! counts moves a prediction more, and its variance is divided by the root of their size.
//!
//! Examples of one database are related, so held-out ones are too easy. There the narrowest prior is
//! taken that is within one standard error of the best.
//!
//! T. Hastie, R. Tibshirani and J. Friedman, "The Elements of Statistical Learning", 2nd edition,
//! Springer, 2009, section 7.10.

use super::{Example, Examples, Pseudo};
use crate::halt::Halted;
use crate::learning::optimise::{Prior, Search};
use crate::tuning::learning::{FOLDS, MAX_HALVINGS, ROUGH};

/// A narrower prior for the parameters that are `copies`, and its deviation for one of average size.
/// `weights` are fitted under the prior of `search`.
pub(in crate::learning) fn shrink_copies(
    databases: &[Examples],
    copies: &[usize],
    weights: &[f64],
    search: &Search<'_>,
) -> Result<(Prior, f64), Halted> {
    let (folds, sizes) = (folds(databases, weights), sizes(databases, weights.len()));
    let average = copies.iter().map(|&own| sizes[own]).sum::<f64>() / copies.len() as f64;
    let widest = search.prior.variances[copies[0]];
    let mut starts = vec![search.prior.means.clone(); folds.len()];
    let (mut chosen, mut least, mut allowance) =
        ((search.prior.clone(), widest.sqrt()), f64::INFINITY, 0.0);
    for variance in (0..=MAX_HALVINGS).map(|halvings| widest / 4_f64.powi(halvings)) {
        let mut prior = search.prior.clone();
        for &own in copies {
            prior.variances[own] = widest.min(variance * (average / sizes[own]).sqrt());
        }
        let search = Search { prior: &prior, enough: ROUGH, report: &|_| {}, halt: search.halt };
        let (loss, error) = held_out_loss(&folds, &mut starts, &search)?;
        if loss < least {
            (least, allowance) = (loss, if databases.len() == 1 { error } else { 0.0 });
        } else if loss >= least + allowance {
            break;
        }
        chosen = (prior, variance.sqrt());
    }
    Ok(chosen)
}

/// Per parameter, one more than the sum of its squared counts.
fn sizes(databases: &[Examples], parameters: usize) -> Vec<f64> {
    let mut sizes = vec![1.0; parameters];
    for Example { rows, first, states, times } in databases.iter().flat_map(|own| own.iter(|_| 1.0))
    {
        let entries = (first..first + states).flat_map(|row| rows.row(row));
        entries.for_each(|(column, count)| sizes[column as usize] += times * count * count);
    }
    sizes
}

/// The loss of each fold under weights from the others, added up, and its standard error. Each fit
/// goes on from that fold's `starts`.
fn held_out_loss(
    folds: &[Pseudo<'_>],
    starts: &mut [Vec<f64>],
    search: &Search<'_>,
) -> Result<(f64, f64), Halted> {
    let (mut count, mut sum, mut squares) = (0.0, 0.0, 0.0);
    for (index, start) in starts.iter_mut().enumerate() {
        let others = folds.iter().enumerate().filter(|(other, _)| *other != index);
        let training =
            Pseudo { examples: others.flat_map(|(_, own)| &own.examples).copied().collect() };
        *start = search.minimise(&training, std::mem::take(start))?.weights;
        search.halt.check()?;
        for example in &folds[index].examples {
            let loss = example.chances(start).0;
            count += example.times;
            sum += example.times * loss;
            squares += example.times * loss * loss;
        }
    }
    Ok((sum, (squares - sum * sum / count.max(1.0)).max(0.0).sqrt()))
}

/// Whole databases if there are several, and otherwise examples. They are dealt out in the order of
/// their loss, which makes the folds alike, and does not depend on any name.
fn folds<'a>(databases: &'a [Examples], weights: &[f64]) -> Vec<Pseudo<'a>> {
    let mut lots: Vec<Vec<Example<'a>>> =
        databases.iter().map(|own| own.iter(|_| 1.0).collect()).collect();
    if let [only] = &lots[..] {
        // The copies of one example are spread over the folds too.
        let pieces = |own: &Example<'a>| {
            let pieces = own.times.min(FOLDS as f64);
            vec![vec![Example { times: own.times / pieces, ..*own }]; pieces as usize]
        };
        lots = only.iter().flat_map(pieces).collect();
    }
    let loss = |lot: &[Example<'_>]| lot.iter().map(|own| own.chances(weights).0).sum::<f64>();
    let mut lots = Vec::from_iter(lots.into_iter().map(|lot| (loss(&lot), lot)));
    lots.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut folds =
        Vec::from_iter((0..FOLDS.min(lots.len())).map(|_| Pseudo { examples: Vec::new() }));
    for (index, (_, lot)) in lots.into_iter().enumerate() {
        folds[index % FOLDS].examples.extend(lot);
    }
    folds
}
