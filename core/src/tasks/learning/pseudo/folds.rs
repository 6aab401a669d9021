//! Cross-validation within the training data, which says how far to narrow a prior.
//!
//! The deviation is halved for as long as that predicts held-out examples better. Examples of one
//! database are related, so held-out ones are too easy. There the narrowest prior is taken that is
//! within one standard error of the best.
//!
//! T. Hastie, R. Tibshirani and J. Friedman, "The Elements of Statistical Learning", 2nd edition,
//! Springer, 2009, section 7.10.

use rayon::prelude::*;

use super::{Example, Examples, Pseudo};
use crate::common::halt::Halted;
use crate::common::tuning::learning::{FOLDS, MAX_HALVINGS};

pub(super) struct Folds<'a> {
    folds: Vec<Vec<Example<'a>>>,
    are_related: bool,
}

impl<'a> Folds<'a> {
    /// Whole databases if there are several, and otherwise examples. They are dealt out in the order
    /// of their loss under `weights`, which makes the folds alike, and does not depend on any name.
    pub fn new(databases: &'a [Examples], weights: &[f64]) -> Self {
        let mut lots: Vec<Vec<Example<'a>>> =
            databases.iter().map(|database| database.iter(|_| 1.0).collect()).collect();
        if let [only] = &lots[..] {
            // The copies of one example are spread over the folds too.
            let pieces = |example: &Example<'a>| {
                let pieces = example.times.ceil().min(FOLDS as f64);
                vec![vec![Example { times: example.times / pieces, ..*example }]; pieces as usize]
            };
            lots = only.iter().flat_map(pieces).collect();
        }
        let loss =
            |lot: &[Example<'_>]| lot.iter().map(|example| example.chances(weights).0).sum::<f64>();
        let mut lots = Vec::from_iter(lots.into_iter().map(|lot| (loss(&lot), lot)));
        lots.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut folds = vec![Vec::new(); FOLDS.min(lots.len())];
        for (index, (_, lot)) in lots.into_iter().enumerate() {
            folds[index % FOLDS].extend(lot);
        }
        Self { folds, are_related: databases.len() == 1 }
    }

    /// How often to halve the deviation. `fit` gets a number of halvings, examples and weights to start from,
    /// and returns the weights that it learns.
    pub fn choose_halvings(
        &self,
        start: &[f64],
        fit: impl Fn(i32, &Pseudo<'_>, &[f64]) -> Result<Vec<f64>, Halted> + Sync,
    ) -> Result<i32, Halted> {
        let mut weights = vec![start.to_vec(); self.folds.len()];
        let (mut chosen, mut least, mut allowance) = (0, f64::INFINITY, 0.0);
        for halvings in 0..=MAX_HALVINGS {
            let trials = weights
                .par_iter()
                .enumerate()
                .map(|(fold, start)| fit(halvings, &self.without(fold), start));
            weights = trials.collect::<Result<_, _>>()?;
            let (loss, error) = self.held_out_loss(&weights);
            if loss < least {
                (least, allowance) = (loss, if self.are_related { error } else { 0.0 });
            } else if loss >= least + allowance {
                break;
            }
            chosen = halvings;
        }
        Ok(chosen)
    }

    fn without(&self, fold: usize) -> Pseudo<'a> {
        let others = self.folds.iter().enumerate().filter(|(other, _)| *other != fold);
        Pseudo { examples: others.flat_map(|(_, lot)| lot).copied().collect() }
    }

    /// The loss of each fold under its own `weights`, added up, and the standard error of that.
    fn held_out_loss(&self, weights: &[Vec<f64>]) -> (f64, f64) {
        let (mut count, mut sum, mut squares) = (0.0, 0.0, 0.0);
        for (fold, weights) in self.folds.iter().zip(weights) {
            for example in fold {
                let loss = example.chances(weights).0;
                count += example.times;
                sum += example.times * loss;
                squares += example.times * loss * loss;
            }
        }
        (sum, (squares - sum * sum / count.max(1.0)).max(0.0).sqrt())
    }
}
