//! Sums all the components of a model: exactly where that is affordable, and by estimates elsewhere.
//!
//! Estimates take turns in rounds of a fixed number of sweeps, each on random numbers of its own, and
//! a component leaves once it has converged. So one seed gives one answer on any number of threads,
//! unless the run is stopped.
//!
//! A component in which nothing is wanted is *unseen*. It matters only to the partition function, and
//! in that it may have no valid assignment. So it is summed only if that is cheap and makes the
//! partition function known. Otherwise one valid assignment is sought.

use fastrand::Rng;
use rayon::prelude::*;

use super::summation::{Summation, keep_cheapest};
use super::summer::{Sum, SumTask, Turn};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::marginals::{
    AUTO_STEPS, AUTO_STEPS_IN_ALL, EXACT_STEPS, QUICK, UNSEEN_STEPS,
};
use crate::common::tuning::sampling::{FIRST_ROUND, LONGEST_ROUND, SHORTEST_ROUND};
use crate::engines::map::{Goal, SearchError, Settings, Unsound, search};
use crate::graph::{Adjacency, Problem};
use crate::presolve::lossless::Builder;

/// Which components are summed exactly.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exactness {
    Never,
    WhereAffordable,
    Always,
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
    /// Ends the costly sums that need not be exact, while there is still time to estimate them.
    pub half_time: Halt<'a>,
}

impl Schedule<'_> {
    /// A sum per task, or `None` for an unseen one that is only known to have a valid assignment.
    /// After each round, `report` hears of the draws so far and the largest error.
    pub fn run(&self, report: impl Fn(u64, f64)) -> Result<Vec<Option<Sum>>, SumFailure> {
        let (seen, unseen): (Vec<_>, Vec<_>) =
            (0..self.tasks.len()).partition(|&index| self.wanted[index].contains(&true));
        let mut sums = vec![None; self.tasks.len()];
        self.sum_exactly(&seen, self.plan_seen(&seen)?, &mut sums)?;
        let left = Vec::from_iter(seen.into_iter().filter(|&index| sums[index].is_none()));
        if left.is_empty() {
            let plans = self.plan(&unseen, UNSEEN_STEPS, Some(UNSEEN_STEPS), self.half_time)?;
            if plans.iter().all(Option::is_some) {
                self.sum_exactly(&unseen, plans, &mut sums)?;
            }
        }
        let unsummed = unseen.into_par_iter().filter(|&index| sums[index].is_none());
        unsummed.try_for_each(|index| self.check_feasible(&self.tasks[index]))?;
        for (index, sum) in left.iter().zip(self.estimate(&left, report)?) {
            sums[*index] = Some(sum);
        }
        Ok(sums)
    }

    fn plan_seen(&self, seen: &[usize]) -> Result<Vec<Option<Summation>>, SumFailure> {
        match self.exactness {
            Exactness::Never => Ok(seen.iter().map(|_| None).collect()),
            Exactness::WhereAffordable => {
                Ok(self.plan(seen, AUTO_STEPS, Some(AUTO_STEPS_IN_ALL), self.half_time)?)
            }
            Exactness::Always => {
                let plans = self.plan(seen, EXACT_STEPS, None, self.settings.halt)?;
                let refused = plans.iter().position(Option::is_none);
                refused.map_or(Ok(plans), |at| Err(SumFailure::Intractable(seen[at])))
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
    ) -> Result<Vec<Option<Summation>>, Halted> {
        let plans = chosen.par_iter().map(|&index| {
            self.settings.halt.note_thread();
            let task = &self.tasks[index];
            Summation::exact(task, max_steps.max(QUICK.steps(task.problem.size())), patience)
        });
        let mut plans: Vec<_> = plans.collect();
        self.settings.halt.check()?;
        let costly = plans.iter_mut().zip(chosen).filter(|(plan, index)| {
            plan.as_ref().is_some_and(|plan| !plan.is_quick(self.tasks[**index].problem))
        });
        keep_cheapest(costly.map(|(plan, _)| plan), in_all.unwrap_or(u64::MAX));
        Ok(plans)
    }

    /// Fills in the sums that have a plan, but for those that are given up at half time.
    fn sum_exactly(
        &self,
        chosen: &[usize],
        plans: Vec<Option<Summation>>,
        sums: &mut [Option<Sum>],
    ) -> Result<(), SumFailure> {
        let found = chosen.par_iter().zip(plans).map(|(&index, plan)| {
            let (Some(mut plan), task) = (plan, &self.tasks[index]) else { return Ok(None) };
            let must_finish = self.exactness == Exactness::Always || plan.is_quick(task.problem);
            let halt = if must_finish { self.settings.halt } else { self.half_time };
            match plan.run(task, &Turn::new(Settings { halt, ..self.settings })) {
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

    fn estimate(
        &self,
        chosen: &[usize],
        report: impl Fn(u64, f64),
    ) -> Result<Vec<Sum>, SumFailure> {
        let (halt, mut rng) = (self.settings.halt, Rng::with_seed(self.settings.seed));
        let total_size = chosen.iter().map(|&index| self.tasks[index].problem.size()).sum();
        let turn = Turn { total_size, tolerance: self.tolerance, ..Turn::new(self.settings) };
        let turns = Vec::from_iter(chosen.iter().map(|&at| Turn {
            wanted: &self.wanted[at],
            seed: rng.u64(..),
            ..turn
        }));
        // All find a valid assignment before any spends time on sweeps.
        let started = chosen.par_iter().zip(turns).map(|(&index, turn)| {
            let task = self.tasks[index];
            let mut summation = Summation::estimated(&task, halt);
            match summation.run(&task, &turn)? {
                sum if sum.is_infeasible() => Err(SumFailure::Infeasible),
                sum => Ok(Estimation { task, turn, summation, sum }),
            }
        });
        let mut all: Vec<Estimation<'_>> = started.collect::<Result<_, _>>()?;

        let (mut open, mut sweeps_so_far, mut closed_draws) = (Vec::from_iter(&mut all), 0, 0);
        while !open.is_empty() && !halt.now() {
            let size: u64 = open.iter().map(|open| open.task.problem.size()).sum();
            let sweeps = (sweeps_so_far / 4).max(FIRST_ROUND).min(LONGEST_ROUND / size);
            let sweeps = sweeps.max(sweeps_so_far.clamp(1, SHORTEST_ROUND));
            sweeps_so_far += sweeps;
            open.par_iter_mut().with_max_len(1).try_for_each(|open| open.take_turn(sweeps))?;
            let draws: u64 = open.iter().map(|open| open.sum.draws()).sum();
            report(closed_draws + draws, open.iter().map(|open| open.error()).fold(0.0, f64::max));
            let closed = open.extract_if(.., |open| open.sum.is_settled());
            closed_draws += closed.map(|closed| closed.sum.draws()).sum::<u64>();
        }
        Ok(all.into_iter().map(|estimation| estimation.sum).collect())
    }
}

/// One component that is being estimated, and what its last turn gave.
struct Estimation<'a> {
    task: SumTask<'a>,
    turn: Turn<'a>,
    summation: Summation,
    sum: Sum,
}

impl Estimation<'_> {
    fn take_turn(&mut self, sweeps: u64) -> Result<(), SearchError> {
        self.sum = self.summation.run(&self.task, &Turn { sweeps, ..self.turn })?;
        Ok(())
    }

    /// The largest among the wanted indicators.
    fn error(&self) -> f64 {
        let wanted = (0..self.turn.wanted.len()).filter(|&at| self.turn.wanted[at]);
        wanted.map(|at| self.sum.estimate(at).error).fold(0.0, f64::max)
    }
}

fn hard_part(problem: &Problem) -> Problem {
    let mut builder = Builder::new(vec![0; problem.len()]);
    for term in problem.terms.iter().filter(|term| term.factor.is_hard()) {
        builder.add(term.factor, problem.literals_of(term).iter().copied());
    }
    builder.problem
}
