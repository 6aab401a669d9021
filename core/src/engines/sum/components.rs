//! Finds each component's marginals: exactly where that is affordable, and by sampling elsewhere.

use rayon::prelude::*;

use super::exact::{Plan, Sum};
use super::mass::SumProduct;
use super::sample::{Estimate, Job, Moves, Sampler};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::marginals::{
    AUTO_STEPS, AUTO_STEPS_IN_ALL, EXACT_STEPS, MAX_SEARCHED_SIZE, QUICK,
};
use crate::engines::map::{Goal, SearchError, Settings, Unsound, search};
use crate::graph::{Adjacency, Flips};
use crate::presolve::Distinct;
use crate::{MarginalMethod, MarginalOptions};

/// What is known of one distinct problem.
pub(crate) enum Known {
    Summed(Sum),
    Sampled { estimates: Vec<Estimate>, draws: u64, has_converged: bool },
}

impl Known {
    pub fn estimate(&self, var: usize) -> Estimate {
        match self {
            Self::Summed(sum) => Estimate::exact(sum.probabilities[var]),
            Self::Sampled { estimates, .. } => estimates[var],
        }
    }
}

pub(crate) enum Failure {
    Halted,
    Infeasible,
    /// An exact answer was asked for, and this problem is too large for one.
    Intractable(usize),
    Unsound(Unsound),
}

impl From<SearchError> for Failure {
    fn from(error: SearchError) -> Self {
        match error {
            SearchError::Halted => Self::Halted,
            SearchError::Unsound(unsound) => Self::Unsound(unsound),
        }
    }
}

impl From<Halted> for Failure {
    fn from(_: Halted) -> Self {
        Self::Halted
    }
}

pub(crate) struct Components<'a> {
    pub problems: &'a [Distinct],
    /// Per problem and variable, whether it stands for a query atom.
    pub wanted: &'a [Vec<bool>],
    pub options: &'a MarginalOptions,
    pub settings: Settings<'a>,
    /// Ends the costly sums that `auto` tries, while there is still time to sample instead.
    pub half_time: Halt<'a>,
}

impl Components<'_> {
    /// `report` hears of the draws so far and the largest error.
    pub fn solve(&self, report: impl Fn(u64, f64)) -> Result<Vec<Known>, Failure> {
        let sums = self.sums()?;
        if sums.iter().flatten().any(|sum| sum.mass.is_zero()) {
            return Err(Failure::Infeasible);
        }
        let left = Vec::from_iter((0..sums.len()).filter(|&index| sums[index].is_none()));
        let jobs: Vec<Job<'_>> =
            left.into_par_iter().map(|index| self.job(index)).collect::<Result<_, _>>()?;
        let Settings { seed, halt, .. } = self.settings;
        let sampler = Sampler { tolerance: self.options.tolerance, seed, moves: Moves::ALL, halt };
        let mut sampled = sampler.run(&jobs, report).into_iter().map(|own| Known::Sampled {
            estimates: own.estimates,
            draws: own.draws,
            has_converged: own.has_converged,
        });
        Ok(sums
            .into_iter()
            .filter_map(|sum| sum.map(Known::Summed).or_else(|| sampled.next()))
            .collect())
    }

    /// `None` for each problem that is left to the sampler.
    fn sums(&self) -> Result<Vec<Option<Sum>>, Failure> {
        let halt = self.settings.halt;
        let (max_steps, patience) = match self.options.method {
            MarginalMethod::Sample => return Ok(vec![None; self.problems.len()]),
            MarginalMethod::Auto => (AUTO_STEPS, self.half_time),
            MarginalMethod::Exact => (EXACT_STEPS, halt),
        };
        let semiring = |own: &Distinct| SumProduct { unit: own.unit.to_f64() };
        let plans = self.problems.par_iter().map(|own| {
            halt.note_thread();
            let max_steps = max_steps.max(QUICK.steps(own.problem.size()));
            Plan::new(&own.problem, semiring(own), max_steps, patience)
        });
        let mut plans: Vec<Option<Plan>> = plans.collect();
        halt.check()?;
        match self.options.method {
            MarginalMethod::Auto => self.drop_dearest(&mut plans),
            _ => plans
                .iter()
                .position(Option::is_none)
                .map_or(Ok(()), |at| Err(Failure::Intractable(at)))?,
        }
        let sums = self.problems.par_iter().zip(plans).map(|(own, plan)| {
            let patience = if self.is_quick(own, plan.as_ref()?) { halt } else { patience };
            plan?.sum(&own.problem, semiring(own), patience).ok()
        });
        let sums = sums.collect();
        halt.check()?;
        Ok(sums)
    }

    fn is_quick(&self, own: &Distinct, plan: &Plan) -> bool {
        plan.steps() <= QUICK.steps(own.problem.size())
    }

    /// Keeps the plans that are quick, and of the others the cheapest, as far as their budget goes.
    fn drop_dearest(&self, plans: &mut [Option<Plan>]) {
        let mut costly =
            Vec::from_iter(plans.iter_mut().zip(self.problems).filter_map(|(slot, own)| {
                let steps = slot.as_ref().filter(|plan| !self.is_quick(own, plan))?.steps();
                Some((steps, slot))
            }));
        costly.sort_by_key(|&(steps, _)| steps);
        let mut spent = 0;
        for (steps, slot) in costly {
            spent += steps;
            slot.take_if(|_| spent > AUTO_STEPS_IN_ALL);
        }
    }

    fn job(&self, index: usize) -> Result<Job<'_>, Failure> {
        let (problem, unit) = (&self.problems[index].problem, self.problems[index].unit.to_f64());
        let adjacency = Adjacency::new(problem);
        let descend =
            || Flips::new(problem, &adjacency, vec![false; problem.len()]).into_local_optimum();
        let best = match (problem.size() > MAX_SEARCHED_SIZE).then(descend).flatten() {
            None => search(problem, &adjacency, unit, &[], Goal::Valid, self.settings)?,
            local_optimum => local_optimum,
        };
        let best = best.ok_or(Failure::Infeasible)?.values;
        Ok(Job { problem, unit, best, wanted: &self.wanted[index] })
    }
}
