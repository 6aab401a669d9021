//! What learning asks of the engine that sums: each component's `ln Z` and expected indicators, again
//! and again under new weights.

use std::sync::{Mutex, MutexGuard};

use fastrand::Rng;
use rayon::prelude::*;

use super::component::TrainingComponent;
use crate::common::halt::{Halt, Halted};
use crate::engines::map::SearchError;
use crate::engines::sum::{SumTask, Summation, Turn, keep_cheapest};

/// Weights are rounded to this, which is below what the optimiser can see.
const FINEST: f64 = 1e-15;

/// A component, and the method that sums it.
pub(super) struct SummedComponent<'a> {
    pub component: &'a TrainingComponent,
    /// `None` for a single variable. There may be millions, and each is only a logistic function.
    summation: Option<Mutex<Summation>>,
}

/// What one component gives under some weights.
#[derive(Default)]
pub(super) struct Expectation {
    /// `ln Z` less the data's weight, if it is known.
    pub loss: Option<f64>,
    /// Per indicator.
    pub means: Vec<f64>,
    /// Their standard errors; empty if they are exact.
    pub errors: Vec<f64>,
    /// The indicators that hold in each of some worlds that were drawn.
    pub samples: Vec<Vec<u32>>,
}

/// Chooses exact methods for the cheapest components, as far as `budget` steps go, and estimates for
/// the others.
pub(super) fn plan<'a>(
    components: &'a [TrainingComponent],
    parameters: usize,
    budget: u64,
    halt: Halt<'_>,
) -> Result<Vec<SummedComponent<'a>>, Halted> {
    // Whatever structure a method finds under random weights is there under all weights.
    let mut rng = Rng::with_seed(0);
    let weights = Vec::from_iter((0..parameters).map(|_| 0.5 + rng.f64()));
    plan_under(components, |component| component.scores(&weights), budget, halt)
}

/// The same, where `typical` gives scores that have no more structure than any to come.
pub(super) fn plan_under<'a>(
    components: &'a [TrainingComponent],
    typical: impl Fn(&TrainingComponent) -> Vec<f64> + Sync,
    budget: u64,
    halt: Halt<'_>,
) -> Result<Vec<SummedComponent<'a>>, Halted> {
    let plans = components.par_iter().map(|component| {
        let is_tried = budget > 0 && !component.is_single();
        let exact = |task: &SumTask<'_>| Summation::exact(task, budget, halt);
        is_tried.then(|| with_task(component, &typical(component), exact)).flatten()
    });
    let mut plans: Vec<_> = plans.collect();
    halt.check()?;
    keep_cheapest(plans.iter_mut(), budget);
    let summed = components.par_iter().zip(plans).map(|(component, plan)| {
        let estimated =
            || with_task(component, &typical(component), |task| Summation::estimated(task, halt));
        let summation = (!component.is_single()).then(|| plan.unwrap_or_else(estimated));
        SummedComponent { component, summation: summation.map(Mutex::new) }
    });
    Ok(summed.collect())
}

/// For a variable that depends on no other: minus the log-probability of `value`, and its chance of being true.
pub(super) fn of_single(score: f64, value: bool) -> (f64, f64) {
    let flip = if value { -score } else { score };
    (flip.max(0.0) + (-flip.abs()).exp().ln_1p(), 1.0 / (1.0 + (-score).exp()))
}

fn with_task<T>(
    component: &TrainingComponent,
    scores: &[f64],
    work: impl FnOnce(&SumTask<'_>) -> T,
) -> T {
    let (problem, unit) = component.problem(scores, FINEST);
    work(&SumTask { clauses: &component.clauses, ..SumTask::new(&problem, unit) })
}

impl SummedComponent<'_> {
    fn summation(&self) -> Option<MutexGuard<'_, Summation>> {
        Some(self.summation.as_ref()?.lock().expect("no thread has panicked"))
    }

    pub fn is_exact(&self) -> bool {
        self.summation().is_none_or(|summation| summation.steps().is_some())
    }

    /// Chains start from the data, and then go on from where they were.
    pub fn expect(&self, weights: &[f64], turn: &Turn<'_>) -> Result<Expectation, SearchError> {
        match self.summation {
            None => self.expect_under(&[self.component.counts.dot(0, weights)], turn),
            Some(_) => self.expect_under(&self.component.scores(weights), turn),
        }
    }

    /// The same, given what each indicator adds to a world's weight.
    pub fn expect_under(
        &self,
        scores: &[f64],
        turn: &Turn<'_>,
    ) -> Result<Expectation, SearchError> {
        let (component, data) = (self.component, self.component.data());
        let Some(mut summation) = self.summation() else {
            let (loss, mean) = of_single(scores[0], data[0]);
            return Ok(Expectation {
                loss: Some(loss),
                means: vec![mean],
                ..Expectation::default()
            });
        };
        summation.reweigh();
        with_task(component, scores, |task| {
            let sum = summation.run(task, &Turn { start: Some(data), ..*turn })?;
            turn.settings.halt.check()?;
            let loss = sum.mass.map(|mass| {
                let above_least = task.problem.cost(data).expect("the data are valid") - mass.least;
                mass.log + task.unit * above_least as f64
            });
            let errors = sum.doubts.map(|doubts| doubts.errors).unwrap_or_default();
            Ok(Expectation { loss, means: sum.means, errors, samples: sum.samples })
        })
    }

    /// Whether its chains have failed to move. `weights` must be the last that it was given.
    pub fn is_stuck(&self, weights: &[f64], halt: Halt<'_>) -> Result<bool, Halted> {
        let Some(mut summation) = self.summation() else { return Ok(false) };
        with_task(self.component, &self.component.scores(weights), |task| {
            summation.is_stuck(task, halt)
        })
    }
}

impl Expectation {
    /// That of each indicator.
    pub fn variances(&self) -> impl Iterator<Item = f64> {
        self.means.iter().map(|mean| (mean * (1.0 - mean)).max(0.0))
    }
}
