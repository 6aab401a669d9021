//! One run on some databases: the search for rules if it is asked for, and then the weights.

use rayon::prelude::*;

use super::database::Database;
use super::methods::{self, Fitted};
use super::optimise::Ending;
use super::text::{LearnedFile, Template};
use super::{LearningRun, Stop, findings, rules};
use crate::common::halt::Halt;
use crate::{Diagnostic, LearnMethod, Source};

pub(super) struct Training<'a> {
    pub run: &'a LearningRun<'a>,
    pub template: &'a Template,
    pub sources: &'a [Vec<Source>],
    pub output: LearnedFile,
    /// Per parameter of `output`, the best weight so far.
    pub start: Vec<f64>,
    pub warnings: Vec<Diagnostic>,
    pub halt: Halt<'a>,
}

impl Training<'_> {
    /// Also returns the counts in the data.
    pub fn fit(&mut self) -> Result<(Fitted, Vec<f64>), Stop> {
        let mut databases = self.load()?;
        self.warnings.extend(findings::in_data(self.template, &databases)?);
        let mut is_cut_short = false;
        if self.run.options.find_rules {
            let found = rules::find(self.run, self.template, &self.output, &databases, self.halt)?;
            (self.start, is_cut_short) = (found.weights, found.is_cut_short);
            if !found.rules.is_empty() {
                self.output.add_rules(found.rules, self.run.options.per_clause);
                databases = self.load()?;
            } else if !is_cut_short {
                let message = "no rule was found that predicts held-out data better";
                self.warnings.push(
                    Diagnostic::warning("no-rule-found", message)
                        .with_advice("more data may show one, or a higher {max_literals}"),
                );
            }
        }
        let (mut fitted, mut counts) = self.fit_weights(&databases)?;
        if self.adopt_signs(&fitted) {
            (fitted, counts) = self.fit_weights(&self.load()?)?;
            if self.adopt_signs(&fitted) {
                let message = "under `split-negative`, a weight was learned with the clauses of the other sign";
                self.warnings.push(
                    Diagnostic::warning("sign-not-settled", message)
                        .with_hint("write the formula's clauses out, and remove the directive"),
                );
            }
        }
        self.warnings.extend(findings::in_fit(
            self.template,
            &self.output,
            &fitted,
            self.run.options.method,
        ));
        self.warnings.extend(findings::in_ending(fitted.ending));
        Ok((
            if is_cut_short { Fitted { ending: Ending::Interrupted, ..fitted } } else { fitted },
            counts,
        ))
    }

    /// What a run has that was stopped before any method gave weights.
    pub fn unfitted(&mut self) -> Fitted {
        if self
            .output
            .parameters
            .iter()
            .zip(&self.start)
            .any(|(parameter, &weight)| weight != parameter.mean)
        {
            return Fitted::unfitted(LearnMethod::Pseudo, self.start.clone());
        }
        let message = "the run ended before learning began, so the weights are the starting ones";
        self.warnings.push(Diagnostic::warning("learning-not-started", message));
        Fitted::unfitted(self.run.options.method, self.start.clone())
    }

    fn load(&self) -> Result<Vec<Database>, Stop> {
        let blanked = self.output.with_ones_by_database(self.template);
        let loaded = self.sources.par_iter().enumerate().map(|(index, files)| {
            Database::load(
                self.template,
                &self.output,
                blanked(index),
                files,
                self.run.hiding,
                self.halt,
            )
        });
        // The first failure in their order, whichever thread met one first.
        loaded.collect::<Vec<_>>().into_iter().collect()
    }

    fn fit_weights(&self, databases: &[Database]) -> Result<(Fitted, Vec<f64>), Stop> {
        let mut counts = vec![0.0; self.output.parameters.len()];
        for database in databases {
            database.add_counts(&mut counts, self.halt)?;
        }
        Ok((
            methods::fit(
                self.run,
                self.template,
                &self.output,
                databases,
                self.start.clone(),
                self.halt,
            )?,
            counts,
        ))
    }

    /// Under `split-negative`, a formula's clauses depend on the sign of its weight. Returns whether
    /// `fitted` has a sign for which they were not made.
    fn adopt_signs(&mut self, fitted: &Fitted) -> bool {
        let mut has_changed = false;
        if self.template.outline.splits_negative && !self.run.options.per_clause && !self.halt.now()
        {
            for (parameter, &weight) in self.output.parameters.iter_mut().zip(&fitted.weights) {
                has_changed |=
                    std::mem::replace(&mut parameter.is_negative, weight < 0.0) != (weight < 0.0);
            }
            self.start.clone_from(&fitted.weights);
        }
        has_changed
    }
}
