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
mod labels;
mod layer;
mod margin;
mod methods;
mod optimise;
mod orthant;
mod pseudo;
mod quadratic;
mod rules;
mod sampled;
mod scope;
mod sparse;
mod text;
mod training;
mod uncertainty;
mod validate;

use web_time::Instant;

use crate::common::halt::{Clock, Halted, deadline};
use crate::engines::map::SearchError;
use crate::lang::source::Form;
use crate::{
    Diagnostic, Diagnostics, Hooks, Input, LearnMethod, LearnOptions, LearnStatus, Learned,
    LearnedWeight, Learning, Phrase, Source,
};

use labels::Hiding;
pub use layer::{Layer, LayerSums};

use optimise::Ending;
use text::{LearnedFile, Template};
use training::Training;

/// The most that [`LearnOptions::max_literals`] may be.
const MAX_LITERALS: usize = 8;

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
    check(input, options)?;
    // Folds come last, so that a stop keeps the weights. Each takes a run and a prediction.
    let runs = if options.cross_validate { 1 + 2 * validate::folds(databases.len()) } else { 1 };
    let time_limit = options.time_limit.map(|limit| limit / runs as f64);
    let hiding = Hiding { unlisted: options.partly_labelled, fold: None, seed: options.seed };
    let run = LearningRun { input, options, hiding, hooks, started };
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

fn check(input: &Input, options: &LearnOptions) -> Result<(), Diagnostic> {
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
    if !(0.0..=1e6).contains(&options.l1) || !(1..=MAX_LITERALS).contains(&options.max_literals) {
        let message = Phrase::naming("{l1} is from 0 to 1e6, and {max_literals} from 1 to ")
            + MAX_LITERALS.to_string();
        return Err(Diagnostic::error("invalid-setting", message));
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
    hiding: Hiding,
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
        let state = Learning {
            seconds: self.started.elapsed().as_secs_f64(),
            method,
            objective,
            rules: None,
        };
        self.hooks.learning.into_iter().for_each(|hook| hook(state));
    }

    fn report_rules(&self, rules: usize, objective: f64) {
        let (seconds, method) = (self.started.elapsed().as_secs_f64(), LearnMethod::Pseudo);
        let state = Learning { seconds, method, objective: Some(objective), rules: Some(rules) };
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
        let start = output.parameters.iter().map(|parameter| parameter.mean).collect();
        let warnings = template.warnings.clone();
        let mut training = Training {
            run: self,
            template: &template,
            sources,
            output,
            start,
            warnings,
            halt: clock.halt(),
        };
        let (fitted, counts) = match training.fit() {
            Ok((fitted, counts)) => (fitted, Some(counts)),
            Err(Stop::Refused(errors)) => return Err(errors),
            Err(Stop::Halted) => (training.unfitted(), None),
        };
        let Training { output, warnings, .. } = training;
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
                standard_error: fitted
                    .standard_errors
                    .get(parameter)
                    .copied()
                    .flatten()
                    .map(|error| error * blank.share),
                support: blank.coverage.map(|coverage| coverage.support),
                precision: blank.coverage.map(|coverage| coverage.precision),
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
            copies_prior_sd: fitted.copies_deviation,
            couplings_prior_sd: None,
            folds: Vec::new(),
            seconds: 0.0,
            warnings,
        };
        Ok((learned, template))
    }
}
