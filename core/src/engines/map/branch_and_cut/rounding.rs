//! From a fractional solution to an assignment: fix the variables from the highest value down, each
//! to its nearer bound unless the hard factors have forced it already, and then mend and descend.
//!
//! T. Berthold, "Primal heuristics for mixed integer programs", thesis, TU Berlin, 2006.

use fastrand::Rng;

use crate::common::tuning::cuts::{ROUNDING, WHOLE};
use crate::engines::map::solver::Task;
use crate::engines::map::walk::Walk;
use crate::graph::{Assignment, Flips, Lit, Var};
use crate::presolve::lossless::Partial;

pub(super) fn round(task: &Task<'_>, relaxed: &[f64], mut rng: Rng) -> Option<Assignment> {
    let (problem, adjacency) = (task.problem, task.adjacency());
    // What is whole already comes first, whatever its value.
    let mut rank = |value: f64| if value < WHOLE { 2.0 } else { value + 0.1 * rng.f64() };
    let mut order = Vec::from_iter((0..problem.len()).map(|var| (rank(relaxed[var]), var)));
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    let nearer = |var: usize| relaxed[var] > 0.5 - WHOLE;

    let mut partial = Partial::new(problem, adjacency);
    for (_, var) in order {
        if partial.is_free(var) {
            partial.fix(Lit::new(var as Var, nearer(var)));
            // A term that fails is left for the walk to repair.
            while partial.propagate().is_none() {}
        }
    }
    let values = partial.values.iter().map(|&value| value == Some(true)).collect();
    let budget = ROUNDING.steps(problem.size());
    Walk::new(Flips::new(problem, adjacency, values), budget, rng, task.halt).mend()
}
