//! A narrower prior for the copies that `+x` makes, as far as held-out examples support it.
//!
//! Copies have few examples each, and so overfit. One with large counts moves a prediction more, so its
//! variance is also divided by the root of their size.

use super::folds::Folds;
use super::{Example, Examples, Pseudo};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::learning::ROUGH;
use crate::tasks::learning::optimise::{Optimiser, Prior};

pub(in crate::tasks::learning) struct Narrowed {
    pub prior: Prior,
    /// That of a typical copy.
    pub deviation: f64,
}

/// `weights` are fitted under the `wide` prior, which has one variance for all `copies`.
pub(in crate::tasks::learning) fn shrink_copies(
    databases: &[Examples],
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
    let halvings = Folds::new(databases, weights)
        .choose_halvings(&wide.means, |halvings, examples, start| {
            fit(&by_size(halvings), examples, start, halt)
        })?;
    Ok(Narrowed { prior: by_size(halvings), deviation: halved(widest, halvings).sqrt() })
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
