//! Runs the method that was asked for.
//!
//! `auto` starts with pseudo-likelihood, which is quick but sees each atom with the true values of all
//! others. A prediction has no such help. So where the ground network is affordable, it goes on to the
//! conditional likelihood: exact if that is quick, and otherwise sampled. On the way it narrows the
//! prior of weights that overfit, unless the user has chosen one.

use rayon::prelude::*;

use super::component::{self, TrainingComponent};
use super::database::{Database, View};
use super::exact::Likelihood;
use super::optimise::{Ending, Loss, Minimum, Optimiser, Prior};
use super::pseudo::{Examples, Pseudo, shrink_copies, shrink_couplings};
use super::text::{LearnedFile, Template};
use super::{LearningRun, Stop, error, expectation, margin, sampled};
use crate::LearnMethod::{self, Auto, Exact, Margin, Pseudo as PseudoMethod, Sampled};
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
    pub deviations: Deviations,
}

/// Those of the priors that `auto` chose.
#[derive(Clone, Copy, Default)]
pub(super) struct Deviations {
    pub copies: Option<f64>,
    pub couplings: Option<f64>,
}

impl Fitted {
    pub fn unfitted(method: LearnMethod, output: &LearnedFile) -> Self {
        Self {
            method,
            weights: output.parameters.iter().map(|parameter| parameter.mean).collect(),
            ..Self::default()
        }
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
            deviations: Deviations::default(),
        }
    }
}

struct Learner<'a> {
    run: &'a LearningRun<'a>,
    template: &'a Template,
    output: &'a LearnedFile,
    databases: &'a [Database],
    prior: Prior,
    deviations: Deviations,
    /// Those of each database if the couplings' prior may be narrowed, and otherwise none.
    kept_examples: Vec<Examples>,
    halt: Halt<'a>,
}

pub(super) fn fit(
    run: &LearningRun<'_>,
    template: &Template,
    output: &LearnedFile,
    databases: &[Database],
    halt: Halt<'_>,
) -> Result<Fitted, Stop> {
    let (method, variance) =
        (run.options.method, run.options.prior_sd.unwrap_or(DEFAULT_SD).powi(2));
    let prior = Prior {
        means: output.parameters.iter().map(|parameter| parameter.mean).collect(),
        variances: output
            .parameters
            .iter()
            .map(|parameter| if parameter.is_fixed { 0.0 } else { variance })
            .collect(),
    };
    let (deviations, kept_examples) = (Deviations::default(), Vec::new());
    let mut learner =
        Learner { run, template, output, databases, prior, deviations, kept_examples, halt };
    let hidden = databases.iter().find(|database| database.hidden.is_some());
    let fitted = match (method, hidden) {
        (PseudoMethod | Margin, Some(database)) => {
            let message = format!(
                "{} has unknown atoms, and this method needs the value of every atom",
                database.name
            );
            Err(error("unknown-atoms", message)
                .with_advice("{method=auto}, exact and sampled sum over them")
                .into())
        }
        (PseudoMethod, None) => learner.pseudo(),
        (Margin, None) => learner.margin(),
        (_, Some(_)) => learner.likelihood(learner.prior.means.clone()),
        (_, None) => learner.pseudo_then_likelihood(),
    }?;
    Ok(Fitted { deviations: learner.deviations, ..fitted })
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

    fn pseudo_then_likelihood(&mut self) -> Result<Fitted, Stop> {
        let (first, halt) = (self.pseudo()?, self.halt);
        if halt.now() || self.run.options.method == Auto && !self.is_affordable()? {
            let ending = if halt.now() { Ending::Interrupted } else { first.ending };
            return Ok(Fitted { ending, ..first });
        }
        match self.likelihood(first.weights.clone()) {
            Err(Stop::Halted) => Ok(Fitted { ending: Ending::Interrupted, ..first }),
            refined => refined,
        }
    }

    fn pseudo(&mut self) -> Result<Fitted, Stop> {
        let (options, halt) = (self.run.options, self.halt);
        let examples =
            self.databases.par_iter().map(|database| Examples::new(&database.free, halt));
        let examples = examples.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>, _>>()?;
        let pseudo = Pseudo::new(&examples, options.balanced);
        let mut minimum = self.minimise_pseudo(&pseudo, self.prior.means.clone())?;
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
        // Only another database can show that a coupling does not carry over.
        if may_narrow && examples.len() > 1 {
            self.kept_examples = examples;
        }
        Ok(Fitted::new(PseudoMethod, minimum, Vec::new(), varies))
    }

    fn minimise_pseudo(&self, pseudo: &Pseudo<'_>, start: Vec<f64>) -> Result<Minimum, Halted> {
        let enough = if self.run.options.method == PseudoMethod { FINE } else { ROUGH };
        self.optimise(PseudoMethod, enough, |optimiser| optimiser.minimise(pseudo, start))
    }

    /// Returns whether it chose a prior, which takes many copies, and time enough.
    fn narrow_copies(&mut self, examples: &[Examples], weights: &[f64]) -> bool {
        let parameters = &self.output.parameters;
        let is_copy = |&at: &usize| parameters[at].is_copy() && !parameters[at].is_fixed;
        let copies = Vec::from_iter((0..parameters.len()).filter(is_copy));
        if copies.len() < MANY_COPIES {
            return false;
        }
        let narrowed =
            shrink_copies(examples, parameters, &copies, weights, &self.prior, self.halt);
        let Ok(narrowed) = narrowed else { return false };
        (self.prior, self.deviations.copies) = (narrowed.prior, Some(narrowed.deviation));
        true
    }

    /// Returns weights to go on from, and the deviation if it chose a narrower one.
    fn narrow_couplings(
        &mut self,
        components: &[TrainingComponent],
        weights: Vec<f64>,
    ) -> Result<(Vec<f64>, Option<f64>), Halted> {
        let examples = std::mem::take(&mut self.kept_examples);
        if examples.is_empty() {
            return Ok((weights, None));
        }
        let (parameters, couples) =
            (&self.output.parameters, component::couples(components, weights.len()));
        let is_chosen = |at: usize| parameters[at].is_copy() && self.deviations.copies.is_some();
        let is_coupling = |&at: &usize| couples[at] && !parameters[at].is_fixed && !is_chosen(at);
        let couplings = Vec::from_iter((0..parameters.len()).filter(is_coupling));
        let narrowed = shrink_couplings(&examples, &couplings, &weights, &self.prior, self.halt)?;
        let Some(narrowed) = narrowed else { return Ok((weights, None)) };
        self.prior = narrowed.prior;
        let pseudo = Pseudo::new(&examples, self.run.options.balanced);
        Ok((self.minimise_pseudo(&pseudo, weights)?.weights, Some(narrowed.deviation)))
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
            [(&database.free, false)]
                .into_iter()
                .chain(database.hidden.iter().map(|view| (view, true)))
        });
        let made = Vec::from_iter(views).into_par_iter().map(|(view, is_hidden)| {
            match component::components(view, is_hidden, self.halt) {
                Ok((components, idle)) => Ok((components, if is_hidden { -idle } else { idle })),
                Err(Abort::Halted) => Err(Stop::Halted),
                Err(Abort::TooLarge(formula)) => Err(self.too_large(view, formula)),
            }
        });
        let (mut components, mut idle) = (Vec::new(), 0.0);
        for of_view in made.collect::<Vec<_>>() {
            let (more, more_idle) = of_view?;
            components.extend(more);
            idle += more_idle;
        }
        Ok((components, idle))
    }

    fn too_large(&self, view: &View, formula: usize) -> Stop {
        let program = &view.grounder.program;
        let blank = self.output.with_ones().blank_in(program.formulas[formula].span);
        let span = blank.map_or_else(
            || self.template.origin(program, formula),
            |at| self.output.blanks[at].origin,
        );
        let limit = program.limits.max_groundings;
        let message = format!(
            "this method needs every grounding, and this formula takes them past the limit of {limit}"
        );
        let problem = Draft::error("too-many-groundings", span, message)
            .advice("{method=pseudo} needs none; {max_groundings} raises the limit");
        problem.locate(&self.template.program.sources).into()
    }

    fn likelihood(&mut self, start: Vec<f64>) -> Result<Fitted, Stop> {
        let ((components, idle), method) = (self.components()?, self.run.options.method);
        let varies = component::varies(&components, start.len());
        let size: u64 = components.iter().map(TrainingComponent::size).sum();
        let budget = match method {
            Exact => EXACT_STEPS,
            Sampled => 0,
            _ => AUTO_EXACT.steps(size),
        };
        let summed = expectation::plan(&components, start.len(), budget, self.halt)?;
        if method != Sampled && summed.iter().all(|summed| summed.is_exact()) {
            let exact = Likelihood::new(&summed, idle, self.settings());
            let minimum = self.optimise(Exact, FINE, |optimiser| optimiser.minimise(&exact, start));
            if let Some(SearchError::Unsound(unsound)) = exact.failure.get() {
                return Err(SearchError::Unsound(unsound.clone()).into());
            }
            let (minimum, has_hidden) =
                (minimum?, components.iter().any(|component| component.is_hidden));
            let hidden = has_hidden.then(|| exact.hidden_counts(&minimum.weights).ok()).flatten();
            return Ok(Fitted::new(Exact, minimum, hidden.unwrap_or_default(), varies));
        }
        if method == Exact {
            let message = "the atoms to predict depend on each other too densely for exact sums";
            return Err(error("too-dense", message)
                .with_advice("{method=auto} or sampled samples them")
                .into());
        }
        // Too dense for exact sums: each atom is in many groundings with others.
        let (start, deviation) = self.narrow_couplings(&components, start)?;
        let (minimum, hidden) = self.optimise(Sampled, ROUGH, |optimiser| {
            sampled::minimise(&summed, start, optimiser, self.settings())
        })?;
        self.deviations.couplings = deviation;
        Ok(Fitted::new(Sampled, minimum, hidden, varies))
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
