//! Clause learning for a valid assignment, and core-guided search for a proof (OLL).
//!
//! The cost is kept as a bound plus weights on *soft* literals, and the SAT solver is asked to make
//! all of those false. If it cannot, it names a *core* of which one must be true. The core's least
//! weight moves into the bound, and new soft literals charge it for a second true one, a third, and
//! so on. No assignment's cost changes, so the first one with no soft literal true is optimal.
//!
//! Heavy literals are assumed first, and counters are only built when no more cores are found.
//!
//! A. Morgado, C. Dodaro and J. Marques-Silva, "Core-guided MaxSAT with soft cardinality
//! constraints", CP 2014.
//! J. Berg and M. Järvisalo, "Weight-aware core extraction in SAT-based MaxSAT solving", CP 2017.

mod objective;

use super::solver::{Finding, Solver, Task};
use crate::common::halt::Pace;
use crate::common::tuning::clause_learning::{MAX_SHRUNK, MAX_SOFT_SIZE, SHRINK_STEPS};
use crate::engines::map::sat::{Answer, Oracle};
use crate::graph::{Cost, Flips, INFEASIBLE, Var};
use objective::Objective;

#[derive(Default)]
pub(super) struct CoreGuided {
    oracle: Option<Oracle>,
    /// Encoded once there is a valid assignment.
    objective: Option<Objective>,
    /// Soft literals that weigh less are not assumed yet.
    stratum: Cost,
}

impl Solver for CoreGuided {
    fn applies(&self, task: &Task<'_>) -> bool {
        let is_of_use = task.best.is_none() || task.problem.size() <= MAX_SOFT_SIZE;
        is_of_use && (self.oracle.is_some() || Oracle::can_hold(task.problem))
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        let (mut finding, mut pace) = (Finding::default(), task.halt.pace());
        if self.oracle.is_none() {
            let mut oracle = Oracle::new(task.problem.len());
            self.oracle = oracle.add_hard_terms(task.problem, &mut pace).ok().map(|()| oracle);
        }
        let Some(oracle) = &mut self.oracle else { return finding };
        let limit = pace.steps + task.budget;
        if task.best.is_none() {
            match oracle.solve(&[], limit, &mut pace) {
                Answer::Satisfiable => finding.offer(model(task, oracle).into_local_optimum()),
                Answer::Core(_) => finding.bound = INFEASIBLE,
                Answer::Unknown => {}
            }
            finding.used.sat_searches = 1;
        }
        if finding.cutoff(task.cutoff()) < INFEASIBLE && task.problem.size() <= MAX_SOFT_SIZE {
            self.raise_bound(task, &mut finding, limit, &mut pace);
        }
        finding
    }
}

impl CoreGuided {
    fn raise_bound(
        &mut self,
        task: &Task<'_>,
        finding: &mut Finding,
        limit: u64,
        pace: &mut Pace<'_>,
    ) {
        let Some(oracle) = &mut self.oracle else { return };
        let objective = self.objective.get_or_insert_with(|| {
            let objective = Objective::new(task.problem, oracle);
            self.stratum = objective.stratum_below(INFEASIBLE).unwrap_or(0);
            objective
        });
        loop {
            let cutoff = finding.cutoff(task.cutoff());
            finding.bound = objective.bound;
            if objective.bound >= cutoff || pace.steps >= limit {
                return;
            }
            objective.harden(cutoff, oracle);
            match oracle.solve(&objective.assumptions(self.stratum), limit, pace) {
                Answer::Unknown => return,
                // Hardening spares the best assignment, so the component will call this unsound.
                Answer::Core(core) if core.is_empty() => objective.bound = INFEASIBLE,
                Answer::Core(mut core) => {
                    if (3..=MAX_SHRUNK).contains(&core.len()) {
                        oracle.shrink(&mut core, SHRINK_STEPS, pace);
                    }
                    objective.pay(&core, oracle);
                    finding.used.cores += 1;
                }
                Answer::Satisfiable => {
                    finding.offer(model(task, oracle).into_local_optimum());
                    pace.steps += 4 * task.problem.size();
                    if !objective.count_cores(oracle) {
                        self.stratum = objective.stratum_below(self.stratum).unwrap_or(0);
                    }
                }
            }
        }
    }
}

fn model<'a>(task: &Task<'a>, oracle: &Oracle) -> Flips<'a> {
    let values = (0..task.problem.len() as Var).map(|var| oracle.value(var));
    Flips::new(task.problem, task.adjacency(), values.collect())
}
