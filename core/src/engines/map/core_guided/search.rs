//! The loop that asks for cores, stratum by stratum, and makes the most of each.

use super::objective::Objective;
use super::{model, rivals};
use crate::common::halt::Pace;
use crate::common::tuning::cores::*;
use crate::engines::map::sat::{Answer, Effort, Oracle};
use crate::engines::map::solver::{Finding, Task};
use crate::graph::{Cost, INFEASIBLE, Lit};

/// For questions whose answer is welcome, but not needed.
const SIDE_EFFORT: Effort = Effort { steps: SIDE_STEPS, guesses: SIDE_GUESSES };

pub(super) struct CoreSearch {
    objective: Objective,
    /// Soft literals that weigh less are not assumed yet.
    stratum: Cost,
    /// That the others are false.
    assumed: Vec<Lit>,
}

impl CoreSearch {
    pub fn new(task: &Task<'_>, oracle: &mut Oracle, pace: &mut Pace<'_>) -> Self {
        let mut objective = Objective::new(task.problem, oracle);
        rivals::pay_stated(task.problem, &mut objective, oracle);
        rivals::pay_implied(&mut objective, oracle, PROBING.steps(task.problem.size()), pace);
        let stratum = objective.stratum_below(INFEASIBLE).unwrap_or(1);
        Self { assumed: objective.assumptions(stratum), objective, stratum }
    }

    /// Works until `pace` has counted up to `limit`, and on while the gap keeps falling fast. Its
    /// bound starts far below a relaxation's, so the portfolio would see that progress too late.
    pub fn run(
        &mut self,
        task: &Task<'_>,
        oracle: &mut Oracle,
        finding: &mut Finding,
        mut limit: u64,
        pace: &mut Pace<'_>,
    ) {
        // A first assignment is handed in on time, as the run has no world without it.
        let overtime = if task.best.is_some() { (MAX_BUDGETS - 1) * task.budget } else { 0 };
        let last_limit = limit + overtime;
        let mut renewed_at = finding.cutoff(task.cutoff()) - self.objective.bound;
        loop {
            finding.bound = self.objective.bound;
            let gap = finding.cutoff(task.cutoff()) - finding.bound;
            if gap as f64 <= RENEWING_SHARE * renewed_at as f64 {
                (renewed_at, limit) = (gap, last_limit.min(pace.steps + task.budget));
            }
            if finding.closes(task) || pace.steps >= limit || pace.take(1).is_err() {
                return;
            }
            match oracle.solve(&self.assumed, limit, pace) {
                Answer::Unknown => return,
                // Hardening spares the best assignment, so the component will call this unsound.
                Answer::Core(core) if core.is_empty() => self.objective.bound = INFEASIBLE,
                Answer::Core(core) => {
                    let core = self.reduce(core, oracle, pace);
                    self.assumed.extend(self.objective.pay(&core, oracle));
                    self.assumed.retain(|&literal| self.objective.weight(literal) >= self.stratum);
                    finding.used.cores += 1;
                }
                Answer::Satisfiable => {
                    finding.offer(model(task, oracle).into_local_optimum());
                    pace.steps += 4 * task.problem.size();
                    let has_counted = self.count_cores(oracle, limit, pace);
                    self.objective.harden(finding.cutoff(task.cutoff()), oracle);
                    if !has_counted {
                        self.stratum = self.objective.stratum_below(self.stratum).unwrap_or(1);
                    }
                    self.assumed = self.objective.assumptions(self.stratum);
                }
            }
        }
    }

    /// Trims and minimises a core. A smaller one needs a smaller counter, and leaves more weight
    /// for other cores.
    fn reduce(&self, mut core: Vec<Lit>, oracle: &mut Oracle, pace: &mut Pace<'_>) -> Vec<Lit> {
        // A core comes last member first, so each refutation takes another way.
        for _ in 0..TRIMS {
            if core.len() <= 2 {
                return core;
            }
            match oracle.attempt(&core, Effort { guesses: 0, ..SIDE_EFFORT }, pace) {
                Answer::Core(smaller) if smaller.len() < core.len() => core = smaller,
                _ => break,
            }
        }
        if core.len() <= MAX_MINIMISED {
            // The lightest are dropped first, since the least weight is what the bound gains.
            core.sort_by_key(|&member| self.objective.weight(member));
            oracle.shrink(&mut core, SIDE_EFFORT, pace);
        }
        core
    }

    /// Gives the cores their counters, and returns whether there were any. While steps are left,
    /// each is *exhausted*: paid for again as long as one more of its members is shown to fail.
    fn count_cores(&mut self, oracle: &mut Oracle, limit: u64, pace: &mut Pace<'_>) -> bool {
        let mut has_counted = false;
        while let Some(mut no_more) = self.objective.count_core(oracle) {
            has_counted = true;
            while pace.steps < limit
                && let Answer::Core(_) = oracle.attempt(&[no_more], SIDE_EFFORT, pace)
                && let Some(next) = self.objective.pay(&[no_more], oracle).pop()
            {
                no_more = next;
            }
        }
        has_counted
    }
}
