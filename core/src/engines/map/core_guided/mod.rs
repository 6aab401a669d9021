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

mod encode;
mod objective;
mod rivals;
mod search;
#[cfg(test)]
mod tests;

use super::solver::{Finding, Solver, Task};
use crate::common::tuning::cores::*;
use crate::engines::map::sat::{Answer, Oracle};
use crate::graph::{Flips, INFEASIBLE, Problem, Var};
use search::CoreSearch;

#[derive(Default)]
pub(super) struct CoreGuided {
    /// Boxed, since most components are closed before they need one.
    oracle: Option<Box<Oracle>>,
    /// Begun once there is a valid assignment.
    search: Option<CoreSearch>,
}

/// Whether many variables cost nothing, and only carry out the logic of the hard terms, as in a
/// circuit or a plan. A linear relaxation sees little of that.
pub(super) fn is_mostly_logic(problem: &Problem) -> bool {
    let weights = problem.weights().filter(|&weight| weight != 0).count();
    weights > 0 && weights as f64 <= FEW_WEIGHTS * problem.len() as f64
}

/// Whether it has costs throughout, but consists mostly of hard terms, and of so many that a
/// relaxation's turn is long.
pub(super) fn is_mostly_hard(problem: &Problem) -> bool {
    let hard = problem.terms.iter().filter(|term| term.factor.is_hard());
    hard.map(|term| term.len() as u64).sum::<u64>() >= MANY_HARD_LITERALS.max(problem.size() / 2)
        && problem.weights().any(|weight| weight != 0)
        && !is_mostly_logic(problem)
}

fn can_bound(problem: &Problem) -> bool {
    problem.size() <= MAX_SOFT_SIZE || problem.size() <= MAX_LOGIC_SIZE && is_mostly_logic(problem)
}

impl Solver for CoreGuided {
    fn applies(&self, task: &Task<'_>) -> bool {
        let is_of_use = task.best.is_none() || can_bound(task.problem);
        is_of_use && (self.oracle.is_some() || Oracle::can_hold(task.problem))
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        let (mut finding, mut pace) = (Finding::default(), task.halt.pace());
        if self.oracle.is_none() {
            // The last round's world is mostly near a valid assignment of this round's problem.
            let mut oracle = Box::new(Oracle::starting_from(task.start));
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
        if finding.cutoff(task.cutoff()) < INFEASIBLE && can_bound(task.problem) {
            let search =
                self.search.get_or_insert_with(|| CoreSearch::new(task, oracle, &mut pace));
            search.run(task, oracle, &mut finding, limit, &mut pace);
        }
        finding
    }
}

fn model<'a>(task: &Task<'a>, oracle: &Oracle) -> Flips<'a> {
    let values = (0..task.problem.len() as Var).map(|var| oracle.value(var));
    Flips::new(task.problem, task.adjacency(), values.collect())
}
