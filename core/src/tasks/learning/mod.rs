//! Weight learning: which weights fit my data?
//!
//! A [`Template`] is written out as a [`LearnedFile`], with a blank for each weight.
//! Each [`Database`] is loaded under that very text, so what is learned is what is read back. A world's
//! weight is then the dot product of the weights and its *counts*, and each method minimises a convex
//! loss in the weights, plus a Gaussian prior.

mod component;
mod database;
mod exact;
mod expectation;
mod findings;
mod margin;
mod methods;
mod optimise;
mod pseudo;
mod quadratic;
mod sampled;
mod scope;
mod sparse;
mod text;
mod validate;

use rayon::prelude::*;
use web_time::Instant;

use crate::common::halt::{Clock, Halt, Halted, deadline};
use crate::engines::map::SearchError;
use crate::lang::source::Form;
use crate::{
    Diagnostic, Diagnostics, Hooks, Input, LearnMethod, LearnOptions, LearnStatus, Learned,
    LearnedWeight, Learning, Source,
};
use database::Database;
use methods::Fitted;
use optimise::Ending;
use text::{LearnedFile, Template};

/// Learns the weights of `input`'s models. Each of its evidence sources is a *database*: one whole
/// world with constants of its own, in which unlisted atoms are false. Its queries name the
/// predicates to predict, by default all that are not closed. A line of `---` starts another
/// database, and tables belong to every one.
///
/// ```
/// use melon_core::{Hooks, Input, LearnOptions, Source, learn};
///
/// let mut input = Input::new(Source::new("coin.mln", "Heads(toss)\nHeads(t)"));
/// input.evidence.push(Source::new("coin.db", "Heads(T1)\nHeads(T2)\n!Heads(T3)"));
///
/// let learned = learn(&input, &LearnOptions::default(), Hooks::default())?;
/// assert!(learned.weights[0].weight > 0.0);
/// assert!(learned.model.ends_with(" Heads(t)"));
/// # Ok::<(), melon_core::Diagnostics>(())
/// ```
pub fn learn(
    input: &Input,
    options: &LearnOptions,
    hooks: Hooks<'_>,
) -> Result<Learned, Diagnostics> {
    let started = Instant::now();
    let databases = databases(input, options.join);
    check(input, options, databases.len())?;
    // Folds come last, so that a stop keeps the weights. Each takes a run and a prediction.
    let runs = if options.cross_validate { 1 + 2 * databases.len() } else { 1 };
    let time_limit = options.time_limit.map(|limit| limit / runs as f64);
    let run = LearningRun { input, options, hooks, started };
    rayon::scope(|_| {
        let (mut learned, template) = run.train(&databases, time_limit)?;
        if options.cross_validate {
            validate::cross_validate(&run, &template, &databases, &mut learned)?;
        }
        Ok(Learned { seconds: started.elapsed().as_secs_f64(), ..learned })
    })
}

fn error(code: &'static str, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(code, message.into())
}

fn check(input: &Input, options: &LearnOptions, databases: usize) -> Result<(), Diagnostic> {
    let is_sane = options.prior_sd.is_none_or(|sd| (1e-6..=1e6).contains(&sd))
        && options.prior_mean.abs() <= 1e6
        && options.time_limit.is_none_or(|limit| limit >= 0.0);
    if !is_sane {
        return Err(error(
            "invalid-setting",
            "the prior's deviation is from 1e-6 to 1e6, its mean at most 1e6, and the time limit 0 or more",
        ));
    }
    if input.evidence.is_empty() {
        return Err(error("no-database", "there is no database to learn from")
            .with_hint("give the true atoms of a world, those to predict included"));
    }
    if options.cross_validate && databases < 2 {
        return Err(error(
            "too-few-databases",
            "cross-validation leaves out each database in turn, so it needs two or more",
        ));
    }
    Ok(())
}

/// The files of each database. They are sorted, so that their order changes no rounding.
fn databases(input: &Input, join: bool) -> Vec<Vec<Source>> {
    let (mut tables, mut texts) = (Vec::new(), Vec::<Vec<Source>>::new());
    for source in input.evidence.iter().flat_map(Source::databases) {
        match (source.form(), texts.last_mut()) {
            (Form::Table(_), _) => tables.push(source),
            (Form::Domains, Some(database)) => database.push(source),
            _ => texts.push(vec![source]),
        }
    }
    texts.sort_by_cached_key(|files| (files[0].text().lines().count(), files[0].text().to_owned()));
    if join || texts.is_empty() {
        return vec![[texts.concat(), tables].concat()];
    }
    texts.into_iter().map(|files| [files, tables.clone()].concat()).collect()
}

#[derive(Clone, Copy)]
struct LearningRun<'a> {
    input: &'a Input,
    options: &'a LearnOptions,
    hooks: Hooks<'a>,
    started: Instant,
}

/// Why there are no weights.
enum Stop {
    Halted,
    Refused(Diagnostics),
}

impl From<SearchError> for Stop {
    fn from(error: SearchError) -> Self {
        match error {
            SearchError::Halted => Self::Halted,
            SearchError::Unsound(unsound) => crate::Diagnostic::from(unsound).into(),
        }
    }
}

impl From<Halted> for Stop {
    fn from(_: Halted) -> Self {
        Self::Halted
    }
}

impl<T: Into<Diagnostics>> From<T> for Stop {
    fn from(errors: T) -> Self {
        Self::Refused(errors.into())
    }
}

impl LearningRun<'_> {
    fn report(&self, method: LearnMethod, objective: Option<f64>) {
        let state = Learning { seconds: self.started.elapsed().as_secs_f64(), method, objective };
        self.hooks.learning.into_iter().for_each(|hook| hook(state));
    }

    fn train(
        &self,
        sources: &[Vec<Source>],
        time_limit: Option<f64>,
    ) -> Result<(Learned, Template), Diagnostics> {
        let clock = Clock::new(self.hooks.stop, deadline(Instant::now(), time_limit));
        // A stopped run returns the starting weights, unless even reading the template takes long.
        let reading = Clock::new(self.hooks.stop, None);
        let template = Template::read(self.input, sources, reading.halt().with_grace())?;
        let output =
            LearnedFile::new(&template, self.options, &sources[0], reading.halt().with_grace())?;
        let mut warnings = template.warnings.clone();
        let (fitted, counts) =
            match self.fit(&template, &output, sources, &mut warnings, clock.halt()) {
                Ok((fitted, counts)) => (fitted, Some(counts)),
                Err(Stop::Refused(errors)) => return Err(errors),
                Err(Stop::Halted) => {
                    let message =
                        "the run ended before learning began, so the weights are the starting ones";
                    warnings.push(Diagnostic::warning("learning-not-started", message));
                    (Fitted::unfitted(self.options.method, &output), None)
                }
            };
        let weights = output.blanks.iter().map(|blank| {
            let (parameter, counts) = (blank.parameter, counts.as_ref());
            let count = counts.map(|counts: &Vec<f64>| counts[parameter]);
            LearnedWeight {
                formula: blank.formula.clone(),
                weight: output.weight(blank, &fitted.weights),
                fixed: output.parameters[parameter].is_fixed,
                location: blank.origin.map(|span| template.locate(span)),
                count: count
                    .map(|count| count + fitted.hidden_counts.get(parameter).unwrap_or(&0.0)),
                expected_count: count.zip(fitted.excess_counts.get(parameter)).map(|(a, b)| a + b),
            }
        });
        let learned = Learned {
            status: if fitted.ending == Ending::Converged {
                LearnStatus::Converged
            } else {
                LearnStatus::Stopped
            },
            method: fitted.method,
            weights: weights.collect(),
            model: output.filled(&fitted.weights),
            objective: fitted.objective,
            copies_prior_sd: fitted.deviations.copies,
            couplings_prior_sd: fitted.deviations.couplings,
            folds: Vec::new(),
            seconds: 0.0,
            warnings,
        };
        Ok((learned, template))
    }

    /// Also returns the counts in the data.
    fn fit(
        &self,
        template: &Template,
        output: &LearnedFile,
        sources: &[Vec<Source>],
        warnings: &mut Vec<Diagnostic>,
        halt: Halt<'_>,
    ) -> Result<(Fitted, Vec<f64>), Stop> {
        let blank = output.with_ones();
        let loaded =
            sources.par_iter().map(|files| Database::load(template, output, &blank, files, halt));
        // The first failure in their order, whichever thread met one first.
        let databases = loaded.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>, _>>()?;
        warnings.extend(findings::in_data(template, &databases)?);
        let mut counts = vec![0.0; output.parameters.len()];
        for database in &databases {
            database.add_counts(&mut counts, halt)?;
        }
        let fitted = methods::fit(self, template, output, &databases, halt)?;
        warnings.extend(findings::in_fit(template, output, &fitted));
        warnings.extend(findings::in_ending(fitted.ending));
        Ok((fitted, counts))
    }
}
