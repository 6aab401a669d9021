//! Structure learning: rules that predict the query, found in the data.
//!
//! Rules are added one at a time. A beam search grows conjunctions along paths in the data, and ranks
//! each by what it alone would gain in pseudo-likelihood, less a price for its length. The best is kept if,
//! with all weights fitted again, held-out data are predicted better. At the end, rules that later ones
//! have made needless are dropped.
//!
//! Pseudo-likelihood sees each atom with the true values of all others, so it would rather explain one label
//! by another than by the evidence. A prediction has only the evidence. So rules on the evidence come first,
//! and a second stage looks for rules between the atoms to predict in what those leave unexplained.
//!
//! S. Kok and P. Domingos, "Learning the structure of Markov logic networks", ICML 2005.
//! B. L. Richards and R. J. Mooney, "Learning relations by pathfinding", AAAI 1992.

mod beam;
mod cases;
mod conjunction;
mod refine;
mod vocabulary;

use std::sync::Arc;

use rayon::prelude::*;
use web_time::Instant;

use super::database::Database;
use super::optimise::{Loss, Optimiser, Prior};
use super::pseudo::{Examples, Pseudo};
use super::text::{Coverage, LearnedFile, Template};
use super::{LearningRun, Stop, methods};
use crate::common::halt::{Clock, Halt, Halted};
use crate::common::tuning::learning::ROUGH;
use crate::common::tuning::rules::{HELD_OUT_GAIN, PATIENCE, TIME_SHARE};
use beam::Beam;
use cases::{Cases, Column};
use conjunction::Rule;
use vocabulary::Vocabulary;

pub(super) struct Found {
    pub rules: Vec<(String, Coverage)>,
    /// By pseudo-likelihood, for the parameters as they are once the rules are added.
    pub weights: Vec<f64>,
    pub is_cut_short: bool,
}

/// The written formulas and some rules, fitted. The rules' parameters come after all others.
#[derive(Clone)]
struct Theory {
    rules: Vec<(Rule, Arc<Column>)>,
    weights: Vec<f64>,
    /// The log pseudo-likelihood with the prior, and minus that of the held-out folds.
    objective: f64,
    held_out_loss: f64,
}

struct Search<'a> {
    run: &'a LearningRun<'a>,
    cases: &'a Cases<'a>,
    /// That of the written formulas, and the variance for a rule.
    prior: Prior,
    variance: f64,
    halt: Halt<'a>,
}

pub(super) fn find(
    run: &LearningRun<'_>,
    template: &Template,
    output: &LearnedFile,
    databases: &[Database],
    halt: Halt<'_>,
) -> Result<Found, Stop> {
    let clock = Clock::new(
        halt.flag(),
        halt.time_left().map(|left| Instant::now() + left.mul_f64(TIME_SHARE)),
    );
    let cases = Cases::new(databases, output.parameters.len(), halt)?;
    let vocabulary = Vocabulary::new(template, &cases, run.options.max_literals);
    let (prior, variance) = (methods::prior(run.options, output), methods::variance(run.options));
    let search = Search { run, cases: &cases, prior, variance, halt: clock.halt() };
    let mut theory = search.fit(Vec::new(), search.prior.means.clone())?;
    let mut beam = Beam::new(&cases, &vocabulary, variance, search.halt);
    let stages = [false, true].into_iter().try_for_each(|is_collective| {
        let settled = theory.rules.len();
        beam.is_collective = is_collective;
        search.grow(&mut theory, &mut beam)?;
        search.prune(&mut theory, settled)
    });

    // Counting is quick, and is done even after a stop.
    let patient = Clock::default();
    let (mut weights, mut rules) = (theory.weights, Vec::new());
    for ((mut rule, _), weight) in
        theory.rules.into_iter().zip(&mut weights[output.parameters.len()..])
    {
        if *weight < 0.0 && !vocabulary.is_recursive(&rule) {
            (rule.head.positive, *weight) = (!rule.head.positive, -*weight);
        }
        rules.push((vocabulary.text(&rule), cases.coverage(&rule, &vocabulary, patient.halt())?));
    }
    weights[output.parameters.len() - 1..].rotate_left(1);
    Ok(Found { rules, weights, is_cut_short: stages.is_err() })
}

impl Search<'_> {
    fn grow(&self, theory: &mut Theory, beam: &mut Beam<'_>) -> Result<(), Halted> {
        'rounds: while theory.rules.len() < self.run.options.max_rules {
            self.run.report_rules(theory.rules.len(), theory.objective);
            let seed = self.run.options.seed.wrapping_add(theory.rules.len() as u64);
            let residuals = self.cases.residuals(&theory.rules, &theory.weights, seed);
            for candidate in beam.best_rules(&theory.rules, &residuals)?.into_iter().take(PATIENCE)
            {
                beam.exclude(&candidate.column);
                let rules = [&theory.rules[..], &[(candidate.rule, candidate.column)]].concat();
                let larger = self.fit(rules, [&theory.weights[..], &[0.0]].concat())?;
                if larger.held_out_loss < theory.held_out_loss - HELD_OUT_GAIN {
                    *theory = larger;
                    continue 'rounds;
                }
            }
            break;
        }
        Ok(())
    }

    /// Leaves the `settled` first rules alone. Of the others the earliest go first, as they tend to be the crudest.
    fn prune(&self, theory: &mut Theory, settled: usize) -> Result<(), Halted> {
        let mut at = settled;
        while at < theory.rules.len() {
            let (mut rules, mut weights) = (theory.rules.clone(), theory.weights.clone());
            rules.remove(at);
            weights.remove(self.prior.means.len() + at);
            let smaller = self.fit(rules, weights)?;
            if smaller.held_out_loss < theory.held_out_loss + HELD_OUT_GAIN {
                *theory = smaller;
                self.run.report_rules(theory.rules.len(), theory.objective);
            } else {
                at += 1;
            }
        }
        Ok(())
    }

    fn fit(&self, rules: Vec<(Rule, Arc<Column>)>, start: Vec<f64>) -> Result<Theory, Halted> {
        let mut prior = self.prior.clone();
        prior.means.resize(start.len(), 0.0);
        prior.variances.resize(start.len(), self.variance);
        let minimise = |folds: Vec<&Examples>, start: &[f64]| {
            let optimiser =
                Optimiser { prior: &prior, enough: ROUGH, report: &|_| {}, halt: self.halt };
            let minimum = optimiser.minimise(&Pseudo::new(folds, false), start.to_vec())?;
            self.halt.check().map(|()| minimum)
        };
        let folds = self.cases.folds(&rules);
        let whole = minimise(folds.iter().collect(), &start)?;
        let losses = (0..folds.len()).into_par_iter().map(|fold| {
            let others =
                minimise(folds[..fold].iter().chain(&folds[fold + 1..]).collect(), &whole.weights)?;
            Ok(Pseudo::new([&folds[fold]], false).at(&others.weights)?.0)
        });
        let held_out_loss = losses.collect::<Result<Vec<f64>, Halted>>()?.iter().sum();
        Ok(Theory { rules, weights: whole.weights, objective: -whole.value, held_out_loss })
    }
}
