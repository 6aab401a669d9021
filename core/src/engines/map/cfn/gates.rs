//! On which problems, and when, the solvers on values get to run.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::common::tuning::cfn::*;
use crate::common::tuning::portfolio::LONG_TURN;
use crate::engines::eliminate::Nodes;
use crate::engines::map::solver::{Finding, Solver, Task};
use crate::graph::{Cost, Factor, Problem, Term};

/// About how many blocks of `least` atoms or more it has, and their share of all atoms. At-most-one
/// terms count unless there are so many that they must overlap.
fn blocks(problem: &Problem, least: usize) -> (usize, f64) {
    let count = |factor: Factor<Cost>, least: usize| {
        let blocks =
            problem.terms.iter().filter(|term| term.factor == factor && term.len() >= least);
        blocks.fold((0, 0), |(count, atoms), term| (count + 1, atoms + term.len()))
    };
    let (exact, optional) = (count(Factor::Between(1, 1), least), count(Factor::AT_MOST_ONE, 3));
    let optional = if exact.1 + optional.1 <= problem.len() { optional } else { (0, 0) };
    (exact.0 + optional.0, (exact.1 + optional.1) as f64 / problem.len() as f64)
}

/// Whether it is mostly well-filled tables on two blocks. There the solvers on values are far ahead.
pub(crate) fn is_tabular(problem: &Problem) -> bool {
    if problem.size() < LEAST_SIZE.max(TABULAR_DENSITY * problem.len() as u64) {
        return false;
    }
    let (count, share) = blocks(problem, 3);
    // Presolve has turned many forbidden pairs into short cliques.
    let is_pairwise = |term: &&Term| {
        term.len() == 2 || term.factor == Factor::AT_MOST_ONE && SHORT_CLIQUES.contains(&term.len())
    };
    let binary = problem.pairs.len()
        + problem.terms.iter().filter(is_pairwise).map(Term::len).sum::<usize>();
    // The larger the blocks, the more entries each atom needs to fill its tables.
    let is_filled = 2 * binary as u64 * count as u64 >= (problem.len() as u64).pow(2);
    // With costs on few atoms it is a puzzle, and clause learning is the better bet.
    let has_costs = 2 * problem.weights().filter(|&weight| weight != 0).count() >= problem.len();
    let is_binary = binary as f64 >= MOSTLY * problem.size() as f64;
    (MOSTLY..=1.0).contains(&share) && is_binary && is_filled && has_costs
}

/// Whether it is mostly short clauses that spell out a few tables for each variable, as a Bayesian
/// network does. As tables they have a far tighter relaxation, also on variables of two values.
fn is_sparse_network(problem: &Problem) -> bool {
    let is_entry = |term: &&Term| {
        TABLE_ARITIES.contains(&term.len()) && !matches!(term.factor, Factor::Between(_, 1))
    };
    let (entries, size) = (problem.terms.iter().filter(is_entry), problem.size());
    if size < LEAST_SIZE || 2 * entries.clone().map(|term| term.len() as u64).sum::<u64>() < size {
        return false;
    }
    let (nodes, mut scopes) = (Nodes::new(problem), FxHashSet::default());
    let most = (TABLES_PER_VARIABLE * nodes.len)
        .min((entries.clone().count() as f64 / CLAUSES_PER_TABLE) as usize);
    entries.into_iter().all(|term| {
        let mut scope: SmallVec<[u32; 8]> =
            problem.literals_of(term).iter().map(|l| nodes.of[l.index()]).collect();
        scope.sort_unstable();
        scopes.insert(scope);
        scopes.len() <= most
    })
}

/// Whether the solvers on values go first.
pub(crate) fn is_made_of_tables(problem: &Problem) -> bool {
    is_tabular(problem) || is_sparse_network(problem)
}

/// Whether it has enough blocks for the solvers on values to be worth a try.
pub(crate) fn is_partly_tabular(problem: &Problem) -> bool {
    problem.size() >= LEAST_SIZE
        && blocks(problem, 2).1 >= SOME_BLOCKS
        && !is_made_of_tables(problem)
}

/// A solver that joins in only once the others have had a few turns in vain.
#[derive(Default)]
pub(crate) struct Late<S> {
    solver: S,
    has_joined: bool,
}

impl<S: Solver> Solver for Late<S> {
    fn applies(&self, task: &Task<'_>) -> bool {
        let entry = (LONG_TURN.steps(task.problem.size()) << LATE_TURNS).min(LATEST_ENTRY);
        (self.has_joined || task.budget >= entry) && self.solver.applies(task)
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        self.has_joined = true;
        self.solver.run(task)
    }
}
