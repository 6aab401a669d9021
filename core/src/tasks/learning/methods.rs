//! Runs the method that was asked for.
//!
//! `auto` starts with pseudo-likelihood, which is quick but sees each atom with the true values of all
//! others. A prediction has no such help. So where the ground network is affordable, it goes on to the
//! conditional likelihood: exact if that is quick, and otherwise sampled. On the way it narrows the
//! prior of `+x` copies, unless the user has chosen one. Partly labelled data get the exact
//! likelihood if that is quick, and otherwise pseudo-likelihood on drawn worlds.

use rayon::prelude::*;

use super::component::{self, Grounded, TrainingComponent};
use super::database::{Database, View};
use super::exact::Likelihood;
use super::expectation::SummedComponent;
use super::optimise::{Ending, Loss, Minimum, Optimiser, Prior};
use super::pseudo::{Examples, Pseudo, imputed, shrink_copies};
use super::text::{LearnedFile, Template};
use super::uncertainty::standard_errors;
use super::{LearningRun, Stop, error, expectation, margin, sampled};
use crate::LearnMethod::{self, Auto, Exact, Margin, Pseudo as PseudoMethod, Sampled};
use crate::LearnOptions;
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::learning::*;
use crate::engines::map::ilp::Microlp;
use crate::engines::map::{SearchError, Settings};
use crate::lang::diagnostic::Draft;
use crate::relational::ground::Abort;

const DEFAULT_SD: f64 = 2.0;

/// The lists are per parameter, and empty where nothing is known.
#[derive(Default)]
pub(super) struct Fitted {
    pub method: LearnMethod,
    pub weights: Vec<f64>,
    pub ending: Ending,
    pub objective: Option<f64>,
    /// How far the expected counts are above those of the data, hidden atoms at their stand-in values.
    pub excess_counts: Vec<f64>,
    /// The same for the counts that are expected given the data.
    pub hidden_counts: Vec<f64>,
    pub varies: Vec<bool>,
    pub standard_errors: Vec<Option<f64>>,
    /// That of the copies' prior, if `auto` chose it.
    pub copies_deviation: Option<f64>,
}

impl Fitted {
    pub fn unfitted(method: LearnMethod, weights: Vec<f64>) -> Self {
        Self { method, weights, ..Self::default() }
    }

    fn new(
        method: LearnMethod,
        minimum: Minimum,
        hidden_counts: Vec<f64>,
        varies: Vec<bool>,
    ) -> Self {
        let Minimum { weights, value, mut gradient, ending } = minimum;
        gradient.iter_mut().zip(&hidden_counts).for_each(|(excess, hidden)| *excess += hidden);
        let objective = value.is_finite().then_some(-value);
        Self {
            method,
            weights,
            ending,
            objective,
            excess_counts: gradient,
            hidden_counts,
            varies,
            ..Self::default()
        }
    }
}

struct Learner<'a> {
    run: &'a LearningRun<'a>,
    template: &'a Template,
    output: &'a LearnedFile,
    databases: &'a [Database],
    prior: Prior,
    copies_deviation: Option<f64>,
    /// Those of each database, once pseudo-likelihood has run.
    examples: Vec<Examples>,

    halt: Halt<'a>,
}

pub(super) fn variance(options: &LearnOptions) -> f64 {
    options.prior_sd.unwrap_or(DEFAULT_SD).powi(2)
}

pub(super) fn prior(options: &LearnOptions, output: &LearnedFile) -> Prior {
    let variance = variance(options);
    let parameters = output.parameters.iter();
    let (means, variances) =
        parameters.map(|it| (it.mean, if it.is_fixed { 0.0 } else { variance })).unzip();
    Prior { means, variances, l1: options.l1 }
}

pub(super) fn fit(
    run: &LearningRun<'_>,
    template: &Template,
    output: &LearnedFile,
    databases: &[Database],
    start: Vec<f64>,
    halt: Halt<'_>,
) -> Result<Fitted, Stop> {
    let (prior, examples) = (prior(run.options, output), Vec::new());
    let mut learner =
        Learner { run, template, output, databases, prior, copies_deviation: None, examples, halt };
    let hidden = databases.iter().find(|database| database.hidden.is_some());
    let mut fitted = match (run.options.method, hidden) {
        (Margin, Some(database)) => {
            let message = format!(
                "{} has unknown atoms, and this method needs the value of every atom",
                database.name
            );
            Err(error("unknown-atoms", message)
                .with_advice("{method=auto} and the other methods sum over them")
                .into())
        }
        (Margin, None) => learner.margin(),
        (PseudoMethod, None) => learner.pseudo(start),
        (PseudoMethod, Some(_)) => learner.imputed(start),
        (Auto, Some(_)) if run.hiding.unlisted || run.hiding.fold.is_some() => {
            learner.exact_or_imputed(start)
        }
        (_, Some(_)) => learner.likelihood(start),
        (_, None) => learner.pseudo_then_likelihood(start),
    }?;
    if fitted.method == PseudoMethod {
        let pseudo = Pseudo::new(&learner.examples, false);
        fitted.standard_errors = standard_errors(&pseudo, &fitted.weights, &learner.prior, halt);
    }
    Ok(Fitted { copies_deviation: learner.copies_deviation, ..fitted })
}

impl Learner<'_> {
    /// Gives `work` an optimiser that reports its progress as that of `method`.
    fn optimise<T>(
        &self,
        method: LearnMethod,
        enough: f64,
        work: impl FnOnce(&Optimiser<'_>) -> T,
    ) -> T {
        let report =
            |objective: f64| self.run.report(method, objective.is_finite().then_some(objective));
        work(&Optimiser { prior: &self.prior, enough, report: &report, halt: self.halt })
    }

    fn pseudo_then_likelihood(&mut self, start: Vec<f64>) -> Result<Fitted, Stop> {
        let (first, halt) = (self.pseudo(start)?, self.halt);
        if halt.now() || self.run.options.method == Auto && !self.is_affordable()? {
            let ending = if halt.now() { Ending::Interrupted } else { first.ending };
            return Ok(Fitted { ending, ..first });
        }
        match self.likelihood(first.weights.clone()) {
            Err(Stop::Halted) => Ok(Fitted { ending: Ending::Interrupted, ..first }),
            refined => refined,
        }
    }

    fn pseudo(&mut self, start: Vec<f64>) -> Result<Fitted, Stop> {
        let (options, halt) = (self.run.options, self.halt);
        let examples = self.databases.par_iter().map(|Database { free, .. }| {
            Examples::new(free, &imputed::labelled_worlds(free, self.settings()), halt)
        });
        let examples = examples.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>, _>>()?;
        let pseudo = Pseudo::new(&examples, options.balanced);
        let mut minimum = self.minimise_pseudo(&pseudo, start)?;
        let may_narrow = options.method == Auto
            && options.prior_sd.is_none()
            && examples.iter().map(Examples::size).sum::<usize>() <= MAX_VALIDATED_SIZE;
        if may_narrow && self.narrow_copies(&examples, &minimum.weights) {
            minimum = self.minimise_pseudo(&pseudo, minimum.weights)?;
        }
        if options.balanced {
            minimum.gradient = Pseudo::new(&examples, false).at(&minimum.weights)?.1;
        }
        let varies = pseudo.varies(self.output.parameters.len());
        self.examples = examples;
        Ok(Fitted::new(PseudoMethod, minimum, Vec::new(), varies))
    }

    fn exact_or_imputed(&mut self, start: Vec<f64>) -> Result<Fitted, Stop> {
        if self.is_affordable()? {
            let (components, idle) = self.components()?;
            let summed = self.plan(&components)?;
            if summed.iter().all(SummedComponent::is_exact) {
                return self.exact(&components, &summed, idle, start);
            }
        }
        self.imputed(start)
    }

    fn imputed(&mut self, start: Vec<f64>) -> Result<Fitted, Stop> {
        let ground = |database: &Database| {
            database.hidden.as_ref().map(|view| self.ground(database, view, true)).transpose()
        };
        let hidden = self
            .databases
            .par_iter()
            .map(ground)
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Result<Vec<_>, _>>()?;
        let (minimum, examples) = self.optimise(PseudoMethod, ROUGH, |optimiser| {
            imputed::minimise(
                self.databases,
                &hidden,
                start,
                self.run.options.balanced,
                optimiser,
                self.settings(),
            )
        })?;
        let varies = Pseudo::new(&examples, false).varies(self.output.parameters.len());
        self.examples = examples;
        Ok(Fitted::new(PseudoMethod, minimum, Vec::new(), varies))
    }

    fn minimise_pseudo(&self, pseudo: &Pseudo<'_>, start: Vec<f64>) -> Result<Minimum, Halted> {
        let enough = if self.run.options.method == PseudoMethod { FINE } else { ROUGH };
        self.optimise(PseudoMethod, enough, |optimiser| optimiser.minimise(pseudo, start))
    }

    /// Returns whether it chose a prior, which takes many copies, and time enough.
    fn narrow_copies(&mut self, examples: &[Examples], weights: &[f64]) -> bool {
        let parameters = &self.output.parameters;
        let is_copy = |&at: &usize| parameters[at].is_copy && !parameters[at].is_fixed;
        let copies = Vec::from_iter((0..parameters.len()).filter(is_copy));
        if copies.len() < MANY_COPIES {
            return false;
        }
        let narrowed = shrink_copies(examples, &copies, weights, &self.prior, self.halt);
        let Ok(narrowed) = narrowed else { return false };
        (self.prior, self.copies_deviation) = (narrowed.prior, Some(narrowed.deviation));
        true
    }

    /// Whether the ground networks are small enough for `auto`, counted without making them.
    fn is_affordable(&self) -> Result<bool, Stop> {
        let mut factors = 0;
        for Database { free: View { grounder, .. }, .. } in self.databases {
            let limit = AUTO_FACTORS.min(grounder.program.limits.max_groundings as u64 / 2);
            match grounder.count_factors(limit.saturating_sub(factors), self.halt) {
                Some(count) => factors += count,
                None => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Also returns the atoms to predict that are in no factor. Each adds a constant to the loss.
    fn components(&self) -> Result<(Vec<TrainingComponent>, f64), Stop> {
        let views = self.databases.iter().flat_map(|database| {
            let hidden = database.hidden.iter().map(move |view| (database, view, true));
            [(database, &database.free, false)].into_iter().chain(hidden)
        });
        let made = Vec::from_iter(views).into_par_iter().map(|(database, view, is_hidden)| {
            let Grounded { components, in_factors } = self.ground(database, view, is_hidden)?;
            let idle = view.grounder.store.count_open_atoms() - in_factors.len() as f64;
            Ok::<_, Stop>((components, if is_hidden { -idle } else { idle }))
        });
        let (mut components, mut idle) = (Vec::new(), 0.0);
        for of_view in made.collect::<Vec<_>>() {
            let (more, more_idle) = of_view?;
            components.extend(more);
            idle += more_idle;
        }
        Ok((components, idle))
    }

    fn ground(&self, database: &Database, view: &View, is_hidden: bool) -> Result<Grounded, Stop> {
        component::ground(view, is_hidden, self.halt).map_err(|abort| match abort {
            Abort::Halted => Stop::Halted,
            Abort::TooLarge(formula) => self.too_large(database, formula),
        })
    }

    fn too_large(&self, database: &Database, formula: usize) -> Stop {
        let program = &database.free.grounder.program;
        let blank = database.blanks.within(program.formulas[formula].span);
        let span = blank.map_or_else(
            || self.template.origin(program, formula),
            |at| self.output.blanks[at].origin,
        );
        let limit = program.limits.max_groundings;
        let message = format!(
            "this method needs every grounding, and this formula takes them past the limit of {limit}"
        );
        let problem =
            Draft::error("too-many-groundings", span, message).advice(match database.hidden {
                None => "{method=pseudo} needs none; {max_groundings} raises the limit",
                Some(_) => {
                    "narrow it with an observed predicate, or raise the limit with {max_groundings}"
                }
            });
        problem.locate(&self.template.program.sources).into()
    }

    fn plan<'c>(
        &self,
        components: &'c [TrainingComponent],
    ) -> Result<Vec<SummedComponent<'c>>, Halted> {
        let budget = match self.run.options.method {
            Exact => EXACT_STEPS,
            Sampled => 0,
            _ => AUTO_EXACT.steps(components.iter().map(TrainingComponent::size).sum()),
        };
        expectation::plan(components, self.prior.means.len(), budget, self.halt)
    }

    fn exact(
        &self,
        components: &[TrainingComponent],
        summed: &[SummedComponent<'_>],
        idle: f64,
        start: Vec<f64>,
    ) -> Result<Fitted, Stop> {
        let (exact, varies) = (
            Likelihood::new(summed, idle, self.settings()),
            component::varies(components, start.len()),
        );
        let minimum = self.optimise(Exact, FINE, |optimiser| optimiser.minimise(&exact, start));
        if let Some(SearchError::Unsound(unsound)) = exact.failure.get() {
            return Err(SearchError::Unsound(unsound.clone()).into());
        }
        let (minimum, has_hidden) =
            (minimum?, components.iter().any(|component| component.is_hidden));
        let hidden = has_hidden.then(|| exact.hidden_counts(&minimum.weights).ok()).flatten();
        let standard_errors = standard_errors(&exact, &minimum.weights, &self.prior, self.halt);
        Ok(Fitted {
            standard_errors,
            ..Fitted::new(Exact, minimum, hidden.unwrap_or_default(), varies)
        })
    }

    fn likelihood(&self, start: Vec<f64>) -> Result<Fitted, Stop> {
        let ((components, idle), method) = (self.components()?, self.run.options.method);
        let summed = self.plan(&components)?;
        if method != Sampled && summed.iter().all(SummedComponent::is_exact) {
            return self.exact(&components, &summed, idle, start);
        }
        if method == Exact {
            let message = "the atoms to predict depend on each other too densely for exact sums";
            return Err(error("too-dense", message)
                .with_advice("{method=auto} or sampled samples them")
                .into());
        }
        let varies = component::varies(&components, start.len());
        let (minimum, model) = self.optimise(Sampled, ROUGH, |optimiser| {
            sampled::minimise(&summed, start, optimiser, self.settings())
        })?;

        let standard_errors = standard_errors(&model, &minimum.weights, &self.prior, self.halt);
        Ok(Fitted {
            standard_errors,
            ..Fitted::new(Sampled, minimum, model.hidden_counts(), varies)
        })
    }

    fn settings(&self) -> Settings<'_> {
        let ilp = self.run.hooks.solver.unwrap_or(&Microlp);
        Settings { seed: self.run.options.seed, ilp, halt: self.halt }
    }

    fn margin(&self) -> Result<Fitted, Stop> {
        let ((components, idle), settings) = (self.components()?, self.settings());
        let minimum = self.optimise(Margin, FINE, |optimiser| {
            margin::minimise(&components, idle, optimiser, settings)
        })?;
        Ok(Fitted::new(
            Margin,
            minimum,
            Vec::new(),
            component::varies(&components, self.output.parameters.len()),
        ))
    }
}
