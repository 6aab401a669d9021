//! Chooses the prior of the weights that `+x` makes, by cross-validation within the training data.
//!
//! A weight per word has few examples each, and overfits under a prior that suits a handful of rules.
//! So their deviation is halved for as long as that predicts held-out examples better.
//!
//! M. Stone, "Cross-validatory choice and assessment of statistical predictions", Journal of the Royal
//! Statistical Society B 36(2), 1974.

use super::{Example, Examples, Pseudo};
use crate::halt::Halted;
use crate::learning::optimise::{Loss, Prior, Search};
use crate::tuning::learning::{FOLDS, MAX_HALVINGS, ROUGH};

/// Narrows `prior` for the parameters that are `copies`. `weights` are fitted under it as it is.
pub(in crate::learning) fn shrink_copies(
    databases: &[Examples],
    copies: &[usize],
    weights: &[f64],
    search: &Search<'_>,
) -> Result<Prior, Halted> {
    let folds = folds(databases, weights);
    let mut starts = vec![search.prior.means.clone(); folds.len()];
    let mut held_out_loss = |prior: &Prior| {
        let mut loss = 0.0;
        for (index, start) in starts.iter_mut().enumerate() {
            let others = folds.iter().enumerate().filter(|(other, _)| *other != index);
            let training =
                Pseudo { examples: others.flat_map(|(_, own)| &own.examples).copied().collect() };
            let search = Search { prior, enough: ROUGH, report: &|_| {}, halt: search.halt };
            *start = search.minimise(&training, std::mem::take(start))?.weights;
            search.halt.check()?;
            loss += folds[index].at(start)?.0;
        }
        Ok::<_, Halted>(loss)
    };
    let (mut prior, mut least) = (search.prior.clone(), held_out_loss(search.prior)?);
    for _ in 0..MAX_HALVINGS {
        let mut narrower = prior.clone();
        copies.iter().for_each(|&parameter| narrower.variances[parameter] /= 4.0);
        let loss = held_out_loss(&narrower)?;
        if loss >= least {
            break;
        }
        (prior, least) = (narrower, loss);
    }
    Ok(prior)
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
