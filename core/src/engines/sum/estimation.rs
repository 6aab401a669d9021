//! The components that are being sampled.
//!
//! They take turns in rounds of a fixed number of sweeps, each on random numbers of its own, and one
//! leaves once it has converged. So one seed gives one answer on any number of threads, unless the run
//! is stopped.

use rayon::prelude::*;

use super::schedule::{Schedule, SumFailure};
use super::summation::Summation;
use super::summer::{Sum, SumTask, Turn};
use crate::common::halt::Halt;
use crate::common::tuning::sampling::{CHAINS, FIRST_ROUND, LONGEST_ROUND, SHORTEST_ROUND};
use crate::engines::map::SearchError;

pub(super) struct Estimations<'a> {
    all: Vec<Estimation<'a>>,
    halt: Halt<'a>,
    /// Those of each chain of the components that are still open.
    sweeps: u64,
}

/// One component, and what its last turn gave.
struct Estimation<'a> {
    index: usize,
    task: SumTask<'a>,
    turn: Turn<'a>,
    summation: Summation,
    sum: Sum,
}

impl<'a> Estimations<'a> {
    /// All find a valid assignment before any spends time on sweeps.
    pub fn start(schedule: &'a Schedule<'a>, chosen: &[usize]) -> Result<Self, SumFailure> {
        let halt = schedule.settings.halt;
        halt.check()?;
        let total_size = chosen.iter().map(|&index| schedule.tasks[index].problem.size()).sum();
        let started = chosen.par_iter().map(|&index| {
            let (task, turn) = (schedule.tasks[index], Turn { total_size, ..schedule.turn(index) });
            let mut summation = Summation::estimated(&task, halt);
            match summation.run(&task, &turn)? {
                sum if sum.is_infeasible() => Err(SumFailure::Infeasible),
                sum => Ok(Estimation { index, task, turn, summation, sum }),
            }
        });
        Ok(Self { all: started.collect::<Result<_, _>>()?, halt, sweeps: 0 })
    }

    /// Samples until all are done, or each chain has taken about so many further steps in all.
    pub fn sample(&mut self, mut steps: u64, report: impl Fn(u64, f64)) -> Result<(), SearchError> {
        while steps > 0 && !self.halt.now() {
            let mut open =
                Vec::from_iter(self.all.iter_mut().filter(|estimation| !estimation.is_done()));
            let size: u64 = open.iter().map(|open| open.task.problem.size()).sum();
            if size == 0 {
                break;
            }
            let sweeps = (self.sweeps / 4).max(FIRST_ROUND).min(LONGEST_ROUND / size);
            let sweeps = sweeps.max(self.sweeps.clamp(1, SHORTEST_ROUND));
            (self.sweeps, steps) = (self.sweeps + sweeps, steps.saturating_sub(sweeps * size));
            open.par_iter_mut().with_max_len(1).try_for_each(|open| open.take_turn(sweeps))?;
            let error = open.iter().map(|open| open.error()).fold(0.0, f64::max);
            report(self.all.iter().map(|estimation| estimation.sum.draws()).sum(), error);
        }
        Ok(())
    }

    /// The tasks whose chains disagree, or will take more than a small part of `steps` to converge.
    pub fn unpromising(&self, steps: u64) -> Vec<usize> {
        let is_unpromising = |open: &&Estimation<'_>| {
            let so_far = (self.sweeps * CHAINS as u64 * open.task.problem.size()) as f64;
            let needed = so_far * (open.error() / open.turn.tolerance).powi(2);
            open.sum.doubts.as_ref().is_some_and(|doubts| doubts.is_doubtful.contains(&true))
                || 8.0 * needed > steps as f64
        };
        self.all
            .iter()
            .filter(|estimation| !estimation.sum.is_settled())
            .filter(is_unpromising)
            .map(|open| open.index)
            .collect()
    }

    pub fn retain(&mut self, keeps_task: impl Fn(usize) -> bool) {
        self.all.retain(|estimation| keeps_task(estimation.index));
    }

    pub fn finish(self) -> impl Iterator<Item = (usize, Sum)> {
        self.all.into_iter().map(|estimation| (estimation.index, estimation.sum))
    }
}

impl Estimation<'_> {
    fn is_done(&self) -> bool {
        self.sum.is_settled() && self.sum.samples.len() == self.turn.samples
    }

    /// Keeps the latest samples, which are the furthest from the start.
    fn take_turn(&mut self, sweeps: u64) -> Result<(), SearchError> {
        let mut sum = self.summation.run(&self.task, &Turn { sweeps, ..self.turn })?;
        sum.samples.append(&mut self.sum.samples);
        sum.samples.truncate(self.turn.samples);
        self.sum = sum;
        Ok(())
    }

    /// The largest among the wanted indicators.
    fn error(&self) -> f64 {
        let wanted = (0..self.turn.wanted.len()).filter(|&at| self.turn.wanted[at]);
        wanted.map(|at| self.sum.estimate(at).error).fold(0.0, f64::max)
    }
}
