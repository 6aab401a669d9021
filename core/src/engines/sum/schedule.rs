//! Sums all the components of a model: exactly where that is affordable, and by estimates elsewhere.
//!
//! Sums that take a moment are made first. The other components are sampled for a while. Those that do
//! not settle then get a costly exact sum, if the time limit allows one, and else are sampled on.
//!
//! A component in which nothing is wanted is *unseen*. It matters only to the partition function, and
//! in that it may have no valid assignment. So it is summed only if that is cheap and makes the
//! partition function known. Otherwise one valid assignment is sought.

use rayon::prelude::*;

use super::estimation::Estimations;
use super::summation::{Summation, keep_cheapest};
use super::summer::{Sum, SumTask, Turn};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::marginals::{
    AUTO_STEPS, AUTO_STEPS_IN_ALL, QUICK, SAMPLING_TRIAL, UNSEEN_STEPS,
};
use crate::engines::map::{Goal, SearchError, Settings, Unsound, search};
use crate::graph::{Adjacency, Problem};
use crate::presolve::lossless::Builder;

/// Which components are summed exactly.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exactness {
    Never,
    WhereAffordable,
    Always,
    /// Single variables. Message passing does the rest.
    Approximate,
}

pub(crate) enum SumFailure {
    Halted,
    Unsound(Unsound),
    Infeasible,
    /// An exact answer was asked for, and this component is too large for one.
    Intractable(usize),
}

impl From<Halted> for SumFailure {
    fn from(_: Halted) -> Self {
        Self::Halted
    }
}

impl From<SearchError> for SumFailure {
    fn from(error: SearchError) -> Self {
        match error {
            SearchError::Halted => Self::Halted,
            SearchError::Unsound(unsound) => Self::Unsound(unsound),
        }
    }
}

pub(crate) struct Schedule<'a> {
    pub tasks: &'a [SumTask<'a>],
    /// Per task and indicator, whether it is asked for.
    pub wanted: &'a [Vec<bool>],
    pub exactness: Exactness,
    /// The standard error at which an estimate is good enough.
    pub tolerance: f64,
    pub settings: Settings<'a>,
    /// Per task, how many assignments to draw; if empty, none.
    pub samples: &'a [usize],
    /// The most steps for costly sums: of each one if they must be exact, and else of all together.
    pub max_steps: u64,
    /// Ends the costly sums that need not be exact, while there is still time to estimate them.
    pub patience: Halt<'a>,
}

impl Schedule<'_> {
    /// A sum per task, or `None` for an unseen one that is only known to have a valid assignment.
    /// After each round of sampling, `report` hears of the draws so far and the largest error.
    pub fn run(&self, report: impl Fn(u64, f64)) -> Result<Vec<Option<Sum>>, SumFailure> {
        let (seen, unseen): (Vec<_>, Vec<_>) =
            (0..self.tasks.len()).partition(|&index| self.wanted[index].contains(&true));
        let mut sums = vec![None; self.tasks.len()];
        self.sum_exactly(&seen, self.plan_seen(&seen)?, &mut sums)?;
        let left = Vec::from_iter(seen.iter().copied().filter(|&index| sums[index].is_none()));
        if left.is_empty() {
            self.sum_unseen(&unseen, &mut sums)?;
        }
        let unsummed = unseen.par_iter().filter(|&&index| sums[index].is_none());
        unsummed.try_for_each(|&index| self.check_feasible(&self.tasks[index]))?;
        if left.is_empty() {
            return Ok(sums);
        }

        let mut estimations = Estimations::start(self, &left)?;
        if self.exactness == Exactness::WhereAffordable {
            estimations.sample(SAMPLING_TRIAL, &report)?;
            let unpromising = estimations.unpromising(self.max_steps);
            let plans =
                self.plan(&unpromising, self.max_steps, Some(self.max_steps), self.patience);
            self.sum_exactly(&unpromising, plans, &mut sums)?;
            estimations.retain(|index| sums[index].is_none());
        }
        estimations.sample(u64::MAX, &report)?;
        estimations.finish().for_each(|(index, sum)| sums[index] = Some(sum));
        if seen
            .iter()
            .all(|&index| sums[index].as_ref().is_some_and(|sum| sum.likely_mass().is_some()))
        {
            self.sum_unseen(&unseen, &mut sums)?;
        }
        Ok(sums)
    }

    /// Only the exact sums of the tasks in which something is wanted; `None` unless all are within reach.
    pub fn exactly(&self) -> Result<Option<Vec<Option<Sum>>>, SumFailure> {
        let seen = Vec::from_iter(
            (0..self.tasks.len()).filter(|&index| self.wanted[index].contains(&true)),
        );
        let (plans, mut sums) = (
            self.plan(&seen, self.max_steps, Some(self.max_steps), self.patience),
            vec![None; self.tasks.len()],
        );
        if plans.iter().all(Option::is_some) {
            self.sum_exactly(&seen, plans, &mut sums)?;
        }
        Ok(seen.iter().all(|&index| sums[index].is_some()).then_some(sums))
    }

    /// The first turn of a task, which asks for its samples.
    pub(super) fn turn(&self, index: usize) -> Turn<'_> {
        let seed = fastrand::Rng::with_seed(self.settings.seed).u64(..)
            ^ fastrand::Rng::with_seed(index as u64).u64(..);
        let samples = self.samples.get(index).copied().unwrap_or(0);
        Turn {
            wanted: &self.wanted[index],
            tolerance: self.tolerance,
            samples,
            seed,
            ..Turn::new(self.settings)
        }
    }

    fn sum_unseen(&self, unseen: &[usize], sums: &mut [Option<Sum>]) -> Result<(), SumFailure> {
        if self.exactness == Exactness::Approximate || self.patience.now() {
            return Ok(());
        }
        let plans = self.plan(unseen, UNSEEN_STEPS, Some(UNSEEN_STEPS), self.patience);
        if plans.iter().all(Option::is_some) {
            self.sum_exactly(unseen, plans, sums)
        } else {
            Ok(())
        }
    }

    fn plan_seen(&self, seen: &[usize]) -> Result<Vec<Option<Summation>>, SumFailure> {
        let halt = self.settings.halt;
        match self.exactness {
            Exactness::Never => Ok(seen.iter().map(|_| None).collect()),
            Exactness::WhereAffordable => {
                Ok(self.plan(seen, AUTO_STEPS, Some(AUTO_STEPS_IN_ALL), self.patience))
            }
            Exactness::Always => {
                let plans = self.plan(seen, self.max_steps, None, halt);
                halt.check()?;
                let refused = plans.iter().position(Option::is_none);
                refused.map_or(Ok(plans), |at| Err(SumFailure::Intractable(seen[at])))
            }
            // What message passing cannot hold is sampled.
            Exactness::Approximate => {
                Ok(Vec::from_par_iter(seen.par_iter().map(|&index| match &self.tasks[index] {
                    task if task.problem.len() == 1 => Summation::exact(task, 0, halt),
                    task => Summation::approximate(task, halt),
                })))
            }
        }
    }

    /// Exact plans. Those that are not quick may take `max_steps` each, and `in_all` together.
    fn plan(
        &self,
        chosen: &[usize],
        max_steps: u64,
        in_all: Option<u64>,
        patience: Halt<'_>,
    ) -> Vec<Option<Summation>> {
        let plans = chosen.par_iter().map(|&index| {
            self.settings.halt.note_thread();
            let task = &self.tasks[index];
            Summation::exact(task, max_steps.max(QUICK.steps(task.problem.size())), patience)
        });
        let mut plans: Vec<_> = plans.collect();
        let costly = plans.iter_mut().zip(chosen).filter(|(plan, index)| {
            plan.as_ref().is_some_and(|plan| !plan.is_quick(self.tasks[**index].problem))
        });
        keep_cheapest(costly.map(|(plan, _)| plan), in_all.unwrap_or(u64::MAX));
        plans
    }

    /// Fills in the sums that have a plan, but for those that are given up.
    fn sum_exactly(
        &self,
        chosen: &[usize],
        plans: Vec<Option<Summation>>,
        sums: &mut [Option<Sum>],
    ) -> Result<(), SumFailure> {
        let found = chosen.par_iter().zip(plans).map(|(&index, plan)| {
            let (Some(mut plan), task) = (plan, &self.tasks[index]) else { return Ok(None) };
            let must_finish = self.exactness == Exactness::Always || plan.is_quick(task.problem);
            let halt = if must_finish { self.settings.halt } else { self.patience };
            match plan.run(
                task,
                &Turn { settings: Settings { halt, ..self.settings }, ..self.turn(index) },
            ) {
                Ok(sum) if sum.is_infeasible() => Err(SumFailure::Infeasible),
                Ok(sum) => Ok(Some(sum)),
                Err(SearchError::Halted) if !must_finish => Ok(None),
                Err(error) => Err(error.into()),
            }
        });
        for (&index, sum) in chosen.iter().zip(found.collect::<Result<Vec<_>, _>>()?) {
            sums[index] = sum;
        }
        Ok(())
    }

    fn check_feasible(&self, task: &SumTask<'_>) -> Result<(), SumFailure> {
        let falses = vec![false; task.problem.len()];
        if task.problem.cost(&falses).is_some() {
            return Ok(());
        }
        let hard = hard_part(task.problem);
        let found = search(&hard, &Adjacency::new(&hard), 1.0, &[], Goal::Valid, self.settings)?;
        found.map(|_| ()).ok_or(SumFailure::Infeasible)
    }
}

fn hard_part(problem: &Problem) -> Problem {
    let mut builder = Builder::new(vec![0; problem.len()]);
    for term in problem.terms.iter().filter(|term| term.factor.is_hard()) {
        builder.add(term.factor, problem.literals_of(term).iter().copied());
    }
    builder.problem
}
